"""Messages to and from Kafka records, each of which carries a format version."""

import asyncio
import logging
from collections.abc import Iterable
from typing import NamedTuple, TypeVar

from aiokafka import AIOKafkaProducer, ConsumerRecord
from google.protobuf.message import DecodeError, Message

from antfleet_services.runtime.settings import SetupError

log = logging.getLogger(__name__)

M = TypeVar("M", bound=Message)

# This leaves room to spare under Kafka's default limit of 1 MB.
MAX_VALUE_BYTES = 900_000

_FORMAT_HEADER = "antfleet-format"
_FORMAT = b"1"


class Record(NamedTuple):
    """A record that is ready to send. With no partition, Kafka's client chooses."""

    topic: str
    partition: int | None
    key: bytes
    value: bytes
    headers: tuple[tuple[str, bytes], ...] = ((_FORMAT_HEADER, _FORMAT),)


def encode(topic: str, partition: int | None, key: str, message: Message) -> Record:
    return Record(topic, partition, key.encode(), message.SerializeToString())


def decode(message_type: type[M], record: ConsumerRecord) -> M | None:
    """Returns the record's message. If it is damaged or not ours, logs that and returns None.

    Raises SetupError if a later release wrote it, since skipping it would lose it.
    """
    written = dict(record.headers).get(_FORMAT_HEADER)
    if written not in (None, _FORMAT):
        raise SetupError(f"{source_of(record)} has format {written!r}: run a later release")
    try:
        if written:
            return message_type.FromString(record.value or b"")
    except DecodeError:
        pass
    log.error("a record is unreadable", extra={"source": source_of(record)})
    return None


def source_of(record: ConsumerRecord) -> str:
    return f"{record.topic}/{record.partition}/{record.offset}"


async def send_all(producer: AIOKafkaProducer, records: Iterable[Record]) -> None:
    """Sends in order, and returns once Kafka has every one."""
    deliveries = [
        await producer.send(topic, value, key, partition, headers=list(headers))
        for topic, partition, key, value, headers in records
    ]
    # Other callers' records can be in the same batch, so one that gives up must not cancel it.
    await asyncio.shield(asyncio.gather(*deliveries))
