"""Shear-wave velocity from the blow count N of the standard penetration test."""

from typing import Literal

from yure.ground.soil import Group

Relation = Literal["specifications", "imai", "shibata", "sugimura"]

#: No relation gives less than this, the value for N = 0. Unverified.
SOFTEST_VS_MS = 50.0
REFUSAL_N = 300.0
#: The N from which soil is firm enough to be seismic bedrock, and at which the Specifications' relation ends.
FIRM_N: dict[Group, float] = {"clay": 25.0, "sand": 50.0, "gravel": 50.0, "rock": 50.0}

# Vs = factor · N^power, as Tsuchida & Uwabe 1972 quote them (eqs. 9 to 11).
_POWER_LAWS = {"imai": (52.0, 0.5), "shibata": (1000**0.5, 0.5), "sugimura": (90.0, 0.36)}


def vs_from_n(n_value: float, group: Group, relation: Relation = "specifications") -> float:
    """Vs in m/s. A count past the end of the test (50 blows), or of the relation, is held there."""
    if relation == "specifications":
        vs_ms = (100.0 if group == "clay" else 80.0) * min(n_value, FIRM_N[group]) ** (1 / 3)
    else:
        factor, power = _POWER_LAWS[relation]
        vs_ms = factor * min(n_value, FIRM_N["sand"]) ** power
    return max(vs_ms, SOFTEST_VS_MS)


def n_from_blows(blows: float, penetration_cm: float) -> float:
    """Blows for 30 cm, in proportion: 50 for 20 cm is 75. A sampler that did not move gives `REFUSAL_N`."""
    if blows == 0:
        return 0.0
    return min(30 * blows / penetration_cm, REFUSAL_N) if penetration_cm > 0 else REFUSAL_N
