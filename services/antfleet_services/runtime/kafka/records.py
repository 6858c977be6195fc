"""Messages to and from Kafka records, each of which carries a format version."""

import asyncio
import logging
from collections.abc import Iterable
from typing import NamedTuple, TypeVar

from aiokafka import AIOKafkaProducer, ConsumerRecord
from google.protobuf.message import DecodeError, Message

from antfleet_services.runtime.kafka.faults import patiently
from antfleet_services.runtime.kafka.formats import (
    FIRST_FORMAT,
    FORMAT,
    PUBLIC_MESSAGES,
    format_of,
    has_unknown_fields,
)
from antfleet_services.runtime.settings import SetupError

log = logging.getLogger(__name__)

M = TypeVar("M", bound=Message)

# This leaves room to spare under Kafka's default limit of 1 MB.
MAX_VALUE_BYTES = 900_000

_FORMAT_HEADER = "antfleet-format"


class Record(NamedTuple):
    """A record that is ready to send. With no partition, Kafka's client chooses."""

    topic: str
    partition: int | None
    key: bytes
    value: bytes | None  # None has compaction remove the key
    headers: tuple[tuple[str, bytes], ...] = ()


def encode(topic: str, partition: int | None, key: str, message: Message) -> Record:
    value = message.SerializeToString()
    header = (_FORMAT_HEADER, format_of(message, value))
    return Record(topic, partition, key.encode(), value, (header,))


def tombstone(topic: str, partition: int, key: str) -> Record:
    return Record(topic, partition, key.encode(), None)


def decode(message_type: type[M], record: ConsumerRecord) -> M | None:
    """Returns the record's message, or None for a tombstone and for what is damaged or not ours.

    Raises SetupError if a later release wrote it, since skipping it or any field would lose that.
    """
    if record.value is None:
        return None
    written = dict(record.headers).get(_FORMAT_HEADER)
    if written not in (None, FIRST_FORMAT, FORMAT):
        raise SetupError(f"{source_of(record)} has format {written!r}: run a later release")
    try:
        message = message_type.FromString(record.value) if written else None
    except DecodeError:
        message = None
    if message is None:
        log.error("a record is unreadable", extra={"source": source_of(record)})
    elif message_type not in PUBLIC_MESSAGES and has_unknown_fields(message, len(record.value)):
        raise SetupError(f"{source_of(record)} has fields that are unknown: run a later release")
    return message


def source_of(record: ConsumerRecord) -> str:
    return f"{record.topic}/{record.partition}/{record.offset}"


async def send_all(producer: AIOKafkaProducer, records: Iterable[Record]) -> None:
    """Sends in order, and returns once Kafka has every one."""
    if not (records := list(records)):
        return
    async with patiently(f"taken a write to {records[0].topic}"):
        deliveries = [
            await producer.send(topic, value, key, partition, headers=list(headers))
            for topic, partition, key, value, headers in records
        ]
        # Other callers' records can be in the same batch, so one that gives up must not cancel it.
        await asyncio.shield(asyncio.gather(*deliveries))
