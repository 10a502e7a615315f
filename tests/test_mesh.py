import pytest
from hypothesis import given
from hypothesis import strategies as st

from yure import mesh
from yure.errors import InputError


def test_tokyo_station_lies_in_its_published_squares():
    codes = [mesh.codes_at(35.681236, 139.767125, digits)[0] for digits in mesh.DIGITS]
    assert codes == ["53394611", "533946113", "5339461132"]


def test_a_square_is_30_by_45_seconds_from_its_south_west_corner():
    lat, lon = mesh.centres(["53394611"])
    assert lat[0] == pytest.approx(35 + 40 / 60 + 45 / 3600)
    assert lon[0] == pytest.approx(139 + 46 / 60 + 7.5 / 3600)
    assert mesh.cell_degrees(8) == pytest.approx((30 / 3600, 45 / 3600))


@given(st.floats(20, 46), st.floats(122, 154), st.sampled_from(mesh.DIGITS))
def test_a_place_is_within_half_a_square_of_its_centre(lat, lon, digits):
    (centre_lat,), (centre_lon,) = mesh.centres(mesh.codes_at(lat, lon, digits))
    height, width = mesh.cell_degrees(digits)
    assert abs(centre_lat - lat) <= height / 2 + 1e-9 and abs(centre_lon - lon) <= width / 2 + 1e-9


@pytest.mark.parametrize("code", ["533946", "53398611", "533946115", "53394611321", "5339461x", ""])
def test_a_malformed_code_is_refused(code):
    with pytest.raises(InputError, match="not a mesh code"):
        mesh.centres([code])


def test_a_place_beyond_the_mesh_has_no_code():
    assert mesh.codes_at([38.2, -35.0], [-122.3, 139.0]).tolist() == ["", ""]
