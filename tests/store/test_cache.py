import pytest

from tests.support.servers import Redis, missing_servers, wait_until
from yure.store.cache import RedisCache


def test_an_older_document_never_replaces_a_newer(service):
    def put_both_and_read():
        service.cache.put(1002, {"e": b"newer"})
        service.cache.put(1001, {"e": b"older", "other": b"first"})
        found = service.cache.get("e"), service.cache.get("other")
        # A busy machine can turn a read into a miss.
        return all(found) and found

    assert wait_until(put_both_and_read) == (b"newer", b"first")


def test_a_redis_that_goes_is_a_miss_and_one_that_returns_is_used_again():
    if reason := missing_servers():
        pytest.skip(reason)
    with Redis() as server:
        cache = RedisCache(server.url, "test")
        assert wait_until(lambda: cache.put(0, {"e": b"first"}) or cache.get("e")) == b"first"
        server.stop()
        assert cache.get("e") is None
        cache.put(1, {"e": b"lost"})
        assert (cache.get("e"), cache.answers()) == (None, False)
        server.start()
        assert wait_until(lambda: cache.put(2, {"e": b"kept"}) or cache.get("e")) == b"kept"
