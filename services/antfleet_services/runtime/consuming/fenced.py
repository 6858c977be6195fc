"""Writes that only a partition's present owner can make."""

import asyncio
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager

from aiokafka import AIOKafkaProducer

from antfleet_services.runtime.kafka.clients import open_producer
from antfleet_services.runtime.kafka.records import Record, send_all
from antfleet_services.runtime.process import Runtime


class FencedWriter:
    """Writes that come while a transaction is under way share the next one."""

    def __init__(self, producer: AIOKafkaProducer) -> None:
        self._producer = producer
        self._turn = asyncio.Lock()
        self._queued: list[Record] = []
        self._begun = 0
        self._committed = 0

    async def write(self, records: Iterable[Record]) -> None:
        """All or nothing. Raises one of KAFKA_FAULTS, and keeps raising, once shut out."""
        self._queued.extend(records)
        mine = self._begun + 1
        async with self._turn:
            if self._committed >= mine:
                return
            if self._committed != self._begun:
                raise ConnectionAbortedError("an earlier transaction has failed")
            batch, self._queued, self._begun = self._queued, [], mine
            await self._producer.begin_transaction()
            await send_all(self._producer, batch)
            await self._producer.commit_transaction()
            self._committed = mine


@asynccontextmanager
async def take_over(runtime: Runtime, partition: int) -> AsyncIterator[FencedWriter]:
    """Shuts out the partition's earlier owners, and undoes what they had not committed.

    Read the state after this: only then is it final.
    """
    transactional_id = f"antfleet-{runtime.service}-{partition}"
    async with open_producer(runtime.settings, transactional_id) as producer:
        yield FencedWriter(producer)
