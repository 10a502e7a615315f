import numpy as np

from yure.ground.landform import landform_name, typical_vs30


def test_water_and_unknown_codes_have_no_vs30():
    assert np.isnan(typical_vs30([-1, 0, 23, 24, 25, np.nan])).all()


def test_landforms_are_named_in_both_languages():
    assert (landform_name(20), landform_name(20, "ja"), landform_name(-1)) == ("filled land", "埋立地", "")


def test_typical_vs30_is_within_thirty_percent_of_the_median_at_real_gauges(kanto):
    gauges = kanto.sites["points"]
    codes, counts = np.unique(gauges.landform[gauges.landform > 0], return_counts=True)
    common = codes[counts >= 10]
    medians = np.array([np.nanmedian(gauges.vs30_ms[gauges.landform == code]) for code in common])
    assert len(common) >= 10
    assert np.abs(typical_vs30(common) / medians - 1).max() < 0.3
