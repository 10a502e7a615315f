"""Accelerograms: one component, and the components that one instrument recorded together."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from yure.arrays import Floats
from yure.errors import InputError

VERTICAL = "UD"
#: Twenty times gravity: several times any ground motion on record.
MAX_ACCELERATION_GAL = 20_000.0


@dataclass(frozen=True, eq=False)
class Wave:
    """One component of acceleration, evenly sampled."""

    acceleration_gal: Floats
    dt_s: float
    name: str = ""
    synthetic: bool = False

    @property
    def pga_gal(self) -> float:
        return float(np.abs(self.acceleration_gal).max())

    def scaled_to(self, pga_gal: float) -> "Wave":
        if not 0 < pga_gal <= MAX_ACCELERATION_GAL:
            raise InputError(
                f"A peak must be above 0 gal and at most {MAX_ACCELERATION_GAL:,.0f}, not {pga_gal:g}."
            )
        if self.pga_gal == 0:
            raise InputError(f"{self.name or 'The motion'} is zero throughout, so it cannot be scaled.")
        return replace(self, acceleration_gal=self.acceleration_gal * (pga_gal / self.pga_gal))


@dataclass(frozen=True, eq=False)
class Record:
    """One instrument's record of one earthquake: up to two horizontals and a vertical, of equal length."""

    station: str
    dt_s: float
    #: Acceleration in gal, by component: `NS`, `EW`, `UD`, or an azimuth such as `067`.
    components: dict[str, Floats]
    name: str = ""
    lat: float | None = None
    lon: float | None = None
    #: The time of the first sample.
    start: datetime | None = None
    #: From the bottom of a KiK-net borehole, not the surface.
    borehole: bool = False
    #: The files that it was read from.
    sources: tuple[str, ...] = ()
    #: What the reader doubts, for the user to see.
    notes: tuple[str, ...] = ()

    @property
    def samples(self) -> int:
        return len(next(iter(self.components.values())))

    @property
    def horizontals(self) -> Floats:
        """Shape (0 to 2, samples)."""
        rows = [values for name, values in self.components.items() if name != VERTICAL]
        return np.array(rows).reshape(len(rows), self.samples)

    @property
    def peak_time(self) -> datetime | None:
        peak = int(np.abs(self.wave().acceleration_gal).argmax())
        return self.start and self.start + timedelta(seconds=peak * self.dt_s)

    def wave(self, component: str | None = None) -> Wave:
        """The named component, or else the horizontal with the larger peak."""
        if component is None:
            names = [name for name in self.components if name != VERTICAL] or [VERTICAL]
            component = max(names, key=lambda name: np.abs(self.components[name]).max())
        if component not in self.components:
            raise InputError(
                f"{', '.join(self.sources) or self.station} has no component {component}; "
                f"it has {', '.join(self.components)}."
            )
        return Wave(self.components[component], self.dt_s, f"{self.station} {component}")
