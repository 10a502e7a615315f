from tests.support.service import bearer, embedded_only, post, shaking, work

QUAKE = {"lat": 35.7, "lon": 139.8, "depth_km": 30, "magnitude": 7}
FAULT = {
    "lat": 35.5,
    "lon": 139.55,
    "top_km": 2,
    "length_km": 45,
    "width_km": 15,
    "strike_deg": 90,
    "dip_deg": 90,
}


def opened(api, service, body):
    response = api.post("/v1/scenarios", json=body)
    assert response.status_code == 202, response.text
    work(service)
    return response.json(), response.headers["Location"]


def test_each_scenario_is_a_rated_event_of_its_own_and_never_the_latest(idle_api, service):
    first, path = opened(idle_api, service, QUAKE)
    giant, _ = opened(idle_api, service, QUAKE | {"magnitude": 9})
    event = idle_api.get(path).json()
    assert (event["kind"], event["revision"], event["summary"]["basis"]) == ("scenario", 1, "hypocentre")
    assert idle_api.get(f"{path}/inspections.json").json()["rows"][0]["rating"] in ("high", "very_high")
    assert (first["warnings"], giant["id"] != first["id"]) == ([], True)
    assert "5.8 to 8.3" in giant["warnings"][0]
    assert idle_api.get("/v1/events/latest").status_code == 404


def test_a_bad_scenario_or_a_readers_key_opens_nothing(idle_api, service):
    for body, words in (
        ({"lat": 35}, "Missing: lon"),
        (QUAKE | {"depth": 3}, "depth"),
        ({"fault": FAULT | {"dip_deg": 120}}, "dip 120"),
        (QUAKE | {"magnitude": "NaN"}, "magnitude nan"),
    ):
        response = idle_api.post("/v1/scenarios", json=body)
        assert (response.status_code, words in response.text) == (422, True), response.text
    assert idle_api.post("/v1/scenarios", json=QUAKE, headers=bearer(service, "reader")).status_code == 403
    assert idle_api.get("/v1/events").json()["events"] == []


def test_a_scenarios_vertical_motion_comes_marked_as_json_csv_and_a_plot(idle_api, service):
    _, path = opened(idle_api, service, {"fault": FAULT})
    motion = idle_api.get(f"{path}/vertical.json?site=S2").json()
    assert (motion["kind"], motion["synthetic"], motion["source"], motion["distance_km"]) == (
        "scenario",
        True,
        "fault",
        2,
    )
    assert max(map(abs, motion["acceleration_gal"])) == motion["pga_gal"] > 100
    assert idle_api.get(f"{path}/vertical.json?lat=35.5&lon=139.8").json() == motion
    assert idle_api.get(f"{path}/vertical.json?site=S2&seed=1").json()["pga_gal"] != motion["pga_gal"]
    lines = idle_api.get(f"{path}/vertical.csv?site=S2").text.splitlines()
    assert len(lines) == len(motion["time_s"]) + 1 and ",synthetic," in lines[1] and ",scenario," in lines[1]
    assert idle_api.get(f"{path}/vertical.png?site=S2").content.startswith(b"\x89PNG")


@embedded_only
def test_vertical_motion_needs_a_site_and_a_hypocentre(idle_api, service):
    (event_id,) = post(idle_api, shaking())["events"]
    _, path = opened(idle_api, service, QUAKE)
    assert idle_api.get(f"/v1/events/{event_id}/vertical.json?site=S1").status_code == 409
    for query, words in (
        ("lat=35", "lat and lon"),
        ("site=S1&layer=tanks", "region's tanks"),
        ("lat=0&lon=0", "2000 km"),
    ):
        response = idle_api.get(f"{path}/vertical.json?{query}")
        assert (response.status_code, words in response.json()["detail"]) == (422, True)
