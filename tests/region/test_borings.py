import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from tests.support.ground import burst_gal
from yure.ground.fit import fit_site
from yure.ground.profile import Layer, NoBedrockError, Profile
from yure.ground.shake import SoilColumn
from yure.motion.record import Wave
from yure.motion.synthetic import synthetic_bedrock_motion
from yure.region.borings import fit_borings


def boring(depth_m, n_value=10):
    return Profile.of([Layer(depth_m, "sand", n_value), Layer(None, "gravel", 50)], 1.0)


BORINGS = {"deep": boring(20), "thin": boring(4)}


def test_rows_are_the_single_site_fits_in_the_order_given():
    fitted = fit_borings(BORINGS)
    for row, profile in enumerate(BORINGS.values()):
        for measure, alone in fit_site(SoilColumn.of(profile), synthetic_bedrock_motion()).measures.items():
            curves = fitted.curves[measure]
            assert np.exp([curves.ln_a[row], curves.ln_b[row]]) == pytest.approx([alone.a, alone.b])
    assert "synthetic input motion" in fitted.notes[0]
    assert "unverified" in fitted.notes[1]


def test_a_rebuild_redoes_only_what_changed(tmp_path):
    first = fit_borings(BORINGS, tmp_path)
    moved = {name: replace(profile, name="other", lat=35.0) for name, profile in BORINGS.items()}
    again = fit_borings(moved, tmp_path)
    assert (first.analysed, again.analysed) == (2, 0)
    np.testing.assert_array_equal(again.curves["si"].ln_a, first.curves["si"].ln_a)
    assert again.notes == first.notes
    assert fit_borings({**BORINGS, "thin": boring(4, n_value=11)}, tmp_path).analysed == 1
    assert fit_borings(BORINGS, tmp_path, curves="darendeli").analysed == 2
    assert fit_borings(BORINGS, tmp_path, motions=[Wave(burst_gal(1), 0.01)]).analysed == 2


def test_fits_cached_by_an_earlier_method_are_not_used(tmp_path, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr("yure.region.borings.FIT_REVISION", 1)
        fit_borings(BORINGS, tmp_path)
    assert fit_borings(BORINGS, tmp_path).analysed == 2


def test_half_a_cache_entry_is_worked_out_again(tmp_path):
    fit_borings(BORINGS, tmp_path)
    entry = next(tmp_path.iterdir())
    entry.write_bytes(entry.read_bytes()[:40])
    assert fit_borings(BORINGS, tmp_path).analysed == 1


def test_twins_are_analysed_once_and_progress_reaches_the_end():
    told = []
    fitted = fit_borings({**BORINGS, "twin": boring(20)}, progress=lambda *counts: told.append(counts))
    assert told == [(0, 2), (1, 2), (2, 2)]
    assert fitted.curves["pga"].ln_a[2] == fitted.curves["pga"].ln_a[0]


def test_the_most_average_of_several_motions_is_used_and_named():
    usual = replace(synthetic_bedrock_motion(), name="broadband", synthetic=False)
    motions = [Wave(burst_gal(1, frequency_hz=20), 0.01, "the odd one"), usual, usual]
    assert "the input motion broadband" in fit_borings(BORINGS, motions=motions).notes[0]


def test_no_borings_give_no_rows_and_no_bedrock_an_error():
    assert fit_borings({}).curves["pga"].ln_a.shape == (0,)
    with pytest.raises(NoBedrockError, match="soft"):
        fit_borings({"soft": Profile.of([Layer(9, "clay", 2)], name="soft")})


def test_a_script_with_no_main_guard_gets_the_same_curves_from_the_pool(tmp_path):
    script = tmp_path / "plain.py"
    script.write_text(
        "from yure.ground.profile import Layer, Profile\n"
        "from yure.region.borings import fit_borings\n"
        "base = Layer(None, 'gravel', 50)\n"
        "many = {str(n): Profile.of([Layer(2 + n / 100, 'sand', 10), base], 1.0) for n in range(201)}\n"
        "print(fit_borings(many).curves['pga'].ln_a[200])\n"
    )
    printed = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True).stdout
    assert float(printed) == pytest.approx(fit_borings(BORINGS).curves["pga"].ln_a[1])
