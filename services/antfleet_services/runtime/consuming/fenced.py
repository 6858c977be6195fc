"""Writes that only a partition's present owner can make."""

import asyncio
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager

from aiokafka import AIOKafkaProducer

from antfleet_services.runtime.kafka.clients import open_producer
from antfleet_services.runtime.kafka.faults import patiently
from antfleet_services.runtime.kafka.records import Record, send_all
from antfleet_services.runtime.process import Runtime


class FencedWriter:
    """Writes in transactions. Writes that come while one is under way share the next."""

    def __init__(self, producer: AIOKafkaProducer) -> None:
        self._producer = producer
        self._lock = asyncio.Lock()
        self._queued: list[Record] = []
        self._begun = 0
        self._committed = 0

    async def write(self, records: Iterable[Record]) -> None:
        """Returns once all of the records are committed, in one transaction.

        Raises one of KAFKA_FAULTS if that fails or the writer is fenced. Every later call then
        raises too.
        """
        self._queued.extend(records)
        mine = self._begun + 1
        async with self._lock:
            if self._committed >= mine:
                return
            if self._committed != self._begun:
                raise ConnectionAbortedError("an earlier transaction has failed")
            batch, self._queued, self._begun = self._queued, [], mine
            await self._producer.begin_transaction()
            await send_all(self._producer, batch)
            async with patiently("committed a transaction"):
                await self._producer.commit_transaction()
            self._committed = mine


@asynccontextmanager
async def take_over(runtime: Runtime, partition: int) -> AsyncIterator[FencedWriter]:
    """Fences the partition's earlier owners, and aborts what they had not committed.

    Read the partition's stored state after this: only then can no earlier owner change it.
    """
    transactional_id = runtime.settings.names.transactional_id(runtime.service, partition)
    async with open_producer(runtime.settings, transactional_id) as producer:
        yield FencedWriter(producer)
