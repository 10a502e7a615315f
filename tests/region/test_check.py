from dataclasses import replace

import numpy as np

from tests.support.regions import loose_sand, small_inventory
from yure.ground.profile import Layer, Profile
from yure.region.build import build_region
from yure.region.check import review_inventory


def test_check_knows_that_the_nearest_boring_may_give_no_curves():
    """The build takes the nearest log, even one that reaches no bedrock."""
    short = Profile.of([Layer(20, "sand", 8)], 1.0, lat=35.7, lon=139.95)
    inventory = small_inventory()
    inventory = replace(
        inventory,
        places={"stations": inventory.places["stations"]},
        borings={"short": short, "firm": loose_sand(lat=35.7, lon=139.97)},
    )
    sections = build_region(inventory).sites["sections"]
    groundless = review_inventory(inventory).groundless["sections"]
    assert groundless[sections.attributes["boring"].among("short")].all()
    np.testing.assert_array_equal(~groundless, sections.attributes["boring"].among("firm"))
    assert not groundless.all()
