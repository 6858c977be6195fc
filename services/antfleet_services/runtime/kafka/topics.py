"""The topics, how they are kept, and where a fleet's records lie."""

from collections.abc import Mapping

from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.errors import NoError, TopicAlreadyExistsError, for_code
from aiokafka.partitioner import murmur2

from antfleet_services.runtime.kafka.clients import LARGEST_RECORD_BYTES, connection_options
from antfleet_services.runtime.settings import Settings, SetupError

ORDERS = "antfleet.orders.v1"
POSITIONS = "antfleet.positions.v1"
REJECTED = "antfleet.rejected.v1"
ASSIGNMENTS = "antfleet.assignments.v1"

FLEETS = "antfleet.fleets.v1"
EVENTS = "antfleet.events.v1"
WINDOWS = "antfleet.windows.v1"
PLANS = "antfleet.plans.v1"
CHECKPOINTS = "antfleet.checkpoints.v1"

_MINUTE_MS = 60_000
_DAY_MS = 24 * 60 * _MINUTE_MS
_FOR_A_WEEK = {"retention.ms": 7 * _DAY_MS}
_LARGE_RECORDS = {"max.message.bytes": LARGEST_RECORD_BYTES}
# A starting service reads these from end to end, so they are compacted soon and often.
_NEWEST_PER_KEY = {
    "cleanup.policy": "compact",
    "min.compaction.lag.ms": 5 * _MINUTE_MS,
    "segment.ms": 5 * _MINUTE_MS,
}
_CONFIGS: dict[str, Mapping[str, object]] = {
    ORDERS: _FOR_A_WEEK,
    POSITIONS: _FOR_A_WEEK,
    REJECTED: _FOR_A_WEEK,
    ASSIGNMENTS: {"cleanup.policy": "compact", "min.compaction.lag.ms": _DAY_MS} | _LARGE_RECORDS,
    FLEETS: _NEWEST_PER_KEY,
    EVENTS: _FOR_A_WEEK,
    WINDOWS: _FOR_A_WEEK,
    PLANS: _NEWEST_PER_KEY,
    CHECKPOINTS: _NEWEST_PER_KEY | _LARGE_RECORDS,
}
INBOUND = {ORDERS, POSITIONS}


def partition_of(fleet_id: str, partitions: int) -> int:
    """Returns the fleet's partition on the inner topics: Kafka's default choice for its id."""
    return int(murmur2(fleet_id.encode()) & 0x7FFFFFFF) % partitions


async def ensure_topics(settings: Settings) -> None:
    """Creates the missing topics. Raises SetupError if one cannot be made or used."""
    admin = AIOKafkaAdminClient(**connection_options(settings))
    try:
        await admin.start()
        existing = _CONFIGS.keys() & set(await admin.list_topics())
        if missing := _CONFIGS.keys() - existing:
            await _create(admin, missing, settings)
        for topic in await admin.describe_topics(sorted(existing - INBOUND)):
            count = len(topic["partitions"])
            if topic["topic"] in existing - INBOUND and count not in (0, settings.partitions):
                raise SetupError(
                    f"{topic['topic']} has {count} partitions, but ANTFLEET_PARTITIONS is "
                    f"{settings.partitions}: a fleet would be parted from its state"
                )
    finally:
        await admin.close()


async def _create(admin: AIOKafkaAdminClient, names: set[str], settings: Settings) -> None:
    brokers = (await admin.describe_cluster())["brokers"]
    copies = settings.replication_factor or min(3, len(brokers))
    response = await admin.create_topics(
        [
            NewTopic(name, settings.partitions, copies, topic_configs=_as_text(_CONFIGS[name]))
            for name in sorted(names)
        ]
    )
    for name, code, message in response.topic_errors:
        if for_code(code) not in (NoError, TopicAlreadyExistsError):
            raise SetupError(f"Kafka will not create {name}: {message or for_code(code).message}")


def _as_text(config: Mapping[str, object]) -> dict[str, str]:
    return {key: str(value) for key, value in config.items()}
