"""No replica passes over a field that it does not know."""

import pytest

from antfleet.v1.event_pb2 import Event
from antfleet.v1.plan_pb2 import Assignment
from antfleet.v1.records_pb2 import EventBatch, PlanRecord
from antfleet_services.runtime.kafka.records import decode, encode
from antfleet_services.runtime.settings import SetupError
from tests.support.workers import as_consumed

PLAIN = {"id": "A", "location": {"x": 0, "y": 0}, "delivery": {"kg": 0}}


@pytest.mark.parametrize(
    ("message", "written"),
    [
        (EventBatch(events=[{"order": PLAIN}]), b"1"),
        (EventBatch(events=[{"order": PLAIN | {"metadata": {"a": "b"}}}]), b"2"),
        (EventBatch(events=[{"erasure": {}}]), b"2"),
        (Event(fleet={"vehicles": [{"id": "van", "returns": False}]}), b"2"),
        (PlanRecord(), b"2"),
        (Assignment(route_version=3), b"1"),
    ],
)
def test_only_an_inner_record_with_later_fields_has_the_later_format(message, written):
    record = encode("topic", 0, "key", message)
    assert dict(record.headers)["antfleet-format"] == written
    assert decode(type(message), as_consumed(record)) == message


def test_a_field_of_a_later_release_stops_the_service_whatever_the_header_says():
    record = encode("topic", 0, "key", EventBatch(fleet_id="f"))
    with pytest.raises(SetupError, match="run a later release"):
        decode(EventBatch, as_consumed(record._replace(value=record.value + b"\xf8\x06\x01")))
