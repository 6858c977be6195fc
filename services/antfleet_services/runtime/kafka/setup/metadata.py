"""What a cluster says of topics, and of a client's rights. Asking never creates a topic."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.errors import (
    NoError,
    TopicAuthorizationFailedError,
    UnknownTopicOrPartitionError,
    for_code,
)
from aiokafka.protocol.admin import DescribeGroupsRequest_v3, DescribeGroupsResponse_v3
from aiokafka.protocol.api import Request, RequestStruct, Response
from aiokafka.protocol.metadata import MetadataRequest_v5
from aiokafka.protocol.types import Array, Boolean, Int16, Int32, Schema, String

# The bits of Kafka's authorized operations.
READ, WRITE = 1 << 3, 1 << 4
_NOT_TOLD = -(2**31)

_TEXT = String("utf-8")


class _MetadataResponseV8(Response):  # type: ignore[misc]
    API_KEY, API_VERSION = 3, 8
    SCHEMA = Schema(
        ("throttle_time_ms", Int32),
        ("brokers", Array(("node_id", Int32), ("host", _TEXT), ("port", Int32), ("rack", _TEXT))),
        ("cluster_id", _TEXT),
        ("controller_id", Int32),
        (
            "topics",
            Array(
                ("error_code", Int16),
                ("topic", _TEXT),
                ("is_internal", Boolean),
                (
                    "partitions",
                    Array(
                        ("error_code", Int16),
                        ("partition", Int32),
                        ("leader", Int32),
                        ("leader_epoch", Int32),
                        ("replicas", Array(Int32)),
                        ("isr", Array(Int32)),
                        ("offline_replicas", Array(Int32)),
                    ),
                ),
                ("authorized_operations", Int32),
            ),
        ),
        ("cluster_authorized_operations", Int32),
    )


class _MetadataRequestV8(RequestStruct):  # type: ignore[misc]
    """This is the first version that tells a client's rights, and aiokafka stops short of it."""

    API_KEY, API_VERSION, RESPONSE_TYPE = 3, 8, _MetadataResponseV8
    SCHEMA = Schema(
        ("topics", Array(_TEXT)),
        ("allow_auto_topic_creation", Boolean),
        ("include_cluster_authorized_operations", Boolean),
        ("include_topic_authorized_operations", Boolean),
    )


class _MetadataRequest(Request[MetadataRequest_v5 | _MetadataRequestV8]):  # type: ignore[misc]
    API_KEY = 3

    def __init__(self, topics: Sequence[str]) -> None:
        self._topics = list(topics)

    def build(self, version: Any) -> Any:
        options = (False, False, True) if version is _MetadataRequestV8 else (False,)
        return version(self._topics, *options)


class _GroupRequestV3(DescribeGroupsRequest_v3):  # type: ignore[misc]
    """aiokafka reads the answer as one of version 2, which lacks the rights."""

    RESPONSE_TYPE = DescribeGroupsResponse_v3


class _GroupRequest(Request[_GroupRequestV3]):  # type: ignore[misc]
    API_KEY = 15

    def __init__(self, group: str) -> None:
        self._group = group

    def build(self, version: Any) -> Any:
        return version([self._group], True)


class FoundTopic(NamedTuple):
    rights: int
    partitions: list[dict[str, Any]]  # none if the client may not even see the topic
    settings: dict[str, str] | None = None  # None if the client may not read them

    @property
    def copies(self) -> int:
        return min((len(partition["replicas"]) for partition in self.partitions), default=0)


def _granted(operations: int) -> int:
    """A cluster that does not tell is taken to allow everything."""
    return READ | WRITE if operations == _NOT_TOLD else operations


async def group_rights(admin: AIOKafkaAdminClient, group: str) -> int:
    """Raises the error that the group's coordinator, or the search for it, answers with."""
    answer = await admin._send_request(_GroupRequest(group), await admin.find_coordinator(group))
    [described] = answer.to_object()["groups"]
    if described["error_code"]:
        raise for_code(described["error_code"])(group)
    return _granted(described["authorized_operations"])


async def find_topics(admin: AIOKafkaAdminClient, names: Sequence[str]) -> dict[str, FoundTopic]:
    """Leaves out the topics that do not exist."""
    found = {}
    for topic in (await admin._send_request(_MetadataRequest(names))).to_object()["topics"]:
        if (error := for_code(topic["error_code"])) is TopicAuthorizationFailedError:
            found[topic["topic"]] = FoundTopic(0, [])
        elif error is NoError:
            rights = _granted(topic.get("authorized_operations", _NOT_TOLD))
            found[topic["topic"]] = FoundTopic(rights, topic["partitions"])
        elif error is not UnknownTopicOrPartitionError:
            raise error(topic["topic"])
    resources = [ConfigResource(ConfigResourceType.TOPIC, name) for name in found]
    for answer in await admin.describe_configs(resources) if found else ():
        for code, _, _, name, entries in answer.resources:
            if for_code(code) is NoError:
                found[name] = found[name]._replace(
                    settings={key: value for key, value, *_ in entries}
                )
            elif for_code(code) is UnknownTopicOrPartitionError:
                # The broker has yet to hear of a topic that is new.
                raise UnknownTopicOrPartitionError(name)
    return found
