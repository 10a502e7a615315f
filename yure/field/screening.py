"""Faulty stations: each reading is judged against what all the others imply at its place."""

from dataclasses import dataclass

import numpy as np

from yure.arrays import Bools, Floats

#: With fewer, there is no telling which one is wrong.
FEWEST_TO_JUDGE = 3

# A reading is faulty when it is out by this many standard deviations and by this much in log10 ...
_FAULTY_SDS, _FAULTY_AT_LEAST = 4.0, 0.85
# ... but one that could be a true peak must be out by this much, which is also enough for any other.
_BEYOND_NATURE, _BEYOND_NATURE_SDS = 1.45, 3.0
# PGA and SI rise and fall together. Residuals this far apart mean that one channel is wrong.
_CHANNELS_APART = 0.8


@dataclass(frozen=True)
class Fault:
    """How far a station's PGA and SI lie above what its neighbours imply, in log10 at bedrock."""

    residuals: tuple[float, ...]
    #: Neither is far out by itself, but they do not fit each other.
    channels_disagree: bool


def find_faults(
    precision: Floats, values: Floats, can_be_low: Bools, can_be_high: Bools, may_peak: Bools
) -> dict[int, Fault]:
    """By row. `precision` is the inverse covariance, shape (measures, stations, stations).

    The worst goes first and the rest are judged again without it, so a fault does not condemn its neighbours.
    """
    faults: dict[int, Fault] = {}
    present = np.ones(values.shape[1], dtype=bool)
    while len(present) - len(faults) >= FEWEST_TO_JUDGE:
        diagonal = np.where(present, precision.diagonal(axis1=1, axis2=2), 1.0)
        residual, sd = (precision @ values[:, :, None])[:, :, 0] / diagonal, diagonal**-0.5
        widest = np.maximum(_BEYOND_NATURE, _BEYOND_NATURE_SDS * sd)
        usual = np.minimum(np.maximum(_FAULTY_SDS * sd, _FAULTY_AT_LEAST), widest)
        high = can_be_high & (residual > np.where(may_peak, widest, usual))
        far_out = (high | (can_be_low & (residual < -usual))).any(axis=0)
        apart = np.abs(residual[0] - residual[1])
        disagree = can_be_low & can_be_high & (apart > _CHANNELS_APART)
        suspects = present & (far_out | disagree)
        if not suspects.any():
            break
        badness = np.maximum(np.abs(residual / sd).max(axis=0), apart / sd.mean(axis=0))
        worst = int(np.argmax(badness * suspects))
        faults[worst] = Fault(tuple(residual[:, worst].tolist()), not far_out[worst])
        present[worst] = False
        column = precision[:, worst]
        precision = precision - column[:, :, None] * (column / column[:, worst, None])[:, None, :]
    return faults
