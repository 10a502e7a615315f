"""The robust method: the smoothness QP on log values, with noisy constraints, bounds and station checks."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from yure.arrays import Bools, Floats, Ints
from yure.field.bounded import solve_in_box
from yure.field.expectation import Expectation, Trend
from yure.field.gauges import Gauges
from yure.field.patches import Patch, cut_into_patches
from yure.field.reports import CEILING, EXACT, FLOOR, RATIO_SD_WITHIN, Reports
from yure.field.screening import Fault, Standing, screen
from yure.field.smoothness import Covariance
from yure.field.system import System
from yure.field.terrain import Nodes
from yure.ground.curves import MEASURES, Measure

#: The most, in log10, that one station may move the surface where its neighbours can stand in for it ...
_MOST_PULL = 0.07
# ... which takes this many readings in all. Its reading still counts in full up to this many sigmas.
_FEWEST_TO_LIMIT, _ALWAYS_HEARD_SDS = 12, 0.8
# Beyond this many sigmas, a station whose pull was limited is reported as downweighted.
_STANDS_OUT_SDS = 2.5
# A reading may be a true peak within this distance of a source, or of the station nearest to the source.
_NEAR_SOURCE_KM, _NEAR_NEAREST = 35.0, 1.15
# With no source known, it may where its neighbours imply within this much of the strongest shaking.
_NEAR_STRONGEST = 0.35
# Where that is over this much at bedrock, a higher reading is never held back: a miss costs most there.
_STRONG_GAL = 150.0
# A source explains a reading if it leaves no more than this much of it over, in log10.
_EXPLAINED_WITHIN = 1.15
# A reading this far above the fitted surface, in log10, is a peak that the surface has failed to follow.
_LONE_PEAK = 0.6
# An earthquake's variances are refitted until a step changes them by less than this factor.
_MOST_RESCALINGS, _SETTLED = 3, 1.6


@dataclass(frozen=True, eq=False)
class Surface:
    """One measure's fit, in log10 at bedrock."""

    #: At the nodes.
    mean: Floats
    variance: Floats
    #: Of the expectation's shapes.
    sizes: Floats
    #: This earthquake's variances over the expected ones.
    field_scale: float
    noise_scale: float


@dataclass(frozen=True, eq=False)
class Fit:
    surfaces: dict[Measure, Surface]
    #: By gauge row.
    faults: dict[int, Fault]
    #: The share of its pull that a gauge was allowed, if it stood out; else 1, or NaN if it took no part.
    weight: Floats


@dataclass(frozen=True, eq=False)
class Problem:
    """One earthquake's readings at bedrock, in log10, and all that is known beforehand."""

    nodes: Nodes
    covariance: Covariance
    gauges: Gauges
    reports: Reports
    bedrock: Mapping[Measure, Floats]
    trend: Trend
    expected: Mapping[Measure, Expectation]

    @property
    def rows(self) -> Ints:
        return np.flatnonzero(self.reports.usable)

    def level(self, measure: Measure) -> float:
        """A first guess that no faulty station can spoil."""
        read = self.reports.usable & (self.reports.bound != CEILING)
        return float(np.median((self.bedrock[measure] - self.expected[measure].at_gauges)[read]))

    def systems(self, rows: Ints, levels: Mapping[Measure, float]) -> list[System]:
        correlation = self.covariance.among(self.gauges.weights[rows])
        systems = []
        for measure in MEASURES:
            expected, assumed = self.expected[measure], self.reports.assumed[measure][rows]
            # Converted values give way to measured ones, as far as there are any.
            noise = expected.local_variance[rows] + RATIO_SD_WITHIN**2 * assumed * (1 - assumed.mean())
            values = self.bedrock[measure][rows] - expected.at_gauges[rows] - levels[measure]
            shapes = expected.shapes_at_gauges[:, rows]
            systems.append(System(values, correlation, shapes, noise, expected.field_variance))
        return systems


def fit_robustly(problem: Problem) -> Fit:
    """Needs at least one usable reading."""
    rows, levels = problem.rows, {measure: problem.level(measure) for measure in MEASURES}
    patches = cut_into_patches(problem.gauges.xy[:, rows], problem.nodes.xy)
    near_source = _near_source(problem, rows)
    faults: dict[int, Fault] = {}
    weight = np.full(len(problem.gauges), np.nan)
    pieces = []
    for patch in patches:
        here = rows[patch.stations]
        near = None if near_source is None else near_source[patch.stations]
        surfaces, found, weights = _fit_patch(problem, here, patch.nodes, levels, near)
        pieces.append(surfaces)
        faults |= {int(here[row]): fault for row, fault in found.items() if row < patch.at_home}
        weight[here[: patch.at_home]] = weights[: patch.at_home]
    surfaces_by_measure = {
        measure: _blend(
            patches, [piece[index] for piece in pieces], problem.expected[measure].at_nodes + levels[measure]
        )
        for index, measure in enumerate(MEASURES)
    }
    return Fit(surfaces_by_measure, faults, weight)


def lone_peak(problem: Problem, fit: Fit) -> int | None:
    """The row of the strongest reading, if it was believed in full and yet towers over the surface."""
    believed = (fit.weight == 1) & (problem.reports.bound != CEILING)
    row = int(np.argmax(np.where(believed, problem.bedrock["pga"], -np.inf)))
    at = problem.gauges.weights[[row]]
    above = [
        problem.bedrock[m][row]
        - problem.expected[m].at_gauges[row]
        - problem.nodes.interpolate(fit.surfaces[m].mean - problem.expected[m].at_nodes, at)[0]
        for m in MEASURES
    ]
    return row if believed[row] and min(above) > _LONE_PEAK else None


def _near_source(problem: Problem, rows: Ints) -> Bools | None:
    if problem.trend.distance_km is None:
        return None
    distance_km = problem.nodes.interpolate(problem.trend.distance_km, problem.gauges.weights[rows])
    return distance_km < np.clip(_NEAR_NEAREST * distance_km.min(), _NEAR_SOURCE_KM, 2 * _NEAR_SOURCE_KM)


def _fit_patch(
    problem: Problem, rows: Ints, nodes: Ints, levels: Mapping[Measure, float], near_source: Bools | None
) -> tuple[list[Surface], dict[int, Fault], Floats]:
    systems = problem.systems(rows, levels)
    bound, trusted = problem.reports.bound[rows], problem.reports.trusted[rows]
    pga = problem.bedrock["pga"][rows]
    may_peak = _among_the_strongest(systems[0].correlation, pga) if near_source is None else near_source
    faults = screen(
        systems, Standing(bound, trusted, may_peak, partial(_could_be_the_source, problem, rows, systems))
    )
    kept = np.ones(len(rows), dtype=bool)
    kept[list(faults)] = False
    systems = [_rescaled(system.only(kept), bound[kept] == EXACT) for system in systems]
    implied = pga[kept] - systems[0].residuals
    may_peak = (
        _among_the_strongest(systems[0].correlation, pga[kept]) if near_source is None else may_peak[kept]
    )
    free_to_rise = may_peak | (implied > max(np.log10(_STRONG_GAL), implied.max() - _NEAR_STRONGEST))

    correlation = problem.covariance.to_nodes(
        problem.gauges.weights[rows[kept]], problem.nodes.numbers[nodes]
    )
    surfaces, weight = [], np.where(kept, 1.0, np.nan)
    for measure, system in zip(MEASURES, systems, strict=True):
        pulls, allowed = _pulls(system, bound[kept], trusted[kept], free_to_rise)
        shapes = problem.expected[measure].shapes_at_nodes[:, nodes]
        surfaces.append(_surface(system, pulls, bound[kept], correlation, shapes))
        weight[kept] = np.minimum(weight[kept], allowed)
    return surfaces, faults, weight


def _among_the_strongest(correlation: Floats, pga: Floats) -> Bools:
    """Whether each station's closest neighbours, by their median, shook nearly as hard as anyone's did."""
    closest = np.argsort(-correlation, axis=1)[:, :5]
    around = np.median(pga[closest], axis=1)
    return around > around.max() - _NEAR_STRONGEST


def _could_be_the_source(problem: Problem, rows: Ints, systems: list[System], row: int, among: Ints) -> bool:
    """With no hypocentre yet: do the others fall away from this station as if one lay just beneath it?"""
    if problem.trend.distance_km is not None:
        return False
    trend = Trend.beneath(problem.nodes, problem.gauges, rows[row])
    mean, *shapes = problem.nodes.interpolate(
        np.vstack([trend.mean, trend.shapes]), problem.gauges.weights[rows]
    )
    beneath = [replace(s, values=s.values - mean, shapes=np.vstack([s.shapes, shapes])) for s in systems]
    kept = np.isin(np.arange(len(rows)), among)
    return bool(np.mean([s.only(kept).residuals[among == row] for s in beneath]) < _EXPLAINED_WITHIN)


def _rescaled(system: System, exact: Bools) -> System:
    if not exact.any():
        return system
    fitted = system.only(exact)
    for _ in range(_MOST_RESCALINGS):
        before, fitted = fitted, fitted.rescaled()
        steps = fitted.field_scale / before.field_scale, fitted.noise_scale / before.noise_scale
        if all(1 / _SETTLED < step < _SETTLED for step in steps):
            break
    return replace(system, field_scale=fitted.field_scale, noise_scale=fitted.noise_scale)


def _pulls(system: System, bound: Ints, trusted: Bools, free_to_rise: Bools) -> tuple[Floats, Floats]:
    """Each station's pull, and that as a share of what it would be with no limit."""
    diagonal = system.precision.diagonal()
    # A pull of 1 moves the surface at its station by the variance that the others leave there.
    reach = np.maximum(1 / diagonal - system.noise_scale * system.noise_variance, 1e-9)
    limit = np.maximum(_MOST_PULL / reach, _ALWAYS_HEARD_SDS * np.sqrt(diagonal))
    limit[trusted | ((bound == EXACT).sum() < _FEWEST_TO_LIMIT)] = np.inf
    low = np.where(bound == FLOOR, 0.0, -limit)
    high = np.where(bound == CEILING, 0.0, np.where(free_to_rise | (bound == FLOOR), np.inf, limit))
    pulls = solve_in_box(system.precision, system.values, low, high)
    natural = np.abs(system.precision @ system.values)
    stands_out = natural > _STANDS_OUT_SDS * np.sqrt(diagonal)
    limited = (bound == EXACT) & stands_out & ((pulls <= low) | (pulls >= high))
    return pulls, np.where(limited, limit / np.maximum(natural, 1e-9), 1.0).clip(max=1.0)


def _surface(system: System, pulls: Floats, bound: Ints, correlation: Floats, shapes: Floats) -> Surface:
    sizes = system.shapes @ pulls
    field = (system.field_scale * system.field_variance * pulls).astype(np.float32)
    # A bound that the surface clears anyway says nothing more of it, unless there is nothing else.
    telling = (bound == EXACT) | (pulls != 0)
    if not telling.all() and telling.any():
        variance = system.only(telling).variance_at(correlation[telling], shapes)
    else:
        variance = system.variance_at(correlation, shapes)
    mean = field @ correlation + sizes.astype(np.float32) @ shapes
    return Surface(mean, variance, sizes, system.field_scale, system.noise_scale)


def _blend(patches: list[Patch], pieces: list[Surface], expected: Floats) -> Surface:
    mean, variance = expected.copy(), np.zeros(len(expected))
    for patch, piece in zip(patches, pieces, strict=True):
        mean[patch.nodes] += patch.shares * piece.mean
        variance[patch.nodes] += patch.shares * piece.variance
    return Surface(
        mean,
        variance,
        sizes=np.add.reduce([piece.sizes for piece in pieces]) / len(pieces),
        field_scale=sum(piece.field_scale for piece in pieces) / len(pieces),
        noise_scale=sum(piece.noise_scale for piece in pieces) / len(pieces),
    )
