import numpy as np
import pytest

from yure.errors import InputError
from yure.ground.nonlinearity import StrainCurves, curves_for, darendeli, iwasaki

ATMOSPHERE_KPA = np.full(3, 101.325)
STRAINS = np.array([1e-4, 1e-3, 1e-2])


@pytest.mark.parametrize(
    ("plasticity", "modulus", "damping_pct"),
    [
        (0, [0.7607, 0.2770, 0.0441], [3.956, 13.793, 20.715]),
        (30, [0.8485, 0.4030, 0.0752], [3.037, 11.121, 20.187]),
    ],
)
def test_darendeli_matches_pystrata(plasticity, modulus, damping_pct):
    found = darendeli(ATMOSPHERE_KPA, np.full(3, plasticity)).at(STRAINS)
    np.testing.assert_allclose(found[0], modulus, atol=1e-4)
    np.testing.assert_allclose(100 * found[1], damping_pct, atol=2e-3)


def test_iwasaki_passes_through_its_table():
    assert iwasaki(ATMOSPHERE_KPA).at(STRAINS)[0] == pytest.approx([0.83, 0.39, 0.07])
    assert iwasaki(ATMOSPHERE_KPA / 4).at(STRAINS)[0] == pytest.approx([0.72, 0.23, 0.03])


def test_hardin_drnevich_halves_the_modulus_at_the_soils_reference_strain():
    curves = curves_for(
        "hardin-drnevich", np.array(["gravel", "silt"]), np.full(2, np.nan), ATMOSPHERE_KPA[:2]
    )
    np.testing.assert_allclose(curves.at(np.array([0.001, 0.0018])), [[0.5, 0.5], [0.105, 0.085]], rtol=1e-3)


def test_past_30_per_cent_damping_the_modulus_falls_no_further():
    curves = StrainCurves.through(([1e-4, 1e-2], [1.0, 0.2]), ([1e-4, 1e-2], [0.0, 0.4])).capped(0.3)
    np.testing.assert_allclose(curves.at(np.array([1e-3])), [[0.6], [0.2]])
    np.testing.assert_allclose(curves.at(np.array([0.5])), [[0.4], [0.3]])


def test_own_curves_go_by_kind_then_by_group():
    own = {
        name: StrainCurves.through(([1e-4], [level]), ([1e-4], [0.05]))
        for name, level in (("clay", 0.9), ("peat", 0.7))
    }
    curves = curves_for(own, np.array(["peat", "silt"]), np.zeros(2), np.ones(2))
    assert curves.at(STRAINS[:2])[0] == pytest.approx([0.7, 0.9])
    with pytest.raises(InputError, match="none for fine_sand"):
        curves_for(own, np.array(["fine_sand"]), np.zeros(1), np.ones(1))
