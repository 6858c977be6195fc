"""Runs a service's worker in the test's own process, against real Kafka."""

import asyncio
import functools
import uuid
from contextlib import asynccontextmanager

from aiokafka import ConsumerRecord, TopicPartition

from antfleet.v1.event_pb2 import Event, Window
from antfleet.v1.fleet_pb2 import CLOCK_MANUAL
from antfleet_services.runtime.consuming.partition import PartitionConsumer
from antfleet_services.runtime.kafka import topics
from antfleet_services.runtime.kafka.clients import open_producer
from antfleet_services.runtime.kafka.records import send_all
from antfleet_services.runtime.kafka.setup.cluster import prepare
from antfleet_services.runtime.observability.health import Health
from antfleet_services.runtime.observability.metrics import Metrics
from antfleet_services.runtime.process import Runtime
from antfleet_services.runtime.settings import Settings
from antfleet_services.runtime.tasks import in_background
from testkit.cluster import tail_messages

NOON = 1_899_979_200


def on_event_loop(test):
    @functools.wraps(test)
    def run(*args, **kwargs):
        asyncio.run(asyncio.wait_for(test(*args, **kwargs), 300))

    return run


async def until(condition):
    async with asyncio.timeout(120):
        while not (value := condition()):
            await asyncio.sleep(0.02)
    return value


async def runtime_of(service, kafka, **settings):
    settings = Settings(kafka=kafka.address, **settings)
    await prepare(settings)
    return Runtime(service, settings, Metrics(service), Health(settings.stall_seconds))


def new_fleet_id(partition=0):
    while True:
        fleet_id = uuid.uuid4().hex[:12]
        if topics.partition_of(fleet_id, Settings.model_fields["partitions"].default) == partition:
            return fleet_id


@asynccontextmanager
async def working(runtime, topic, new_worker):
    """Has a worker own partition 0. It ends with no drain, as if killed."""

    async def from_the_start(_partition):
        return 0

    async def keep_nudging():
        while True:
            consumer.check_for_gap(2**62)
            await asyncio.sleep(0.1)

    consumer = PartitionConsumer(runtime, TopicPartition(topic, 0), new_worker, from_the_start)
    async with in_background(consumer.run(), keep_nudging()):
        await until(lambda: consumer.caught_up)
        yield consumer


async def send(settings, records):
    async with open_producer(settings) as producer:
        await send_all(producer, records)


@asynccontextmanager
async def watching(settings, topic, message_type, fleet_id):
    """Yields a list that fills with the fleet's messages."""
    seen = []

    def keep(message):
        if message.fleet_id == fleet_id:
            seen.append(message)

    async with in_background(tail_messages(settings, topic, message_type, keep).run()):
        yield seen


def as_consumed(record, offset=0):
    topic, partition, key, value, headers = record
    return ConsumerRecord(topic, partition, offset, 0, 0, key, value, None, 0, 0, headers)


def fleet_event(**overrides):
    defaults = {
        "depot": {"x": 0, "y": 0},
        "clock": CLOCK_MANUAL,
        "vehicles": [{"id": "van"}],
        "search": {"iterations": 5},
    }
    return Event(fleet=defaults | overrides)


def order_event(order_id, x=100, y=100):
    return Event(order={"id": order_id, "location": {"x": x, "y": y}})


def tick_event(seconds=NOON):
    return Event(tick={"time": {"seconds": seconds}})


def window_of(fleet_id, events, first_offset=0, as_of=NOON):
    """As the aggregator would send it, were each event a record. `as_of=None` leaves it open."""
    window = Window(fleet_id=fleet_id, events=events)
    for offset, event in enumerate(window.events, start=first_offset):
        event.offset = window.last_offset = offset
        window.first_offset = first_offset
    if as_of is not None:
        window.as_of.seconds = as_of
        window.closed.GetCurrentTime()
    return window
