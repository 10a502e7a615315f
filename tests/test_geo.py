import numpy as np
import pytest
from pyproj import Geod

from yure.geo import Plane, distance_km


@pytest.mark.parametrize(
    "pair", [(35.68, 139.77, 38.10, 142.86), (-17.8, 179.5, -16.5, -179.2), (38.2, -122.3, 38.21, -122.31)]
)
def test_distances_agree_with_the_ellipsoid_to_half_a_percent(pair):
    lat1, lon1, lat2, lon2 = pair
    assert distance_km(*pair) == pytest.approx(
        Geod(ellps="WGS84").inv(lon1, lat1, lon2, lat2)[2] / 1000, rel=0.005
    )


def test_a_plane_across_180_degrees_is_continuous_and_inverts():
    lat, lon = np.array([-17.0, -17.0]), np.array([179.5, -179.5])
    plane = Plane.around(lat, lon)
    east_km, north_km = plane.to_km(lat, lon)
    np.testing.assert_allclose(east_km, [-53.17, 53.17], atol=0.01)
    np.testing.assert_allclose(plane.to_degrees(east_km, north_km), [lat, lon])
