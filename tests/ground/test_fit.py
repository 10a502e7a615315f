import numpy as np
import pytest

from tests.support.ground import burst_gal
from yure.ground.curves import LEVELS_GAL
from yure.ground.fit import MeasureFit, fit_site, most_average, squared_departures
from yure.ground.profile import Layer, Profile
from yure.ground.shake import SoilColumn, shake
from yure.ground.site_term import amplification
from yure.motion.measures import si_cms
from yure.motion.record import Wave
from yure.motion.synthetic import synthetic_bedrock_motion

LEVELS = np.array(LEVELS_GAL)
WAVE = synthetic_bedrock_motion()
SOIL = SoilColumn.of(Profile.of([Layer(6, "sand", 12), Layer(14, "clay", 6), Layer(None, "gravel", 50)], 2.0))


def test_a_and_b_are_recovered_and_the_misfit_is_what_remains():
    exact = MeasureFit(LEVELS, 2.4 * 1.002**-LEVELS)
    assert (exact.a, exact.b, exact.misfit) == pytest.approx((2.4, 1.002, 0), abs=1e-9)
    rough = np.array([2.0, 2.1, 1.1, 1.0])
    _, (squares,), *_ = np.polyfit(LEVELS, np.log(rough), 1, full=True)
    assert MeasureFit(LEVELS, rough).misfit == pytest.approx(np.sqrt(squares / 4))


def test_amplifications_are_those_of_single_runs_with_the_standard_si():
    fitted = fit_site(SOIL, WAVE, own_bedrock=True)
    strong = WAVE.scaled_to(300)
    surface = shake(SOIL, strong).surface
    si_in, si_out = (si_cms(wave.acceleration_gal, 0.01) for wave in (strong, surface))
    assert fitted.measures["pga"].amplification[2] == pytest.approx(surface.pga_gal / 300)
    assert fitted.measures["si"].amplification[2] == pytest.approx(si_out / si_in, rel=0.01)
    assert fitted.measures["si"].bedrock[2] == pytest.approx(si_in, rel=0.01)
    assert fitted.measures["pga"].b > 1


@pytest.mark.parametrize("measure", ["pga", "si"])
def test_bare_bedrock_amplifies_as_the_vs30_term_does(measure):
    bare = SoilColumn.of(Profile.of([Layer(None, "gravel", vs_ms=350)]))
    expected = amplification(measure, np.array([350.0]), LEVELS)
    np.testing.assert_allclose(fit_site(bare, WAVE).measures[measure].amplification, expected, rtol=1e-3)


def test_the_papers_table_1_picks_kaihoku_bridge():
    table = [
        [2289, 2082, 3354, 3777, 3329],
        [7655, 4242, 8906, 11475, 10281],
        [55936, 34813, 47063, 112402, 46874],
        [14053, 137157, 181890, 362636, 103122],
    ]
    assert most_average(np.array(table, dtype=float)) == 1


def test_the_motion_between_a_resonant_and_a_harmless_one_is_the_most_average():
    resonant, harmless = (Wave(burst_gal(100, frequency_hz=hz), 0.01) for hz in (1.5, 20))
    departures = squared_departures([SOIL], [resonant, harmless, WAVE])
    assert departures.shape == (4, 3)
    assert most_average(departures) == 2
    assert most_average(squared_departures([SOIL], [harmless, resonant])) == 0
