import numpy as np
import pytest

from yure.errors import InputError
from yure.ground.p_wave import p_wave_column, to_bedrock
from yure.ground.profile import Layer, Profile
from yure.motion.record import Wave


def one_layer(depth_m=50, water_table_m=0):
    layers = [
        Layer(depth_m, "sand", vs_ms=200, density_tm3=1.8),
        Layer(None, "rock", vs_ms=600, density_tm3=2.2),
    ]
    return Profile.of(layers, water_table_m)


@pytest.mark.parametrize("frequency_hz", [1, 5, 9])
def test_a_tone_comes_down_as_the_closed_form_for_one_damped_layer_says(frequency_hz):
    time_s = np.arange(0, 40, 0.005)
    surface = Wave(
        np.cos(2 * np.pi * frequency_hz * (time_s - 20)) * np.exp(-(((time_s - 20) / 6) ** 2)), 0.005
    )
    velocity = 1000 * (np.sqrt(0.99) + 0.1j)
    phase = 2 * np.pi * frequency_hz * 50 / velocity
    expected = abs(np.cos(phase) + 1j * 1.8 * velocity / (2.2 * 2500) * np.sin(phase))
    wave, notes = to_bedrock(p_wave_column(one_layer(), [1000, 2500]), surface)
    assert wave.pga_gal == pytest.approx(expected, rel=0.01)
    assert "held at 10" in notes[0]


def test_a_deep_column_does_not_blow_noise_up():
    noise = Wave(np.random.default_rng(0).standard_normal(4000), 0.01)
    wave, _ = to_bedrock(p_wave_column(one_layer(2000)), noise)
    assert 5 < wave.acceleration_gal.std() <= 10


def test_water_carries_the_p_wave_below_the_water_table_only():
    assert p_wave_column(one_layer()).velocity_ms[0] > 1450
    assert p_wave_column(one_layer(water_table_m=60)).velocity_ms[0] == pytest.approx(
        200 * np.sqrt(3.5), rel=0.001
    )


@pytest.mark.parametrize(("vp_ms", "words"), [([1500], "2 values of Vp.* 0, 50 m"), ([1.5, 2.5], "in m/s")])
def test_velocities_that_do_not_fit_the_profile_are_refused(vp_ms, words):
    with pytest.raises(InputError, match=words):
        p_wave_column(one_layer(), vp_ms)
