import csv
import json
import subprocess

import numpy as np
import pytest

from tests.support.servers import YURE


def yure(*arguments):
    return subprocess.run([*YURE, *map(str, arguments)], capture_output=True, text=True)


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("method", ["robust", "paper"])
def test_a_folder_becomes_a_region_and_readings_a_map(tmp_path, method):
    """Bedrock is 100 gal and 10 cm/s everywhere, so the point shakes a·b^−x times that."""
    ground = "id,name,lat,lon,pga_a,pga_b,si_a,si_b\n"
    corners = [(35.0, 139.0), (35.0, 139.3), (35.3, 139.0), (35.3, 139.3)]
    stations = "".join(f"00{n},,{lat},{lon},2,1,3,1\n" for n, (lat, lon) in enumerate(corners))
    (tmp_path / "stations.csv").write_text(ground + stations)
    (tmp_path / "points.csv").write_text(ground + "P,[bold]Depot,35.15,139.15,1.5,1.001,2,1.01\n")
    readings = tmp_path / "peaks.csv"
    readings.write_text(
        "station,pga_gal,si_cms\n000,200,30\n001,200,30\n002,200,30\n003,-5,30\n999,1,1\n2,1,1\n"
    )
    assert yure("region", "build", tmp_path, "--out", tmp_path / "r.yure").returncode == 0

    out = tmp_path / "new" / "out"
    done = yure(
        "estimate", "--region", tmp_path / "r.yure", "--readings", readings, "--method", method, "--out", out
    )

    assert done.returncode == 0, done.stderr
    assert "peaks.csv: stations 2 are in the region only with leading zeros" in done.stderr
    (point,) = rows_of(out / "points.csv")
    assert float(point["pga_gal"]) == pytest.approx(150 * 1.001**-100, rel=0.02)
    assert float(point["si_cms"]) == pytest.approx(20 * 1.01**-10, rel=0.02)
    statuses = {row["id"]: row["status"] for row in rows_of(out / "stations.csv")}
    assert statuses == {"000": "used", "001": "used", "002": "used", "003": "rejected"}
    assert "999" in done.stdout
    assert json.loads((out / "summary.json").read_text())["method"] == method


def test_tohoku_gives_a_sane_value_at_every_real_site(shared, kanto_file, tmp_path):
    folder = shared / "kanto" / "history" / "2011-0311-1446-tohoku"
    inputs = ("--readings", folder / "readings.csv", "--event", folder / "event.json")
    done = yure("estimate", "--region", kanto_file, *inputs, "--out", tmp_path, "--export", "points.geojson")
    assert done.returncode == 0, done.stderr
    assert "日立市" in done.stdout
    for layer, count in (("cells", 49_377), ("points", 730), ("sections", pytest.approx(5880, rel=0.01))):
        pga_gal = np.array([float(row["pga_gal"]) for row in rows_of(tmp_path / f"{layer}.csv")])
        assert len(pga_gal) == count
        assert pga_gal.min() > 1
        assert 700 < pga_gal.max() < 3000
    assert len(json.loads((tmp_path / "points.geojson").read_text())["features"]) == 730


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((), "Give --readings, --event, or both"),
        (("--readings", "absent.csv"), "absent.csv"),
        (("--event", "e.json", "--export", "map.bmp"), "no export 'map.bmp'"),
    ],
)
def test_a_mistake_is_told_in_a_line_and_writes_nothing(small_region_file, tmp_path, arguments, cause):
    done = yure("estimate", "--region", small_region_file, "--out", tmp_path / "out", *arguments)
    assert done.returncode == 1
    assert cause in done.stderr
    assert len(done.stderr.splitlines()) == 1
    assert not (tmp_path / "out").exists()
