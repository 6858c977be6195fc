"""The one place that knows Faust. It runs the consumer group and streams what is fetched.

Faust's own acknowledgements can commit past a record that was skipped, so they are off.
Its cost is per event, so each fetch travels through its stream as a single event.
"""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, Protocol, cast

import faust
from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.errors import InvalidSessionTimeoutError
from faust.app.base import BootStrategy
from faust.exceptions import ConsumerNotStarted
from faust.transport.drivers import aiokafka as driver
from mode import CrashingSupervisor

from antfleet_services.runtime.consuming.partition import Fetch
from antfleet_services.runtime.kafka.clients import close, consumer_options
from antfleet_services.runtime.kafka.faults import KAFKA_FAULTS, REFUSALS
from antfleet_services.runtime.settings import Settings, SetupError

_CALL_SECONDS = 3.0

# Faust logs every step of its subclasses, under the name of the module that they are in.
logging.getLogger(__name__).setLevel(logging.WARNING)


class Listener(Protocol):
    """What a GroupMember tells of each rebalance and each fetch."""

    async def on_assigned(self, partitions: Sequence[TopicPartition]) -> None: ...
    async def on_revoked(self) -> None: ...
    async def on_fetch(self, partition: TopicPartition, fetch: Fetch) -> None: ...


class GroupMember:
    """A member of a consumer group. Its calls raise one of KAFKA_FAULTS while Kafka is away."""

    def __init__(
        self, settings: Settings, group: str, topics: Sequence[str], listener: Listener
    ) -> None:
        self._app = app = _App(
            group,
            loop=asyncio.get_running_loop(),
            agent_supervisor=CrashingSupervisor,
            stream_buffer_maxsize=16,
            stream_wait_empty=False,
            topic_allow_declare=False,
            topic_disable_leader=True,
            web_enabled=False,
        )
        app.settings = settings

        async def forward(stream: Any) -> None:
            async for event in stream.events():
                await listener.on_fetch(TopicPartition(*event.message.tp), event.value)

        async def assigned(_app: object, /, *args: Any, **_: object) -> None:
            await listener.on_assigned([TopicPartition(*each) for each in sorted(args[0])])

        async def revoked(*_: object, **__: object) -> None:
            await listener.on_revoked()

        source = app.topic(*topics, key_serializer="raw", value_serializer="raw", acks=False)
        app.agent(source, name="forward")(forward)
        app.on_partitions_assigned.connect(assigned)
        app.on_partitions_revoked.connect(revoked)

    async def run(self) -> None:
        """Takes part in the group until `leave`. Raises if Faust crashes."""
        await self._app.start()
        await self._app.wait_until_stopped()
        if self._app.crash_reason:
            raise RuntimeError("Faust has crashed") from self._app.crash_reason

    async def leave(self) -> None:
        """Leaves the group, so that it need not wait for this member's session to time out."""
        # Faust's own stop takes seconds, and would only wait for acknowledgements.
        self._app._stopped.set()
        with suppress(ConsumerNotStarted):
            await self._app.thread.call(close)

    async def check(self) -> None:
        """Raises what has stopped the group's coordinator, which then tries again.

        aiokafka tells of that only in calls that Faust never makes, and waits until it has.
        """

        async def check_errors(consumer: AIOKafkaConsumer) -> None:
            if consumer._coordinator:
                consumer._coordinator.check_errors()

        try:
            with suppress(ConsumerNotStarted):
                await asyncio.wait_for(self._app.thread.call(check_errors), _CALL_SECONDS)
        except InvalidSessionTimeoutError:
            seconds = self._app.settings.kafka_session_timeout_seconds
            raise SetupError(
                f"Kafka refuses a session timeout of {seconds:g} s: set "
                "ANTFLEET_KAFKA_SESSION_TIMEOUT_SECONDS to between its "
                "group.min.session.timeout.ms and group.max.session.timeout.ms"
            ) from None

    async def committed(self, partition: TopicPartition) -> int:
        """Returns the group's committed offset, or 0 if it has none."""
        return await self._app.thread.call(lambda consumer: consumer.committed(partition)) or 0

    async def commit(self, offsets: Mapping[TopicPartition, int]) -> None:
        await self._app.thread.call(lambda consumer: consumer.commit(offsets))


class _ConsumerThread(driver.AIOKafkaConsumerThread):
    def __post_init__(self) -> None:
        super().__post_init__()
        self._fetched_to: dict[TopicPartition, int] = {}

    async def on_start(self) -> None:
        """Retries until Kafka answers. Faust's own version would crash."""
        while True:
            try:
                return await super().on_start()
            except KAFKA_FAULTS:
                await close(self._ensure_consumer())
                await asyncio.sleep(1)

    async def call(self, call: Callable[[AIOKafkaConsumer], Awaitable[Any]]) -> Any:
        return await self.call_thread(
            lambda: asyncio.wait_for(call(self._ensure_consumer()), _CALL_SECONDS)
        )

    def _create_worker_consumer(self, transport: object) -> AIOKafkaConsumer:
        """Builds the consumer, as Faust's settings reach neither isolation level nor fetch wait."""
        settings = cast(_App, self.app).settings
        session_ms = round(1000 * settings.kafka_session_timeout_seconds)
        return AIOKafkaConsumer(
            **consumer_options(settings),
            group_id=self.app.conf.id,
            session_timeout_ms=session_ms,
            heartbeat_interval_ms=min(500, session_ms // 3),
            rebalance_timeout_ms=12_000,
        )

    async def _fetch_records(self, consumer: AIOKafkaConsumer, *args: Any, **kwargs: Any) -> Any:
        try:
            fetched = await super()._fetch_records(consumer, *args, **kwargs)
        except REFUSALS:
            # Faust would crash. A partition that falls behind is read directly, which tells why.
            await asyncio.sleep(1)
            return {}
        bundles = {}
        for partition, records in fetched.items():
            # Faust seeks only to the group's offset, which a new PartitionConsumer has read past.
            start = min(self._fetched_to.get(partition, 0), records[0].offset)
            end = self._fetched_to[partition] = await consumer.position(partition)
            bundles[partition] = [replace(records[-1], value=Fetch(records, start, end))]
        return bundles

    def verify_event_path(self, now: float, tp: object) -> None:
        """Does nothing. Faust's own check would take the lack of acknowledgements for a hang."""


class _Consumer(driver.Consumer):
    def _new_consumer_thread(self) -> _ConsumerThread:
        return _ConsumerThread(self, loop=self.loop, beacon=self.beacon)


class _Transport(driver.Transport):
    Consumer = _Consumer


class _ConsumingOnly(BootStrategy):
    enable_kafka_producer = False


class _App(faust.App):
    BootStrategy = _ConsumingOnly
    settings: Settings

    @property
    def thread(self) -> _ConsumerThread:
        return cast(_ConsumerThread, cast(_Consumer, self.consumer)._thread)

    def _new_transport(self) -> _Transport:
        return _Transport(self.conf.broker_consumer, self)

    def _create_directories(self) -> None:
        """Does nothing: there are no tables to keep, and the file system may be read-only."""
