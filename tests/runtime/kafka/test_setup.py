"""A service checks the topics that it finds, and does without what a cluster refuses."""

import asyncio
import json
import uuid

import pytest
from aiokafka.admin import NewTopic

from antfleet_services.local.ports import free_port
from antfleet_services.runtime.kafka.clients import open_admin
from antfleet_services.runtime.kafka.faults import KAFKA_FAULTS
from antfleet_services.runtime.kafka.setup.cluster import prepare, survey
from antfleet_services.runtime.kafka.setup.creation import create
from antfleet_services.runtime.kafka.setup.metadata import FoundTopic, find_topics
from antfleet_services.runtime.kafka.topics import topics_of
from antfleet_services.runtime.settings import Settings, SetupError
from tests.support.kafka_tools import kafka_configs
from tests.support.system import antfleet, eventually
from tests.support.workers import on_event_loop


@pytest.fixture
def settings(kafka):
    return Settings(kafka=kafka.address, prefix=uuid.uuid4().hex[:8], partitions=1)


async def make(settings, topic, partitions=1, **config):
    async with open_admin(settings) as admin:
        as_named = {key.replace("_", "."): str(value) for key, value in config.items()}
        await admin.create_topics([NewTopic(topic, partitions, 1, topic_configs=as_named)])


@pytest.mark.parametrize(
    ("topic", "config", "mend"),
    [
        ("plans", {}, "--add-config cleanup.policy=compact"),
        ("fleets", {"cleanup_policy": "compact,delete"}, "--add-config cleanup.policy=compact"),
        ("events", {"cleanup_policy": "compact"}, "--add-config cleanup.policy=delete"),
        ("orders", {"cleanup_policy": "compact"}, "--add-config cleanup.policy=delete"),
        ("windows", {"retention_ms": 60_000}, "--add-config retention.ms=604800000"),
        ("events", {"max_message_bytes": 100_000}, "--add-config max.message.bytes=1000000"),
        ("events", {"partitions": 3}, "set that to 3"),
    ],
)
@on_event_loop
async def test_a_topic_that_would_lose_records_stops_a_service(settings, topic, config, mend):
    await make(settings, name := getattr(settings.names, topic), **config)
    with pytest.raises(SetupError, match=f"^{name} has .*{mend}"):
        await prepare(settings)


def test_the_command_that_a_stopped_service_gives_mends_the_topic(settings):
    asyncio.run(make(settings, settings.names.assignments))
    given = {"kafka": settings.kafka, "prefix": settings.prefix, "partitions": 1}

    stopped = antfleet("run", "aggregator", metrics_port=free_port(), **given)
    assert stopped.returncode == 2
    tool, *arguments = json.loads(stopped.stderr)["message"].partition("Run: ")[2].split()
    assert tool == "kafka-configs.sh"
    kafka_configs(*arguments)

    assert eventually(lambda: not asyncio.run(survey(settings)).findings)


@on_event_loop
async def test_a_setting_that_the_cluster_refuses_is_done_without(settings):
    plans = next(topic for topic in topics_of(settings) if topic.name == settings.names.plans)
    odd = plans._replace(optional_settings=plans.optional_settings | {"not.offered": 1})
    async with open_admin(settings) as admin:
        assert await create(admin, settings, odd, []) == 1
        await prepare(settings)
        found = (await find_topics(admin, [plans.name]))[plans.name].settings
    assert (found["cleanup.policy"], found["segment.ms"]) == ("compact", "300000")


@on_event_loop
async def test_no_topic_is_made_with_one_copy_while_others_show_brokers_that_are_down(settings):
    other = FoundTopic(0, [{"replicas": [1, 2, 3]}])
    async with open_admin(settings) as admin:
        with pytest.raises(KAFKA_FAULTS, match="replication factor"):
            await create(admin, settings, topics_of(settings)[0], [other])


def test_status_looks_a_cluster_over_before_the_first_start_and_makes_nothing(settings, redis):
    given = {"kafka": settings.kafka, "redis": redis.address, "prefix": settings.prefix}
    for _ in range(2):
        result = antfleet("status", "--servers", **given)
        assert (result.returncode, "will create 11" in result.stdout) == (0, True), result.stdout

    result = antfleet("status", "--servers", replication_factor=3, **given)
    assert (result.returncode, "will not create" in result.stdout) == (1, True)
