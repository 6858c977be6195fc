import asyncio
import uuid

from aiokafka import TopicPartition

from antfleet.v1.records_pb2 import PublishedPlan
from antfleet_services.runtime.kafka.clients import open_producer
from antfleet_services.runtime.kafka.compacted import newest_by_key
from antfleet_services.runtime.kafka.records import encode, send_all
from antfleet_services.runtime.kafka.setup.cluster import prepare
from antfleet_services.runtime.settings import Settings
from tests.support.workers import on_event_loop


@on_event_loop
async def test_a_checkpoint_behind_another_writers_open_transaction_is_not_missed(kafka):
    settings = Settings(kafka=kafka.address, prefix=uuid.uuid4().hex, partitions=1)
    await prepare(settings)
    partition = TopicPartition(settings.names.checkpoints, 0)

    async with open_producer(settings, settings.prefix) as other, open_producer(settings) as ours:
        await other.begin_transaction()
        await send_all(other, [encode(*partition, "theirs", PublishedPlan(version=1))])
        await send_all(ours, [encode(*partition, "ours", PublishedPlan(version=2))])
        reading = asyncio.create_task(newest_by_key(settings, partition, PublishedPlan))
        await asyncio.wait([reading], timeout=1)
        await other.abort_transaction()

        assert await reading == {"ours": PublishedPlan(version=2)}
