"""What is wrong with the topics and rights that a cluster has, and the commands that mend it."""

from collections.abc import AsyncIterator, Collection, Iterator
from typing import Literal, NamedTuple

from aiokafka import errors
from aiokafka.admin import AIOKafkaAdminClient

from antfleet_services.runtime.kafka.records import MAX_VALUE_BYTES
from antfleet_services.runtime.kafka.setup.creation import MOST_COPIES, tool
from antfleet_services.runtime.kafka.setup.metadata import READ, WRITE, FoundTopic, group_rights
from antfleet_services.runtime.kafka.topics import WEEK_MS, Topic
from antfleet_services.runtime.settings import Service, Settings

_HOUR_MS = 3_600_000
_LEAST_RECORD_BYTES = MAX_VALUE_BYTES + 100_000
_TRANSACTIONAL: tuple[Service, ...] = ("optimizer", "publisher")
_TRANSACTION_COORDINATOR = 1
_NO_COORDINATOR = (
    errors.GroupCoordinatorNotAvailableError,
    errors.GroupLoadInProgressError,
    errors.NotCoordinatorForGroupError,
    errors.NodeNotReadyError,
)


class Finding(NamedTuple):
    subject: Literal["topics", "replication", "rights"]
    text: str
    # A service stops at a fatal one, and logs any other.
    is_fatal: bool = True


def check_topic(settings: Settings, topic: Topic, found: FoundTopic) -> Iterator[Finding]:
    name, count = topic.name, len(found.partitions)
    if topic.is_by_fleet and count not in (0, settings.partitions):
        grow = (
            f"{tool('topics', settings)} --alter --topic {name} --partitions {settings.partitions}"
        )
        yield Finding(
            "topics",
            f"{name} has {count} partitions, but ANTFLEET_PARTITIONS is {settings.partitions}: a "
            f"fleet would be parted from its state. If the topic is in use, set that to {count}."
            + f" If it is new, run: {grow}"
            * (count < settings.partitions),
        )
    if found.settings is not None:
        yield from _check_settings(settings, topic, found.settings)
    elif count:
        command = _grant(settings, "DescribeConfigs", f"--topic {name}")
        yield Finding("rights", f"the settings of {name} cannot be checked. Run: {command}", False)


def _check_settings(settings: Settings, topic: Topic, found: dict[str, str]) -> Iterator[Finding]:
    def wrong(key: str, harm: str, right: object, *, is_fatal: bool = True) -> Finding:
        text = f"{topic.name} has {key}={found[key]}, so {harm}."
        return Finding("topics", f"{text} Run: {_set(settings, topic, key, right)}", is_fatal)

    policies = set(found.get("cleanup.policy", topic.cleanup_policy).replace(" ", "").split(","))
    retention_ms = int(found.get("retention.ms") or -1)
    expires = (
        "delete" in policies and max(retention_ms, int(found.get("retention.bytes") or -1)) >= 0
    )
    if topic.is_compacted and expires:
        yield wrong("cleanup.policy", "what it holds would expire", "compact")
    elif not topic.is_compacted and "compact" in policies and topic.readers:
        yield wrong("cleanup.policy", "records would be removed before they are read", "delete")
    elif topic.readers and "delete" in policies and 0 <= retention_ms < 24 * _HOUR_MS:
        harm = "a short outage would lose records"
        yield wrong("retention.ms", harm, WEEK_MS, is_fatal=retention_ms < _HOUR_MS)
    if (
        topic.writers
        and int(found.get("max.message.bytes") or _LEAST_RECORD_BYTES) < _LEAST_RECORD_BYTES
    ):
        yield wrong("max.message.bytes", "large records would be refused", _LEAST_RECORD_BYTES)


def check_copies(
    settings: Settings, topic: Topic, found: FoundTopic, brokers: int
) -> Iterator[Finding]:
    wanted, given = settings.replication_factor or min(MOST_COPIES, brokers), found.settings or {}
    in_sync = int(given.get("min.insync.replicas") or 0)
    if 0 < found.copies < wanted:
        yield Finding(
            "replication",
            f"{topic.name} has {found.copies} of {wanted} copies, so it may be lost with a broker. "
            f"Add replicas with: {tool('reassign-partitions', settings)} --execute",
            False,
        )
    elif found.copies >= MOST_COPIES and in_sync == 1:
        command = _set(settings, topic, "min.insync.replicas", 2)
        text = f"{topic.name} has min.insync.replicas=1, so one broker can lose a write."
        yield Finding("replication", f"{text} Run: {command}", False)
    if behind := sum(len(part["isr"]) < len(part["replicas"]) for part in found.partitions):
        text = f"{behind} partitions of {topic.name} have a copy that is down or behind"
        yield Finding("replication", text, False)


def check_topic_rights(
    settings: Settings, topic: Topic, found: FoundTopic, services: Collection[Service]
) -> Iterator[Finding]:
    for operation, bit, users in (("Read", READ, topic.readers), ("Write", WRITE, topic.writers)):
        if not found.rights & bit and any(service in users for service in services):
            yield _lacks(settings, operation, "topic", topic.name)


async def check_other_rights(
    admin: AIOKafkaAdminClient, settings: Settings, service: Service
) -> AsyncIterator[Finding]:
    """A coordinator that is not up yet tells nothing, and a refusal then shows in the probes."""
    names = settings.names
    group, writer = names.group(service), names.transactional_id(service, 0)
    try:
        if not await group_rights(admin, group) & READ:
            yield _lacks(settings, "Read", "group", group)
    except errors.GroupAuthorizationFailedError:
        yield _lacks(settings, "Read", "group", group)
    except _NO_COORDINATOR:
        pass
    try:
        if service in _TRANSACTIONAL:
            await admin.find_coordinator(writer, _TRANSACTION_COORDINATOR)
    except errors.TransactionalIdAuthorizationFailed:
        yield _lacks(settings, "Write", "transactional-id", writer.removesuffix("0"))
    except _NO_COORDINATOR:
        pass


def _lacks(settings: Settings, operation: str, kind: str, name: str) -> Finding:
    pattern = " --resource-pattern-type prefixed" * name.endswith("-")
    command = _grant(settings, operation, f"--{kind} {name}{pattern}")
    return Finding(
        "rights", f"the right to {operation} the {kind} {name} is missing. Run: {command}"
    )


def _grant(settings: Settings, operation: str, resource: str) -> str:
    user = f"--allow-principal User:{settings.kafka_username or 'NAME'}"
    return f"{tool('acls', settings)} --add {user} --operation {operation} {resource}"


def _set(settings: Settings, topic: Topic, key: str, value: object) -> str:
    return f"{tool('configs', settings)} --alter --topic {topic.name} --add-config {key}={value}"
