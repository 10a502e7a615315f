from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from tests.support.service import at, configured, embedded_only, mapped, post, shaking, work


def observed(api, station):
    rows = api.get("/v1/events/latest/stations.json").json()["rows"]
    return next(row["observed_pga_gal"] for row in rows if row["id"] == station)


def test_readings_become_a_map(api):
    receipt = post(api, shaking())
    assert (receipt["accepted"], receipt["refused"]) == (9, [])
    event = mapped(api, receipt["events"][0])
    assert (event["id"], event["revision"], event["stations_reporting"]) == ("20240101-071022", 1, 9)
    assert 200 < event["summary"]["max_pga_gal"] < 500


def test_bad_rows_are_refused_by_name_and_the_good_are_kept(idle_api):
    tomorrow = (datetime.now(UTC) + timedelta(days=1)).isoformat()
    body = f"""{{"readings": [
        {{"station": "S1", "time": "{at(0)}", "pga_gal": 100}},
        {{"station": "nowhere", "time": "{at(0)}", "pga_gal": 100}},
        {{"station": "S2", "time": "{at(0)}", "pga_gal": -1}},
        {{"station": "S3", "time": "{at(0)}", "pga_gal": NaN}},
        {{"station": "S4", "time": "2024-01-01T16:10:22", "pga_gal": 100}},
        {{"station": "S5", "time": "{tomorrow}", "pga_gal": 100}},
        {{"station": "S6", "pga_gal": 100}},
        {{"station": "S7", "time": "0001-01-01T00:00:00+09:00", "pga_gal": 100}},
        {{"station": "S8", "time": "{at(0)}", "pga_gal": 1{"0" * 400}}},
        "S9"]}}"""
    response = idle_api.post("/v1/readings", content=body)
    assert (response.status_code, response.json()["accepted"]) == (202, 1)
    refused = response.json()["refused"]
    assert [row["row"] for row in refused] == list(range(2, 11))
    assert [row["station"] for row in refused[:8]] == ["nowhere", *(f"S{n}" for n in range(2, 9))]
    for row, word in zip(
        refused, ("unknown station", "pga_gal", "pga_gal", "offset", "future", "time"), strict=False
    ):
        assert word in row["reason"]


@embedded_only
def test_a_point_is_refused_as_a_point_and_not_as_unknown(idle_api):
    point, stranger = post(idle_api, shaking(stations=["P1", "X9"]))["refused"]
    assert "one of the region's points" in point["reason"]
    assert stranger["reason"].startswith("unknown station")


@embedded_only
@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("station,time,pga,si\nS1,{0},300,30\nS2,{0},28\n", "line 3: one cell fewer"),
        ("station,time,pga,si\nS2,{0},28\n", "line 2: one cell fewer"),
        ("station,time,si,NS accel\nS1,{0},30,300\n", "column 'NS accel' is not read as pga_gal"),
    ],
)
def test_what_a_file_would_be_warned_of_is_in_the_receipt(idle_api, table, words):
    receipt = idle_api.post("/v1/readings", content=table.format(at(0))).json()
    (warning,) = receipt["warnings"]
    assert words in warning
    assert (receipt["accepted"], receipt["refused"]) == (table.count("\n") - 1, [])


def test_repeating_a_batch_in_any_form_changes_nothing(service, idle_api):
    post(idle_api, shaking(stations=["S1"]))
    work(service)
    before = idle_api.get("/v1/events/latest").json()
    csv = "観測点コード,日時,最大加速度,SI値\r\nS1,2024-01-01T16:10:22+09:00,300,30\r\n".encode("cp932")
    receipt = idle_api.post("/v1/readings", content=csv, headers={"Content-Type": "text/csv"}).json()
    assert receipt == {"accepted": 1, "repeated": 1, "refused": [], "events": [before["id"]], "warnings": []}
    assert idle_api.get("/v1/events").json()["events"] == [before]


def test_a_larger_peak_replaces_the_earlier_and_a_smaller_makes_no_revision(service, idle_api):
    for seconds, pga_gal in ((0, 300), (30, 400), (60, 100)):
        post(idle_api, shaking(seconds, pga_gal))
        work(service)
    event = idle_api.get("/v1/events/latest").json()
    assert (event["revision"], event["pending"], observed(idle_api, "S1")) == (2, False, 400)


def test_posts_at_once_each_get_their_own_receipt_and_none_is_lost(api):
    readings = [reading for pga_gal in range(100, 110) for reading in shaking(0, float(pga_gal))]
    # httpx can close an idle connection in one thread just as another takes it up.
    api.headers["Connection"] = "close"
    with ThreadPoolExecutor(16) as pool:
        receipts = list(pool.map(lambda r: post(api, [r, {"station": f"x{r['pga_gal']}"}]), readings))
    assert [(r["accepted"], r["refused"][0]["station"]) for r in receipts] == [
        (1, f"x{reading['pga_gal']}") for reading in readings
    ]
    mapped(api, receipts[0]["events"][0])
    assert [observed(api, station) for station in ("S1", "S9")] == [109, 109]


@configured(max_rows=5, max_body_bytes=2000)
def test_too_many_rows_or_bytes_get_413_and_nothing_is_stored(idle_api):
    csv = "station,time,pga_gal\n" + f"S1,{at(0)},1\n" * 6
    for content in ({"json": {"readings": shaking()}}, {"content": csv}, {"content": b" " * 2001}):
        assert idle_api.post("/v1/readings", **content).status_code == 413
    assert idle_api.post("/v1/readings", content=iter([b" " * 1500] * 2)).status_code == 413
    assert idle_api.get("/v1/events").json()["events"] == []


@embedded_only
def test_a_body_that_is_not_a_batch_gets_a_problem(idle_api):
    bodies = [
        b"",
        b"{",
        b"{}",
        b'{"readings": 1}',
        b'{"readings": [], "kind": "scenario"}',
        b"\xff\x00\xfe",
        b"<a/>",
    ]
    for body in [*bodies, b'{"readings": [], "kind": []}', b'{"readings": [{"station": "\\ud800"}]}']:
        response = idle_api.post("/v1/readings", content=body)
        assert (response.status_code, response.headers["content-type"]) == (
            422,
            "application/problem+json",
        ), body
        assert response.json()["detail"]


@embedded_only
def test_readings_marked_as_a_drill_the_way_hypocentres_are_start_no_real_event(idle_api):
    assert post(idle_api, shaking(), drill=True)["events"] == ["drill-20240101-071022"]


@embedded_only
def test_a_misspelt_key_is_named_once_and_other_keys_are_not(idle_api):
    rows = [{"station": s, "time": at(0), "si_cms": 9, "pga_gall": 90, "battery": 12} for s in ("S1", "S2")]
    receipt = post(idle_api, [*rows, rows[0] | {"cliped": True}])
    assert receipt["warnings"] == [
        "The key 'pga_gall' is not read as pga_gal.",
        "The key 'cliped' is not read as clipped.",
    ]


@embedded_only
def test_a_table_that_lost_its_line_endings_is_not_acknowledged_in_silence(idle_api):
    receipt = idle_api.post("/v1/readings", content=f"station,time,pga_gal,noteS1,{at(0)},300,").json()
    (warning,) = receipt["warnings"]
    assert (receipt["accepted"], "--data-binary" in warning) == (0, True)


@embedded_only
def test_an_id_that_lost_its_leading_zeros_is_refused_with_that_cause(service, idle_api, small_region):
    stations = replace(small_region.sites["stations"], ids=np.array([f"00{n}" for n in range(1, 10)]))
    service.go_live(replace(small_region, sites={**small_region.sites, "stations": stations}), "test")
    refused = post(idle_api, shaking(stations=["1", "10"]))["refused"]
    assert ["leading zeros" in row["reason"] for row in refused] == [True, False]
