import numpy as np
import pytest
from scipy.stats import norm

from tests.support.damage import Scene, layer
from yure.errors import InputError

NAN = np.nan


def bridges(count, fragility=None, motion=None, **attributes):
    return Scene(fragility=fragility, bridges=layer(count, **attributes)).shake(**motion or {})["bridges"]


def test_the_default_curves_give_the_kobe_rates_where_six_upper_begins():
    rated = bridges(2, year=[1970, 1985], spans=3, motion={"si": 70})
    states = np.column_stack([rated[name] for name in ("p_major", "p_minor", "p_none")])
    assert states == pytest.approx(np.array([[0.082, 0.339, 0.579], [0.0, 0.163, 0.837]]), abs=5.1e-4)
    assert set(rated["basis"].tolist()) == {"yure_default_unverified"}


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        ({}, "before_1980_multi_span"),
        ({"year": NAN, "spans": NAN, "retrofit": ""}, "before_1980_multi_span"),
        ({"year": 1979, "spans": 1}, "before_1980_single_span"),
        ({"year": 1980}, "from_1980_multi_span"),
        ({"year": 1996, "retrofit": "partial"}, "from_1996_multi_span"),
        ({"year": 1982, "design_code": 1971}, "before_1980_multi_span"),
        ({"year": 1960, "retrofit": "partial"}, "part_retrofit_multi_span"),
        ({"year": 1985, "retrofit": "full"}, "full_retrofit_multi_span"),
    ],
)
def test_a_bridge_is_classed_by_what_is_known_and_as_weak_where_nothing_is(attributes, expected):
    assert bridges(1, **attributes)["bridge_class"].tolist() == [expected]


def test_a_newer_code_a_retrofit_and_a_single_span_each_lower_the_probability():
    old, newer, newest, retrofitted, single = bridges(
        5, year=[1970, 1985, 2000, 1970, 1970], retrofit=["", "", "", "full", ""], spans=[3, 3, 3, 3, 1]
    )["probability"]
    assert old > newer > newest
    assert old > max(retrofitted, single)


def test_an_old_bridge_turns_low_high_and_very_high_at_the_documented_si():
    rated = bridges(6, motion={"si": [19, 20, 29, 30, 52, 53]})
    assert rated["rating"].tolist() == ["very_low", "low", "low", "high", "high", "very_high"]


def test_uncertain_si_gives_the_mean_probability_over_its_spread():
    samples = 40 * 10 ** norm.ppf(np.linspace(0, 1, 20_001)[1:-1], scale=0.25)
    exact = bridges(len(samples), motion={"si": samples})
    uncertain = bridges(1, motion={"si": 40, "sigma": 0.25})
    for state in ("p_none", "p_minor", "p_major"):
        assert uncertain[state][0] == pytest.approx(exact[state].mean(), abs=2e-4)


def test_the_owners_curve_for_a_bridge_comes_before_that_for_its_class():
    fragility = {
        "class": ["", "before_1980_multi_span"],
        "bridge": ["2", ""],
        "minor_si_cms": [10, 30],
        "major_si_cms": [30, 30 * np.e],
        "beta": [NAN, 1.0],
    }
    rated = bridges(3, fragility, {"si": 30}, year=[1970, 1970, 2000])
    assert rated["basis"].tolist() == ["owner_class", "owner_bridge", "yure_default_unverified"]
    assert rated["probability"][0] == pytest.approx(0.5)
    assert rated["p_major"][:2] == pytest.approx([0.158655, 0.5], abs=1e-5)


def test_results_say_that_the_curves_are_our_own_until_all_are_replaced():
    fragility = {"bridge": ["1"], "minor_si_cms": [10], "major_si_cms": [30]}
    assert "Yure's own" in Scene(fragility=fragility, bridges=layer(2)).damage().notes[0]
    assert Scene(fragility=fragility, bridges=layer(1)).damage().notes == ()


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({}, "row 1: give either a class or a bridge"),
        ({"class": "old"}, "class old: the classes are before_1980_multi_span"),
        ({"bridge": "7"}, "bridge 7: bridges.csv has no such id"),
        ({"bridge": "1", "major_si_cms": 5}, "bridge 1: minor_si_cms must be"),
        ({"bridge": "1", "major_si_cms": NAN}, "bridge 1: minor_si_cms must be"),
        ({"bridge": "1", "beta": 0}, "beta must be above 0"),
    ],
)
def test_a_senseless_curve_is_refused_by_name(row, message):
    fragility = {name: [value] for name, value in ({"minor_si_cms": 10, "major_si_cms": 30} | row).items()}
    with pytest.raises(InputError, match=message):
        bridges(1, fragility)
