"""Reading back, quoting, removing and erasing, through the real services."""

import asyncio

import httpx
import pytest
import redis

from antfleet.v1.plan_pb2 import Assignment
from antfleet_services.runtime.kafka.clients import assign_all, open_consumer, read_to_end
from antfleet_services.runtime.settings import Settings
from testkit.cluster import NAMES, metric
from tests.operations.fleets import Fleet, order
from tests.support.system import eventually

SLOT = {"start": "2027-03-02T10:00:00Z", "end": "2027-03-02T11:00:00Z"}


def read(system, path, **parameters):
    return httpx.get(f"{system.endpoints.publisher}/v1/fleets{path}", params=parameters, timeout=30)


def quote(system, fleet_id, body):
    return httpx.post(
        f"{system.endpoints.publisher}/v1/fleets/{fleet_id}/quotes", json=body, timeout=300
    )


def newest_values(system, topic, fleet_id):
    """What compaction will leave of the fleet on that topic, by key."""

    async def everything():
        async with open_consumer(Settings(kafka=system.endpoints.kafka)) as consumer:
            await assign_all(consumer, topic)
            return {r.key: r.value async for fetch in read_to_end(consumer) for r in fetch}

    newest = asyncio.run(everything()).items()
    return {key: value for key, value in newest if fleet_id.encode() in key and value is not None}


@pytest.fixture(scope="module")
def listed(system):
    fleet = Fleet(system, "listed")
    fleet.replan(
        *(order(f"o{n}") | {"metadata": {"n": str(n)}} for n in range(5)), order("piano", kg=500)
    )
    return fleet


def test_fleets_orders_and_vehicles_are_read_back(system, listed):
    assert {"id": "listed"} in read(system, "").json()["fleets"]
    status = read(system, "/listed/orders/o1").json()
    assert (status["order"]["delivery"], status["metadata"]) == ({"kg": 1}, {"n": "1"})
    vehicle_id = status["vehicle_id"]
    assert read(system, f"/listed/vehicles/{vehicle_id}").json() in listed.plan()["assignments"]
    assert read(system, "/listed/vehicles/nobody").json()["code"] == "unknown_vehicle"


def test_orders_are_listed_in_pages_and_by_status(system, listed):
    first = read(system, "/listed/orders", limit=4).json()
    second = read(system, "/listed/orders", limit=4, after=first["next"]).json()
    ids = [each["order_id"] for each in first["orders"] + second["orders"]]
    assert (ids, second["next"]) == (["o0", "o1", "o2", "o3", "o4", "piano"], None)
    [piano] = read(system, "/listed/orders", status="unassigned").json()["orders"]
    assert piano["reason"] == "exceeds_capacity"
    assert "must be one of" in read(system, "/listed/orders", status="lost").json()["reason"]


def test_a_quote_follows_the_newest_plan_and_is_kept(system):
    fleet = Fleet(system, "quoting", vehicles=[{"id": "van"}])
    fleet.replan()
    north, south = order("north", north=0.2), order("south", north=-0.2)
    assert quote(system, fleet.id, {"order": south, "slots": [SLOT]}).json()["slots"][0]["feasible"]

    fleet.replan(north | {"time_windows": [SLOT]})

    answer = quote(system, fleet.id, {"order": south, "slots": [SLOT]}).json()
    assert answer["version"] == 2
    assert answer["slots"][0].items() >= (SLOT | {"feasible": False, "reason": "no_room"}).items()
    assert read(system, "/quoting/orders/north").json()["status"] == "planned"


def test_a_bad_quote_is_refused_item_by_item(system, listed):
    slots = [SLOT, {"start": "soon"}, {"start": SLOT["end"], "end": SLOT["start"]}]
    answer = quote(system, "listed", {"order": {"location": {"lat": 95, "lon": 5}}, "slots": slots})
    fields = [each["field"] for each in answer.json()["rejected"]]
    assert (answer.status_code, fields) == (
        422,
        ["order.location.lat", "slots[1].start", "slots[2].end"],
    )
    assert quote(system, "listed", {"order": order("A"), "slots": [SLOT] * 49}).status_code == 413
    assert quote(system, "nowhere", {"order": order("A"), "slots": [SLOT]}).status_code == 404


def test_a_removed_vehicle_is_gone_from_the_fleet_and_gets_no_work(system):
    fleet = Fleet(system, "shrinking")
    fleet.send("/vehicles/van-1", None, method="DELETE")
    fleet.replan(order("A"))
    assert [each["id"] for each in fleet.send("", None, method="GET").json()["vehicles"]] == [
        "van-2"
    ]
    assert read(system, "/shrinking/orders/A").json()["vehicle_id"] == "van-2"
    with pytest.raises(httpx.HTTPStatusError, match="422"):
        fleet.send("/vehicles/van-1", None, method="DELETE")


def test_an_erased_fleet_leaves_nothing_and_one_made_anew_counts_on(system):
    fleet = Fleet(system, "erasable", search={"iterations": 1})
    fleet.send("/vehicles", {"id": "van-3", "tracker_id": "secret-tracker"})
    fleet.send("/history", order("old") | {"created": "2027-03-01T09:00:00Z"})
    # So much metadata makes the plan too large for one record.
    fleet.replan(
        *(order(f"secret-{n}") | {"metadata": {"note": "secret" * 160}} for n in range(600))
    )
    assert len(newest_values(system, NAMES.plans, fleet.id)) > 1
    cache = redis.Redis.from_url(system.endpoints.redis)
    eventually(lambda: cache.exists(NAMES.trails_key(fleet.id)))

    fleet.send("", None, method="DELETE")

    with pytest.raises(httpx.HTTPStatusError, match="404"):
        fleet.send("/orders", order("late"))
    eventually(lambda: fleet.plan().get("code") == "no_plan")
    eventually(lambda: not cache.exists(NAMES.trails_key(fleet.id)))

    def told():
        return list(
            map(Assignment.FromString, newest_values(system, NAMES.assignments, fleet.id).values())
        )

    eventually(lambda: [(each.version, len(each.stops)) for each in told()] == [(2, 0)] * 3)
    assert {"id": fleet.id} not in read(system, "").json()["fleets"]
    assert newest_values(system, NAMES.fleets, fleet.id) == {}
    assert list(newest_values(system, NAMES.checkpoints, fleet.id)) == [b"publisher/erasable"]
    assert b"secret" not in b"".join(newest_values(system, NAMES.plans, fleet.id).values())
    assert (
        metric(system.endpoints.metrics["optimizer"], "antfleet_unassigned_orders", fleet=fleet.id)
        is None
    )

    anew = Fleet(system, fleet.id)
    anew.send("/ticks", {"time": "2027-01-01T08:00:00Z"})
    plan = eventually(lambda: (plan := anew.plan()).get("version") and plan)
    assert (plan["version"], plan["as_of"], len(plan["assignments"])) == (
        3,
        "2027-01-01T08:00:00Z",
        2,
    )
    assert read(system, "/erasable/orders").json()["orders"] == []
