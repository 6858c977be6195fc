"""Installations that share a cluster, and fleets that share an optimizer."""

import redis

from testkit.cluster import metric
from tests.operations.fleets import Fleet, order
from tests.support.system import antfleet, eventually, system_up


def planned(plan):
    return {stop.get("order_id") for each in plan["assignments"] for stop in each["stops"]} - {None}


def test_two_installations_share_one_cluster_and_one_redis(system, tmp_path):
    servers = {"kafka": system.endpoints.kafka, "redis": system.endpoints.redis}
    with system_up(tmp_path, prefix="staging", partitions=1, **servers) as other:
        ours, theirs = Fleet(system, "twin"), Fleet(other, "twin")
        for number in range(2):
            ours.replan(order(f"ours-{number}"))
            theirs.replan(order(f"theirs-{number}"))

        assert planned(ours.plan()) == {"ours-0", "ours-1"}
        assert planned(theirs.plan()) == {"theirs-0", "theirs-1"}
        told = antfleet("tail", "--dir", tmp_path, "--from-start", "--count", 2).stdout
        assert ("theirs-0" in told, "ours" in told) == (True, False)
        cache = redis.Redis.from_url(servers["redis"])
        eventually(lambda: len(cache.keys("*:twin")) == 2)
        theirs.send("", None, method="DELETE")
        eventually(lambda: cache.keys("*:twin") == [b"antfleet:v1:trails:twin"])
        assert "ours-2" in planned(ours.replan(order("ours-2")))
        assert "waiting for" not in (tmp_path / "logs/optimizer.log").read_text()


def test_long_searches_starve_no_other_fleet_and_end_when_their_fleet_changes(system):
    orders = [order(f"o{n}", north=n / 1e4) for n in range(600)]
    slow = [Fleet(system, f"slow-{n}", search={"time": "600s"}) for n in range(3)]
    for fleet in slow:
        fleet.send("/orders", orders)
        fleet.send("/ticks", {"time": "2027-03-02T08:00:00Z"})
    try:
        assert Fleet(system, "small").replan(order("A"))["version"] == 1
        assert Fleet(system, "large").replan(*orders)["version"] == 1
    finally:
        for fleet in slow:
            Fleet(system, fleet.id)
    assert all(eventually(lambda f=fleet: f.plan().get("version")) for fleet in slow)


def test_a_fleet_that_is_retired_gets_a_last_plan_and_raises_no_alert(system):
    def gauge(service, name):
        return metric(system.endpoints.metrics[service], f"antfleet_{name}", fleet="retired")

    fleet = Fleet(system, "retired", clock="wall", interval="3600s")
    fleet.send("/orders", order("A"))
    eventually(lambda: gauge("publisher", "next_plan_due_timestamp_seconds"))

    Fleet(system, "retired", vehicles=[])

    eventually(lambda: gauge("publisher", "next_plan_due_timestamp_seconds") is None)
    assert [each["reason"] for each in fleet.plan()["unassigned"]] == ["no_vehicle"]
    assert eventually(lambda: gauge("optimizer", "unassigned_orders") is None)
