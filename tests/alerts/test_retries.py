from datetime import UTC, datetime, timedelta

import pytest

from yure.alerts.retries import Outcome, next_attempt

NOW = datetime(2026, 1, 1, tzinfo=UTC)


def wait_s(outcome, failures=1, patience_s=3600):
    then = next_attempt(outcome, failures, NOW, NOW + timedelta(seconds=patience_s))
    return then and (then - NOW).total_seconds()


@pytest.mark.parametrize(("failures", "about_s"), [(1, 1), (2, 2), (3, 4), (6, 32), (7, 60), (5000, 60)])
def test_waits_double_from_a_second_to_a_minute(failures, about_s):
    assert wait_s(Outcome(500), failures) == pytest.approx(about_s, rel=0.21)


@pytest.mark.parametrize("header", ["120", "Thu, 01 Jan 2026 00:02:00 GMT", "Thu Jan  1 00:02:00 2026"])
def test_retry_after_is_honoured_as_seconds_or_a_date(header):
    assert wait_s(Outcome(429, retry_after=header)) == 120


@pytest.mark.parametrize("header", ["soon", "-5", "0", "nan", "²", "Thu, 01 Jan 1970 00:00:00 GMT"])
def test_a_senseless_retry_after_leaves_the_backoff(header):
    assert wait_s(Outcome(503, retry_after=header)) == pytest.approx(1, rel=0.21)


def test_a_wait_that_ends_past_the_limit_makes_a_dead_letter():
    assert wait_s(Outcome(error="refused"), patience_s=0.5) is None
    assert wait_s(Outcome(503, retry_after="9" * 400)) is None


def test_gone_is_final_and_other_rejections_get_ten_tries():
    assert wait_s(Outcome(410)) is None
    assert wait_s(Outcome(404), failures=9) is not None
    assert wait_s(Outcome(404), failures=10) is None
    assert wait_s(Outcome(429), failures=10) is not None
