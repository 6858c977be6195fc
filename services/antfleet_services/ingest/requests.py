"""What every write route does: read a bounded body, find the fleet, wait for Kafka, answer."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager

from fastapi import Request, Response
from starlette.requests import ClientDisconnect

from antfleet.formats.json.text import parse_json
from antfleet.model.limits import MAX_BODY_BYTES, MAX_CONTAINERS
from antfleet.model.validation import InvalidError
from antfleet.model.values import LimitError
from antfleet.v1.event_pb2 import Event
from antfleet.v1.fleet_pb2 import Fleet
from antfleet_services.ingest.admission import check_list_length, unknown_fleet_reason
from antfleet_services.ingest.producer import EventProducer
from antfleet_services.ingest.registry import FleetRegistry
from antfleet_services.runtime.http.app import RETRY_AFTER, ApiError, json_response, refusal_of
from antfleet_services.runtime.kafka.faults import KAFKA_FAULTS, describe
from antfleet_services.runtime.observability.health import Health
from antfleet_services.runtime.process import KAFKA

log = logging.getLogger(__name__)

# A write waits for a dead follower until Kafka drops it: by default 9 s, and an election more.
_KAFKA_SECONDS = 15.0
_LOG_SECONDS = 30.0
_BODY_SECONDS = 60.0
_MAX_BUFFERED_BYTES = 8 * MAX_BODY_BYTES


class RequestHandler:
    """The steps that the routes share. Each raises ApiError to refuse a request as a whole."""

    def __init__(self, registry: FleetRegistry, producer: EventProducer, health: Health) -> None:
        self.registry = registry
        self.producer = producer
        self._health = health
        self._buffered_bytes = 0
        self._next_log = 0.0

    @asynccontextmanager
    async def body(self, request: Request) -> AsyncIterator[bytes]:
        """Yields the request's body, which counts towards a memory limit until the block ends."""
        if int(request.headers.get("content-length", 0)) > MAX_BODY_BYTES:
            raise self._too_large()
        body = bytearray()
        try:
            await self._receive(request, body)
            yield bytes(body)
        finally:
            self._buffered_bytes -= len(body)

    @contextmanager
    def refusing_unreadable(self) -> Iterator[None]:
        """Turns an InvalidError in the block into a 400, or a LimitError into a 413."""
        try:
            yield
        except LimitError as error:
            raise self.refuse(413, "limit", str(error)) from None
        except InvalidError as error:
            raise self.refuse(400, "malformed", str(error)) from None

    def parse(self, body: bytes) -> object:
        with self.refusing_unreadable():
            return parse_json(body, MAX_CONTAINERS)

    def items(self, body: bytes) -> list[object]:
        parsed = self.parse(body)
        return parsed if isinstance(parsed, list) else [parsed]

    async def fleet(self, fleet_id: str, *, newest: bool = False) -> Fleet:
        """Returns the fleet, or raises a 404.

        It first catches up with other replicas' writes if the fleet is unknown or `newest` is set.
        """
        fleets = self.registry.fleets
        if newest or fleet_id not in fleets:
            await self.catch_up(fleet_id)
        if fleet_id not in fleets:
            raise self.refuse(404, "unknown_fleet", unknown_fleet_reason(fleet_id))
        return fleets[fleet_id]

    async def catch_up(self, fleet_id: str) -> None:
        async with self._kafka():
            await self.registry.catch_up([fleet_id])

    async def accept(
        self,
        fleet_id: str,
        items: Sequence[object],
        admit: Callable[[object], Event],
        status: int = 202,
    ) -> Response:
        """Sends the items that `admit` takes to Kafka, waits for it, and returns the answer.

        The answer lists the other items as rejected. Its status is 422 if none was taken.
        """
        with self.refusing_unreadable():
            check_list_length(items)
        events, rejected = [], []
        for index, item in enumerate(items):
            try:
                events.append(admit(item))
            except InvalidError as error:
                rejected.append(refusal_of(index, error))
        if events:
            async with self._kafka():
                await self.producer.send({fleet_id: events})
        self.producer.count_refused("invalid", len(rejected))
        receipt = {"accepted": len(events), "rejected": rejected}
        return json_response(receipt, status if events else 422)

    def refuse(self, status: int, code: str, reason: str) -> ApiError:
        """Counts a refusal, and returns the error for the caller to raise."""
        self.producer.count_refused(code)
        return ApiError(status, code, reason)

    async def _receive(self, request: Request, body: bytearray) -> None:
        try:
            async with asyncio.timeout(_BODY_SECONDS):
                async for chunk in request.stream():
                    body += chunk
                    self._buffered_bytes += len(chunk)
                    if len(body) > MAX_BODY_BYTES:
                        raise self._too_large()
                    if self._buffered_bytes > _MAX_BUFFERED_BYTES:
                        raise ApiError(503, "busy", "too much is being sent at once", RETRY_AFTER)
        except (ClientDisconnect, TimeoutError):
            raise self.refuse(408, "malformed", "the body did not arrive in full") from None

    def _too_large(self) -> ApiError:
        return self.refuse(413, "limit", f"a body may be {MAX_BODY_BYTES:,} bytes at most")

    @asynccontextmanager
    async def _kafka(self) -> AsyncIterator[None]:
        away = ApiError(503, "unavailable", "Kafka is away: send this again", RETRY_AFTER)
        # Refusing at once keeps requests from piling up in the producer.
        if KAFKA in self._health.unmet():
            raise away
        try:
            async with asyncio.timeout(_KAFKA_SECONDS):
                yield
        except KAFKA_FAULTS as fault:
            self._log_refusal(fault)
            raise away from None

    def _log_refusal(self, fault: Exception) -> None:
        if time.monotonic() >= self._next_log:
            self._next_log = time.monotonic() + _LOG_SECONDS
            cause = describe(fault) if str(fault) else f"no answer in {_KAFKA_SECONDS:g} s"
            log.warning("refusing writes that Kafka does not take", extra={"cause": cause})
