"""The records of the topics that users read, each with its twin in JSON if that is wanted."""

from collections.abc import Callable, Iterator

import orjson
from aiokafka import ConsumerRecord
from google.protobuf.message import Message

from antfleet.formats.json.codec import to_json
from antfleet.v1.event_pb2 import Rejection
from antfleet_services.runtime.kafka.records import Record, encode, source_of
from antfleet_services.runtime.names import json_twin
from antfleet_services.runtime.settings import Settings

MAX_PAYLOAD_BYTES = 64 * 1024

Encoder = Callable[[Message], Record]


def encoders(settings: Settings, topic: str, partition: int | None, key: str) -> Iterator[Encoder]:
    """Yields a function that makes the record for the topic, and then one for its twin."""
    yield lambda message: encode(topic, partition, key, message)
    if settings.json_topics:
        twin = json_twin(topic)
        yield lambda message: Record(twin, partition, key.encode(), orjson.dumps(to_json(message)))


def rejection_records(settings: Settings, *rejections: Rejection) -> Iterator[Record]:
    for rejection in rejections:
        for encoder in encoders(settings, settings.names.rejected, None, rejection.fleet_id):
            yield encoder(rejection)


def rejection_of_unreadable(settings: Settings, record: ConsumerRecord) -> Rejection:
    """Returns the rejection of a record on an inner topic that no service can have written."""
    rejection = Rejection(
        code="malformed",
        reason=f"{record.topic} is for antfleet's own records: send to {settings.names.orders}",
        source=source_of(record),
        payload=(record.value or b"")[:MAX_PAYLOAD_BYTES],
    )
    rejection.time.GetCurrentTime()
    return rejection
