from contextlib import AsyncExitStack
from functools import partial

import pytest
from aiokafka import TopicPartition
from aiokafka.errors import KafkaError

from antfleet.v1.event_pb2 import Rejection, Window
from antfleet_services.aggregator import worker
from antfleet_services.aggregator.worker import Aggregator
from antfleet_services.runtime.kafka.event_records import event_records
from antfleet_services.runtime.kafka.records import Record
from antfleet_services.runtime.settings import Settings
from testkit.cluster import NAMES
from tests.support.workers import (
    as_consumed,
    fleet_event,
    new_fleet_id,
    on_event_loop,
    order_event,
    runtime_of,
    send,
    tick_event,
    until,
    watching,
    working,
)


@on_event_loop
async def test_a_successor_reads_the_open_window_again_but_not_the_closed_one(kafka):
    runtime, fleet_id = await runtime_of("aggregator", kafka), new_fleet_id()
    settings = runtime.settings
    events = [fleet_event(), order_event("closed"), tick_event(), order_event("open")]
    await send(settings, event_records(Settings(), fleet_id, events))
    first = Aggregator(runtime, TopicPartition(NAMES.events, 0))
    async with working(runtime, NAMES.events, lambda _: first):
        await first.drain()

    await send(settings, event_records(Settings(), fleet_id, [tick_event()]))
    async with (
        working(runtime, NAMES.events, partial(Aggregator, runtime)),
        watching(settings, NAMES.windows, Window, fleet_id) as windows,
    ):
        await until(lambda: len(windows) >= 2)

    orders = [[event.order.id for event in each.events if event.order.id] for each in windows]
    assert orders == [["closed"], ["open"]]


@on_event_loop
async def test_a_foreign_record_on_the_events_topic_is_rejected_and_the_stream_goes_on(kafka):
    runtime, fleet_id = await runtime_of("aggregator", kafka), new_fleet_id()
    foreign = Record(NAMES.events, 0, b"", fleet_id.encode(), headers=())
    good = event_records(Settings(), fleet_id, [fleet_event(), tick_event()])
    await send(runtime.settings, [foreign, *good])

    async with (
        working(runtime, NAMES.events, partial(Aggregator, runtime)),
        watching(runtime.settings, NAMES.windows, Window, fleet_id) as windows,
        watching(runtime.settings, NAMES.rejected, Rejection, "") as rejections,
    ):
        await until(lambda: windows)
        await until(lambda: any(each.payload == foreign.value for each in rejections))


@on_event_loop
async def test_no_checkpoint_passes_a_window_that_kafka_refused(kafka, monkeypatch):
    runtime, written = await runtime_of("aggregator", kafka), []
    [events] = event_records(
        Settings(), new_fleet_id(), [fleet_event(), order_event("A"), tick_event()]
    )

    async def refuse_windows(_producer, records):
        for record in records:
            if record.topic == NAMES.windows:
                raise KafkaError
            written.append(record)

    monkeypatch.setattr(worker, "send_all", refuse_windows)
    aggregator = Aggregator(runtime, TopicPartition(NAMES.events, 0))
    async with AsyncExitStack() as resources:
        offset = await aggregator.restore(resources)
        with pytest.raises(KafkaError):
            await aggregator.handle([as_consumed(events, offset)])
        with pytest.raises(ConnectionAbortedError):
            await aggregator.drain()

    assert not written
