"""The FL method (Specifications for Highway Bridges, Part V) and the index PL (Iwasaki et al. 1980)."""

from typing import Literal

import numpy as np

from yure.arrays import Bools, Floats, Ints
from yure.errors import InputError
from yure.motion.units import GRAVITY_GAL

MotionType = Literal["I", "II"]
MOTION_TYPES: tuple[MotionType, ...] = ("I", "II")
EDITIONS = (1996, 2017)

DEEPEST_M = 20.0
DEEPEST_WATER_M = 10.0
#: A PL above each of these is low, high and very high.
PL_CLASS_ABOVE = (0.0, 5.0, 15.0)
#: Resistance grows without bound in dense sand, so a reported FL stops here.
HIGHEST_FL = 5.0


def can_liquefy(fines_pct: Floats, plasticity: Floats, d50_mm: Floats) -> Bools:
    """Whether a saturated soil is of a kind that is assessed."""
    return ((fines_pct <= 35) | (plasticity <= 15)) & (d50_mm <= 10)


def normalised_n(n_value: Floats, effective_kpa: Floats) -> Floats:
    """N1, the blow count at an effective stress of 100 kPa."""
    return 170 * n_value / (effective_kpa + 70)


def adjusted_n(n1: Floats, fines_pct: Floats, d50_mm: Floats, edition: int) -> Floats:
    """Na, corrected for fines or, in gravelly soil, for grain size."""
    check_edition(edition)
    # Each factor is the largest of its straight pieces, since they meet at the published bounds.
    if edition == 1996:
        c1 = np.maximum(1, np.maximum((fines_pct + 40) / 50, fines_pct / 20 - 1))
        sandy = c1 * n1 + np.maximum(0, (fines_pct - 10) / 18)
    else:
        c_fc = np.maximum(1, np.maximum((fines_pct + 20) / 30, (fines_pct - 16) / 12))
        sandy = c_fc * (n1 + 2.47) - 2.47
    return np.where(d50_mm >= 2, (1 - 0.36 * np.log10(np.maximum(d50_mm, 2) / 2)) * n1, sandy)


def check_edition(edition: int) -> None:
    if edition not in EDITIONS:
        raise InputError(f"FL follows the 1996 or the 2017 edition, not {edition}.")


def cyclic_strength(na: Floats, edition: int) -> Floats:
    """RL, the cyclic triaxial strength ratio."""
    loose = na if edition == 1996 else 0.85 * na + 2.1
    return 0.0882 * np.sqrt(np.where(na < 14, loose, na) / 1.7) + 1.6e-6 * np.maximum(na - 14, 0) ** 4.5


def resistance(rl: Floats, motion_type: MotionType) -> Floats:
    """R = cw·RL. The few, strong cycles of Type II (inland) motion are better resisted."""
    if motion_type == "I":
        return rl
    return np.where(rl <= 0.4, np.maximum(1, 3.3 * rl + 0.67), 2) * rl


def stress_ratio(
    pga_gal: Floats | float, depth_m: Floats, total_kpa: Floats, effective_kpa: Floats
) -> Floats:
    """L, the seismic shear stress ratio."""
    return (1 - 0.015 * depth_m) * (pga_gal / GRAVITY_GAL) * total_kpa / effective_kpa


def safety_factor(trigger_gal: Floats, pga_gal: Floats | float) -> Floats:
    """FL of soil that has FL = 1 at `trigger_gal`."""
    return np.minimum(trigger_gal / np.maximum(pga_gal, 1e-6), HIGHEST_FL)


def depth_weight(top_m: Floats, bottom_m: Floats) -> Floats:
    """The integral of PL's weight, 10 − 0.5x, over slices of the top 20 m."""
    return (bottom_m - top_m) * (10 - 0.25 * (top_m + bottom_m))


def potential_index(fl: Floats, top_m: Floats, bottom_m: Floats) -> float:
    """PL. A slice with no FL adds nothing."""
    return float(np.sum(np.fmax(1 - fl, 0) * depth_weight(top_m, bottom_m)))


def pl_rating(pl: Floats) -> Ints:
    """Codes of RATINGS."""
    return np.sum([pl >= 0, *(pl > bound for bound in PL_CLASS_ABOVE)], axis=0, dtype=np.uint8)
