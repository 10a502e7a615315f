"""The two settings of the smoothness QP: each takes bedrock values at the stations to the whole grid."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from yure.arrays import Floats
from yure.field.expectation import Recall, Trend, vs30_slope
from yure.field.paper import PAPER_GRID_KM, ExactSurface
from yure.field.reports import CEILING, EXACT, FLOOR, RATIO_SD_WITHIN, Reports
from yure.field.robust import Fit, Problem, fit_robustly
from yure.field.screening import FEWEST_TO_JUDGE
from yure.field.sites import Shaking
from yure.field.surface import INSTRUMENT_SD, Bedrock, Measured, to_surface, to_surface_linearly
from yure.field.terrain import Terrain
from yure.ground.curves import MEASURES, Measure
from yure.source.rupture import Rupture


class Field(Protocol):
    """Bedrock shaking on the grid."""

    @property
    def fit(self) -> Fit | None: ...
    @property
    def notes(self) -> tuple[str, ...]: ...

    def to_surface(self, terrain: Terrain) -> dict[str, Shaking]: ...


@dataclass(frozen=True, eq=False)
class _LinearField:
    at_nodes: dict[Measure, Floats]
    notes: tuple[str, ...]
    fit: None = None

    def to_surface(self, terrain: Terrain) -> dict[str, Shaking]:
        return to_surface_linearly(terrain, self.at_nodes)


@dataclass(frozen=True, eq=False)
class _LogField:
    bedrock: dict[Measure, Bedrock]
    intensity_excess: Floats
    fit: Fit
    notes: tuple[str, ...]

    def to_surface(self, terrain: Terrain) -> dict[str, Shaking]:
        return to_surface(terrain, self.bedrock, self.intensity_excess)


def _paper(
    terrain: Terrain, reports: Reports, at_stations: Mapping[Measure, Floats], rupture: Rupture | None
) -> Field:
    """As published: linear values, exact constraints, and no use for a hypocentre."""
    grid, usable = terrain.nodes.grid, reports.usable
    surface = ExactSurface(grid, terrain.stations.weights[usable])
    solved = {measure: surface.through(at_stations[measure][usable]) for measure in MEASURES}
    notes = ["The paper's method checks no station and gives no uncertainty."]
    if grid.spacing_km != PAPER_GRID_KM:
        notes.append(
            f"The grid is this region's {grid.spacing_km:g} km, not the paper's {PAPER_GRID_KM:g} km."
        )
    notes += dict.fromkeys(note for _, said in solved.values() for note in said)
    return _LinearField({measure: nodes for measure, (nodes, _) in solved.items()}, tuple(notes))


def _robust(
    terrain: Terrain, reports: Reports, at_stations: Mapping[Measure, Floats], rupture: Rupture | None
) -> Field:
    logs = {measure: np.log10(at_stations[measure]) for measure in MEASURES}
    trend, recall = Trend.of(terrain.nodes, rupture), Recall(terrain, rupture)
    expected = recall.expectations(trend)
    fit = fit_robustly(
        Problem(terrain.nodes, terrain.covariance, terrain.stations, reports, logs, trend, expected)
    )
    read = ~np.isnan(fit.weight) & (reports.bound != CEILING)
    bedrock = {}
    for measure, surface in fit.surfaces.items():
        scatter, assumed = terrain.tuning.scatter[measure], reports.assumed[measure]
        converted = assumed[read].mean() if read.any() else 0.0
        ratio_variance = converted * reports.ratio_sd**2 + converted**2 * RATIO_SD_WITHIN**2 / 2
        bedrock[measure] = Bedrock(
            mean=surface.mean,
            variance=surface.variance + ratio_variance,
            local_variance=(
                surface.noise_scale * scatter.noise_sd**2,
                surface.noise_scale * scatter.site_sd**2,
            ),
            vs30_slope=vs30_slope(scatter, surface.sizes),
            at_gauges=recall.site_terms(measure, surface.sizes),
            measured=Measured(
                np.where(read, logs[measure], np.nan),
                INSTRUMENT_SD**2 + assumed * (RATIO_SD_WITHIN**2 + reports.ratio_sd**2),
                reports.bound == FLOOR,
            ),
        )
    notes: tuple[str, ...] = ()
    if read.sum() < FEWEST_TO_JUDGE:
        notes = ("Too few stations have reported to check one against another.",)
    return _LogField(
        bedrock, np.where(read & (reports.bound == EXACT), reports.intensity_excess, np.nan), fit, notes
    )


Method = Callable[[Terrain, Reports, Mapping[Measure, Floats], Rupture | None], Field]
METHODS: dict[str, Method] = {"robust": _robust, "paper": _paper}
