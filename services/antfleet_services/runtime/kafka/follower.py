"""Follows a whole compacted topic, for state that every replica needs."""

import asyncio
from collections.abc import Callable

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition

from antfleet_services.runtime.kafka.clients import KAFKA_FAULTS, assign_all, open_consumer
from antfleet_services.runtime.settings import Settings

_RETRY_SECONDS = 0.5


class TopicFollower:
    """Passes every committed record to `on_record`, in each partition's order."""

    def __init__(
        self, settings: Settings, topic: str, on_record: Callable[[ConsumerRecord], None]
    ) -> None:
        self._settings = settings
        self._topic = topic
        self._on_record = on_record
        self._consumer: AIOKafkaConsumer | None = None
        self._positions: dict[TopicPartition, int] = {}

    async def run(self) -> None:
        """Follows the topic until cancelled, and reconnects after any Kafka error."""
        while True:
            try:
                async with open_consumer(self._settings) as consumer:
                    await self._follow(consumer)
            except KAFKA_FAULTS:
                self._consumer = None
                await asyncio.sleep(_RETRY_SECONDS)

    async def catch_up(self) -> None:
        """Returns once all that is committed now has been passed on. Waits while Kafka is away."""
        for partition, end in (await self._end_offsets()).items():
            while self._positions[partition] < end:
                await asyncio.sleep(0.005)

    async def _follow(self, consumer: AIOKafkaConsumer) -> None:
        for partition in await assign_all(consumer, self._topic):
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

    async def _end_offsets(self) -> dict[TopicPartition, int]:
        while True:
            try:
                if self._consumer:
                    return dict(await self._consumer.end_offsets(list(self._positions)))
                await asyncio.sleep(0.02)
            except KAFKA_FAULTS:
                await asyncio.sleep(_RETRY_SECONDS)
