"""Kafka clients, which share their security settings and read only committed records."""

import asyncio
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from functools import cache
from typing import Any

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, ConsumerRecord, TopicPartition
from aiokafka.errors import KafkaError

from antfleet_services.runtime.settings import Settings, SetupError

# What a client raises when Kafka is away, or when it has been fenced or has lost its partition.
KAFKA_FAULTS: tuple[type[Exception], ...] = (KafkaError, ConnectionError, TimeoutError)

LARGEST_RECORD_BYTES = 16 * 1024 * 1024

_CLOSE_SECONDS = 1.0


def connection_options(settings: Settings) -> dict[str, Any]:
    """Returns the keyword arguments that any aiokafka client takes."""
    options: dict[str, Any] = {
        "bootstrap_servers": [server.strip() for server in settings.kafka.split(",")],
        "client_id": "antfleet",
        "request_timeout_ms": 15_000,
        "security_protocol": "SSL" if settings.kafka_tls else "PLAINTEXT",
        "ssl_context": _tls_context(settings) if settings.kafka_tls else None,
    }
    if settings.kafka_password:
        options |= {
            "security_protocol": f"SASL_{options['security_protocol']}",
            "sasl_mechanism": settings.kafka_sasl_mechanism,
            "sasl_plain_username": settings.kafka_username,
            "sasl_plain_password": settings.kafka_password.get_secret_value(),
        }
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
async def open_consumer(settings: Settings) -> AsyncIterator[AIOKafkaConsumer]:
    """Opens a consumer outside any group, which sees committed records only."""
    consumer = AIOKafkaConsumer(**consumer_options(settings))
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
    )
    try:
        await producer.start()
        yield producer
    finally:
        await close(producer)


async def close(client: AIOKafkaConsumer | AIOKafkaProducer) -> None:
    """Stops a client, and never raises. After a second it leaves that to a background task."""
    await asyncio.wait([asyncio.create_task(_stop(client))], timeout=_CLOSE_SECONDS)


async def assign_all(consumer: AIOKafkaConsumer, topic: str) -> list[TopicPartition]:
    """Has the consumer read every partition of a topic, from its start unless you seek."""
    consumer.assign([TopicPartition(topic, 0)])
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


@cache
def _tls_context(settings: Settings) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=settings.kafka_ca_file)
        if settings.kafka_cert_file:
            context.load_cert_chain(settings.kafka_cert_file, settings.kafka_key_file)
    except ssl.SSLError as error:
        raise SetupError(f"the certificates for Kafka cannot be loaded: {error}") from error
    return context


async def _stop(client: AIOKafkaConsumer | AIOKafkaProducer) -> None:
    # A consumer whose fetch was failing raises the cancellation of that fetch, half stopped.
    with suppress(*KAFKA_FAULTS, asyncio.CancelledError):
        await client.stop()
        return
    await (client._client if isinstance(client, AIOKafkaConsumer) else client.client).close()
