"""A replica's share of a service's partitions, each with a worker of its own."""

import asyncio
import gc
import logging
from collections.abc import Callable, Sequence
from contextlib import suppress

from aiokafka import AIOKafkaConsumer, TopicPartition

from antfleet_services.runtime.consuming.faust_app import GroupMember
from antfleet_services.runtime.consuming.partition import Fetch, PartitionConsumer
from antfleet_services.runtime.consuming.worker import Worker
from antfleet_services.runtime.kafka.clients import KAFKA_FAULTS, open_consumer
from antfleet_services.runtime.observability.metrics import CONSUMER_LAG
from antfleet_services.runtime.process import Runtime
from antfleet_services.runtime.tasks import cancel_all, in_background

log = logging.getLogger(__name__)

_POLL_SECONDS = 1.0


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
        self.member = GroupMember(runtime.settings, f"antfleet-{runtime.service}", topics, self)
        self._runtime = runtime
        self._new_worker = new_worker
        self._tasks = tasks
        self._any_partition = TopicPartition(topics[0], 0)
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

    async def on_revoked(self) -> None:
        async with self._handover:
            self._is_member = False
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
            with suppress(*KAFKA_FAULTS):
                async with open_consumer(self._runtime.settings) as observer:
                    await self._watch(observer)
            await asyncio.sleep(_POLL_SECONDS)

    async def _watch(self, observer: AIOKafkaConsumer) -> None:
        health = self._runtime.health
        ends: dict[TopicPartition, int] = {}
        while True:
            if self._is_member and any(task.done() for task in self._running.values()):
                raise RuntimeError("a partition has been left without a worker")
            self._check_for_gaps(ends)
            ends = await self._end_offsets(observer)
            # The publisher can still answer reads while Kafka is away.
            health.set_ready("kafka", bool(ends) or self._runtime.service == "publisher")
            # It stays ready from then on, or each rebalance would make every replica unready.
            if self._is_member and all(consumer.caught_up for consumer in self._consumers.values()):
                health.set_ready("partitions", True)
            self._report_lag(ends)
            await self._commit()
            await asyncio.sleep(_POLL_SECONDS / 5 if health.unmet() else _POLL_SECONDS)

    async def _end_offsets(self, observer: AIOKafkaConsumer) -> dict[TopicPartition, int]:
        """Returns each partition's end offset, or nothing while Kafka is away."""
        try:
            async with asyncio.timeout(3 * _POLL_SECONDS):
                return dict(await observer.end_offsets([self._any_partition, *self._consumers]))
        except KAFKA_FAULTS:
            return {}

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
