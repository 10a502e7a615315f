"""Server-sent events."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Header, HTTPException, Request
from fastapi.responses import StreamingResponse

from app.access import Reader
from app.feed import Feed, Listener
from yure.store.errors import UnavailableError

router = APIRouter(tags=["events"])

_PING_S = 10
#: With no data, so that an EventSource passes over it.
_PING = b"event: ping\n\n"


class EventStream(StreamingResponse):
    media_type = "text/event-stream"


@router.get("/v1/stream", response_class=EventStream)
async def stream_events(
    request: Request, _: Reader, last_event_id: Annotated[int | None, Header(ge=0, lt=2**63)] = None
) -> EventStream:
    """Each change to an event, as the whole event. `Last-Event-ID` brings the events that changed since."""
    feed: Feed = request.app.state.feed
    listener = await feed.join(last_event_id)
    headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
    return EventStream(_messages(request, feed, listener), headers=headers)


async def _messages(request: Request, feed: Feed, listener: Listener) -> AsyncIterator[bytes]:
    message = _PING
    try:
        with suppress(HTTPException, UnavailableError):
            while message:
                yield message
                try:
                    message = await asyncio.wait_for(listener.get(), _PING_S)
                except TimeoutError:
                    message = _PING
                # A revoked key hears no more.
                await request.app.state.gate.check(request)
    finally:
        feed.leave(listener)
