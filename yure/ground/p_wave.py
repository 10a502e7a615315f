"""Vertical motion as a P wave rising through the layers, and a surface record taken down to bedrock.

This is how the records behind the EMPR vertical model were prepared (Sugito, Furumoto et al., §2).
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import fft

from yure.errors import InputError
from yure.ground.column import Column, transfer_function
from yure.ground.profile import Profile
from yure.motion.record import Wave

#: The paper's, for any soil, from the arrays that recorded the 1995 Kobe earthquake.
P_DAMPING = 0.10
#: Undoing the damping of a deep column would raise high-frequency noise without bound.
MOST_GAIN = 10.0
ESTIMATED_VP = "Vp is estimated from Vs by an unverified rule."

# Vp/Vs at a Poisson's ratio of 0.3.
_DRY_RATIO = 1.87
_FASTEST_MS = 9000.0


def p_wave_column(profile: Profile, vp_ms: Sequence[float] | None = None) -> Column:
    """`vp_ms` has a value for each layer above the bedrock, and one for the bedrock."""
    shear = Column.of(profile, P_DAMPING)
    vs_ms = shear.velocity_ms
    if vp_ms is not None:
        if len(vp_ms) != len(vs_ms):
            tops = ", ".join(f"{top_m:g}" for top_m in shear.depth_m)
            raise InputError(
                f"{profile.name} needs {len(vs_ms)} values of Vp, for the ground from {tops} m down."
            )
        if not np.all((vs_ms < vp_ms) & np.less_equal(vp_ms, _FASTEST_MS)):
            raise InputError(f"Each Vp must be in m/s, above its layer's Vs and at most {_FASTEST_MS:g}.")
        return replace(shear, velocity_ms=np.array(vp_ms, dtype=float))
    middle_m = shear.depth_m + np.append(shear.thickness_m, 0) / 2
    dry_ms = _DRY_RATIO * vs_ms
    # In saturated soil the water carries the wave (after Kitsunezaki et al. 1990). Unverified.
    saturated_ms = np.maximum(1290 + 1.11 * vs_ms, dry_ms)
    return replace(
        shear, velocity_ms=np.where(middle_m >= (profile.water_table_m or 0), saturated_ms, dry_ms)
    )


def to_bedrock(column: Column, surface: Wave) -> tuple[Wave, tuple[str, ...]]:
    """The outcrop motion on the record's own clock, and a note if the gain had to be held."""
    samples = len(surface.acceleration_gal)
    points = fft.next_fast_len(2 * samples, real=True)
    frequency_hz = fft.rfftfreq(points, surface.dt_s)
    upward = transfer_function(column, frequency_hz)
    held = np.abs(upward) < 1 / MOST_GAIN
    downward = np.exp(-1j * np.angle(upward)) / np.maximum(np.abs(upward), 1 / MOST_GAIN)
    gal = fft.irfft(fft.rfft(surface.acceleration_gal, points) * downward, points)[:samples]
    notes = [f"From {hz:.3g} Hz up, the gain is held at {MOST_GAIN:g}." for hz in frequency_hz[held][:1]]
    return replace(surface, acceleration_gal=gal), tuple(notes)
