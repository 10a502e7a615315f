"""Equivalent-linear analyses a second beside pyStrata, and the memory that a full region's borings take."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import psutil
import pystrata
from threadpoolctl import threadpool_limits

from yure.ground.column import Column
from yure.ground.nonlinearity import STRAINS
from yure.ground.profile import Layer, Profile
from yure.ground.shake import ShakeSettings, SoilColumn, shake
from yure.motion.record import Wave
from yure.motion.synthetic import synthetic_bedrock_motion
from yure.motion.units import GRAVITY_GAL
from yure.region.borings import fit_borings

POINTS = 4096
SECTIONS = 6028


def random_profile(seed: int) -> Profile:
    """Sixteen layers of sand and clay that stiffen with depth, each too thin to be split."""
    random = np.random.default_rng(seed)
    vs_ms = np.linspace(random.uniform(110, 180), random.uniform(220, 320), 16) * random.uniform(0.9, 1.1, 16)
    bottom_m = np.cumsum(vs_ms * random.uniform(0.005, 0.012, 16))
    soils = random.choice(["sand", "clay"], 16)
    rows = zip(bottom_m.tolist(), soils.tolist(), vs_ms.tolist(), strict=True)
    layers = [Layer(bottom, soil, vs_ms=vs, density_tm3=1.8) for bottom, soil, vs in rows]
    return Profile.of([*layers, Layer(None, "rock", vs_ms=500.0)], water_table_m=2.0, name=str(seed))


def pystrata_analysis(
    soil: SoilColumn, wave: Wave, settings: ShakeSettings
) -> Callable[[], tuple[float, Any]]:
    """The same problem set up for pyStrata. A call gives the surface PGA in gal and the peak strains."""
    column: Column = soil.column
    curves = soil.curves.capped(settings.damping_cap)
    site = pystrata.site
    weights = column.density_tm3 * pystrata.motion.GRAVITY
    kinds = [
        site.SoilType(
            "", weight, site.NonlinearProperty("", STRAINS, g), site.NonlinearProperty("", STRAINS, h)
        )
        for weight, g, h in zip(weights[:-1], curves.modulus, curves.damping, strict=True)
    ]
    kinds.append(site.SoilType("", weights[-1], None, float(column.damping[-1])))
    rows = zip(kinds, [*column.thickness_m, 0], column.velocity_ms, strict=True)
    profile = site.Profile([site.Layer(*row) for row in rows])
    accels_g = wave.acceleration_gal / GRAVITY_GAL
    motion = pystrata.motion.TimeSeriesMotion("", "", wave.dt_s, accels_g, fa_length=settings.points)
    # Its tolerance is in per cent.
    calculator = pystrata.propagation.EquivalentLinearCalculator(
        settings.strain_ratio, 100 * settings.tolerance, settings.max_iterations, strain_limit=None
    )
    base, top = profile.location(settings.base, index=-1), profile.location("within", index=0)

    def analyse() -> tuple[float, Any]:
        calculator(motion, profile, base)
        pga_gal = motion.calc_peak(calculator.calc_accel_tf(base, top)) * GRAVITY_GAL
        return pga_gal, np.array([layer.strain_max for layer in profile[:-1]])

    return analyse


def _best_seconds(runs: Sequence[Callable[[], object]]) -> float:
    """Processor time for all of them, each at its best of three."""

    def once(run: Callable[[], object]) -> float:
        started = time.process_time()
        run()
        return time.process_time() - started

    return sum(min(once(run) for _ in range(3)) for run in runs)


def compare_speed(settings: ShakeSettings) -> None:
    wave = synthetic_bedrock_motion()
    cases = [
        (SoilColumn.of(random_profile(seed)), wave.scaled_to(level))
        for seed in range(4)
        for level in (50, 100, 300, 500)
    ]
    ours = [partial(shake, *case, settings) for case in cases]
    theirs = [pystrata_analysis(*case, settings) for case in cases]
    apart = max(abs(one().surface.pga_gal / other()[0] - 1) for one, other in zip(ours, theirs, strict=True))
    our_rate, their_rate = len(cases) / _best_seconds(ours), len(cases) / _best_seconds(theirs)
    print(
        f"tolerance {100 * settings.tolerance:g} %, at most {settings.max_iterations} iterations: "
        f"Yure {our_rate:.0f} analyses/s, pyStrata {their_rate:.1f}, ratio {our_rate / their_rate:.1f}; "
        f"surface PGA within {100 * apart:.1f} %"
    )


def measure_region() -> None:
    profiles = {str(seed): random_profile(seed) for seed in range(SECTIONS)}
    this, peak_bytes = psutil.Process(), 0

    def sample(done: int, _: int) -> None:
        nonlocal peak_bytes
        if done % 100 == 0 or done == SECTIONS:
            peak_bytes = max(
                peak_bytes, sum(p.memory_info().rss for p in [this, *this.children(recursive=True)])
            )

    started = time.perf_counter()
    fitted = fit_borings(profiles, progress=sample)
    print(
        f"{fitted.analysed:,} distinct profiles at four levels: {time.perf_counter() - started:.0f} s on "
        f"{psutil.cpu_count()} cores, peak {peak_bytes / 2**20:.0f} MB over all processes"
    )


def main() -> None:
    print(f"16 layers, {POINTS:,} points, 50 to 500 gal, one core each")
    ours = ShakeSettings(points=POINTS)
    with threadpool_limits(1):
        compare_speed(ours)
        compare_speed(replace(ours, tolerance=1e-4, max_iterations=15))  # pyStrata's defaults
    measure_region()


if __name__ == "__main__":
    main()
