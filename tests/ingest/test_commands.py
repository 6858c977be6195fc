"""The commands topic, on which a platform can do everything."""

import json
import uuid

from antfleet.v1.event_pb2 import Event
from antfleet.v1.records_pb2 import EventBatch
from antfleet_services.ingest.inbound import InboundWorker
from antfleet_services.ingest.producer import EventProducer
from antfleet_services.ingest.registry import FleetRegistry
from antfleet_services.runtime.kafka.records import Record
from antfleet_services.runtime.kafka.setup.cluster import prepare
from antfleet_services.runtime.observability.health import Health
from antfleet_services.runtime.observability.metrics import Metrics
from antfleet_services.runtime.process import Runtime
from antfleet_services.runtime.settings import Settings
from antfleet_services.runtime.tasks import in_background
from testkit.cluster import NAMES, tail_messages
from tests.ingest.rig import DEPOT, Rig, order
from tests.support.system import eventually
from tests.support.workers import as_consumed, on_event_loop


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


def test_a_protobuf_command_with_a_number_that_its_enum_lacks_is_refused(rig):
    change = Event(status_change={"vehicle_id": "van", "status": 7})
    rig.produce(NAMES.commands, change.SerializeToString(), key=rig.fleet_id)

    [rejection] = rig.await_rejections(rig.fleet_id, 1)

    assert (rejection.code, rejection.field) == ("invalid", "status_change.status")


@on_event_loop
async def test_commands_that_are_read_again_do_not_erase_the_fleet_that_was_made_since(kafka):
    settings = Settings(kafka=kafka.address, prefix=uuid.uuid4().hex, partitions=1)
    await prepare(settings)
    names, registry = settings.names, FleetRegistry(settings)
    producer = EventProducer(Runtime("ingest", settings, Metrics("ingest"), Health(60)), registry)
    fleet = {"fleet": {"depot": DEPOT}}
    commands = [fleet, {"order": order("old")}, [{"erasure": {}}, fleet], {"order": order("new")}]
    records = [
        as_consumed(Record(names.commands, 0, b"f", json.dumps(each).encode()), offset)
        for offset, each in enumerate(commands)
    ]

    async with in_background(registry.follow(), producer.run()):
        for _ in range(2):
            await InboundWorker(names, registry, producer).handle(records)

    batches = []
    follower = tail_messages(settings, names.events, EventBatch, batches.append)
    async with in_background(follower.run()):
        await follower.catch_up()
    events = [event.order.id or event.WhichOneof("kind") for b in batches for event in b.events]
    assert events == ["fleet", "old", "erasure", "fleet", "new", "new"]
