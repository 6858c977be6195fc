"""The routes that take antfleet's own messages."""

from functools import partial
from typing import Any

from fastapi import APIRouter, Request, Response

from antfleet.formats.json.codec import to_json
from antfleet.formats.json.schema import Schema, reference
from antfleet.v1.fleet_pb2 import CLOCK_MANUAL, Fleet
from antfleet_services.ingest import admission
from antfleet_services.ingest.admission import EventKind
from antfleet_services.ingest.commands import FleetDraft
from antfleet_services.ingest.requests import RequestHandler
from antfleet_services.runtime.http.app import json_content, json_response, openapi_responses

_REFUSAL: Schema = {
    "type": "object",
    "properties": {
        "index": {"type": "integer", "description": "The item's place in the list, from 0."},
        "field": {"type": "string", "examples": ["location.lat"]},
        "reason": {"type": "string"},
    },
}
_RECEIPT: Schema = {
    "type": "object",
    "properties": {
        "accepted": {"type": "integer"},
        "rejected": {"type": "array", "items": _REFUSAL},
    },
}


def fleet_routes(handler: RequestHandler) -> APIRouter:
    router = APIRouter(prefix="/v1/fleets/{fleet_id}", tags=["Events"])
    registry = handler.registry

    async def take(kind: EventKind, fleet: Fleet, items: list[object]) -> Response:
        return await handler.accept(
            fleet.id, items, lambda item: kind.event(kind.read(item), fleet)
        )

    async def take_body(kind: EventKind, fleet: Fleet, request: Request) -> Response:
        async with handler.body(request) as body:
            return await take(kind, fleet, handler.items(body))

    @router.put("", **_writes(reference("Fleet")))
    async def create_or_replace_fleet(fleet_id: str, request: Request) -> Response:
        """Its orders stay. A vehicle that is no longer listed gets no more work."""
        fleets = registry.fleets
        async with handler.body(request) as body:
            return await handler.accept(
                fleet_id,
                [handler.parse(body)],
                lambda item: admission.fleet_event(
                    fleet_id, item, fleets.get(fleet_id), len(fleets)
                ),
            )

    @router.delete("", **_writes())
    async def erase_fleet(fleet_id: str) -> Response:
        """Erases its orders, vehicles, history and plan. This cannot be undone."""
        answer = await take(admission.ERASURE, await handler.fleet(fleet_id, newest=True), [{}])
        await handler.catch_up(fleet_id)
        return answer

    @router.get("", responses=openapi_responses(Fleet))
    async def read_fleet_back(fleet_id: str) -> Response:
        """The fleet and its vehicles as they were last sent."""
        fleet = await handler.fleet(fleet_id, newest=True)
        vehicles = registry.vehicle_registries[fleet_id].vehicles.values()
        return json_response(to_json(fleet) | {"vehicles": [to_json(each) for each in vehicles]})

    @router.post("/orders", **_writes(_one_or_many("Order")))
    async def add_or_amend_orders(fleet_id: str, request: Request) -> Response:
        """Sending an id again amends the order. An identical repeat changes nothing."""
        return await take_body(admission.ORDER, await handler.fleet(fleet_id), request)

    @router.post("/history", **_writes(_one_or_many("Order")))
    async def add_past_orders(fleet_id: str, request: Request) -> Response:
        """Each has `created`. They are never planned: they show what days look like."""
        return await take_body(admission.PAST_ORDER, await handler.fleet(fleet_id), request)

    @router.delete("/orders/{order_id:path}", **_writes())
    async def cancel_order(fleet_id: str, order_id: str) -> Response:
        fleet = await handler.fleet(fleet_id)
        return await take(admission.CANCELLATION, fleet, [{"order_id": order_id}])

    @router.post("/positions", **_writes(_one_or_many("Position")))
    async def report_positions(fleet_id: str, request: Request) -> Response:
        return await take_body(admission.POSITION, await handler.fleet(fleet_id), request)

    @router.post("/reports", **_writes(_one_or_many("Report")))
    async def report_progress(fleet_id: str, request: Request) -> Response:
        return await take_body(admission.REPORT, await handler.fleet(fleet_id), request)

    @router.post("/transfers", **_writes(_one_or_many("Transfer")))
    async def transfer_parcels(fleet_id: str, request: Request) -> Response:
        """States that parcels have changed vehicle, or are back at the depot."""
        return await take_body(admission.TRANSFER, await handler.fleet(fleet_id), request)

    @router.post("/vehicles", **_writes(_one_or_many("Vehicle")))
    async def add_or_replace_vehicles(fleet_id: str, request: Request) -> Response:
        await handler.fleet(fleet_id, newest=True)
        admit = partial(FleetDraft(registry, fleet_id).admit, admission.VEHICLE)
        async with handler.body(request) as body:
            return await handler.accept(fleet_id, handler.items(body), admit)

    @router.delete("/vehicles/{vehicle_id:path}", **_writes())
    async def remove_vehicle(fleet_id: str, vehicle_id: str) -> Response:
        """It serves what is dispatched or aboard, goes home, and gets no more work."""
        await handler.fleet(fleet_id, newest=True)
        admit = partial(FleetDraft(registry, fleet_id).admit, admission.VEHICLE_REMOVAL)
        return await handler.accept(fleet_id, [{"vehicle_id": vehicle_id}], admit)

    @router.post("/vehicle-statuses", **_writes(_one_or_many("StatusChange")))
    async def change_vehicle_statuses(fleet_id: str, request: Request) -> Response:
        return await take_body(admission.STATUS_CHANGE, await handler.fleet(fleet_id), request)

    @router.post("/ticks", **_writes(_one_or_many("Tick")))
    async def close_windows(fleet_id: str, request: Request) -> Response:
        """For a fleet on the manual clock. Each tick yields a plan."""
        fleet = await handler.fleet(fleet_id)
        if fleet.clock != CLOCK_MANUAL:
            fleet = await handler.fleet(fleet_id, newest=True)
        return await take_body(admission.TICK, fleet, request)

    return router


def _one_or_many(name: str) -> Schema:
    return {"oneOf": [{"type": "array", "items": reference(name)}, reference(name)]}


def _writes(body: Schema | None = None) -> dict[str, Any]:
    """Returns the decorator arguments that describe a write route in OpenAPI."""
    return {
        "status_code": 202,
        "openapi_extra": body and {"requestBody": json_content(body, "") | {"required": True}},
        "responses": {
            202: json_content(_RECEIPT, "Kafka has every item that is not listed as rejected."),
            422: json_content(_RECEIPT, "Nothing was accepted."),
            503: json_content(reference("Error"), "Send it again after Retry-After."),
        },
    }
