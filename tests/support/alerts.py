"""Alerts made by hand, for tests that need no estimate."""

from datetime import UTC, datetime

from yure.alerts.alert import Alert, Situation

TIME = datetime(2011, 3, 11, 5, 46, 18, 120000, tzinfo=UTC)


def situation(**changes):
    counts = {"not_assessed": 7, "very_low": 100, "low": 20, "high": 1200, "very_high": 3}
    fields = {
        "event_id": "e1",
        "revision": 2,
        "kind": "real",
        "time": TIME,
        "region": "Kanto",
        "timezone": "Asia/Tokyo",
        "synthetic": False,
        "basis": "readings",
        "stations_reporting": 42,
        "origin": {"name": "三陸沖", "lat": 38.1, "lon": 142.86, "depth_km": 24, "magnitude": 9.0},
        "scope": [],
        "max_intensity": 5.7,
        "intensity_class": "6-",
        "worst_rating": "very_high",
        "ratings": {"bridges": counts},
        "areas": [{"id": "08201", "name": "水戸市", "intensity_class": "6-"}],
    }
    return Situation(**fields | changes)


def alert(type="event.alert", follows=(), url=None, **changes):
    data = None if type == "ping" else situation(**changes)
    return Alert(id="msg_2", type=type, timestamp=TIME, follows=list(follows), url=url, data=data)
