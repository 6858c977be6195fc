import json

from antfleet.v1.event_pb2 import Position
from antfleet.v1.order_pb2 import Order
from antfleet_services.runtime.topics import ORDERS, POSITIONS
from tests.ingest.rig import DEPOT, order


def as_json(value):
    return json.dumps(value).encode()


def test_orders_come_as_json_protobuf_or_confluents_frame(rig):
    rig.produce(
        ORDERS,
        as_json(order("one")),
        as_json([order("first"), order("second")]),
        Order(**order("bare")).SerializeToString(),
        b"\0\0\0\0\x07\0" + Order(**order("framed")).SerializeToString(),
        key=rig.fleet_id,
    )

    ids = [each.id for each in rig.await_events("order", 5)]

    assert ids == ["one", "first", "second", "bare", "framed"]


def test_fleet_id_stands_in_for_the_key(rig):
    fix = Position(fleet_id=rig.fleet_id, vehicle_id="van-1", location=DEPOT)

    rig.produce(POSITIONS, fix.SerializeToString())
    rig.produce(ORDERS, as_json(order("A", fleet_id=rig.fleet_id)), key="A")

    assert rig.await_events("position", 1)[0].vehicle_id == "van-1"
    assert rig.await_events("order", 1) == [Order(**order("A"))]


def test_a_bad_record_is_rejected_with_its_bytes_and_the_stream_goes_on(rig):
    bad = order("bad", location={"lat": 95, "lon": 5})
    values = [
        b"\xff\xfe\xfd",
        b'{"id": ',
        None,
        as_json([order("good"), bad]),
        as_json(order("last")),
    ]

    rig.produce(ORDERS, *values, key=rig.fleet_id)

    *malformed, invalid = rig.await_rejections(rig.fleet_id, 4)
    assert [(each.code, each.payload) for each in malformed] == [
        ("malformed", value or b"") for value in values[:3]
    ]
    assert (invalid.code, invalid.field, invalid.index) == ("invalid", "location.lat", 1)
    assert (invalid.order_id, json.loads(invalid.payload)) == ("bad", bad)
    assert invalid.source.startswith(f"{ORDERS}/0/")
    assert [each.id for each in rig.await_events("order", 2)] == ["good", "last"]


def test_an_order_for_no_fleet_is_rejected_rather_than_dropped(rig):
    rig.produce(ORDERS, as_json(order("lost")), key="nobody")
    rig.produce(ORDERS, as_json(order("keyless")))

    [unknown], [keyless] = rig.await_rejections("nobody", 1), rig.await_rejections("", 1)

    assert (unknown.code, unknown.order_id) == ("unknown_fleet", "lost")
    assert (keyless.field, keyless.order_id) == ("fleet_id", "keyless")
