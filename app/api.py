"""The HTTP application. It starts no worker: `app.server` does that."""

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from app.access import Gate
from app.batching import Batcher
from app.downloads import Downloads
from app.feed import Feed
from app.limits import LimitBodies, PostsTakeTurns
from app.problems import PROBLEMS, answer_with_problems
from app.routers import ROUTERS
from app.routes.metrics import CountRequests
from worker.service import Service
from yure.version import __version__

_DESCRIPTION = """Readings in; maps of shaking, liquefaction and bridge damage out.

Send a key as `Authorization: Bearer KEY`. Units are gal, cm/s, m and km; times are ISO 8601 with an offset.
Errors are RFC 9457 problems."""

#: /metrics does this job, and looking for an exporter costs every request.
_NO_TELEMETRY = {"tracing": False, "metrics": False, "logs": False}


def create_app(service: Service) -> FastAPI:
    app = FastAPIOffline(
        title="Yure", version=__version__, description=_DESCRIPTION, redoc_url=None, telemetry=_NO_TELEMETRY
    )
    app.state.service = service
    app.state.gate = Gate(service)
    app.state.batcher = Batcher(service)
    app.state.downloads = Downloads()
    app.state.feed = Feed(service)
    answer_with_problems(app)
    app.add_middleware(PostsTakeTurns)
    app.add_middleware(LimitBodies, max_bytes=service.settings.max_body_bytes)
    app.add_middleware(CountRequests)
    for router in ROUTERS:
        app.include_router(router, responses=PROBLEMS)
    return app
