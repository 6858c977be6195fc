"""Turns one partition's events into windows.

Open windows live in memory only: the checkpoint tells a successor where to read them again.
Windows may therefore be sent twice or overlap, and the optimizer drops what it has seen.
"""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress

from aiokafka import ConsumerRecord, TopicPartition

from antfleet.v1.event_pb2 import Window
from antfleet.v1.records_pb2 import Checkpoint, EventBatch
from antfleet_services.aggregator.open_window import OpenWindow
from antfleet_services.runtime.consuming.worker import Worker
from antfleet_services.runtime.kafka.clients import open_producer
from antfleet_services.runtime.kafka.compacted import newest_by_key
from antfleet_services.runtime.kafka.outbound import rejection_of_unreadable, rejection_records
from antfleet_services.runtime.kafka.records import Record, decode, encode, send_all
from antfleet_services.runtime.observability import metrics
from antfleet_services.runtime.process import Runtime
from antfleet_services.runtime.windows import is_closed

log = logging.getLogger(__name__)

_CHECKPOINT_KEY = "aggregator"
_CHECKPOINT_SECONDS = 5.0


class Aggregator(Worker):
    """Keeps an open window for each fleet of one partition, and checkpoints its progress."""

    def __init__(self, runtime: Runtime, partition: TopicPartition) -> None:
        self._runtime = runtime
        self._names = runtime.settings.names
        self._number = partition.partition
        self._windows: dict[str, OpenWindow] = {}
        self._position = 0
        self._saved = Checkpoint()
        self._lock = asyncio.Lock()
        self._has_unsent_windows = False
        self._wake = asyncio.Event()
        self._wake_at = 0.0

    async def restore(self, resources: AsyncExitStack) -> int:
        settings = self._runtime.settings
        self._producer = await resources.enter_async_context(open_producer(settings))
        source = TopicPartition(self._names.checkpoints, self._number)
        found = await newest_by_key(settings, source, Checkpoint, _CHECKPOINT_KEY)
        checkpoint = found.get("", Checkpoint())
        self._saved.CopyFrom(checkpoint)
        self._windows = {id_: OpenWindow(id_, each) for id_, each in checkpoint.schedules.items()}
        self._position = checkpoint.resume_offset
        return self._position

    async def handle(self, records: Sequence[ConsumerRecord]) -> None:
        async with self._sending():
            now = time.time()
            await send_all(self._producer, [out for r in records for out in self._take(r, now)])
            self._position = records[-1].offset + 1

    async def run(self) -> None:
        next_checkpoint = time.time() + _CHECKPOINT_SECONDS
        while True:
            with self._runtime.health.working("closing windows", needs_kafka=True):
                await self._close_due_windows()
                if time.time() >= next_checkpoint:
                    await self._save_checkpoint()
                    next_checkpoint = time.time() + _CHECKPOINT_SECONDS
            deadlines = [window.deadline for window in self._windows.values()]
            await self._sleep_until(min([next_checkpoint, *deadlines]))

    async def drain(self) -> None:
        await self._save_checkpoint()

    @asynccontextmanager
    async def _sending(self) -> AsyncIterator[None]:
        """Locks from making windows until Kafka has them, so no checkpoint runs ahead of one."""
        async with self._lock:
            if self._has_unsent_windows:
                raise ConnectionAbortedError("an earlier window has not reached Kafka")
            self._has_unsent_windows = True
            yield
            self._has_unsent_windows = False

    def _take(self, record: ConsumerRecord, now: float) -> Iterator[Record]:
        batch = decode(EventBatch, record)
        if batch is None:
            rejection = rejection_of_unreadable(self._runtime.settings, record)
            self._runtime.metrics[metrics.REJECTIONS].labels(rejection.code).inc()
            yield from rejection_records(self._runtime.settings, rejection)
            return
        window = self._windows.get(batch.fleet_id) or OpenWindow(batch.fleet_id)
        self._windows[batch.fleet_id] = window
        if window.has_sent(record.offset):
            return
        kinds = Counter(str(event.WhichOneof("kind")) for event in batch.events)
        for kind, count in kinds.items():
            self._runtime.metrics[metrics.EVENTS].labels(kind).inc(count)
        yield from map(self._to_record, window.add(batch, record.offset, set(kinds), now))
        if window.deadline < self._wake_at:
            self._wake.set()

    async def _close_due_windows(self) -> None:
        async with self._sending():
            now = time.time()
            due = [each.on_deadline(now) for each in self._windows.values() if each.deadline <= now]
            await send_all(self._producer, map(self._to_record, due))

    async def _save_checkpoint(self) -> None:
        async with self._sending():
            held = [window.first_offset for window in self._windows.values()]
            resume_offset = min((o for o in held if o is not None), default=self._position)
            kept = self._windows.items()
            self._windows = {
                id_: each for id_, each in kept if not each.is_forgettable(resume_offset)
            }
            checkpoint = Checkpoint(
                resume_offset=resume_offset,
                schedules={id_: window.schedule for id_, window in self._windows.items()},
            )
        if checkpoint != self._saved:
            record = encode(self._names.checkpoints, self._number, _CHECKPOINT_KEY, checkpoint)
            await send_all(self._producer, [record])
            self._saved = checkpoint

    async def _sleep_until(self, moment: float) -> None:
        self._wake_at = moment
        self._wake.clear()
        with suppress(TimeoutError):
            async with asyncio.timeout(min(moment - time.time(), _CHECKPOINT_SECONDS)):
                await self._wake.wait()

    def _to_record(self, window: Window) -> Record:
        if is_closed(window):
            self._runtime.metrics[metrics.WINDOWS].inc()
            fields = {"fleet": window.fleet_id, "window": window.as_of.ToJsonString()}
            log.debug("closed a window", extra=fields)
        return encode(self._names.windows, self._number, window.fleet_id, window)
