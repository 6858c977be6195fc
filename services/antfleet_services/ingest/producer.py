"""Where ingest's events and rejections go to Kafka."""

import asyncio
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from aiokafka import AIOKafkaProducer, ConsumerRecord
from aiokafka.errors import KafkaError
from google.protobuf.timestamp_pb2 import Timestamp

from antfleet.v1.event_pb2 import Event, Rejection
from antfleet_services.ingest.registry import FleetRegistry
from antfleet_services.runtime.kafka import records
from antfleet_services.runtime.kafka.clients import open_producer
from antfleet_services.runtime.kafka.event_records import (
    event_records,
)
from antfleet_services.runtime.kafka.faults import KAFKA_FAULTS
from antfleet_services.runtime.kafka.outbound import rejection_records
from antfleet_services.runtime.observability import metrics
from antfleet_services.runtime.process import Runtime

_RETRY_SECONDS = 0.5
_PRODUCER = "a producer"


class EventProducer:
    """Writes ingest's output. A call blocks while Kafka is away, or raises one of KAFKA_FAULTS."""

    def __init__(self, runtime: Runtime, registry: FleetRegistry) -> None:
        self._runtime = runtime
        self._registry = registry
        self._producer: AIOKafkaProducer
        self._is_open = asyncio.Event()
        self._has_failed = asyncio.Event()

    async def run(self) -> None:
        """Keeps a producer open. One that has failed is replaced, as it may never recover."""
        while True:
            try:
                async with open_producer(self._runtime.settings) as self._producer:
                    self._has_failed.clear()
                    self._is_open.set()
                    self._runtime.note_fault(_PRODUCER, None)
                    await self._has_failed.wait()
                    self._is_open.clear()
            except KAFKA_FAULTS as fault:
                self._runtime.note_fault(_PRODUCER, fault)
            await asyncio.sleep(_RETRY_SECONDS)

    async def send(self, events_by_fleet: Mapping[str, Sequence[Event]]) -> None:
        """Returns once Kafka has every event."""
        settings, now = self._runtime.settings, _now()
        kinds: Counter[str | None] = Counter()
        batches: list[records.Record] = []
        entries: list[records.Record] = []
        for fleet_id, events in events_by_fleet.items():
            for event in events:
                event.received.CopyFrom(now)
                kinds[event.WhichOneof("kind")] += 1
            batches += event_records(settings, fleet_id, events)
            entries += self._registry.records_for(fleet_id, events)
        await self._write(batches)
        # The fleets topic comes second, so no replica accepts an order ahead of its fleet's event.
        await self._write(entries)
        for kind, count in kinds.items():
            self._runtime.metrics[metrics.EVENTS].labels(kind).inc(count)

    async def reject(self, rejections: Sequence[Rejection]) -> None:
        """Writes to the rejected topic, for input whose sender gets no HTTP answer."""
        now = _now()
        for rejection in rejections:
            rejection.time.CopyFrom(now)
        await self._write(rejection_records(self._runtime.settings, *rejections))
        for code, count in Counter(rejection.code for rejection in rejections).items():
            self.count_refused(code, count)

    async def note_erasures(self, commands: Mapping[str, ConsumerRecord]) -> None:
        if commands:
            await self._write([self._registry.erasure_note(*each) for each in commands.items()])

    def count_refused(self, code: str, count: int = 1) -> None:
        self._runtime.metrics[metrics.REJECTIONS].labels(code).inc(count)

    def count_ignored_positions(self, count: int) -> None:
        self._runtime.metrics[metrics.IGNORED_POSITIONS].inc(count)

    async def _write(self, outgoing: Iterable[records.Record]) -> None:
        await self._is_open.wait()
        producer = self._producer
        try:
            await records.send_all(producer, outgoing)
        except KafkaError as fault:
            self._runtime.note_fault(_PRODUCER, fault)
            if producer is self._producer:
                self._has_failed.set()
            raise


def _now() -> Timestamp:
    now = Timestamp()
    now.GetCurrentTime()
    return now
