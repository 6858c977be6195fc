"""Turns one partition's windows into plans, with a loop for each fleet."""

import asyncio
from collections.abc import Sequence
from contextlib import AsyncExitStack

from aiokafka import ConsumerRecord, TopicPartition

from antfleet.v1.event_pb2 import Rejection, Window
from antfleet.v1.records_pb2 import PlanRecord
from antfleet.v1.state_pb2 import History
from antfleet_services.optimizer.backlog import PendingWindow
from antfleet_services.optimizer.fleet_loop import FleetLoop, OptimizerContext
from antfleet_services.optimizer.report import count_rejections, gauge_values_of
from antfleet_services.runtime.consuming.fenced import take_over
from antfleet_services.runtime.consuming.worker import Worker
from antfleet_services.runtime.kafka.chunks import in_chunks
from antfleet_services.runtime.kafka.compacted import keys_with, newest_by_key
from antfleet_services.runtime.kafka.outbound import rejection_of_unreadable, rejection_records
from antfleet_services.runtime.kafka.records import Record, decode, encode, tombstone
from antfleet_services.runtime.observability.metrics import WAITING_WINDOWS
from antfleet_services.runtime.tasks import cancel_all

# Beyond this many bytes of waiting windows, the rest wait in Kafka.
_MAX_WAITING_BYTES = 16 * 1024 * 1024

_HISTORY_PREFIX = "history/"


class Optimizer(Worker):
    """Hands one partition's windows to their fleets' loops, and stores the loops' plans."""

    def __init__(self, context: OptimizerContext, partition: TopicPartition) -> None:
        self._context = context
        self._runtime = context.runtime
        self._names = context.runtime.settings.names
        self._number = partition.partition
        self._fleets: dict[str, FleetLoop] = {}
        self._running: list[asyncio.Task[None]] = []
        self._position = 0

    async def restore(self, resources: AsyncExitStack) -> int:
        self._writer = await resources.enter_async_context(take_over(self._runtime, self._number))
        settings, number = self._runtime.settings, self._number
        stored = await newest_by_key(
            settings, TopicPartition(self._names.plans, number), PlanRecord
        )
        checkpoints = TopicPartition(self._names.checkpoints, number)
        histories = (
            await newest_by_key(settings, checkpoints, History, _HISTORY_PREFIX) if stored else {}
        )
        resources.callback(self._withdraw_metrics)
        self._tasks = await resources.enter_async_context(asyncio.TaskGroup())
        # The task group cancels just once, which the Redis client can swallow.
        resources.push_async_callback(lambda: cancel_all(*self._running))
        for fleet_id, record in stored.items():
            self._start(fleet_id, record, histories.get(fleet_id, History()))
            self._context.gauges.set(fleet_id, gauge_values_of(record))
        self._position = max((record.resume_offset for record in stored.values()), default=0)
        return self._position

    async def handle(self, records: Sequence[ConsumerRecord]) -> None:
        for record in records:
            window = decode(Window, record)
            if window is None:
                await self._write([], [rejection_of_unreadable(self._runtime.settings, record)])
                continue
            fleet = self._fleets.get(window.fleet_id) or self._start(
                window.fleet_id, PlanRecord(), History()
            )
            if fleet.offer(window, record.offset):
                self._runtime.metrics[WAITING_WINDOWS].inc()
            self._position = record.offset + 1

    async def wait_for_room(self) -> None:
        while sum(fleet.backlog.bytes for fleet in self._fleets.values()) > _MAX_WAITING_BYTES:
            await asyncio.sleep(0.1)

    async def drain(self) -> None:
        for fleet in self._fleets.values():
            fleet.finish()
        await asyncio.gather(*self._running)

    def _start(self, fleet_id: str, stored: PlanRecord, history: History) -> FleetLoop:
        fleet = self._fleets[fleet_id] = FleetLoop(
            fleet_id, stored, history, self._context, self._store
        )
        self._running.append(self._tasks.create_task(fleet.run()))
        return fleet

    async def _store(
        self,
        fleet: FleetLoop,
        work: PendingWindow,
        record: PlanRecord,
        rejections: Sequence[Rejection],
        history: History | None,
    ) -> None:
        unplanned = (
            each.backlog.first_offset(skipping=work.record_count if each is fleet else 0)
            for each in self._fleets.values()
        )
        record.resume_offset = min((o for o in unplanned if o is not None), default=self._position)
        plan = encode(self._names.plans, self._number, fleet.fleet_id, record)
        records = list(in_chunks(plan))
        if history is not None:
            records.append(
                encode(
                    self._names.checkpoints, self._number, _HISTORY_PREFIX + fleet.fleet_id, history
                )
            )
        if work.is_erasure:
            records += await self._tombstones(fleet.fleet_id)
        await self._write(records, rejections)
        fleet.backlog.remove(work)
        self._runtime.metrics[WAITING_WINDOWS].dec(work.record_count)
        self._context.gauges.set(fleet.fleet_id, gauge_values_of(record))

    async def _tombstones(self, fleet_id: str) -> list[Record]:
        """Those of the fleet's history, and of any chunks of its earlier plans."""
        plans = TopicPartition(self._names.plans, self._number)
        chunks = await keys_with(self._runtime.settings, plans, f"{fleet_id}/")
        history = tombstone(self._names.checkpoints, self._number, _HISTORY_PREFIX + fleet_id)
        return [history, *(tombstone(plans.topic, self._number, key) for key in chunks)]

    async def _write(self, records: list[Record], rejections: Sequence[Rejection]) -> None:
        with self._runtime.health.working("storing a plan", needs_kafka=True):
            await self._writer.write(
                [*records, *rejection_records(self._runtime.settings, *rejections)]
            )
        count_rejections(self._runtime.metrics, rejections)

    def _withdraw_metrics(self) -> None:
        for fleet_id, fleet in self._fleets.items():
            self._context.gauges.forget(fleet_id)
            self._runtime.metrics[WAITING_WINDOWS].dec(len(fleet.backlog))
