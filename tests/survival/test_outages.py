"""Redis and PostgreSQL going away under a running service."""

import json
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.servers import wait_until
from tests.support.service import STATIONS, mapped, shaking


def test_ingest_reads_and_alerts_go_on_with_redis_flushed_and_with_redis_down(production, redis_server):
    production.start()
    api, quakes = production.api, [shaking(seconds) for seconds in (0, 1000, 2000)]

    # With no worker yet, the flush is sure to destroy the only message that there was.
    first = production.send(quakes[0])
    redis_server.flush()
    production.deployment.worker()
    assert mapped(api, first)["revision"] == 1
    redis_server.flush()
    assert api.get("/v1/events/latest").json()["id"] == first

    redis_server.stop()
    second = production.send(quakes[1])
    assert len(production.layer(mapped(api, second), "cells")) == 400
    wait_until(lambda: production.target.types().count("event.alert") == 2)
    assert api.get("/v1/events/latest").json()["id"] == second
    readiness = api.get("/readyz")
    assert (readiness.status_code, readiness.json()["status"]) == (200, "degraded")
    assert "yure_redis_up 0.0" in api.get("/metrics").text

    redis_server.start()
    wait_until(lambda: api.get("/readyz").json()["status"] == "ready")
    production.send(quakes[2])
    production.assert_nothing_lost(*quakes)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGQUIT], ids=["shut down", "crashed"])
def test_a_postgresql_restart_gives_503s_and_never_a_false_202(production, postgres, monkeypatch, how):
    production.start(workers=1)
    monkeypatch.setattr(postgres, "stop_signal", how)
    answers, done = [], threading.Event()

    def keep_sending():
        """Each reading is one of a kind, so the count of those stored shows any that was lost."""
        while not done.wait(0.02):
            station, pga_gal = STATIONS[len(answers) % 9], 300 + len(answers) / 100
            answers.append(production.offer(shaking(0, pga_gal, [station])))

    with ThreadPoolExecutor(1) as pool:
        sending = pool.submit(keep_sending)
        try:
            wait_until(lambda: len(answers) > 12)
            postgres.stop()
            during = production.offer(shaking(30, 900.0))
            assert (during.status_code, int(during.headers["retry-after"]) > 0) == (503, True)
            statuses = [
                production.api.get(path).status_code for path in ("/readyz", "/healthz", "/v1/events")
            ]
            assert statuses == [503, 200, 503]
            assert "yure_database_up 0.0" in production.api.get("/metrics").text
            wait_until(lambda: answers[-1].status_code == 503)
            postgres.start()
            wait_until(lambda: answers[-1].status_code == 202)
        finally:
            done.set()
        sending.result()

    assert {answer.status_code for answer in answers} == {202, 503}
    assert all("retry-after" in answer.headers for answer in answers if answer.status_code == 503)
    again = production.api.post("/v1/readings", json={"readings": production.acknowledged}).json()
    assert again["repeated"] == len(production.acknowledged)
    # A commit can land and its answer be lost. A station sends again after a 503, and so does this.
    for answer in answers:
        if answer.status_code == 503:
            production.send(json.loads(answer.request.content)["readings"])
    production.assert_nothing_lost()
