"""Dispatches a simulated day through the real services: in by HTTP, out of a Kafka topic."""

import asyncio
from collections.abc import Iterator, Sequence
from contextlib import AsyncExitStack, contextmanager
from itertools import groupby
from urllib.parse import quote

import httpx
from aiokafka import AIOKafkaConsumer
from google.protobuf.timestamp_pb2 import Timestamp

from antfleet.formats.json.codec import from_json, to_json
from antfleet.v1.event_pb2 import Event, Tick
from antfleet.v1.plan_pb2 import Assignment, Unassigned
from antfleet.v1.quote_pb2 import Quote, QuoteRequest
from antfleet_services.cli.terminal import interrupt_on_termination, say
from antfleet_services.local.endpoints import Endpoints
from antfleet_services.local.errors import LocalError
from antfleet_services.local.system import temporary_system
from antfleet_services.runtime.kafka import records
from antfleet_services.runtime.kafka.clients import assign_all, open_consumer
from antfleet_services.runtime.observability import metrics
from antfleet_services.runtime.settings import Settings

_LIST_ROUTES = {
    "order": "orders",
    "past_order": "history",
    "position": "positions",
    "report": "reports",
    "transfer": "transfers",
    "vehicle": "vehicles",
    "status_change": "vehicle-statuses",
    "tick": "ticks",
}
_ITEMS_PER_REQUEST = 1_000
_TIMEOUT_SECONDS = 60


class StreamDispatcher:
    """Drives one new fleet, on the manual clock. Raises LocalError if a service fails."""

    def __init__(
        self,
        endpoints: Endpoints,
        runner: asyncio.Runner,
        http: httpx.AsyncClient,
        consumer: AIOKafkaConsumer,
    ) -> None:
        self.endpoints = endpoints
        self._runner = runner
        self._http = http
        self._consumer = consumer
        self._fleet_id = ""
        self._version = 0
        self.unassigned: Sequence[Unassigned] = ()

    def close_window(self, events: Sequence[Event], as_of: Timestamp) -> Sequence[Assignment]:
        """Sends the events and a tick, and blocks until it can return the changed assignments."""
        try:
            return self._runner.run(self._close([*events, Event(tick=Tick(time=as_of))]))
        except (httpx.HTTPError, TimeoutError) as error:
            raise LocalError(f"the services stopped answering: {error!r}") from None

    def quote(self, request: QuoteRequest) -> Quote:
        url = f"{self.endpoints.publisher}/v1/fleets/{self._fleet_id}/quotes"
        try:
            response = self._runner.run(self._http.post(url, json=to_json(request)))
            return from_json(Quote, response.raise_for_status().json())
        except httpx.HTTPError as error:
            raise LocalError(f"the publisher gave no quote: {error!r}") from None

    async def _close(self, events: Sequence[Event]) -> list[Assignment]:
        for kind, run in groupby(events, lambda event: str(event.WhichOneof("kind"))):
            await self._send(kind, list(run))
        self._version += 1
        vehicle_ids = await self._vehicles_changed()
        async with asyncio.timeout(_TIMEOUT_SECONDS):
            return await self._read_assignments(vehicle_ids)

    async def _send(self, kind: str, events: Sequence[Event]) -> None:
        if kind == "fleet":
            for event in events:
                self._fleet_id = event.fleet.id
                await self._write("PUT", "", to_json(event.fleet))
        elif kind == "cancellation":
            for event in events:
                await self._write("DELETE", f"/orders/{quote(event.cancellation.order_id, '')}")
        else:
            items = [to_json(getattr(event, kind)) for event in events]
            for start in range(0, len(items), _ITEMS_PER_REQUEST):
                batch = items[start : start + _ITEMS_PER_REQUEST]
                await self._write("POST", f"/{_LIST_ROUTES[kind]}", batch)

    async def _write(self, method: str, route: str, body: object = None) -> None:
        url = f"{self.endpoints.ingest}/v1/fleets/{self._fleet_id}{route}"
        response = await self._http.request(method, url, json=body)
        if response.status_code != 202 or response.json()["rejected"]:
            raise LocalError(f"ingest refused {method} {url}: {response.text[:300]}")

    async def _vehicles_changed(self) -> list[str]:
        """Waits for the tick's plan, and returns the vehicles whose assignments it changed.

        The topic alone cannot tell, since a plan that changes nothing publishes nothing.
        """
        url = f"{self.endpoints.publisher}/v1/fleets/{self._fleet_id}/plan"
        polls = 0
        while (plan := (await self._http.get(url)).json()).get("version") != self._version:
            polls += 1
            await asyncio.sleep(min(0.005 * polls, 0.1))
            if polls % 50 == 0:
                await self._check_planner()
        self.unassigned = [from_json(Unassigned, each) for each in plan["unassigned"]]
        return [a["vehicle_id"] for a in plan["assignments"] if a["version"] == self._version]

    async def _check_planner(self) -> None:
        """Raises LocalError if the fleet is set aside. A time-out would cut off long searches."""
        exposed = (await self._http.get(self.endpoints.metrics["optimizer"])).text
        if f'{metrics.SET_ASIDE.name}{{fleet="{self._fleet_id}"}} 1' in exposed:
            raise LocalError("the planner failed on this fleet: see the optimizer's log")

    async def _read_assignments(self, vehicle_ids: Sequence[str]) -> list[Assignment]:
        read: dict[str, Assignment] = {}
        while len(read) < len(vehicle_ids):
            assignment = records.decode(Assignment, await self._consumer.getone())
            wanted = (self._fleet_id, self._version)
            if assignment and (assignment.fleet_id, assignment.version) == wanted:
                read[assignment.vehicle_id] = assignment
        return [read[vehicle_id] for vehicle_id in vehicle_ids]


@contextmanager
def dispatcher_for(endpoints: Endpoints) -> Iterator[StreamDispatcher]:
    """Yields a dispatcher for a system that is already up."""
    clients = AsyncExitStack()

    async def connect(runner: asyncio.Runner) -> StreamDispatcher:
        settings = Settings.model_construct(kafka=endpoints.kafka, prefix=endpoints.prefix)
        consumer = await clients.enter_async_context(open_consumer(settings))
        await assign_all(consumer, settings.names.assignments)
        http = httpx.AsyncClient(timeout=_TIMEOUT_SECONDS, trust_env=False)
        await clients.enter_async_context(http)
        return StreamDispatcher(endpoints, runner, http, consumer)

    with asyncio.Runner() as runner:
        try:
            yield runner.run(connect(runner))
        finally:
            runner.run(clients.aclose())


@contextmanager
def stream_dispatcher(osrm_url: str | None = None) -> Iterator[StreamDispatcher]:
    """Starts a temporary system, and yields a dispatcher for it."""
    interrupt_on_termination()
    settings = {"osrm_url": osrm_url} if osrm_url else {}
    with temporary_system(settings, say) as endpoints, dispatcher_for(endpoints) as dispatcher:
        yield dispatcher
