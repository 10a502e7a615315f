"""What polling reads: each event's newest document, in Redis or in this process's memory.

An entry carries the version of the database that it was read at, and never replaces a newer one. Entries
expire quickly, so a writer that dies between its commit and the cache misleads nobody for long.
"""

import logging
import threading
import time
from collections.abc import Callable, Mapping
from typing import TypeVar

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from yure.errors import InputError

LIFETIME_S = 2.0
_REST_S = 1.0
_READ_S = 0.05
_PUT = """
for index, key in ipairs(KEYS) do
  if tonumber(redis.call('HGET', key, 'version') or -1) <= tonumber(ARGV[1]) then
    redis.call('HSET', key, 'version', ARGV[1], 'body', ARGV[index + 2])
    redis.call('PEXPIRE', key, ARGV[2])
  end
end
return 1
"""
T = TypeVar("T")
log = logging.getLogger(__name__)


class MemoryCache:
    def __init__(self) -> None:
        self._entries: dict[str, tuple[int, float, bytes]] = {}
        self._writing = threading.Lock()

    def get(self, name: str) -> bytes | None:
        _, expires, body = self._entries.get(name, (0, 0.0, b""))
        return body if expires > time.monotonic() else None

    def put(self, version: int, bodies: Mapping[str, bytes]) -> None:
        with self._writing:
            now = time.monotonic()
            entries = {name: entry for name, entry in self._entries.items() if entry[1] > now}
            for name, body in bodies.items():
                if name not in entries or entries[name][0] <= version:
                    entries[name] = (version, now + LIFETIME_S, body)
            self._entries = entries


class RedisCache:
    """Any failure is a miss. After one, Redis is left alone for a moment, so that no request waits on it."""

    def __init__(self, url: str, namespace: str) -> None:
        try:
            self.client = redis.Redis.from_url(
                url, socket_timeout=0.5, socket_connect_timeout=0.5, retry=Retry(NoBackoff(), 1)
            )
        except ValueError as error:
            raise InputError("YURE_REDIS_URL should look like redis://HOST:6379/0.") from error
        self._reader = redis.Redis.from_url(
            url, socket_timeout=_READ_S, socket_connect_timeout=_READ_S, retry=Retry(NoBackoff(), 0)
        )
        self._readable = False
        self._prefix = f"{namespace}:event:"
        self._put = self.client.register_script(_PUT)
        self._resting_until = 0.0

    def get(self, name: str) -> bytes | None:
        """Safe on the API's event loop, which in a burst is quicker than waking a thread.

        It waits only briefly, and after a failure does not try again until a write has got through.
        """
        if not self._readable:
            return None
        try:
            body = self._reader.hget(self._prefix + name, "body")
        except redis.RedisError:
            self._readable = False
            return None
        return body if isinstance(body, bytes) else None

    def put(self, version: int, bodies: Mapping[str, bytes]) -> None:
        keys = [self._prefix + name for name in bodies]
        arguments: list[int | bytes] = [version, int(LIFETIME_S * 1000), *bodies.values()]
        self._readable = bool(self.attempt(lambda: self._put(keys, arguments)))

    def close(self) -> None:
        self.client.close()
        self._reader.close()

    def answers(self) -> bool:
        return bool(self.attempt(self.client.ping))

    def attempt(self, call: Callable[[], T]) -> T | None:
        if time.monotonic() < self._resting_until:
            return None
        try:
            answer = call()
        except redis.RedisError as error:
            if not self._resting_until:
                log.warning("Redis is not available; going on without it", extra={"cause": str(error)})
            self._resting_until = time.monotonic() + _REST_S
            return None
        self._resting_until = 0.0
        return answer
