"""The routers, in the order that paths are tried: the busiest first, and the patterns of layers last."""

from app.routes import (
    atlas,
    dashboard,
    events,
    findings,
    health,
    ingest,
    keys,
    layers,
    metrics,
    region,
    scenarios,
    stations,
    stream,
    vertical,
    webhooks,
)

ROUTERS = (
    ingest.router,
    events.router,
    stream.router,
    stations.router,
    region.router,
    keys.router,
    health.router,
    metrics.router,
    webhooks.router,
    findings.router,
    atlas.router,
    dashboard.router,
    scenarios.router,
    vertical.router,
    layers.router,
)
