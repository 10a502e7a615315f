import pytest

from tests.support.servers import Deployment
from tests.support.trial import Trial

ENVIRONMENT = {"YURE_WEBHOOK_ALLOW_LOOPBACK": 1, "YURE_SETTLE_S": 1, "YURE_WEBHOOK_TIMEOUT_S": 200}


@pytest.fixture
def embedded(tmp_path, small_region_file, request):
    """A trial of the embedded service. The test starts its processes."""
    with Deployment(tmp_path / "embedded", small_region_file, **ENVIRONMENT) as deployment:
        yield Trial(deployment, request.getfixturevalue("receiver")())


@pytest.fixture
def production(tmp_path, small_region_file, postgres, redis_server, request):
    """The same on PostGIS and Redis. A test may stop either server: the next finds it running again."""
    urls = postgres.new_database(), redis_server.url
    with Deployment(tmp_path / "production", small_region_file, *urls, **ENVIRONMENT) as deployment:
        yield Trial(deployment, request.getfixturevalue("receiver")())
    for server in (postgres, redis_server):
        if server.process.poll() is not None:
            server.start()
