import numpy as np
import pytest

from yure.motion.conversion import fill_from_intensity, fill_from_ratio, intensity_from

NONE = np.array([np.nan])


def test_intensity_follows_karim_and_yamazaki():
    assert intensity_from(np.array(100.0), np.array(10.0)) == pytest.approx(1.74 + 1.38 + 2 * 0.59)


@pytest.mark.parametrize(("si_cms", "class_start"), [(4, 3.5), (10, 4.5), (20, 5.0), (40, 5.5), (120, 6.5)])
def test_si_alone_lands_near_the_class_bounds_that_tokyo_gas_publishes(si_cms, class_start):
    assert intensity_from(*fill_from_ratio(NONE, np.array([si_cms]), NONE)) == pytest.approx(
        class_start, abs=0.21
    )


@pytest.mark.parametrize(("pga", "si"), [(300, np.nan), (np.nan, 25), (np.nan, np.nan)])
def test_filled_measures_give_back_the_intensity_that_was_sent(pga, si):
    intensity = np.array([5.2])
    filled = fill_from_ratio(*fill_from_intensity(np.array([pga]), np.array([si]), intensity), intensity)
    assert intensity_from(*filled) == pytest.approx(5.2)
