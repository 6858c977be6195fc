"""Kafka clients, which share their security settings and read only committed records."""

import asyncio
from collections import defaultdict
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager, suppress
from typing import Any

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, ConsumerRecord, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.protocol.metadata import MetadataRequest

from antfleet_services.runtime.kafka.credentials import tls_context, token_provider
from antfleet_services.runtime.kafka.faults import KAFKA_FAULTS, patiently
from antfleet_services.runtime.settings import Settings

# Several hosted services allow no more.
LARGEST_RECORD_BYTES = 8 * 1024 * 1024

_CLOSE_SECONDS = 1.0


def connection_options(settings: Settings) -> dict[str, Any]:
    """Returns the keyword arguments that any aiokafka client takes."""
    options: dict[str, Any] = {
        "bootstrap_servers": [server.strip() for server in settings.kafka.split(",")],
        "client_id": "antfleet",
        "request_timeout_ms": 15_000,
        "security_protocol": "SSL" if settings.kafka_tls else "PLAINTEXT",
        "ssl_context": tls_context(settings) if settings.kafka_tls else None,
    }
    if settings.kafka_sasl_mechanism:
        options["security_protocol"] = f"SASL_{options['security_protocol']}"
        options["sasl_mechanism"] = settings.kafka_sasl_mechanism
    if settings.kafka_sasl_mechanism == "OAUTHBEARER":
        options["sasl_oauth_token_provider"] = token_provider(settings)
    elif settings.kafka_password:
        options["sasl_plain_username"] = settings.kafka_username
        options["sasl_plain_password"] = settings.kafka_password.get_secret_value()
    return options


def consumer_options(settings: Settings) -> dict[str, Any]:
    return connection_options(settings) | {
        "isolation_level": "read_committed",
        "auto_offset_reset": "earliest",
        "enable_auto_commit": False,
        # A partition that misses one fetch waits this long for the next.
        "fetch_max_wait_ms": 250,
        # A starting broker can answer that its topics do not exist. The group then has no
        # partitions until it asks again, which by default is five minutes later.
        "metadata_max_age_ms": 3_000,
    }


@asynccontextmanager
async def open_consumer(settings: Settings, **options: Any) -> AsyncIterator[AIOKafkaConsumer]:
    """Opens a consumer outside any group, which by default sees committed records only."""
    consumer = AIOKafkaConsumer(**consumer_options(settings) | options)
    try:
        await consumer.start()
        yield consumer
    finally:
        await close(consumer)


@asynccontextmanager
async def open_producer(
    settings: Settings, transactional_id: str | None = None
) -> AsyncIterator[AIOKafkaProducer]:
    """Opens an idempotent producer. It retries while Kafka is away, so bound your waits.

    Opening one with a transactional id fences every earlier holder of that id.
    """
    producer = AIOKafkaProducer(
        **connection_options(settings),
        acks="all",
        enable_idempotence=True,
        transactional_id=transactional_id,
        transaction_timeout_ms=20_000,
        max_batch_size=256 * 1024,
        max_request_size=LARGEST_RECORD_BYTES,
        # A broker that has hung sends no word that it no longer leads.
        metadata_max_age_ms=10_000,
    )
    try:
        async with patiently("let a producer start"):
            await producer.start()
        yield producer
    finally:
        await close(producer)


@asynccontextmanager
async def open_admin(settings: Settings) -> AsyncIterator[AIOKafkaAdminClient]:
    admin = AIOKafkaAdminClient(**connection_options(settings))
    try:
        await admin.start()
        yield admin
    finally:
        await admin.close()


async def close(client: AIOKafkaConsumer | AIOKafkaProducer) -> None:
    """Stops a client, and never raises. After a second it leaves that to a background task."""
    await asyncio.wait([asyncio.create_task(_stop(client))], timeout=_CLOSE_SECONDS)


async def assign_all(consumer: AIOKafkaConsumer, topic: str) -> list[TopicPartition]:
    """Has the consumer read every partition of a topic, from its start unless you seek."""
    consumer.assign([TopicPartition(topic, 0)])
    async with patiently(f"described {topic}"):
        while not (numbers := consumer.partitions_for_topic(topic)):
            await asyncio.sleep(0.02)
    partitions = [TopicPartition(topic, number) for number in sorted(numbers)]
    consumer.assign(partitions)
    return partitions


async def read_to_end(consumer: AIOKafkaConsumer) -> AsyncIterator[list[ConsumerRecord]]:
    """Yields records, one partition's at a time, until all that is committed now has been read."""
    ends = await consumer.end_offsets(list(consumer.assignment()))
    for partition, end in ends.items():
        while await consumer.position(partition) < end:
            for records in (await consumer.getmany(timeout_ms=20)).values():
                yield records


async def reachable_ends(
    consumer: AIOKafkaConsumer, partitions: Iterable[TopicPartition], seconds: float
) -> dict[TopicPartition, int]:
    """Returns the end offsets of those partitions whose leaders answer in time."""
    by_leader = defaultdict(list)
    for partition in partitions:
        by_leader[consumer._client.cluster.leader_for_partition(partition)].append(partition)
    calls = (asyncio.wait_for(consumer.end_offsets(led), seconds) for led in by_leader.values())
    answers = await asyncio.gather(*calls, return_exceptions=True)
    return {p: end for ends in answers if isinstance(ends, dict) for p, end in ends.items()}


async def any_broker_answers(consumer: AIOKafkaConsumer, seconds: float) -> bool:
    client = consumer._client
    calls = (client.send(broker.nodeId, MetadataRequest([])) for broker in client.cluster.brokers())
    timed = (asyncio.wait_for(call, seconds) for call in calls)
    answers = await asyncio.gather(*timed, return_exceptions=True)
    return not all(isinstance(answer, BaseException) for answer in answers)


async def _stop(client: AIOKafkaConsumer | AIOKafkaProducer) -> None:
    # A consumer whose fetch was failing raises the cancellation of that fetch, half stopped.
    with suppress(*KAFKA_FAULTS, asyncio.CancelledError):
        await client.stop()
        return
    await (client._client if isinstance(client, AIOKafkaConsumer) else client.client).close()
