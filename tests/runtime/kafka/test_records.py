import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from antfleet.v1.event_pb2 import Event
from antfleet.v1.records_pb2 import EventBatch
from antfleet_services.runtime.kafka.chunks import Chunks, in_chunks
from antfleet_services.runtime.kafka.event_records import event_records
from antfleet_services.runtime.kafka.records import MAX_VALUE_BYTES, Record, decode
from antfleet_services.runtime.settings import Settings, SetupError
from tests.support.workers import as_consumed, order_event, tick_event


def chunks_of(value, first_offset=0):
    chunks = in_chunks(Record("plans", 0, b"f", value))
    return [as_consumed(chunk, offset) for offset, chunk in enumerate(chunks, first_offset)]


def joined(chunks):
    return [(whole.key, whole.value) for whole in filter(None, map(Chunks().add, chunks))]


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.integers(0, 3), st.integers(-1, 1))
def test_a_value_of_any_size_is_whole_again_after_chunking(count, excess):
    value = (b"0123456" * 400_000)[: max(0, count * MAX_VALUE_BYTES + excess)]
    chunks = chunks_of(value)

    assert all(len(chunk.value) <= MAX_VALUE_BYTES for chunk in chunks)
    assert len({chunk.key for chunk in chunks}) == len(chunks)
    assert joined(chunks) == [(b"f", value)]


def test_chunks_that_compaction_left_behind_are_dropped():
    old = chunks_of(b"a" * (2 * MAX_VALUE_BYTES + 1))
    new = b"b" * (MAX_VALUE_BYTES + 1)

    assert joined([old[0], old[2], *chunks_of(new, first_offset=4)]) == [(b"f", new)]


def test_chunks_of_two_values_are_never_joined():
    first, second = (chunks_of(b"a" * (MAX_VALUE_BYTES + 1), offset) for offset in (0, 3))

    assert joined([first[0], second[1]]) == []


def test_a_tick_ends_its_record():
    events = [order_event("A"), tick_event(), tick_event(), order_event("B")]

    batches = [
        decode(EventBatch, as_consumed(each)) for each in event_records(Settings(), "f", events)
    ]

    assert [len(batch.events) for batch in batches] == [2, 1, 1]


def test_many_events_fill_records_that_kafka_takes():
    events = [Event(order={"id": f"{number:0500}"}) for number in range(4000)]

    records = list(event_records(Settings(), "f", events))

    assert max(len(record.value) for record in records) < MAX_VALUE_BYTES
    assert [e for r in records for e in decode(EventBatch, as_consumed(r)).events] == events


@pytest.mark.parametrize(
    "record", [Record("events", 0, b"f", b"\xff\xff"), Record("events", 0, b"f", b"", headers=())]
)
def test_a_damaged_or_foreign_record_is_not_read(record):
    assert decode(EventBatch, as_consumed(record)) is None


def test_a_later_format_stops_the_service_rather_than_being_skipped():
    record = Record("events", 0, b"f", b"", headers=(("antfleet-format", b"3"),))

    with pytest.raises(SetupError, match="later release"):
        decode(EventBatch, as_consumed(record))
