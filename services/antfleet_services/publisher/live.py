"""The live page, and the server-sent events that feed it. Neither is part of the API."""

import asyncio
import time
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Annotated

import orjson
from fastapi import Depends, FastAPI, Response
from fastapi.responses import FileResponse, StreamingResponse

from antfleet.formats.json.codec import to_json
from antfleet.v1.event_pb2 import Rejection
from antfleet_services.publisher.live_view import view_of
from antfleet_services.publisher.store import PlanStore
from antfleet_services.runtime.http.app import ApiError
from antfleet_services.runtime.http.auth import Grant, Tokens
from antfleet_services.runtime.process import Runtime

_PAGE = Path(__file__).with_name("page")
_POLL_SECONDS = 0.2
_HEARTBEAT_SECONDS = 5.0


def add_live_page(app: FastAPI, store: PlanStore, tokens: Tokens, runtime: Runtime) -> None:
    """Adds the page's routes. Its files hold no data, so only /live/feed asks for a token."""
    files = {path.name: path for path in _PAGE.iterdir()}
    images = "'self' http: https:" if runtime.settings.map_tiles else "'self'"
    headers = {
        "Cache-Control": "no-cache",
        "Content-Security-Policy": f"default-src 'self'; img-src {images}; base-uri 'none'",
        "X-Content-Type-Options": "nosniff",
    }

    @app.get("/", include_in_schema=False)
    def page() -> Response:
        return page_file("index.html")

    @app.get("/live/page/{name}", include_in_schema=False)
    def page_file(name: str) -> Response:
        if name not in files:
            raise ApiError(404, "not_found", "the page has no such file")
        return FileResponse(files[name], headers=headers)

    @app.get("/live/feed", include_in_schema=False)
    async def feed(
        grant: Annotated[Grant, Depends(tokens.require("read"))], fleet: str = ""
    ) -> Response:
        if fleet and not grant.covers(fleet):
            raise ApiError(403, "forbidden", "this token is for other fleets")
        return StreamingResponse(
            _events(store, grant, fleet, runtime),
            media_type="text/event-stream",
            headers={"Cache-Control": "no-store", "X-Accel-Buffering": "no"},
        )


async def _events(
    store: PlanStore, grant: Grant, fleet_id: str, runtime: Runtime
) -> AsyncIterator[bytes]:
    """Yields server-sent events. It polls the store, so a slow viewer skips plans."""
    shown_settings = runtime.settings.model_dump(include={"map_tiles", "map_attribution"})
    yield _event("settings", shown_settings | {"may_write": "write" in grant.access})
    shown_fleets, shown, next_beat = None, None, 0.0
    shown_rejections: list[Rejection] = []
    while not runtime.stopping.is_set():
        stored = store.get(fleet_id)
        has_come_or_gone = bool(stored) != bool(shown)
        if time.monotonic() >= next_beat or has_come_or_gone or not fleet_id:
            fleets = [each for each in store.fleet_ids() if grant.covers(each)]
            if fleets != shown_fleets:
                yield _event("fleets", shown_fleets := fleets)
        if time.monotonic() >= next_beat:
            next_beat = time.monotonic() + _HEARTBEAT_SECONDS
            yield _event("heartbeat", None)
        if stored and stored is not shown:
            shown = stored
            yield _event("plan", await asyncio.to_thread(view_of, stored.record, time.time()))
        elif shown and not stored:
            shown = None
        if stored and (rejections := store.rejections(fleet_id)) != shown_rejections:
            shown_rejections = rejections
            yield _event("rejections", list(map(to_json, rejections)))
        await asyncio.sleep(_POLL_SECONDS)


def _event(name: str, data: object) -> bytes:
    return b"event: %s\ndata: %s\n\n" % (name.encode(), orjson.dumps(data))
