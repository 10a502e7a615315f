"""Races, aftershocks, late readings, wrong clocks, cancellations and a change of region."""

import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.receivers import delivery_log
from tests.support.servers import wait_until
from tests.support.service import STATIONS, at, mapped, shaking

ORIGIN = {"id": "q1", "time": at(-5), "lat": 35.7, "lon": 139.8, "depth_km": 20, "magnitude": 7.0}


@pytest.fixture(params=["embedded", "production"])
def either(request):
    """A running service of each set-up."""
    trial = request.getfixturevalue(request.param)
    trial.start(workers=int(request.param == "production"))
    return trial


def uneven(seconds, pga_gal):
    """Each station's first report and its later, larger peak."""
    return [
        row
        for index, station in enumerate(STATIONS)
        for later, share in ((0, 0.5), (15, 1.0))
        for row in shaking(seconds + index + later, (pga_gal + 11 * index) * share, [station])
    ]


def test_two_apis_and_three_workers_racing_end_as_one_orderly_run_does(production, embedded):
    quakes = [uneven(0, 400), uneven(180, 150), uneven(1800, 90)]
    second = production.deployment.serve(wait=False)
    production.start(workers=3)
    apis = [production.api, production.client(second.ready())]
    rows = [row for quake in quakes for row in quake] * 3
    random.Random(6).shuffle(rows)
    with ThreadPoolExecutor(6) as pool:
        list(
            pool.map(
                lambda start: production.send(rows[start : start + 2], apis[start // 2 % 2]),
                range(0, len(rows), 2),
            )
        )

    embedded.start()
    for quake in quakes:
        embedded.send(quake)

    raced, orderly = production.assert_nothing_lost(*quakes), embedded.assert_nothing_lost(*quakes)
    for one, other in zip(raced, orderly, strict=True):
        assert (one["time"], one["stations_reporting"]) == (other["time"], other["stations_reporting"])
        for layer in ("stations", "cells", "sections", "bridges"):
            assert unstamped(production.layer(one, layer)) == unstamped(embedded.layer(other, layer))
        numbers = [
            entry["revision"]
            for entry in apis[1].get(f"/v1/events/{one['id']}/revisions").json()["revisions"]
        ]
        assert numbers == list(range(one["revision"], 0, -1))


def unstamped(rows):
    """An event's id is from whichever reading came first, and its revision from how they bunched."""
    return [{name: row[name] for name in row if name not in ("event", "revision")} for row in rows]


def test_aftershocks_late_readings_and_wrong_clocks_each_find_their_place(either):
    main, soon, later = (
        shaking(seconds, pga_gal, STATIONS[:8])
        for seconds, pga_gal in ((0, 400.0), (180, 150.0), (1800, 90.0))
    )
    ids = [either.send(quake) for quake in (main, soon, later)]
    assert len(set(ids)) == 3
    # A clock that is an hour fast shows that time has moved on, with strong shaking that nobody else felt.
    astray = shaking(3600, 900.0, ["S3"])
    either.send(astray)
    either.at_rest()

    late = shaking(8, 420.0, ["S9"])
    assert either.send(late) == ids[0]
    tomorrow = [row | {"time": (datetime.now(UTC) + timedelta(days=1)).isoformat()} for row in shaking()]
    assert len(either.offer(tomorrow).json()["refused"]) == len(tomorrow)

    *real, false = either.assert_all_mapped(main + late, soon, later, astray)
    either.assert_paged(real)
    assert not false["confirmed"]
    assert either.api.get("/v1/events/latest").json()["id"] == ids[2]


def test_a_cancellation_clears_the_map_and_the_alerts_that_were_pending(production):
    production.start()
    api, target = production.api, production.target

    def notify(**notice):
        return api.post("/v1/origins", json=notice).raise_for_status().json()["origins"][0]["event"]

    # No worker has run yet, so this one's map is certainly pending.
    unmapped = notify(**ORIGIN)
    assert api.get(f"/v1/events/{unmapped}").json()["pending"]
    notify(id="q1", cancelled=True)
    production.deployment.worker()

    # And this one's alert is pending, because its receiver has asked for a long wait.
    target.answers.append((503, {"retry-after": "600"}))
    unsent = notify(**ORIGIN | {"id": "q2", "time": at(5000)})
    wait_until(lambda: target.requests)
    notify(id="q2", cancelled=True)

    real = production.send(shaking(9000))
    production.assert_all_mapped()
    first, second, _ = production.events()
    assert (first["status"], first["revision"], first["pending"], second["status"]) == (
        "cancelled",
        0,
        False,
        "cancelled",
    )
    heard = {(alert["data"]["event_id"], alert["type"]) for alert in target.accepted()}
    assert heard == {(unsent, "event.cancelled"), (real, "event.alert"), (real, "event.settled")}
    assert delivery_log(api, production.webhook)[0]["status"] == "dropped"


def test_a_new_region_goes_live_mid_stream_and_old_events_keep_their_own(either, small_region):
    api, old = either.api, shaking()
    either.send(old)
    (before,) = either.at_rest()
    cells = either.layer(before, "cells")
    new_region = replace(small_region, settings=replace(small_region.settings, name="Surveyed again"))

    new = uneven(1000, 300)
    with ThreadPoolExecutor(1) as pool:
        swap = pool.submit(api.put, "/v1/region", content=new_region.to_bytes())
        for row in new[:-1]:
            either.send([row])
        swap.result().raise_for_status()
    mapped(api, either.send(new[-1:]))

    first, second = either.assert_nothing_lost(old, new)
    assert (first["region"], second["region"]) == (small_region.checksum, new_region.checksum)
    assert either.layer(first, "cells") == cells
