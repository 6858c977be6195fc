"""How messages lie in Kafka records: a format version on each, and chunks for large ones."""

import asyncio
import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple, TypeVar

from aiokafka import AIOKafkaProducer, ConsumerRecord
from google.protobuf.message import DecodeError, Message

from antfleet.v1.event_pb2 import Event, Rejection
from antfleet.v1.records_pb2 import EventBatch
from antfleet_services.runtime import topics
from antfleet_services.runtime.settings import SetupError

log = logging.getLogger(__name__)

M = TypeVar("M", bound=Message)

# With room to spare under Kafka's default limit of 1 MB.
MAX_VALUE_BYTES = 900_000
# The aggregator stamps each event, and the batch must still fit in a window's record.
MAX_BATCH_BYTES = 800_000
_MAX_BATCH_EVENTS = 5_000

_FORMAT_HEADER = "antfleet-format"
_FORMAT = b"1"
_CHUNK_HEADER = "antfleet-chunk"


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
    """The message in a record of ours. None, and a line in the log, if it is damaged.

    Raises SetupError on a later release's format: to skip that would lose it.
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


def event_records(fleet_id: str, events: Iterable[Event], partitions: int) -> Iterator[Record]:
    """Packs a fleet's events into few records. No event may pass MAX_BATCH_BYTES by itself."""
    partition = topics.partition_of(fleet_id, partitions)
    for batch in _batches(events):
        yield encode(
            topics.EVENTS, partition, fleet_id, EventBatch(fleet_id=fleet_id, events=batch)
        )


def rejection_record(rejection: Rejection) -> Record:
    return encode(topics.REJECTED, None, rejection.fleet_id, rejection)


def unreadable(record: ConsumerRecord) -> Rejection:
    """For a record on an inner topic that none of our services can have written."""
    rejection = Rejection(
        code="malformed",
        reason=f"{record.topic} is for antfleet's own records: send to {topics.ORDERS}",
        source=source_of(record),
        payload=(record.value or b"")[:MAX_BATCH_BYTES],
    )
    rejection.time.GetCurrentTime()
    return rejection


async def send_all(producer: AIOKafkaProducer, records: Iterable[Record]) -> None:
    """Sends in order, and returns once Kafka has every one."""
    deliveries = [
        await producer.send(topic, value, key, partition, headers=list(headers))
        for topic, partition, key, value, headers in records
    ]
    # Records of one batch share their fate, so a caller that gives up must not cancel them.
    await asyncio.shield(asyncio.gather(*deliveries))


def in_chunks(record: Record) -> Iterator[Record]:
    """Cuts a record to Kafka's size. Send the chunks in one transaction, so that they adjoin."""
    starts = range(0, len(record.value) or 1, MAX_VALUE_BYTES)
    for number, start in enumerate(starts, start=1):
        yield record._replace(
            # Compaction keeps one record per key, so each chunk needs its own.
            key=record.key if number == 1 else b"%s/%d" % (record.key, number),
            value=record.value[start : start + MAX_VALUE_BYTES],
            headers=(*record.headers, (_CHUNK_HEADER, b"%d/%d" % (number, len(starts)))),
        )


class Chunks:
    """Joins the chunks of one partition again."""

    def __init__(self) -> None:
        self._run: list[ConsumerRecord] = []

    def add(self, record: ConsumerRecord) -> ConsumerRecord | None:
        """The whole record, at its last chunk's offset, if this chunk completes one.

        Compaction can leave stray chunks of a value that has been replaced. Those are dropped.
        """
        label = dict(record.headers).get(_CHUNK_HEADER, b"1/1")
        number, count = map(int, label.split(b"/"))
        if number == 1:
            self._run = []
        elif number != len(self._run) + 1 or record.offset != self._run[-1].offset + 1:
            self._run = []
            return None
        self._run.append(record)
        if number < count:
            return None
        run, self._run = self._run, []
        value = b"".join(chunk.value or b"" for chunk in run)
        return replace(record, key=run[0].key, value=value)


def _batches(events: Iterable[Event]) -> Iterator[list[Event]]:
    batch: list[Event] = []
    batch_bytes = 0
    for event in events:
        event_bytes = event.ByteSize()
        is_full = batch_bytes + event_bytes > MAX_BATCH_BYTES or len(batch) == _MAX_BATCH_EVENTS
        # Progress is kept by offset, so a window can only end where a record does.
        if batch and (is_full or batch[-1].HasField("tick")):
            yield batch
            batch, batch_bytes = [], 0
        batch.append(event)
        batch_bytes += event_bytes
    if batch:
        yield batch
