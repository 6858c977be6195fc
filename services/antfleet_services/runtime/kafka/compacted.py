"""Reads back the state that a partition of a compacted topic holds."""

import asyncio
from collections.abc import AsyncIterator

from aiokafka import ConsumerRecord, TopicPartition

from antfleet_services.runtime.kafka.chunks import Chunks
from antfleet_services.runtime.kafka.clients import open_consumer, read_to_end
from antfleet_services.runtime.kafka.faults import patiently
from antfleet_services.runtime.kafka.records import M, decode
from antfleet_services.runtime.settings import Settings


async def newest_by_key(
    settings: Settings, partition: TopicPartition, message_type: type[M], prefix: str = ""
) -> dict[str, M]:
    """Reads the partition to its end, and returns the last message under each key.

    Only keys that start with `prefix` count, and they are returned without it.
    """
    chunks, wanted, newest = Chunks(), prefix.encode(), {}
    async for records in _all_committed(settings, partition):
        for record in records:
            if (record.key or b"").startswith(wanted) and (whole := chunks.add(record)):
                newest[whole.key] = whole
    return {
        key.removeprefix(wanted).decode(): message
        for key, record in newest.items()
        if (message := decode(message_type, record)) is not None
    }


async def keys_with(settings: Settings, partition: TopicPartition, prefix: str) -> set[str]:
    """Reads the partition to its end, and returns the keys that start with `prefix`."""
    fetches = _all_committed(settings, partition)
    keys = {record.key or b"" async for fetch in fetches for record in fetch}
    return {key.decode() for key in keys if key.startswith(prefix.encode())}


async def _all_committed(
    settings: Settings, partition: TopicPartition
) -> AsyncIterator[list[ConsumerRecord]]:
    """Another service's open transaction hides every later record, so this waits for it to end."""
    async with open_consumer(settings, isolation_level="read_uncommitted") as onlooker:
        written = (await onlooker.end_offsets([partition]))[partition]
    async with open_consumer(settings) as consumer:
        consumer.assign([partition])
        async with patiently(f"ended a transaction on {partition.topic}/{partition.partition}"):
            while (await consumer.end_offsets([partition]))[partition] < written:
                await asyncio.sleep(0.05)
        async for records in read_to_end(consumer):
            yield records
