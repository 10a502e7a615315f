"""Modulus and damping curves: how soil softens and dissipates as it is strained."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from yure.arrays import Floats, Texts
from yure.errors import InputError
from yure.ground.soil import SOILS

Model = Literal["darendeli", "hardin-drnevich", "iwasaki"]
#: Japanese practice. With Vs from N, Darendeli leaves soft layers so weak that they cut the surface off.
DEFAULT_MODEL: Model = "hardin-drnevich"

#: Every curve is tabulated at these strains (ratios, not per cent), and held level beyond them.
STRAINS = np.geomspace(1e-7, 1e-1, 241)
#: Hamada et al., §4(1): from the strain at which damping reaches this, the modulus falls no further.
DAMPING_CAP = 0.30
UNVERIFIED: dict[str, str] = {
    "hardin-drnevich": "The Hardin–Drnevich reference strains and damping are unverified.",
    "iwasaki": "The damping that goes with Iwasaki's modulus curves is unverified.",
}

_ATMOSPHERE_KPA = 101.325
_LEAST_DAMPING = 0.02
_LOG_STRAINS = np.log(STRAINS)
# Plasticity index of fine soil whose log gives none. Unverified.
_USUAL_PLASTICITY = {
    "clay": 30.0,
    "peat": 50.0,
    "loam": 30.0,
    "silt": 15.0,
    "topsoil": 15.0,
    "sandy_silt": 10.0,
}
_IWASAKI_STRAINS = np.geomspace(1e-6, 1e-2, 9)
_IWASAKI_MODULUS = {
    0.25: (1.00, 0.98, 0.93, 0.85, 0.72, 0.49, 0.23, 0.08, 0.03),
    1.0: (1.00, 1.00, 0.97, 0.92, 0.83, 0.65, 0.39, 0.17, 0.07),
}


@dataclass(frozen=True, eq=False)
class StrainCurves:
    """G/G0 and the damping ratio, shape (layers, len(STRAINS))."""

    modulus: Floats
    damping: Floats

    @classmethod
    def through(
        cls, modulus: tuple[ArrayLike, ArrayLike], damping: tuple[ArrayLike, ArrayLike]
    ) -> "StrainCurves":
        """One layer's curves from two tables of (strains, values), straight in log strain between points."""
        return cls(_resampled(*modulus)[None], _resampled(*damping)[None])

    @classmethod
    def stacked(cls, layers: Sequence["StrainCurves"]) -> "StrainCurves":
        shape = (-1, len(STRAINS))
        return cls(
            np.reshape([layer.modulus for layer in layers], shape),
            np.reshape([layer.damping for layer in layers], shape),
        )

    def capped(self, most_damping: float) -> "StrainCurves":
        """Both curves held level from the strain at which damping reaches `most_damping`."""
        modulus, damping = self.modulus.copy(), self.damping.copy()
        for layer in np.flatnonzero(damping.max(axis=-1) > most_damping):
            past = int(np.argmax(damping[layer] > most_damping))
            around = slice(max(past - 1, 0), past + 1)
            modulus[layer, past:] = np.interp(most_damping, damping[layer, around], modulus[layer, around])
            damping[layer, past:] = most_damping
        return StrainCurves(modulus, damping)

    def at(self, strain: Floats) -> tuple[Floats, Floats]:
        """G/G0 and damping at one strain a layer."""
        place = np.interp(np.log(np.maximum(strain, STRAINS[0])), _LOG_STRAINS, np.arange(len(STRAINS)))
        below = np.minimum(place.astype(int), len(STRAINS) - 2)
        share = place - below
        below += np.arange(len(strain)) * len(STRAINS)
        modulus, damping = (
            table.take(below) * (1 - share) + table.take(below + 1) * share
            for table in (self.modulus, self.damping)
        )
        return modulus, damping


#: A model by name, or the user's own curves by kind or group of soil.
CurveChoice = Model | Mapping[str, StrainCurves]


def _resampled(strain: ArrayLike, values: ArrayLike) -> Floats:
    return np.interp(_LOG_STRAINS, np.log(strain), np.asarray(values, dtype=float))


def darendeli(mean_stress_kpa: Floats, plasticity: Floats) -> StrainCurves:
    """Darendeli 2001, for normally consolidated soil at 1 Hz and 10 cycles."""
    stress_atm, index = mean_stress_kpa[:, None] / _ATMOSPHERE_KPA, plasticity[:, None]
    ratio = 100 * STRAINS / ((0.0352 + 0.0010 * index) * stress_atm**0.3483)
    a = 0.919
    modulus = 1 / (1 + ratio**a)
    hyperbolic = 100 / np.pi * (4 * (ratio - np.log1p(ratio)) * (1 + ratio) / ratio**2 - 2)
    c1 = -1.1143 * a**2 + 1.8618 * a + 0.2523
    c2 = 0.0805 * a**2 - 0.0710 * a - 0.0095
    c3 = -0.0005 * a**2 + 0.0002 * a + 0.0003
    masing = hyperbolic * (c1 + hyperbolic * (c2 + hyperbolic * c3))
    least_pct = (0.8005 + 0.0129 * index) * stress_atm**-0.2889
    damping_pct = (0.6329 - 0.00566 * np.log(10)) * modulus**0.1 * masing + least_pct
    return StrainCurves(modulus, np.maximum.accumulate(damping_pct, axis=-1) / 100)


def hardin_drnevich(reference_strain: Floats, most_damping: Floats) -> StrainCurves:
    modulus = 1 / (1 + STRAINS / reference_strain[:, None])
    return StrainCurves(modulus, np.maximum(most_damping[:, None] * (1 - modulus), _LEAST_DAMPING))


def iwasaki(mean_stress_kpa: Floats) -> StrainCurves:
    """The Public Works Research Institute's two curves, with log G/G0 straight in log stress between them."""
    loose, dense = (_resampled(_IWASAKI_STRAINS, values) for values in _IWASAKI_MODULUS.values())
    share = np.interp(np.log(mean_stress_kpa / _ATMOSPHERE_KPA), np.log(list(_IWASAKI_MODULUS)), [0, 1])
    modulus = loose * (dense / loose) ** share[:, None]
    return StrainCurves(modulus, _LEAST_DAMPING + 0.3 * (1 - modulus))


def curves_for(choice: CurveChoice, soil: Texts, plasticity: Floats, mean_stress_kpa: Floats) -> StrainCurves:
    """The curves of each layer. `plasticity` is NaN where the log gives none."""
    kinds = soil.tolist()
    if choice == "darendeli":
        usual = [_USUAL_PLASTICITY.get(kind, 0.0) for kind in kinds]
        return darendeli(mean_stress_kpa, np.where(np.isnan(plasticity), usual, plasticity))
    if choice == "hardin-drnevich":
        clay = np.array([SOILS[kind].group == "clay" for kind in kinds])
        return hardin_drnevich(np.where(clay, 0.0018, 0.0010), np.where(clay, 0.17, 0.21))
    if choice == "iwasaki":
        return iwasaki(mean_stress_kpa)
    if isinstance(choice, str):
        raise InputError(f"No modulus and damping curves are named {choice!r}.")
    if missing := [kind for kind in kinds if kind not in choice and SOILS[kind].group not in choice]:
        raise InputError(
            f"The curves given have none for {missing[0]} or its group, {SOILS[missing[0]].group}."
        )
    return StrainCurves.stacked([choice.get(kind) or choice[SOILS[kind].group] for kind in kinds])
