"""How each topic is to be kept, who uses it, and where a fleet's records lie."""

from typing import NamedTuple

from aiokafka.partitioner import murmur2

from antfleet_services.runtime.kafka.clients import LARGEST_RECORD_BYTES
from antfleet_services.runtime.names import json_twin
from antfleet_services.runtime.settings import Service, Settings

_MINUTE_MS = 60_000
_DAY_MS = 24 * 60 * _MINUTE_MS
WEEK_MS = 7 * _DAY_MS

_FOR_A_WEEK = {"retention.ms": WEEK_MS}
_LARGE_RECORDS = {"max.message.bytes": LARGEST_RECORD_BYTES}
_ALL_FOR_A_DAY = {"min.compaction.lag.ms": _DAY_MS}
# A starting service reads these from end to end, so they are compacted soon and often.
_COMPACTED_SOON = {"min.compaction.lag.ms": 5 * _MINUTE_MS, "segment.ms": 5 * _MINUTE_MS}


class Topic(NamedTuple):
    name: str
    is_compacted: bool
    # A cluster may refuse any of these, and the topic then does without.
    optional_settings: dict[str, int]
    readers: tuple[Service, ...]
    writers: tuple[Service, ...]
    # Whether a fleet's records lie in the partition that `partition_of` gives.
    is_by_fleet: bool = True

    @property
    def cleanup_policy(self) -> str:
        return "compact" if self.is_compacted else "delete"


def topics_of(settings: Settings) -> list[Topic]:
    names = settings.names
    planners: tuple[Service, ...] = ("aggregator", "optimizer", "publisher")
    outbound = [
        Topic(names.assignments, True, _ALL_FOR_A_DAY | _LARGE_RECORDS, (), ("publisher",)),
        Topic(names.updates, False, _FOR_A_WEEK, (), ("publisher",)),
        Topic(names.rejected, False, _FOR_A_WEEK, (), ("ingest", "aggregator", "optimizer"), False),
    ]
    return [
        *(Topic(name, False, _FOR_A_WEEK, ("ingest",), (), False) for name in names.inbound),
        *outbound,
        *(topic._replace(name=json_twin(topic.name)) for topic in outbound if settings.json_topics),
        Topic(names.fleets, True, _COMPACTED_SOON, ("ingest",), ("ingest",)),
        Topic(names.events, False, _FOR_A_WEEK, ("aggregator",), ("ingest",)),
        Topic(names.windows, False, _FOR_A_WEEK, ("optimizer",), ("aggregator",)),
        Topic(names.plans, True, _COMPACTED_SOON, ("optimizer", "publisher"), ("optimizer",)),
        Topic(names.checkpoints, True, _COMPACTED_SOON | _LARGE_RECORDS, planners, planners),
    ]


def partition_of(fleet_id: str, partitions: int) -> int:
    """Returns the fleet's partition on the inner topics: Kafka's default choice for its id."""
    return int(murmur2(fleet_id.encode()) & 0x7FFFFFFF) % partitions
