import csv

import numpy as np
import pytest
from scipy.stats import mannwhitneyu

from yure.damage import fl
from yure.damage.rating import RATINGS
from yure.errors import InputError

G = 980.665
SAND_D50_MM = 0.2


def steps(depth, n, fines, total, effective, k, edition, motion="I"):
    n1 = fl.normalised_n(n, effective)
    na = fl.adjusted_n(n1, fines, SAND_D50_MM, edition)
    rl, load = fl.cyclic_strength(na, edition), fl.stress_ratio(k * G, depth, total, effective)
    return n1, load, na, rl, fl.resistance(rl, motion) / load


# The expected outputs of w-geo, an independent implementation: N1, L, Na, RL and FL.
@pytest.mark.parametrize(
    ("soil", "edition", "expected"),
    [
        ((7.275, 16, 15, 138.228, 66.8603), 1996, (19.8743, 0.5894, 22.1395, 0.3383, 0.5740)),
        ((7.275, 16, 15, 138.228, 66.8603), 2017, (19.8743, 0.5894, 23.5983, 0.3707, 0.6289)),
        ((10.275, 7, 52, 194.6655, 93.8678), 1996, (7.2620, 0.5613, 15.6953, 0.2680, 0.4775)),
        ((10.275, 7, 52, 194.6655, 93.8678), 2017, (7.2620, 0.5613, 26.7259, 0.4994, 0.8897)),
        ((14.775, 8, 45, 278.718, 133.7752), 1996, (6.6740, 0.5190, 13.2903, 0.2466, 0.4752)),
        ((14.775, 8, 45, 278.718, 133.7752), 2017, (6.6740, 0.5190, 19.628, 0.3035, 0.5848)),
    ],
)
def test_type_one_fl_matches_an_independent_implementation(soil, edition, expected):
    assert steps(*soil, 0.32, edition) == pytest.approx(expected, abs=1.5e-4)


@pytest.mark.parametrize(("edition", "rl", "safety"), [(1996, 0.1972, 0.5215), (2017, 0.2066, 0.5590)])
def test_type_two_fl_of_loose_sand_matches_the_worked_example(edition, rl, safety):
    assert steps(5, 6, 5, 90, 50, 0.3, edition, "II")[1:] == pytest.approx(
        (0.4995, 8.5, rl, safety), abs=1e-4
    )


def test_type_two_factor_runs_from_one_to_two():
    rl = np.array([0.05, 0.1, 0.25, 0.4, 0.41, 3.0])
    assert fl.resistance(rl, "II") / rl == pytest.approx([1, 1, 1.495, 1.99, 2, 2])


def test_very_fine_soil_takes_the_last_piece_of_the_1996_correction():
    assert fl.adjusted_n(10.0, 80.0, 0.02, 1996) == pytest.approx(3 * 10 + 70 / 18)


def test_gravel_is_corrected_for_grain_size_and_not_for_fines():
    assert fl.adjusted_n(20.0, 30.0, 8.0, 2017) == pytest.approx(20 * (1 - 0.36 * 0.60206))


def test_only_soil_that_is_not_plastic_and_not_too_coarse_is_assessed():
    fines, plasticity, d50 = np.array([[35, 40, 0.1], [36, 15, 0.1], [36, 16, 0.1], [0, 0, 10.1]]).T
    assert fl.can_liquefy(fines, plasticity, d50).tolist() == [True, True, False, False]


def test_fl_of_a_half_from_two_to_six_metres_gives_pl_sixteen():
    safety, top = np.array([np.nan, 0.5, 0.5, 1.7]), np.array([0.0, 2, 4, 6])
    assert fl.potential_index(safety, top, top + 2) == pytest.approx(16)


def test_a_pl_on_a_class_bound_is_in_the_lower_class():
    codes = fl.pl_rating(np.array([np.nan, 0, 0.01, 5, 5.01, 15, 15.01]))
    expected = ["not_assessed", "very_low", "low", "low", "high", "high", "very_high"]
    assert [RATINGS[code] for code in codes] == expected


def test_an_unknown_edition_is_refused():
    with pytest.raises(InputError, match="1996 or the 2017 edition, not 2002"):
        fl.check_edition(2002)


def test_fl_sorts_the_cetin_case_histories_as_an_independent_scoring_did(shared):
    with (shared / "samples" / "liquefaction" / "cetin2018.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    names = ("liquefied", "crit_depth_m", "sigma_v_kpa", "sigma_eff_kpa", "amax_g", "FC", "N1_60")
    observed, depth, total, effective, amax, fines, n160 = np.array(
        [[row[name] for row in rows] for name in names], dtype=float
    )
    # Japanese hammers deliver about 1.2 times the energy that N1,60 refers to.
    strength = fl.cyclic_strength(fl.adjusted_n(n160 / 1.2, fines, SAND_D50_MM, 1996), 1996)
    safety = fl.resistance(strength, "I") / fl.stress_ratio(amax * G, depth, total, effective)
    liquefied = observed == 1
    right = (safety <= 1) == liquefied
    area = mannwhitneyu(safety[~liquefied], safety[liquefied]).statistic / (
        liquefied.sum() * (~liquefied).sum()
    )
    assert len(rows) == 208
    assert (right[liquefied].mean(), right[~liquefied].mean(), right.mean()) == pytest.approx(
        (0.91, 0.60, 0.77), abs=0.005
    )
    assert area == pytest.approx(0.865, abs=0.0005)
