"""Events and rejections as the records that carry them."""

from collections.abc import Iterable, Iterator

from aiokafka import ConsumerRecord

from antfleet.v1.event_pb2 import Event, Rejection
from antfleet.v1.records_pb2 import EventBatch
from antfleet_services.runtime.kafka import topics
from antfleet_services.runtime.kafka.records import Record, encode, source_of

# The aggregator stamps each event, and the batch must still fit in a window's record.
MAX_BATCH_BYTES = 800_000

_MAX_BATCH_EVENTS = 5_000


def event_records(fleet_id: str, events: Iterable[Event], partitions: int) -> Iterator[Record]:
    """Packs a fleet's events into few records. No event may pass MAX_BATCH_BYTES by itself."""
    partition = topics.partition_of(fleet_id, partitions)
    for batch in _batches(events):
        yield encode(
            topics.EVENTS, partition, fleet_id, EventBatch(fleet_id=fleet_id, events=batch)
        )


def rejection_record(rejection: Rejection) -> Record:
    return encode(topics.REJECTED, None, rejection.fleet_id, rejection)


def rejection_of_unreadable(record: ConsumerRecord) -> Rejection:
    """Returns the rejection of a record on an inner topic that no service can have written."""
    rejection = Rejection(
        code="malformed",
        reason=f"{record.topic} is for antfleet's own records: send to {topics.ORDERS}",
        source=source_of(record),
        payload=(record.value or b"")[:MAX_BATCH_BYTES],
    )
    rejection.time.GetCurrentTime()
    return rejection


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
