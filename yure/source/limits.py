"""The range that a model was fitted on, and what to say of input outside it."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from yure.arrays import Bools
from yure.errors import RangeWarning


@dataclass(frozen=True)
class Limit:
    quantity: str
    low: float
    high: float
    unit: str = ""

    def excludes(self, values: ArrayLike) -> Bools:
        return np.less(values, self.low) | np.greater(values, self.high)

    def notes(self, model: str, values: ArrayLike) -> tuple[str, ...]:
        """One sentence naming the range and the value farthest outside it, or none."""
        numbers = np.atleast_1d(np.asarray(values, dtype=float))
        outside = numbers[self.excludes(numbers)]
        if not outside.size:
            return ()
        worst = outside[np.argmax(np.abs(outside - np.clip(outside, self.low, self.high)))]
        unit = f" {self.unit}" if self.unit else ""
        return (
            f"{self.quantity} {_short(worst)}{unit} is outside the range of {model}, "
            f"{_short(self.low)} to {_short(self.high)}{unit}; the result is extrapolated.",
        )


def _short(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"


def warn_of(notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(note, RangeWarning, stacklevel=3)
