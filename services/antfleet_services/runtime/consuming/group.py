"""A replica's share of a service's partitions, each with a worker of its own."""

import asyncio
import gc
import logging
import time
from collections.abc import Callable, Sequence
from contextlib import suppress

from aiokafka import AIOKafkaConsumer, TopicPartition

from antfleet_services.runtime.consuming.faust_app import GroupMember
from antfleet_services.runtime.consuming.partition import Fetch, PartitionConsumer
from antfleet_services.runtime.consuming.worker import Worker
from antfleet_services.runtime.kafka.clients import (
    any_broker_answers,
    open_consumer,
    reachable_ends,
)
from antfleet_services.runtime.kafka.faults import KAFKA_FAULTS, REFUSALS, describe
from antfleet_services.runtime.observability.metrics import CONSUMER_LAG
from antfleet_services.runtime.process import KAFKA, Runtime
from antfleet_services.runtime.tasks import cancel_all, in_background

log = logging.getLogger(__name__)

_POLL_SECONDS = 1.0
_ANSWER_SECONDS = 3.0
# No ordinary rebalance takes this long.
_JOINING_SECONDS = 15.0


async def consume(
    runtime: Runtime, topics: Sequence[str], new_worker: Callable[[TopicPartition], Worker]
) -> None:
    """Works on this replica's partitions until the service stops, and then hands them over."""
    _freeze_loaded_objects()
    async with asyncio.TaskGroup() as tasks:
        assigned = _AssignedPartitions(runtime, topics, new_worker, tasks)
        try:
            async with in_background(assigned.member.run(), assigned.watch()):
                await runtime.stopping.wait()
                await assigned.on_revoked()
                with suppress(*KAFKA_FAULTS):
                    await assigned.member.leave()
        finally:
            await assigned.abandon()


def _freeze_loaded_objects() -> None:
    """Hides what is loaded by now from the garbage collector, whose scan would stall a plan."""
    gc.freeze()
    gc.set_threshold(20_000)


class _AssignedPartitions:
    """Starts and stops a PartitionConsumer for each partition that the group assigns."""

    def __init__(
        self,
        runtime: Runtime,
        topics: Sequence[str],
        new_worker: Callable[[TopicPartition], Worker],
        tasks: asyncio.TaskGroup,
    ) -> None:
        group = runtime.settings.names.group(runtime.service)
        self.member = GroupMember(runtime.settings, group, topics, self)
        self._group = f"the consumer group {group}"
        self._outside_since = time.monotonic()
        self._runtime = runtime
        self._new_worker = new_worker
        self._tasks = tasks
        self._consumers: dict[TopicPartition, PartitionConsumer] = {}
        self._running: dict[PartitionConsumer, asyncio.Task[None]] = {}
        self._committed: dict[TopicPartition, int] = {}
        self._handover = asyncio.Lock()
        self._is_member = False

    async def on_assigned(self, partitions: Sequence[TopicPartition]) -> None:
        await self.on_revoked()
        if self._runtime.stopping.is_set():
            return
        log.info("assigned", extra={"partitions": [f"{t}/{number}" for t, number in partitions]})
        for partition in partitions:
            consumer = PartitionConsumer(
                self._runtime, partition, self._new_worker, self.member.committed
            )
            self._consumers[partition] = consumer
            self._running[consumer] = self._tasks.create_task(consumer.run())
        self._is_member = True
        self._runtime.health.resume(self._group)

    async def on_revoked(self) -> None:
        async with self._handover:
            self._is_member, self._outside_since = False, time.monotonic()
            await asyncio.gather(
                *(consumer.close(task) for consumer, task in self._running.items())
            )
            await self._commit()
            self._consumers, self._running, self._committed = {}, {}, {}
            self._runtime.metrics[CONSUMER_LAG].clear()

    async def abandon(self) -> None:
        """Cancels the partitions' consumers, with no drain and no commit."""
        await cancel_all(*self._running.values())

    async def on_fetch(self, partition: TopicPartition, fetch: Fetch) -> None:
        if consumer := self._consumers.get(partition):
            await consumer.deliver(fetch)

    async def watch(self) -> None:
        """Keeps lag, readiness and the group's offsets current."""
        while True:
            try:
                async with open_consumer(self._runtime.settings) as observer:
                    await self._watch(observer)
            except KAFKA_FAULTS as fault:
                self._wait_for_kafka(describe(fault))
            await asyncio.sleep(_POLL_SECONDS)

    async def _watch(self, observer: AIOKafkaConsumer) -> None:
        health = self._runtime.health
        ends: dict[TopicPartition, int] = {}
        while True:
            if self._is_member and any(task.done() for task in self._running.values()):
                raise RuntimeError("a partition has been left without a worker")
            self._check_for_gaps(ends)
            ends = await self._end_offsets(observer)
            await self._check_membership()
            # It stays ready from then on, or each rebalance would make every replica unready.
            if self._is_member and all(consumer.caught_up for consumer in self._consumers.values()):
                health.set_ready("partitions", True)
            self._report_lag(ends)
            await self._commit()
            await asyncio.sleep(_POLL_SECONDS / 5 if health.unmet() else _POLL_SECONDS)

    async def _end_offsets(self, observer: AIOKafkaConsumer) -> dict[TopicPartition, int]:
        """Returns the end offsets that can be had, and shows what is missing as a wait."""
        health, owned = self._runtime.health, list(self._consumers)
        ends = await reachable_ends(observer, owned, _ANSWER_SECONDS)
        if not (ends or await any_broker_answers(observer, _ANSWER_SECONDS)):
            health.resume("leaders")
            self._wait_for_kafka(f"no broker of {self._runtime.settings.kafka} answers")
            return {}
        health.resume(KAFKA)
        if silent := [f"{topic}/{number}" for topic, number in sorted(set(owned) - ends.keys())]:
            health.wait("leaders", f"none answers for {', '.join(silent)}")
        else:
            health.resume("leaders")
        return ends

    def _wait_for_kafka(self, cause: str) -> None:
        # The publisher can still answer reads.
        self._runtime.health.wait(KAFKA, cause, makes_unready=self._runtime.service != "publisher")

    async def _check_membership(self) -> None:
        try:
            await self.member.check()
        except REFUSALS as refusal:
            self._runtime.note_fault(self._group, refusal)
            self._outside_since = time.monotonic()
        except KAFKA_FAULTS as fault:
            if not self._is_member:
                self._runtime.note_fault(self._group, fault)
        if not self._is_member and time.monotonic() - self._outside_since > _JOINING_SECONDS:
            self._runtime.health.wait(self._group, "its coordinator has assigned no partitions")

    def _check_for_gaps(self, earlier_ends: dict[TopicPartition, int]) -> None:
        for partition, consumer in self._consumers.items():
            if partition in earlier_ends:
                consumer.check_for_gap(earlier_ends[partition])

    def _report_lag(self, ends: dict[TopicPartition, int]) -> None:
        for partition, position in self._positions().items():
            if partition in ends:
                lag = max(0, ends[partition] - position)
                self._runtime.metrics[CONSUMER_LAG].labels(*partition).set(lag)

    async def _commit(self) -> None:
        """Commits the group's offsets. A failure is ignored, as it only has records read twice."""
        positions = self._positions()
        if positions and positions != self._committed:
            with suppress(*KAFKA_FAULTS):
                await self.member.commit(positions)
                self._committed = positions

    def _positions(self) -> dict[TopicPartition, int]:
        consumers = self._consumers.items()
        return {
            partition: consumer.position
            for partition, consumer in consumers
            if consumer.position is not None
        }
