"""Reads back the state that a partition of a compacted topic holds."""

from aiokafka import TopicPartition

from antfleet_services.runtime.kafka.chunks import Chunks
from antfleet_services.runtime.kafka.clients import open_consumer, read_to_end
from antfleet_services.runtime.kafka.records import M, decode
from antfleet_services.runtime.settings import Settings


async def newest_by_key(
    settings: Settings, partition: TopicPartition, message_type: type[M], prefix: str = ""
) -> dict[str, M]:
    """Reads the partition to its end, and returns the last message under each key.

    Only keys that start with `prefix` count, and they are returned without it.
    """
    chunks, wanted, newest = Chunks(), prefix.encode(), {}
    async with open_consumer(settings) as consumer:
        consumer.assign([partition])
        async for records in read_to_end(consumer):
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
    async with open_consumer(settings) as consumer:
        consumer.assign([partition])
        keys = {record.key or b"" async for fetch in read_to_end(consumer) for record in fetch}
    return {key.decode() for key in keys if key.startswith(prefix.encode())}
