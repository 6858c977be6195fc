"""What a release has written must always load. Add samples; never change one."""

import base64
import json
from pathlib import Path

import pytest

from antfleet.planning import order_status, replan
from antfleet.v1.event_pb2 import Event, Rejection, Window
from antfleet.v1.plan_pb2 import STATUS_DISPATCHED, Assignment, OrderUpdate
from antfleet.v1.records_pb2 import Checkpoint, EventBatch, PlanRecord, PublishedPlan
from antfleet.v1.state_pb2 import History
from antfleet_services.optimizer.pheromones import PheromoneCache
from antfleet_services.runtime.kafka.chunks import Chunks
from antfleet_services.runtime.kafka.records import Record, decode
from antfleet_services.runtime.observability.metrics import Metrics
from antfleet_services.runtime.redis import connect
from antfleet_services.runtime.settings import Settings
from testkit.cluster import NAMES
from tests.support.workers import as_consumed, on_event_loop, window_of

RELEASES = ["0.1.0", "0.2.0"]


@pytest.fixture(params=RELEASES)
def sample(request):
    return json.loads(Path(__file__).with_name(f"{request.param}.json").read_text())


def messages(sample, topic, message_type, key=""):
    found, chunks = [], Chunks()
    for each in sample["kafka"]:
        if each["topic"] == topic and each["key"].startswith(key):
            headers = [(name, value.encode()) for name, value in each["headers"].items()]
            value = base64.b64decode(each["value"])
            record = as_consumed(Record(topic, 0, each["key"].encode(), value, headers))
            found.append(decode(message_type, chunks.add(record)))
    return found


@pytest.mark.parametrize(
    ("topic", "message_type", "key", "still_means"),
    [
        (NAMES.fleets, Event, "", lambda last: last.fleet.vehicles[0].capacity["kg"] == 10),
        (NAMES.events, EventBatch, "", lambda last: last.events[0].HasField("tick")),
        (NAMES.windows, Window, "", lambda last: last.events[0].position.vehicle_id == "van"),
        (NAMES.plans, PlanRecord, "", lambda last: last.next_event_offset >= 6),
        (NAMES.checkpoints, Checkpoint, "aggregator", lambda last: last.resume_offset >= 6),
        (NAMES.checkpoints, PublishedPlan, "publisher/", lambda last: last.version == 2),
        (NAMES.assignments, Assignment, "", lambda last: last.vehicle_id == "van"),
        (NAMES.rejected, Rejection, "", lambda last: last.order_id == "never-sent"),
    ],
)
def test_every_kind_of_record_loads_whole(sample, topic, message_type, key, still_means):
    found = messages(sample, topic, message_type, key)

    assert still_means(found[-1])
    for message in found:
        size = len(message.SerializeToString())
        message.DiscardUnknownFields()
        assert len(message.SerializeToString()) == size


@pytest.mark.parametrize("sample", RELEASES[1:], indirect=True)
def test_history_and_updates_load(sample):
    history = messages(sample, NAMES.checkpoints, History, "history/")[-1]
    updates = {each.order_id: each for each in messages(sample, NAMES.updates, OrderUpdate)}

    assert [len(day.orders) for day in history.days] == [1]
    assert (updates["A"].vehicle_id, updates["A"].metadata) == ("van", {"address": "Dam 1"})


@on_event_loop
async def test_planning_goes_on_from_the_stored_state_and_pheromones(sample, redis):
    state = messages(sample, NAMES.plans, PlanRecord)[-1].state
    async with connect(Settings(redis=redis.address)) as client:
        for key, fields in sample["redis"].items():
            await client.hset(key, mapping={k: base64.b64decode(v) for k, v in fields.items()})
        trails = await PheromoneCache(client, Metrics("optimizer"), NAMES).load("sample", 2)

    after = replan(
        state, window_of("sample", [], as_of=state.plan.as_of.seconds + 30), trails
    ).state

    assert trails is not None
    assert after.plan.version == 3
    assert [each.order_id for each in after.plan.unassigned] == ["heavy"]
    assert {order_status(after, order_id).vehicle_id for order_id in "ABC"} == {"van"}
    assert after.plan.assignments[0].stops[0].status == STATUS_DISPATCHED
