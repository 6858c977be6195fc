"""Events as the records that carry them."""

from collections.abc import Iterable, Iterator

from antfleet.v1.event_pb2 import Event
from antfleet.v1.records_pb2 import EventBatch
from antfleet_services.runtime.kafka.records import Record, encode
from antfleet_services.runtime.kafka.topics import partition_of
from antfleet_services.runtime.settings import Settings
from antfleet_services.runtime.windows import ends_window

# The aggregator stamps each event, and the batch must still fit in a window's record.
MAX_BATCH_BYTES = 800_000

_MAX_BATCH_EVENTS = 5_000


def event_records(settings: Settings, fleet_id: str, events: Iterable[Event]) -> Iterator[Record]:
    """Packs a fleet's events into few records. No event may pass MAX_BATCH_BYTES by itself."""
    topic, partition = settings.names.events, partition_of(fleet_id, settings.partitions)
    for batch in _batches(events):
        yield encode(topic, partition, fleet_id, EventBatch(fleet_id=fleet_id, events=batch))


def _batches(events: Iterable[Event]) -> Iterator[list[Event]]:
    batch: list[Event] = []
    batch_bytes = 0
    for event in events:
        event_bytes = event.ByteSize()
        is_full = batch_bytes + event_bytes > MAX_BATCH_BYTES or len(batch) == _MAX_BATCH_EVENTS
        # Progress is kept by offset, so a window can only end where a record does.
        if batch and (is_full or ends_window(batch)):
            yield batch
            batch, batch_bytes = [], 0
        batch.append(event)
        batch_bytes += event_bytes
    if batch:
        yield batch
