"""The commands topic, on which a platform can do everything."""

import json

from antfleet.v1.event_pb2 import Event
from testkit.cluster import NAMES
from tests.ingest.rig import DEPOT, Rig, order
from tests.support.system import eventually


def command(rig, *commands):
    rig.produce(NAMES.commands, json.dumps(commands).encode(), key=rig.fleet_id)


def test_each_command_is_judged_by_what_those_before_it_have_changed(rig):
    rig = Rig(rig.cluster, f"{rig.fleet_id}-new")
    command(
        rig,
        {"order": order("too-early")},
        {"fleet": {"depot": DEPOT, "clock": "manual"}},
        {"vehicle": {"id": "van", "tracker_id": "T"}},
        {"vehicle": {"id": "other", "tracker_id": "T"}},
        {"order": order("A")},
        {"cancellation": {"order_id": "A"}},
        {"erasure": {}},
        {"order": order("too-late")},
    )

    rejections = rig.await_rejections(rig.fleet_id, 3)

    assert [(each.index, each.code, each.order_id or each.vehicle_id) for each in rejections] == [
        (0, "unknown_fleet", "too-early"),
        (3, "invalid", "other"),
        (7, "unknown_fleet", "too-late"),
    ]
    assert rig.kinds() == ["fleet", "vehicle", "order", "cancellation", "erasure"]
    assert eventually(lambda: rig.request("GET").status_code == 404)


def test_a_command_is_one_event_of_one_kind(rig):
    two = {"order": order("A"), "cancellation": {"order_id": "A"}}
    command(rig, two, {}, order("bare"), {"order": order("B", priority=500)}, 7)
    rig.produce(
        NAMES.commands, Event(cancellation={"order_id": "C"}).SerializeToString(), key=rig.fleet_id
    )

    rejections = rig.await_rejections(rig.fleet_id, 5)

    assert [each.field for each in rejections] == ["", "", "id", "order.priority", ""]
    assert "exactly one of these keys" in rejections[0].reason
    assert [each.order_id for each in rig.await_events("cancellation", 1)] == ["C"]
