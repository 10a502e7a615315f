"""Made-up boring logs that suit a landform."""

import numpy as np

from yure.ground.profile import Layer, Profile
from yure.region.demo import terrain

_Strata = tuple[tuple[str, float, float], ...]

# By landform: the water table's depth in m, then each stratum's soil, usual thickness in m, and usual N.
_LOGS: dict[int, tuple[float, _Strata]] = {
    terrain.FILL: (1.2, (("fill", 3, 6), ("fine_sand", 7, 6), ("silt", 12, 3), ("sand", 6, 25))),
    terrain.DELTA: (1.5, (("topsoil", 1.5, 3), ("fine_sand", 7, 9), ("clay", 12, 3), ("sand", 5, 28))),
    terrain.MARSH: (1.2, (("clay", 4, 2), ("silty_sand", 4, 7), ("clay", 10, 4), ("sand", 5, 28))),
    terrain.LEVEE: (2.0, (("sandy_silt", 2, 4), ("sand", 7, 10), ("silt", 7, 5), ("sand", 5, 30))),
    terrain.BAR: (2.5, (("sand", 6, 16), ("fine_sand", 9, 26))),
    terrain.VALLEY: (1.8, (("silt", 3, 3), ("sand", 4, 13), ("gravel", 4, 35))),
    terrain.FAN: (5.0, (("sandy_silt", 2, 7), ("gravel", 7, 34))),
    terrain.LOAM_TERRACE: (9.0, (("loam", 6, 5), ("clay", 3, 9), ("sand", 7, 32))),
    terrain.GRAVEL_TERRACE: (8.0, (("loam", 3, 6), ("gravel", 4, 38))),
}
_UPLAND_LOG: tuple[float, _Strata] = (12.0, (("clay", 2, 8), ("gravel", 2, 35)))


def synthetic_boring(
    name: str, lat: float, lon: float, landform: int, random: np.random.Generator
) -> Profile:
    water_table_m, strata = _LOGS.get(landform, _UPLAND_LOG)
    layers, bottom_m = [], 0.0
    for soil, thickness_m, n_value in strata:
        bottom_m = round(bottom_m + thickness_m * random.uniform(0.6, 1.4), 1)
        layers.append(Layer(bottom_m, soil, max(1, round(n_value * random.uniform(0.7, 1.3)))))
    layers.append(Layer(None, "gravel", vs_ms=400) if landform in _LOGS else Layer(None, "rock"))
    return Profile.of(layers, round(water_table_m * random.uniform(0.7, 1.3), 1), name, lat, lon)
