import numpy as np
import pytest

from yure.errors import InputError
from yure.ground.profile import Layer, NoBedrockError, Profile
from yure.ground.soil import soil_kind
from yure.ground.velocity import n_from_blows, vs_from_n

ROCK = Layer(None, "rock")


def test_a_published_design_example_gets_its_velocities_and_class():
    rows = [
        ("sand", 0.5, 2),
        ("sand", 3.3, 5),
        ("clay", 5.2, 3),
        ("sand", 11.2, 10),
        ("clay", 20.7, 2),
        ("sand", 24.7, 12),
    ]
    profile = Profile.of([*(Layer(bottom, soil, n) for soil, bottom, n in rows), ROCK])
    np.testing.assert_allclose(
        profile.vs_ms, [100.794, 136.798, 144.225, 172.355, 125.992, 183.154], atol=1e-3
    )
    assert (round(profile.ground_period_s, 3), profile.ground_class) == (0.683, "III")


@pytest.mark.parametrize(("depth_m", "expected"), [(4.9, "I"), (5, "II"), (14.9, "II"), (15, "III")])
def test_ground_classes_change_at_periods_of_a_fifth_and_three_fifths(depth_m, expected):
    assert Profile.of([Layer(depth_m, "clay", vs_ms=100), ROCK]).ground_class == expected


@pytest.mark.parametrize(("relation", "expected"), [("imai", 164.4), ("shibata", 100.0), ("sugimura", 206.2)])
def test_the_older_relations_give_their_velocities_at_n_10(relation, expected):
    assert vs_from_n(10, "sand", relation) == pytest.approx(expected, abs=0.05)


def test_counts_are_scaled_to_30_cm_and_held_at_the_ends_of_the_relation():
    assert [n_from_blows(50, 20), n_from_blows(0, 0), n_from_blows(50, 0)] == [75, 0, 300]
    assert [vs_from_n(0, "clay"), vs_from_n(125, "sand")] == pytest.approx([50, 80 * 50 ** (1 / 3)])


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("砂混りシルト", "silt"), ("シルト混り砂礫", "gravel"), ("礫混砂質シルト", "sandy_silt"),
        ("シルト質細砂", "silty_sand"), ("シルト質粘性土", "clay"), ("礫質土", "gravel"),
        ("砂質土", "sand"),
        ("砂岩", "rock"), ("強風化花崗岩", "weathered_rock"), ("表土（砂質粘土）", "clay"),
        ("埋土", "fill"),
        ("ｼﾙﾄ", "silt"), ("有機質粘土", "clay"), ("Sand with gravel", "sand"),
        ("SANDSTONE", "rock"),
        ("very_fine_sand", "very_fine_sand"), ("gravelly clay", "clay"), ("Bedrock", "rock"),
        ("cheese", None),
    ],
)  # fmt: skip
def test_a_name_is_read_by_its_main_soil(name, kind):
    assert soil_kind(name) == kind


@pytest.mark.parametrize(
    "name",
    [
        "Sand, silty",
        "sand, trace clay",
        "sand and silt",
        "砂泥互層",
        "砂・シルト互層",
        "盛土(粘土混じり)",
        "改良土",
    ],
)
def test_sand_is_not_lost_behind_a_lesser_soil_named_after_it(name):
    assert Profile.of([Layer(5, name, 5), ROCK]).group.tolist() == ["sand"]


@pytest.mark.parametrize(("name", "kind"), [("clay, sandy", "clay"), ("砂岩泥岩互層", "rock")])
def test_a_mention_of_sand_does_not_make_clay_or_rock_sand(name, kind):
    assert soil_kind(name) == kind


def test_assumed_weights_change_at_the_water_table():
    profile = Profile.of([Layer(5, "fine sand", 10), ROCK], water_table_m=2)
    total, effective = profile.stresses_kpa(np.array([1.0, 5.0]))
    np.testing.assert_allclose(total, [17.5, 2 * 17.5 + 3 * 19.5])
    np.testing.assert_allclose(effective, [17.5, 93.5 - 3 * 9.80665])


@pytest.mark.parametrize(
    ("counts", "depth_m"),
    [
        ("5 60 5 60 60 60 5 60", 6),  # the first run of 5 m, past a thin one
        ("5 60 60 5 5 60", 10),  # else the run in which the log ends
        ("5 60 60 5 60 5", 2),  # else the deepest of 3 m
    ],
)
def test_bedrock_is_the_top_of_a_firm_run(counts, depth_m):
    layers = [Layer(2 * number, "sand", int(n)) for number, n in enumerate(counts.split(), 1)]
    bedrock = Profile.of(layers).bedrock
    assert (bedrock.depth_m, bedrock.vs_ms) == (depth_m, 300)


def test_clay_is_firm_from_n_25_and_a_measured_velocity_overrules_n():
    assert Profile.of([Layer(3, "sand", 49), Layer(9, "clay", 25)]).bedrock.depth_m == 3
    assert Profile.of([Layer(3, "sand", 5), Layer(9, "sand", 60, vs_ms=250)]).bedrock is None


def test_a_log_that_stays_soft_has_no_bedrock_and_says_where_it_ends():
    with pytest.raises(NoBedrockError, match=r"B-1, layer 2: no bedrock.* 9 m"):
        Profile.of([Layer(3, "sand", 5), Layer(9, "clay", 4)], name="B-1").require_bedrock()


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        (Layer(3, "clay", 2), "zero thickness"),
        (Layer(2, "clay", 2), "above its top"),
        (Layer(None, "clay", 2), "Only the last row"),
        (Layer(5, "clay"), "needs n_value or vs"),
        (Layer(5, "clay", 2, density_tm3=1700), "density 1700 is outside"),
        (Layer(5, "cheese", 2), "not a known soil"),
        (Layer(5, "", 2), "soil is blank"),
    ],
)
def test_a_bad_layer_is_named(second, cause):
    with pytest.raises(InputError, match=f"B-1, layer 2: .*{cause}"):
        Profile.of([Layer(3, "sand", 5), second, ROCK], name="B-1")
