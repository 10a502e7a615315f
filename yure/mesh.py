"""Japan's standard grid squares (JIS X 0410): codes of 8, 9 and 10 digits, for 1 km, 500 m and 250 m."""

import numpy as np
from numpy.typing import ArrayLike

from yure.arrays import Bools, Floats, Ints, Texts
from yure.errors import InputError

DIGITS = (8, 9, 10)
# Places are counted in 250 m squares, from the equator and from 100° E.
_ROWS_PER_DEGREE, _COLUMNS_PER_DEGREE = 480, 320


def cell_degrees(digits: int) -> tuple[float, float]:
    """Height and width of a square whose code has this many digits."""
    side = 2 ** (10 - digits)
    return side / _ROWS_PER_DEGREE, side / _COLUMNS_PER_DEGREE


def _digits(codes: ArrayLike) -> tuple[Ints, Ints]:
    """Each code's first ten characters as digits, and its length."""
    texts = np.atleast_1d(np.asarray(codes, dtype=str))
    return texts.astype("<U10").view("<i4").reshape(-1, 10) - ord("0"), np.strings.str_len(texts)


def is_code(codes: ArrayLike) -> Bools:
    digits, length = _digits(codes)
    lowest, highest = np.array([0] * 8 + [1, 1]), np.array([9, 9, 7, 9, 7, 7, 9, 9, 4, 4])
    fits = ((digits >= lowest) & (digits <= highest)) | (np.arange(10) >= length[:, None])
    return fits.all(axis=1) & np.isin(length, DIGITS)


def centres(codes: ArrayLike) -> tuple[Floats, Floats]:
    """Latitude and longitude of each square's centre."""
    valid = is_code(codes)
    if not valid.all():
        raise InputError(f"{np.atleast_1d(codes)[~valid][0]} is not a mesh code of 8, 9 or 10 digits.")
    digits, length = _digits(codes)
    d = digits.T
    half, quarter = np.where(length > 8, d[8] - 1, 0), np.where(length > 9, d[9] - 1, 0)
    middle = 2.0 ** (9 - length)
    row = (d[0] * 10 + d[1]) * 320 + d[4] * 40 + d[6] * 4 + half // 2 * 2 + quarter // 2
    column = (d[2] * 10 + d[3]) * 320 + d[5] * 40 + d[7] * 4 + half % 2 * 2 + quarter % 2
    return (row + middle) / _ROWS_PER_DEGREE, 100 + (column + middle) / _COLUMNS_PER_DEGREE


def codes_at(lat: ArrayLike, lon: ArrayLike, digits: int = 8) -> Texts:
    """The code of the square that holds each place; empty text beyond the mesh's reach."""
    # The nudge keeps a place on an edge in the square to its north-east, as the standard has it.
    row = np.floor(np.atleast_1d(lat) * _ROWS_PER_DEGREE + 1e-7).astype(np.int64)
    column = np.floor((np.atleast_1d(lon) - 100) * _COLUMNS_PER_DEGREE + 1e-7).astype(np.int64)
    code = (row // 320 * 100 + column // 320) * 100 + row % 320 // 40 * 10 + column % 320 // 40
    code = code * 100 + row % 40 // 4 * 10 + column % 40 // 4
    code = code * 100 + (row % 4 // 2 * 2 + column % 4 // 2 + 1) * 10 + row % 2 * 2 + column % 2 + 1
    inside = (row >= 3200) & (row < 32000) & (column >= 0) & (column < 25600)
    return np.where(inside, (code // 10 ** (10 - digits)).astype(f"<U{digits}"), "")
