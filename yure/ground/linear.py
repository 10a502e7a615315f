"""Linear propagation of a record through a column: up from the bedrock, or down from the surface."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import fft

from yure.arrays import Floats
from yure.errors import InputError
from yure.ground.column import BaseMotion, Column, Complexes, depth_transfer, descend
from yure.motion.record import Wave

Method = Literal["frequency", "recursion"]

# The paper interpolates linearly between samples, which dulls the wave a little at every layer. On a record
# resampled this much finer, the loss is about 0.01 % a layer at a tenth of the sampling rate.
_OVERSAMPLING = 16
# Undamped soil on hard rock rings for many cycles, and what has not died away wraps round the transform.
_RINGING_CYCLES = 40
_QUIET_RANGE_S = (10.0, 200.0)


@dataclass(frozen=True, eq=False)
class DepthMotions:
    """The motion at the top of every layer and of the bedrock, and the wave E that comes up into the soil."""

    depth_m: Floats
    #: Shape (depths, samples).
    acceleration_gal: Floats
    incident_gal: Floats
    dt_s: float
    #: The time of the first sample, on the clock of the record that was given.
    start_s: float = 0.0

    @property
    def pga_gal(self) -> Floats:
        return np.abs(self.acceleration_gal).max(axis=-1)

    @property
    def surface(self) -> Wave:
        return Wave(self.acceleration_gal[0], self.dt_s, "surface")

    @property
    def outcrop(self) -> Wave:
        """2E: the bedrock's motion with the soil taken away."""
        return Wave(2 * self.incident_gal, self.dt_s, "bedrock outcrop")


def propagate(
    column: Column, wave: Wave, base: BaseMotion = "outcrop", points: int | None = None
) -> DepthMotions:
    """Up from a bedrock motion. The result runs on past the record's end, to `points` samples."""
    column.require_bounded(base)
    if points is None:
        quiet_s = np.clip(_RINGING_CYCLES * 4 * column.travel_time_s, *_QUIET_RANGE_S)
        points = fft.next_fast_len(len(wave.acceleration_gal) + round(quiet_s / wave.dt_s), real=True)
    spectrum = fft.rfft(wave.acceleration_gal, points)
    motion, incident = depth_transfer(column, fft.rfftfreq(points, wave.dt_s), base)
    return DepthMotions(
        column.depth_m,
        fft.irfft(motion * spectrum, points),
        fft.irfft(incident * spectrum, points),
        wave.dt_s,
    )


def deconvolve(column: Column, surface: Wave, method: Method = "frequency") -> DepthMotions:
    """Down from a surface record, through undamped soil. The result starts before the record, as E does."""
    if column.damping.any():
        raise InputError(
            "A surface record is taken down through undamped soil only: damping amplifies noise."
        )
    lead = math.ceil(column.travel_time_s / surface.dt_s) + 16
    points = fft.next_fast_len(len(surface.acceleration_gal) + 2 * lead, real=True)
    spectrum = fft.rfft(np.pad(surface.acceleration_gal, (lead, 0)), points)
    take_down = _by_frequency if method == "frequency" else _by_recursion
    motion, incident = take_down(column, spectrum, points, surface.dt_s)
    return DepthMotions(column.depth_m, motion, incident, surface.dt_s, -lead * surface.dt_s)


def _by_frequency(column: Column, spectrum: Complexes, points: int, dt_s: float) -> tuple[Floats, Floats]:
    exponent = 2j * np.pi * fft.rfftfreq(points, dt_s)
    rising, falling = descend(np.exp(np.outer(-column.delay_s, exponent)), column.contrast)
    scale = np.exp(np.outer(np.append(0.0, np.cumsum(column.delay_s)), exponent)) * spectrum / 2
    return fft.irfft((rising + falling) * scale, points), fft.irfft(rising[-1] * scale[-1], points)


def _by_recursion(column: Column, spectrum: Complexes, points: int, dt_s: float) -> tuple[Floats, Floats]:
    """Tsuchida & Uwabe 1972, eqs. 3 to 7: F rises and G falls, each half of the record at the surface."""
    rising = falling = fft.irfft(spectrum, points * _OVERSAMPLING) * _OVERSAMPLING / 2
    time_s = np.arange(len(rising)) * dt_s / _OVERSAMPLING
    motion = [2 * rising[::_OVERSAMPLING]]
    for delay_s, alpha in zip(column.delay_s.real, 1 - 2 * column.contrast.real, strict=True):
        early = np.interp(time_s + delay_s, time_s, rising, left=0, right=0)
        late = np.interp(time_s - delay_s, time_s, falling, left=0, right=0)
        rising = ((1 + alpha) * early + (1 - alpha) * late) / 2
        falling = ((1 - alpha) * early + (1 + alpha) * late) / 2
        motion.append(rising[::_OVERSAMPLING] + falling[::_OVERSAMPLING])
    return np.array(motion), rising[::_OVERSAMPLING]
