from prometheus_client.parser import text_string_to_metric_families

from tests.support.receivers import delivery_log, subscribe
from tests.support.servers import wait_until
from tests.support.service import configured, post, shaking


def scrape(api):
    text = api.get("/metrics").raise_for_status().text
    samples = (sample for family in text_string_to_metric_families(text) for sample in family.samples)
    return {(sample.name, *sample.labels.values()): sample.value for sample in samples}


@configured(webhook_allow_loopback=True)
def test_metrics_time_a_reading_to_its_map_and_to_its_alert(api, receiver):
    webhook = subscribe(api, receiver(503))
    post(api, shaking())
    wait_until(lambda: delivery_log(api, webhook, status="delivered"))
    found = scrape(api)
    assert found["yure_reading_to_map_seconds_count",] == found["yure_reading_to_alert_seconds_count",] == 1
    # The first attempt failed, and the wait for the second is part of the time to the alert.
    assert found["yure_reading_to_alert_seconds_sum",] > found["yure_reading_to_map_seconds_sum",] + 0.8
    assert found["yure_reading_to_alert_seconds_bucket", "0.5"] == 0
    assert (found["yure_readings_total",], found["yure_revisions_total",]) == (9, 1)
    assert (found["yure_deliveries", "delivered"], found["yure_deliveries", "dead"]) == (1, 0)
    assert (found["yure_workers",], found["yure_database_up",]) == (1, 1)


def test_metrics_show_a_map_that_no_worker_is_making(idle_api):
    post(idle_api, shaking())
    found = scrape(idle_api)
    assert found["yure_workers",] == 0
    assert found["yure_oldest_owed_map_seconds",] > 0


def test_requests_are_counted_by_route_and_never_by_path(idle_api):
    series = ("yure_http_requests_total", "get_event", "404")
    before = scrape(idle_api).get(series, 0)
    for path in ("/v1/events/made-up-1", "/v1/events/made-up-2", "/made-up-3"):
        idle_api.get(path)
    after = scrape(idle_api)
    assert after[series] == before + 2
    assert "made-up" not in str(after)
