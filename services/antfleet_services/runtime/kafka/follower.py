"""Follows a whole topic, for state that every replica needs."""

import asyncio
from collections.abc import Callable, Collection

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition

from antfleet_services.runtime.kafka.clients import assign_all, open_consumer
from antfleet_services.runtime.kafka.faults import KAFKA_FAULTS
from antfleet_services.runtime.settings import Settings

_RETRY_SECONDS = 0.5


class TopicFollower:
    """Passes every committed record to `on_record`, in each partition's order.

    `on_fault` hears each error, and None once reading goes on. With `most_backlog`, it starts no
    more than so many offsets before each partition's end.
    """

    def __init__(
        self,
        settings: Settings,
        topic: str,
        on_record: Callable[[ConsumerRecord], None],
        on_fault: Callable[[BaseException | None], None] = lambda _: None,
        most_backlog: int | None = None,
    ) -> None:
        self._settings = settings
        self._topic = topic
        self._on_record = on_record
        self._on_fault = on_fault
        self._most_backlog = most_backlog
        self._consumer: AIOKafkaConsumer | None = None
        self._positions: dict[TopicPartition, int] = {}

    async def run(self) -> None:
        """Follows the topic until cancelled, and reconnects after any Kafka error."""
        while True:
            try:
                async with open_consumer(self._settings) as consumer:
                    await self._follow(consumer)
            except KAFKA_FAULTS as fault:
                self._consumer = None
                self._on_fault(fault)
                await asyncio.sleep(_RETRY_SECONDS)

    async def catch_up(self, numbers: Collection[int] | None = None) -> None:
        """Returns once all that is committed now has been passed on, of these partitions or all.

        It waits while any of them has no leader.
        """
        for partition, end in (await self._end_offsets(numbers)).items():
            while self._positions[partition] < end:
                await asyncio.sleep(0.005)

    async def _follow(self, consumer: AIOKafkaConsumer) -> None:
        partitions = await assign_all(consumer, self._topic)
        if self._most_backlog is not None and not self._positions:
            ends = await consumer.end_offsets(partitions)
            self._positions = {p: max(0, end - self._most_backlog) for p, end in ends.items()}
        for partition in partitions:
            consumer.seek(partition, self._positions.setdefault(partition, 0))
        self._consumer = consumer
        while True:
            for partition, records in (await consumer.getmany(timeout_ms=250)).items():
                for record in records:
                    self._on_record(record)
                self._positions[partition] = records[-1].offset + 1
            # Transactions leave offsets that hold no record.
            for partition in self._positions:
                self._positions[partition] = await consumer.position(partition)
            self._on_fault(None)

    async def _end_offsets(self, numbers: Collection[int] | None) -> dict[TopicPartition, int]:
        while True:
            wanted = [p for p in self._positions if numbers is None or p.partition in numbers]
            try:
                if self._consumer:
                    return dict(await self._consumer.end_offsets(wanted))
                await asyncio.sleep(0.02)
            except KAFKA_FAULTS as fault:
                self._on_fault(fault)
                await asyncio.sleep(_RETRY_SECONDS)
