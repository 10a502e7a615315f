from datetime import UTC, datetime

from tests.support.service import at, post, shaking, work


def beat(api, station, seconds, **more):
    response = api.post(
        "/v1/heartbeats", json={"heartbeats": [{"station": station, "time": at(seconds), **more}]}
    )
    assert response.json()["accepted"] == 1


def untriggered(api):
    revision = api.get("/v1/events/latest").json()["revision"]
    return api.get(f"/v1/events/latest/revisions/{revision}").json()["inputs"]["untriggered"]


def test_the_network_view_tells_healthy_faulty_silent_and_unknown_apart(idle_api):
    beats = [
        {"station": "S1"},
        {"station": "S2", "healthy": False, "note": "battery low"},
        {"station": "S3", "time": at(0)},
        {"station": "S4", "time": "2024-01-01T00:00:00"},
        {"station": "S0"},
        {"station": "S5", "note": "\0"},
        7,
    ]
    receipt = idle_api.post("/v1/heartbeats", json={"heartbeats": beats}).json()
    assert (receipt["accepted"], [row["row"] for row in receipt["refused"]]) == (3, [4, 5, 6, 7])
    beat(idle_api, "S1", 0, healthy=False)
    post(idle_api, [{"station": "S9", "time": datetime.now(UTC).isoformat(), "pga_gal": 9}])
    network = idle_api.get("/v1/stations").json()
    assert network["counts"] == {"healthy": 1, "faulty": 1, "silent": 1, "unknown": 6}
    assert [network["stations"][1][name] for name in ("name", "health", "note")] == [
        "観測点2",
        "faulty",
        "battery low",
    ]
    assert [each["id"] for each in network["stations"] if each["reading_at"]] == ["S9"]


def test_only_a_station_healthy_both_before_and_after_counts_as_untriggered(service, idle_api):
    for station in ("S1", "S5", "S6", "S7"):
        beat(idle_api, station, -60)
    beat(idle_api, "S9", -7200)
    post(idle_api, shaking(0, 12, ["S1", "S2", "S3"]))
    work(service)
    assert untriggered(idle_api) == []
    for station in ("S1", "S5", "S8", "S9"):
        beat(idle_api, station, 60)
    beat(idle_api, "S6", 60, healthy=False)
    work(service)
    assert untriggered(idle_api) == ["S5"]


def test_a_station_that_failed_long_after_still_counts_for_an_event_reported_late(service, idle_api):
    for seconds, healthy in ((-60, True), (60, True), (120, False)):
        beat(idle_api, "S5", seconds, healthy=healthy)
    post(idle_api, shaking(0, 12, ["S1", "S2"]))
    work(service)
    assert untriggered(idle_api) == ["S5"]
