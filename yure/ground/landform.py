"""The landform classes of J-SHIS (Wakamatsu & Matsuoka), with a typical Vs30 for each."""

from math import nan
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from yure.arrays import Floats, Ints


class Landform(NamedTuple):
    en: str
    ja: str
    #: Unverified: round figures after Matsuoka et al. 2005, for a site that gives no Vs30 of its own.
    vs30_ms: float


LANDFORMS = {
    0: Landform("coastal sea", "沿岸海域", nan),
    1: Landform("mountain", "山地", 700),
    2: Landform("mountain footslope", "山麓地", 400),
    3: Landform("hill", "丘陵", 400),
    4: Landform("volcano", "火山地", 510),
    5: Landform("volcanic footslope", "火山山麓地", 300),
    6: Landform("volcanic hill", "火山性丘陵", 400),
    7: Landform("rock terrace", "岩石台地", 350),
    8: Landform("gravel terrace", "砂礫質台地", 380),
    9: Landform("loam terrace", "ローム台地", 270),
    10: Landform("valley bottom", "谷底低地", 280),
    11: Landform("alluvial fan", "扇状地", 330),
    12: Landform("natural levee", "自然堤防", 200),
    13: Landform("back marsh", "後背湿地", 170),
    14: Landform("former channel", "旧河道", 180),
    15: Landform("delta or coastal lowland", "三角州・海岸低地", 180),
    16: Landform("sand or gravel bar", "砂州・砂礫州", 260),
    17: Landform("sand dune", "砂丘", 200),
    18: Landform("lowland between dunes", "砂州・砂丘間低地", 200),
    19: Landform("drained land", "干拓地", 170),
    20: Landform("filled land", "埋立地", 180),
    21: Landform("rocky shore", "磯・岩礁", 430),
    22: Landform("dry riverbed", "河原", 250),
    23: Landform("river channel", "河道", nan),
    24: Landform("lake", "湖沼", nan),
}


def landform_name(code: int, language: str = "en") -> str:
    """Empty for a code that names no landform."""
    landform = LANDFORMS.get(code)
    if landform is None:
        return ""
    return landform.ja if language == "ja" else landform.en


def landform_rows(codes: ArrayLike) -> Ints:
    """Rows of a table that has one row a landform, then one for "unknown"."""
    numbers = np.asarray(codes)
    return np.where((numbers >= 0) & (numbers < len(LANDFORMS)), numbers, len(LANDFORMS)).astype(np.uint8)


def typical_vs30(codes: ArrayLike) -> Floats:
    """In m/s; NaN for water and for an unknown landform."""
    return np.array([*(landform.vs30_ms for landform in LANDFORMS.values()), nan])[landform_rows(codes)]
