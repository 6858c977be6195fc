import json

from antfleet.model.limits import MAX_BODY_BYTES
from antfleet.v1.event_pb2 import Position
from antfleet.v1.order_pb2 import Order
from antfleet_services.ingest import inbound
from antfleet_services.runtime.kafka.records import Record
from testkit.cluster import NAMES
from tests.ingest.rig import DEPOT, order
from tests.support.workers import as_consumed


def as_json(value):
    return json.dumps(value).encode()


def test_orders_come_as_json_protobuf_or_confluents_frame(rig):
    rig.produce(
        NAMES.orders,
        as_json(order("one")),
        as_json([order("first"), order("second")]),
        Order(**order("bare")).SerializeToString(),
        b"\0\0\0\0\x07\0" + Order(**order("framed")).SerializeToString(),
        key=rig.fleet_id,
    )

    ids = [each.id for each in rig.await_events("order", 5)]

    assert ids == ["one", "first", "second", "bare", "framed"]


def test_every_compression_is_read(rig):
    codecs = ["gzip", "snappy", "lz4", "zstd"]
    for codec in codecs:
        # A producer leaves a batch as it is unless compression makes it smaller.
        rig.produce(
            NAMES.orders, as_json(order(codec)) + b" " * 999, key=rig.fleet_id, compression=codec
        )

    assert [each.id for each in rig.await_events("order", 4)] == codecs


def test_a_record_that_unpacks_past_the_limit_is_rejected(rig):
    huge = as_json(order("huge")) + b" " * MAX_BODY_BYTES

    rig.produce(NAMES.orders, huge, as_json(order("next")), key=rig.fleet_id, compression="zstd")

    assert [each.code for each in rig.await_rejections(rig.fleet_id, 1)] == ["limit"]
    assert [each.id for each in rig.await_events("order", 1)] == ["next"]


def test_a_large_fetch_is_validated_in_slices_that_leave_nothing_out():
    records = [as_consumed(Record(NAMES.orders, 0, b"", b" " * 100_000), n) for n in range(7)]

    slices = [[record.offset for record in some] for some in inbound._slices(records)]

    assert slices == [[0, 1, 2], [3, 4, 5], [6]]


def test_fleet_id_stands_in_for_the_key(rig):
    fix = Position(fleet_id=rig.fleet_id, vehicle_id="van-1", location=DEPOT)

    rig.produce(NAMES.positions, fix.SerializeToString())
    rig.produce(NAMES.orders, as_json(order("A", fleet_id=rig.fleet_id)), key="A")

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

    rig.produce(NAMES.orders, *values, key=rig.fleet_id)

    *malformed, invalid = rig.await_rejections(rig.fleet_id, 4)
    assert [(each.code, each.payload) for each in malformed] == [
        ("malformed", value or b"") for value in values[:3]
    ]
    assert (invalid.code, invalid.field, invalid.index) == ("invalid", "location.lat", 1)
    assert (invalid.order_id, json.loads(invalid.payload)) == ("bad", bad)
    assert invalid.source.startswith(f"{NAMES.orders}/0/")
    assert [each.id for each in rig.await_events("order", 2)] == ["good", "last"]


def test_an_order_for_no_fleet_is_rejected_rather_than_dropped(rig):
    rig.produce(NAMES.orders, as_json(order("lost")), key="nobody")
    rig.produce(NAMES.orders, as_json(order("keyless")))

    [unknown], [keyless] = rig.await_rejections("nobody", 1), rig.await_rejections("", 1)

    assert (unknown.code, unknown.order_id) == ("unknown_fleet", "lost")
    assert (keyless.field, keyless.order_id) == ("fleet_id", "keyless")
