import numpy as np
import pytest

from yure.validation.comparison import Comparison
from yure.validation.scores import STRONG, report


@pytest.fixture
def scored():
    """Intensity only: errors of +0.3 and −0.3 in one earthquake, and of −0.5 in another."""
    blank = [np.nan] * 3
    return report(
        Comparison(
            labels=("first", "second"),
            earthquake=np.array([0, 0, 1]),
            observed=np.array([blank, blank, [3.0, 4.0, 4.8]]),
            estimated=np.array([blank, blank, [3.3, 3.7, 4.3]]),
            sigma=np.full((3, 3), 0.2),
        )
    )


def test_the_overall_error_is_the_mean_of_each_earthquakes(scored):
    overall = scored.overall["jma_intensity"]
    assert (overall.count, overall.rms, overall.bias) == pytest.approx((3, 0.4, -0.25))


def test_coverage_counts_observations_within_1_645_sigmas(scored):
    assert scored.overall["jma_intensity"].coverage == pytest.approx(2 / 3)


def test_strong_cases_are_chosen_once_by_the_estimate_and_once_by_the_observation(scored):
    assert scored.by_estimated_level[STRONG] == {}
    assert scored.by_observed_level[STRONG]["jma_intensity"].bias == pytest.approx(-0.5)


def test_what_was_not_observed_is_not_scored(scored):
    assert list(scored.overall) == ["jma_intensity"]
    assert scored.by_earthquake["second"]["jma_intensity"].correlation is None
