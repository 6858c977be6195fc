"""The route for quotes."""

from fastapi import Depends, FastAPI, Request, Response

from antfleet.formats.json.codec import from_json, to_json
from antfleet.formats.json.schema import reference
from antfleet.model import validation
from antfleet.model.limits import MAX_QUOTE_BYTES, MAX_QUOTED_SLOTS
from antfleet.model.values import InvalidError
from antfleet.v1.fleet_pb2 import Fleet
from antfleet.v1.order_pb2 import Order, TimeWindow
from antfleet.v1.quote_pb2 import Quote, QuoteRequest
from antfleet_services.publisher.quotes.queue import QuoteQueue
from antfleet_services.publisher.store import PlanStore
from antfleet_services.runtime.http.app import (
    ApiError,
    json_content,
    json_response,
    openapi_responses,
    read_json,
    refusal_of,
)
from antfleet_services.runtime.http.auth import Tokens
from antfleet_services.runtime.observability.metrics import QUOTE_DURATION, Metrics


def add_quotes(
    app: FastAPI, store: PlanStore, queue: QuoteQueue, tokens: Tokens, metrics: Metrics
) -> None:
    @app.post(
        "/v1/fleets/{fleet_id}/quotes",
        dependencies=[Depends(tokens.require("read"))],
        responses=openapi_responses(Quote),
        openapi_extra={
            "requestBody": json_content(reference("QuoteRequest"), "") | {"required": True}
        },
    )
    async def quote(fleet_id: str, request: Request) -> Response:
        """In which of the slots the order could be served. It changes and reserves nothing."""
        fleet = store.require(fleet_id).record.state.fleet
        asked, rejected = _read(await read_json(request, MAX_QUOTE_BYTES), fleet)
        if rejected:
            return json_response({"accepted": 0, "rejected": rejected}, 422)
        with metrics[QUOTE_DURATION].time():
            return json_response(to_json(await queue.quote(fleet_id, asked)))


def _read(parsed: object, fleet: Fleet) -> tuple[QuoteRequest, list[dict[str, object]]]:
    """Returns the request, and a refusal for a bad order and for each bad slot."""
    slots = parsed.pop("slots", None) if isinstance(parsed, dict) else None
    if isinstance(slots, list) and len(slots) > MAX_QUOTED_SLOTS:
        raise ApiError(413, "limit", f"a quote may have {MAX_QUOTED_SLOTS} slots at most")
    asked, rejected = QuoteRequest(), []
    try:
        asked = from_json(QuoteRequest, parsed)
        _check_order(asked.order, fleet)
        if not (isinstance(slots, list) and slots):
            raise InvalidError("slots", "must be a list with at least one slot")
    except InvalidError as error:
        rejected.append(refusal_of(0, error))
    for index, slot in enumerate(slots if isinstance(slots, list) else ()):
        try:
            asked.slots.append(from_json(TimeWindow, slot))
            validation.check_time_window(asked.slots[-1])
        except InvalidError as error:
            rejected.append(refusal_of(index, error.within(f"slots[{index}]")))
    return asked, rejected


def _check_order(order: Order, fleet: Fleet) -> None:
    order.id = order.id or "quoted"
    try:
        if order.time_windows:
            raise InvalidError("time_windows", "must be left out, as each slot takes their place")
        validation.check_order(order)
        validation.check_places(order, fleet)
    except InvalidError as error:
        raise error.within("order") from None
