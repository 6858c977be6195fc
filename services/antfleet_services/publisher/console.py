"""What the page asks for and sends when a dispatcher uses it. None of it is part of the API."""

import asyncio
from itertools import islice
from typing import Annotated

import orjson
from fastapi import Depends, FastAPI, Query, Request, Response

from antfleet.formats.json.codec import from_json, to_json
from antfleet.model.values import InvalidError
from antfleet.v1.event_pb2 import Event
from antfleet_services.publisher.store import PlanStore
from antfleet_services.runtime.http.app import RETRY_AFTER, ApiError, json_response, read_json
from antfleet_services.runtime.http.auth import Tokens
from antfleet_services.runtime.kafka.clients import open_producer
from antfleet_services.runtime.kafka.faults import KAFKA_FAULTS, describe
from antfleet_services.runtime.kafka.records import Record, send_all
from antfleet_services.runtime.settings import Settings

_ACTIONS = ("cancellation", "pin", "report", "status_change", "transfer")
_MOST_MATCHES = 50
_MOST_COMMAND_BYTES = 256 * 1024
_KAFKA_SECONDS = 5.0


def add_console(app: FastAPI, store: PlanStore, tokens: Tokens, settings: Settings) -> None:
    may_read, may_write = [Depends(tokens.require("read"))], [Depends(tokens.require("write"))]

    @app.get("/live/fleets/{fleet_id}/search", dependencies=may_read, include_in_schema=False)
    def search(fleet_id: str, text: str) -> Response:
        found = islice(store.require(fleet_id).orders.matching(text), _MOST_MATCHES)
        return json_response(list(map(to_json, found)))

    @app.get("/live/fleets/{fleet_id}/order", dependencies=may_read, include_in_schema=False)
    def order(fleet_id: str, order_id: Annotated[str, Query(alias="id")]) -> Response:
        """Answers null for an order that the plan does not know, such as one that was rejected."""
        status = store.require(fleet_id).orders.with_order(order_id)
        return json_response(status and to_json(status))

    @app.post("/live/fleets/{fleet_id}/commands", dependencies=may_write, include_in_schema=False)
    async def command(fleet_id: str, request: Request) -> Response:
        """It goes to ingest by the commands topic, so the browser need not reach ingest."""
        store.require(fleet_id)
        parsed = await read_json(request, _MOST_COMMAND_BYTES)
        try:
            if from_json(Event, parsed).WhichOneof("kind") not in _ACTIONS:
                raise InvalidError("", f"the page sends only {', '.join(_ACTIONS)}")
        except InvalidError as error:
            raise ApiError(422, "invalid", str(error)) from None
        record = Record(settings.names.commands, None, fleet_id.encode(), orjson.dumps(parsed))
        try:
            async with asyncio.timeout(_KAFKA_SECONDS), open_producer(settings) as producer:
                await send_all(producer, [record])
        except KAFKA_FAULTS as fault:
            reason = f"Kafka did not take it: {describe(fault)}"
            raise ApiError(503, "unavailable", reason, RETRY_AFTER) from None
        return json_response({}, 202)
