"""The routes for reading."""

from collections.abc import Callable
from itertools import islice
from typing import Annotated, Any

from fastapi import Depends, FastAPI, Query, Response

from antfleet.formats.json.codec import to_json
from antfleet.formats.json.schema import Schema, reference
from antfleet.formats.json.values import enum_words
from antfleet.model.limits import MAX_PAGE_ORDERS
from antfleet.v1.plan_pb2 import Assignment, OrderStatus, Plan, Status
from antfleet.v1.quote_pb2 import Quote, QuoteRequest
from antfleet_services.publisher.store import PlanStore
from antfleet_services.runtime.http.app import (
    ApiError,
    create_app,
    json_content,
    json_response,
    openapi_responses,
)
from antfleet_services.runtime.http.auth import Grant, Tokens

Route = Callable[..., Response]

_STATUSES = {word: number for number, word in enum_words(Status.DESCRIPTOR).items()}
_FLEET: Schema = {"type": "object", "properties": {"id": {"type": "string"}}}
_FLEETS: Schema = {"type": "object", "properties": {"fleets": {"type": "array", "items": _FLEET}}}
_PAGE: Schema = {
    "type": "object",
    "properties": {
        "orders": {"type": "array", "items": reference("OrderStatus")},
        "next": {
            "type": ["string", "null"],
            "description": "Give it as `after` for the next page.",
        },
    },
}


def create_api(store: PlanStore, tokens: Tokens) -> FastAPI:
    messages = [Plan, OrderStatus, QuoteRequest, Quote]
    app = create_app("antfleet publisher", "Plans, the status of orders, and quotes.", messages)
    may_read = Depends(tokens.require("read"))

    def read(path: str, responses: dict[int | str, dict[str, Any]]) -> Callable[[Route], Route]:
        return app.get(f"/v1/fleets{path}", dependencies=[may_read], responses=responses)

    # None is async: a large plan takes a while to become JSON, which is then off the event loop.
    @read("", {200: json_content(_FLEETS, "Found.")})
    def list_fleets(grant: Annotated[Grant, may_read]) -> Response:
        """The fleets that have a plan, as far as the token covers them."""
        return json_response(
            {"fleets": [{"id": id_} for id_ in filter(grant.covers, store.fleet_ids())]}
        )

    @read("/{fleet_id}/plan", openapi_responses(Plan))
    def get_plan(fleet_id: str) -> Response:
        """The fleet's newest plan."""
        return json_response(to_json(store.require(fleet_id).record.state.plan))

    @read("/{fleet_id}/orders", {200: json_content(_PAGE, "Found.")})
    def list_orders(
        fleet_id: str,
        status: Annotated[list[str] | None, Query(description="Several may be given.")] = None,
        after: str = "",
        limit: Annotated[int, Query(ge=1, le=MAX_PAGE_ORDERS)] = MAX_PAGE_ORDERS,
    ) -> Response:
        """The orders of the newest plan, open and finished, in the sequence of their ids."""
        words = [word for given in status or _STATUSES for word in given.split(",")]
        if not _STATUSES.keys() >= set(words):
            raise ApiError(400, "invalid", f"status: must be one of {', '.join(_STATUSES)}")
        found = store.require(fleet_id).orders.after(after, {_STATUSES[word] for word in words})
        page = list(islice(found, limit))
        cursor = page[-1].order_id if next(found, None) else None
        return json_response({"orders": list(map(to_json, page)), "next": cursor})

    @read("/{fleet_id}/orders/{order_id:path}", openapi_responses(OrderStatus))
    def get_order(fleet_id: str, order_id: str) -> Response:
        """Where an order stands in the newest plan, and the order as it was sent."""
        if status := store.require(fleet_id).orders.with_order(order_id):
            return json_response(to_json(status))
        reason = "the newest plan knows no such order: a new one appears when its window closes"
        raise ApiError(404, "unknown_order", reason)

    @read("/{fleet_id}/vehicles/{vehicle_id:path}", openapi_responses(Assignment))
    def get_assignment(fleet_id: str, vehicle_id: str) -> Response:
        """The vehicle's assignment in the newest plan."""
        for assignment in store.require(fleet_id).record.state.plan.assignments:
            if assignment.vehicle_id == vehicle_id:
                return json_response(to_json(assignment))
        raise ApiError(404, "unknown_vehicle", "the newest plan knows no such vehicle")

    return app
