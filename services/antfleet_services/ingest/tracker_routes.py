"""The routes that GPS trackers post to, in their own protocols.

They answer 200, since some trackers take any other status for a failure. A tracker resends what
fails and holds back newer fixes meanwhile, so a useless fix is a success too.
"""

from collections.abc import Callable
from urllib.parse import parse_qsl

from fastapi import APIRouter, Request, Response

from antfleet.formats import trackers
from antfleet.v1.event_pb2 import Position
from antfleet_services.ingest.admission import POSITION
from antfleet_services.ingest.requests import RequestHandler
from antfleet_services.runtime.http.app import json_response

_MAX_FORM_BYTES = 64 * 1024


def tracker_routes(handler: RequestHandler) -> APIRouter:
    router = APIRouter(prefix="/v1/fleets/{fleet_id}/trackers", tags=["Trackers"])

    async def take(
        fleet_id: str, request: Request, read: Callable[[bytes], list[Position]]
    ) -> Response:
        fleet = await handler.fleet(fleet_id)
        async with handler.body(request) as body:
            with handler.refusing_unreadable():
                positions = read(body)
            if not positions:
                handler.producer.count_ignored_positions(1)
                return json_response({"accepted": 0, "rejected": []})
            return await handler.accept(
                fleet_id, positions, lambda p: POSITION.event(p, fleet), 200
            )

    @router.post("/traccar")
    async def traccar(fleet_id: str, request: Request) -> Response:
        """Traccar's position forwarding, with `forward.type` set to `json`."""
        return await take(
            fleet_id, request, lambda body: trackers.read_traccar(handler.parse(body))
        )

    @router.get("/osmand")
    @router.post("/osmand")
    async def osmand(fleet_id: str, request: Request) -> Response:
        """The OsmAnd protocol: `id`, `lat`, `lon` and `timestamp` in a query or form, or JSON."""

        def read(body: bytes) -> list[Position]:
            if body.lstrip().startswith(b"{"):
                return trackers.read_osmand_json(handler.parse(body))
            if len(body) > _MAX_FORM_BYTES:
                raise handler.refuse(
                    413, "limit", f"a form may be {_MAX_FORM_BYTES:,} bytes at most"
                )
            form = parse_qsl(body.decode(errors="replace").strip())
            return trackers.read_osmand_query({**request.query_params, **dict(form)})

        return await take(fleet_id, request, read)

    @router.post("/owntracks")
    async def owntracks(fleet_id: str, request: Request) -> Response:
        """OwnTracks in HTTP mode. The vehicle is named `user/device`, or by the device alone."""
        user = request.headers.get("x-limit-u") or request.query_params.get("u", "")
        device = request.headers.get("x-limit-d") or request.query_params.get("d", "")

        def read(body: bytes) -> list[Position]:
            positions = trackers.read_owntracks(handler.parse(body.strip() or b"{}"), user, device)
            known = handler.registry.vehicle_registries.get(fleet_id)
            names = known.ids_by_name if known else {}
            for position in positions:
                short_name = position.vehicle_id.rpartition("/")[2]
                if position.vehicle_id not in names and short_name in names:
                    position.vehicle_id = short_name
            return positions

        response = await take(fleet_id, request, read)
        # The app reads the answer as a list of messages for it.
        no_messages = Response("[]", media_type="application/json")
        return no_messages if response.status_code == 200 else response

    return router
