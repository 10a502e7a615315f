import numpy as np
import pytest

from yure.ground.site_term import amplification, curves_from_vs30


@pytest.mark.parametrize(
    ("measure", "expected"), [("pga", [1.8552, 1.1916, 1.2720]), ("si", [2.6283, 1.8061, 1.5605])]
)
def test_the_site_term_matches_openquake(measure, expected):
    found = amplification(measure, np.array([200.0, 200, 400]), 980.665 * np.array([0.05, 0.3, 0.3]))
    assert found == pytest.approx(expected, abs=1e-4)


def test_the_fitted_curve_stays_within_a_tenth_of_the_site_term():
    surface = curves_from_vs30("pga", np.array([200.0])).to_surface(np.array([49.03, 294.2]))
    assert surface / [49.03, 294.2] == pytest.approx([1.8552, 1.1916], rel=0.1)
