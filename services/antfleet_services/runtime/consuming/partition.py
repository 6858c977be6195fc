"""Passes one partition's records to its worker: the backlog from Kafka, then Faust's fetches."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Sequence
from contextlib import AsyncExitStack
from typing import NamedTuple

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition

from antfleet_services.runtime.consuming.worker import Worker
from antfleet_services.runtime.kafka.clients import open_consumer, read_to_end
from antfleet_services.runtime.kafka.faults import KAFKA_FAULTS
from antfleet_services.runtime.process import Runtime
from antfleet_services.runtime.tasks import cancel_all, first_error, in_background

log = logging.getLogger(__name__)

_DRAIN_SECONDS = 4.0
_RETRY_SECONDS = 0.5


class Fetch(NamedTuple):
    """The records that one fetch brought from one partition."""

    records: Sequence[ConsumerRecord]
    # The span of offsets that it covers. Transactions leave some of them without a record.
    start: int
    end: int


class PartitionConsumer:
    """Runs one partition's worker.

    It keeps its own position, so a fetch that Faust repeats or drops does no harm.
    """

    def __init__(
        self,
        runtime: Runtime,
        partition: TopicPartition,
        new_worker: Callable[[TopicPartition], Worker],
        committed: Callable[[TopicPartition], Awaitable[int]],
    ) -> None:
        self.position: int | None = None
        self.caught_up = False
        self._runtime = runtime
        self._partition = partition
        self._name = f"the worker of {partition.topic}/{partition.partition}"
        self._new_worker = new_worker
        self._committed = committed
        self._fetches: asyncio.Queue[Fetch | None] = asyncio.Queue(maxsize=4)
        self._closing = False
        self._position_at_last_check: int | None = None

    async def deliver(self, fetch: Fetch) -> None:
        """Queues a fetch for the worker, and blocks while the queue is full.

        A fetch that comes before the worker has caught up is dropped: its records are read from
        Kafka with the backlog.
        """
        if self.caught_up and not self._closing:
            await self._fetches.put(fetch)

    def check_for_gap(self, end: int) -> None:
        """Guards against a dropped fetch that no later one reveals. Call it now and then.

        If the position has not moved since the last call and differs from `end`, the partition's
        end offset, the consumer reads from Kafka directly.
        """
        has_stood_still, self._position_at_last_check = (
            self.position == self._position_at_last_check,
            self.position,
        )
        if has_stood_still and self.caught_up and self._fetches.empty():
            self._fetches.put_nowait(Fetch((), end, end))

    async def run(self) -> None:
        """Runs until `close`. After a Kafka error it starts a new worker, which restores itself."""
        try:
            while not self._closing:
                try:
                    await self._serve(self._new_worker(self._partition))
                except* KAFKA_FAULTS as faults:
                    self._runtime.note_fault(self._name, first_error(faults))
                    await asyncio.sleep(_RETRY_SECONDS)
        finally:
            self._runtime.note_fault(self._name, None)

    async def close(self, running: asyncio.Task[None]) -> None:
        """Gives the worker a few seconds to drain, then cancels `running`, the task of `run`."""
        self._closing = True
        if self.caught_up:
            self._drop_fetches()
            self._fetches.put_nowait(None)
            await asyncio.wait([running], timeout=_DRAIN_SECONDS)
        await cancel_all(running)

    async def _serve(self, worker: Worker) -> None:
        async with AsyncExitStack() as resources:
            with self._runtime.health.working("restoring a partition", needs_kafka=True):
                start = await worker.restore(resources)
                self.position = await self._committed(self._partition) if start is None else start
            resources.callback(self._go_offline)
            await self._read_directly(worker)
            self._runtime.note_fault(self._name, None)
            async with in_background(worker.run()):
                while fetch := await self._fetches.get():
                    await self._take(worker, fetch)
                await worker.drain()

    async def _take(self, worker: Worker, fetch: Fetch) -> None:
        position = self.position or 0
        if fetch.start > position or (not fetch.records and fetch.end < position):
            await self._read_directly(worker)
            return
        if records := [record for record in fetch.records if record.offset >= position]:
            await self._handle(worker, records)
        self.position = max(position, fetch.end)

    async def _read_directly(self, worker: Worker) -> None:
        async with open_consumer(self._runtime.settings) as consumer:
            consumer.assign([self._partition])
            await self._rewind_if_recreated(consumer)
            consumer.seek(self._partition, self.position)
            if not self.caught_up:
                await self._read_to_end(consumer, worker)
                # Faust's fetches are kept from here on, and the pass below covers those dropped.
                self.caught_up = True
            await self._read_to_end(consumer, worker)

    async def _rewind_if_recreated(self, consumer: AIOKafkaConsumer) -> None:
        """Goes back to offset 0 if an inbound topic was recreated, so that nothing is skipped."""
        if self._partition.topic in self._runtime.settings.names.inbound:
            end = (await consumer.end_offsets([self._partition]))[self._partition]
            if end < (self.position or 0):
                log.warning("the topic has begun anew", extra=self._partition._asdict())
                self.position = 0

    async def _read_to_end(self, consumer: AIOKafkaConsumer, worker: Worker) -> None:
        async for records in read_to_end(consumer):
            await self._handle(worker, records)
        self.position = await consumer.position(self._partition)

    async def _handle(self, worker: Worker, records: Sequence[ConsumerRecord]) -> None:
        await worker.wait_for_room()
        with self._runtime.health.working(f"handling {self._partition.topic}", needs_kafka=True):
            await worker.handle(records)
        self.position = records[-1].offset + 1

    def _go_offline(self) -> None:
        self.caught_up = False
        self._drop_fetches()

    def _drop_fetches(self) -> None:
        while not self._fetches.empty():
            self._fetches.get_nowait()
