"""`kill -9` at the worst moments."""

import psycopg

from tests.support.receivers import STALL
from tests.support.servers import wait_until
from tests.support.service import STATIONS, shaking
from tests.support.trial import wait_for_log


def test_the_api_killed_just_after_a_202_loses_nothing(production):
    api, _ = production.start(workers=1)
    production.send(shaking())
    api.kill()
    # The worker needs no API to finish the job.
    assert wait_until(production.target.types)[0] == "event.alert"
    api.start().ready()
    production.assert_nothing_lost()


def test_a_worker_killed_mid_solve_is_replaced(production):
    stuck = production.start_stuck()
    production.start()
    production.send(shaking(stations=STATIONS[:5]))
    wait_for_log(stuck, "stuck in the solve")
    production.send(shaking(5, stations=STATIONS[5:]))
    stuck.kill()
    assert production.events()[0]["revision"] == 0
    production.deployment.worker()
    production.assert_nothing_lost()


def test_a_worker_killed_mid_write_leaves_no_half_revision(production):
    _, worker = production.start(workers=1)
    url = production.deployment.settings.database_url
    with psycopg.connect(url) as blocker, psycopg.connect(url, autocommit=True) as observer:

        def count(rows):
            return observer.execute(f"SELECT count(*) FROM {rows}").fetchone()[0]

        # The worker gets as far as writing the values and the revision, and waits to owe the alert.
        blocker.execute("LOCK TABLE watches IN SHARE MODE")
        production.send(shaking())
        wait_until(lambda: count("pg_locks WHERE relation = 'watches'::regclass AND NOT granted"))
        assert count("pg_locks WHERE relation = 'revisions'::regclass AND mode = 'RowExclusiveLock'") == 1
        worker.kill()
        blocker.rollback()
        production.send(shaking(20, 320.0))
        assert [count(table) for table in ("revisions", "site_values", "deliveries")] == [0, 0, 0]
    worker.start().ready()
    (event,) = production.assert_nothing_lost()
    assert event["revision"] == 1


def test_a_worker_killed_mid_delivery_is_followed_by_the_same_alert(production):
    _, worker = production.start(workers=1)
    production.target.answers.append(STALL)
    production.send(shaking())
    wait_until(lambda: production.target.requests)
    worker.restart()
    production.assert_nothing_lost()
    cut_off, repeated, *_ = production.target.requests
    assert (repeated.id, repeated.body) == (cut_off.id, cut_off.body)


def test_the_embedded_service_killed_mid_solve_and_mid_delivery_loses_nothing(embedded):
    stuck = embedded.start_stuck()
    embedded.use(stuck)
    embedded.target.answers.append(STALL)
    embedded.send(shaking(stations=STATIONS[:5]))
    wait_for_log(stuck, "stuck in the solve")
    embedded.send(shaking(5, stations=STATIONS[5:]))
    stuck.kill()

    (service,) = embedded.start()
    wait_until(lambda: embedded.target.requests)
    embedded.send(shaking(20, 310.0))
    service.restart()
    embedded.assert_nothing_lost()
    assert embedded.target.requests[0].id == embedded.target.requests[1].id


def test_a_service_asked_to_stop_mid_delivery_exits_cleanly_and_owes_the_rest_to_the_next(embedded):
    (service,) = embedded.start()
    embedded.target.answers.append(STALL)
    embedded.send(shaking())
    wait_until(lambda: embedded.target.requests)
    with embedded.api.stream("GET", "/v1/stream"):
        assert service.stop() == 0
    service.start().ready()
    embedded.assert_nothing_lost()
