"""The routes for reading."""

from fastapi import Depends, FastAPI, Response

from antfleet.formats.json.codec import to_json
from antfleet.planning import order_status
from antfleet.v1.plan_pb2 import OrderStatus, Plan
from antfleet.v1.state_pb2 import FleetState
from antfleet_services.publisher.store import PlanStore
from antfleet_services.runtime.http.app import (
    ApiError,
    create_app,
    json_response,
    openapi_responses,
)
from antfleet_services.runtime.http.auth import Tokens


def create_api(store: PlanStore, tokens: Tokens) -> FastAPI:
    app = create_app("antfleet publisher", "Plans and the status of orders.", [Plan, OrderStatus])
    may_read = [Depends(tokens.require("read"))]

    def state_of(fleet_id: str) -> FleetState:
        if record := store.get(fleet_id):
            return record.state
        reason = "no such fleet has a plan: a new one gets its first when a window closes"
        raise ApiError(404, "no_plan", reason)

    # Not async: a large plan takes a while to become JSON, which is then off the event loop.
    @app.get("/v1/fleets/{fleet_id}/plan", dependencies=may_read, responses=openapi_responses(Plan))
    def get_plan(fleet_id: str) -> Response:
        """The fleet's newest plan."""
        return json_response(to_json(state_of(fleet_id).plan))

    @app.get(
        "/v1/fleets/{fleet_id}/orders/{order_id:path}",
        dependencies=may_read,
        responses=openapi_responses(OrderStatus),
    )
    def get_order(fleet_id: str, order_id: str) -> Response:
        """Where an order stands in the newest plan."""
        if status := order_status(state_of(fleet_id), order_id):
            return json_response(to_json(status))
        reason = "the newest plan knows no such order: a new one appears when its window closes"
        raise ApiError(404, "unknown_order", reason)

    return app
