"""Whatever Faust drops or repeats, a worker sees each committed record once and in order."""

import asyncio

import pytest
from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.errors import KafkaError, NodeNotReadyError

from antfleet_services.runtime.consuming.partition import Fetch, PartitionConsumer
from antfleet_services.runtime.consuming.worker import Worker
from antfleet_services.runtime.kafka.clients import consumer_options, open_consumer, open_producer
from antfleet_services.runtime.kafka.records import Record
from antfleet_services.runtime.kafka.setup.cluster import prepare
from antfleet_services.runtime.settings import Settings, SetupError
from antfleet_services.runtime.tasks import in_background
from testkit.cluster import NAMES
from tests.support.workers import as_consumed, on_event_loop, runtime_of, send, until, working

PARTITION = TopicPartition(NAMES.positions, 0)


class Recorder(Worker):
    def __init__(self, start, faults=0):
        self.values = []
        self._start = start
        self._faults = faults

    async def restore(self, resources):
        return self._start

    async def handle(self, records):
        if self._faults:
            self._faults -= 1
            raise KafkaError
        self.values += [record.value for record in records]


def record_of(value):
    return Record(*PARTITION, b"a-fleet", value)


async def runtime_and_end(kafka):
    runtime = await runtime_of("ingest", kafka)
    async with open_consumer(runtime.settings) as consumer:
        return runtime, (await consumer.end_offsets([PARTITION]))[PARTITION]


@on_event_loop
async def test_a_lost_fetch_is_read_again_and_a_repeated_one_is_skipped(kafka):
    runtime, start = await runtime_and_end(kafka)
    worker = Recorder(start)
    consumer = PartitionConsumer(runtime, PARTITION, lambda _: worker, committed=None)
    running = asyncio.create_task(consumer.run())
    await until(lambda: consumer.caught_up)
    records = [record_of(value) for value in (b"a", b"b", b"c")]
    await send(runtime.settings, records)

    for index in (0, 0, 2, 2):
        offset = start + index
        await consumer.deliver(Fetch([as_consumed(records[index], offset)], offset, offset + 1))
    await until(lambda: b"c" in worker.values)
    await consumer.close(running)

    assert worker.values == [b"a", b"b", b"c"]


@on_event_loop
async def test_an_aborted_record_is_never_seen(kafka):
    runtime, start = await runtime_and_end(kafka)
    async with open_producer(runtime.settings, "a-user") as producer:
        await producer.begin_transaction()
        await producer.send_and_wait(PARTITION.topic, b"aborted", partition=0)
        await producer.abort_transaction()
    await send(runtime.settings, [record_of(b"kept")])
    worker = Recorder(start)

    async with working(runtime, PARTITION.topic, lambda _: worker):
        assert await until(lambda: worker.values) == [b"kept"]


@on_event_loop
async def test_after_a_fault_of_kafkas_the_records_in_hand_are_handled_again(kafka):
    runtime, start = await runtime_and_end(kafka)
    await send(runtime.settings, [record_of(b"a")])
    worker = Recorder(start, faults=1)

    async with working(runtime, PARTITION.topic, lambda _: worker):
        assert worker.values == [b"a"]


@on_event_loop
async def test_an_inbound_topic_that_has_begun_anew_is_read_from_its_start(kafka):
    runtime, start = await runtime_and_end(kafka)
    await send(runtime.settings, [record_of(b"new")])
    worker = Recorder(start + 1)
    consumer = PartitionConsumer(runtime, PARTITION, lambda _: worker, committed=None)

    async with in_background(consumer.run()):
        await until(lambda: consumer.caught_up)
        last_of_the_old = as_consumed(record_of(b"old"), start + 500)
        await consumer.deliver(Fetch([last_of_the_old], start + 1, start + 501))
        await until(lambda: consumer.check_for_gap(start + 1) or b"new" in worker.values)

    assert (worker.values[0], worker.values[-1]) == (b"old", b"new")


@on_event_loop
async def test_a_changed_number_of_partitions_is_refused(kafka):
    await runtime_of("ingest", kafka)

    with pytest.raises(SetupError, match="has 8 partitions, but ANTFLEET_PARTITIONS is 9"):
        await prepare(Settings(kafka=kafka.address, partitions=9))


@on_event_loop
async def test_a_consumer_whose_fetches_are_failing_closes_without_cancelling_its_owner(kafka):
    runtime, _ = await runtime_and_end(kafka)
    has_failed = asyncio.Event()

    async def refuse(*_, **__):
        has_failed.set()
        raise NodeNotReadyError

    async with open_consumer(runtime.settings) as consumer:
        consumer.assign([PARTITION])
        await consumer.position(PARTITION)
        consumer._client.send = refuse
        await has_failed.wait()

    assert not any(connection.connected() for connection in consumer._client._conns.values())


@on_event_loop
async def test_a_group_that_was_told_its_topic_is_missing_soon_asks_again(kafka):
    options = consumer_options(Settings(kafka=kafka.address))
    admin = AIOKafkaAdminClient(bootstrap_servers=kafka.address)
    async with AIOKafkaConsumer(group_id="hasty", **options) as member:
        member.subscribe(["late"])
        await member._subscription.wait_for_assignment()
        assert not member.assignment()

        await admin.start()
        await admin.create_topics([NewTopic("late", 1, 1)])
        await admin.close()

        await until(member.assignment)
