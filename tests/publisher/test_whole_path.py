"""From a write to ingest to a read from the publisher, through all four services."""

import httpx
import pytest

from testkit.cluster import metric
from tests.support.system import eventually
from tests.support.workers import new_fleet_id


class FleetClient:
    def __init__(self, system, **overrides):
        self.id = new_fleet_id()
        self._endpoints = system.endpoints
        fleet = {"depot": {"lat": 52, "lon": 5}, "search": {"iterations": 20}} | overrides
        self.write("PUT", "", fleet)

    def write(self, method, route, body=None):
        url = f"{self._endpoints.ingest}/v1/fleets/{self.id}{route}"
        response = httpx.request(method, url, json=body, timeout=30)
        assert response.status_code == 202, response.text

    def read(self, route):
        return httpx.get(f"{self._endpoints.publisher}/v1/fleets/{self.id}{route}", timeout=30)

    def plan(self, version):
        eventually(lambda: self.read("/plan").json().get("version", 0) >= version)
        return self.read("/plan").json()


def order(order_id, kg=1):
    return {"id": order_id, "location": {"lat": 52.01, "lon": 5.01}, "delivery": {"kg": kg}}


@pytest.fixture(scope="module")
def planned(system):
    fleet = FleetClient(system, clock="manual", vehicles=[{"id": "van", "capacity": {"kg": 10}}])
    fleet.write("POST", "/orders", [order("2027/A"), order("heavy", kg=11), order("withdrawn")])
    fleet.write("DELETE", "/orders/withdrawn")
    fleet.write("POST", "/ticks", {"time": "2027-03-02T07:00:00Z"})
    fleet.plan(1)
    return fleet


def test_a_tick_yields_a_plan_that_lists_every_open_order_once(planned):
    plan = planned.plan(1)

    [assignment] = plan["assignments"]
    assert (plan["fleet_id"], plan["as_of"]) == (planned.id, "2027-03-02T07:00:00Z")
    assert [stop.get("order_id") for stop in assignment["stops"]] == ["2027/A", None]
    assert [(each["order_id"], each["reason"]) for each in plan["unassigned"]] == [
        ("heavy", "exceeds_capacity")
    ]


def test_each_order_has_a_status(planned):
    assert planned.read("/orders/2027/A").json()["vehicle_id"] == "van"
    assert planned.read("/orders/heavy").json()["status"] == "unassigned"
    assert planned.read("/orders/withdrawn").json()["status"] == "cancelled"


def test_what_is_not_known_is_a_404_with_a_reason(planned):
    for route, code in [("/orders/other", "unknown_order"), ("x/plan", "no_plan")]:
        response = planned.read(route)
        assert (response.status_code, response.json()["code"]) == (404, code)


@pytest.mark.parametrize(
    ("service", "name"),
    [
        ("ingest", "antfleet_events_total"),
        ("aggregator", "antfleet_windows_total"),
        ("optimizer", "antfleet_reoptimization_duration_seconds_count"),
        ("optimizer", "antfleet_last_plan_timestamp_seconds"),
        ("optimizer", "antfleet_unassigned_orders"),
        ("publisher", "antfleet_order_to_assignment_seconds_count"),
        ("publisher", "antfleet_assignments_published_total"),
    ],
)
def test_a_plan_shows_in_the_metrics(system, planned, service, name):
    eventually(lambda: metric(system.endpoints.metrics[service], name))


def test_a_breakdown_is_planned_for_at_once_and_not_at_the_next_interval(system):
    fleet = FleetClient(system, interval="3600s", vehicles=[{"id": "van"}])
    fleet.plan(1)

    fleet.write("POST", "/orders", [order("A")])
    fleet.write("POST", "/vehicle-statuses", {"vehicle_id": "van", "status": "broken_down"})

    assert [each["reason"] for each in fleet.plan(2)["unassigned"]] == ["no_vehicle"]


def test_a_transfer_gives_stranded_parcels_to_another_van(system):
    fleet = FleetClient(system, clock="manual", vehicles=[{"id": "broken"}])
    fleet.write("POST", "/orders", [order("A")])
    fleet.write("POST", "/ticks", {"time": "2027-03-02T07:00:00Z"})
    fleet.write("POST", "/vehicles", [{"id": "broken", "status": "broken_down"}, {"id": "spare"}])
    fleet.write("POST", "/ticks", {"time": "2027-03-02T07:01:00Z"})
    assert [each["reason"] for each in fleet.plan(2)["unassigned"]] == ["stranded"]

    fleet.write("POST", "/transfers", {"vehicle_id": "broken", "to_vehicle_id": "spare"})
    fleet.write("POST", "/ticks", {"time": "2027-03-02T07:02:00Z"})

    assert fleet.plan(3)["unassigned"] == []
    assert fleet.read("/orders/A").json()["vehicle_id"] == "spare"


def test_the_wall_clock_plans_again_though_nothing_arrives(system):
    fleet = FleetClient(system, interval="0.2s")

    assert fleet.plan(4)["assignments"] == []

    fleet.write("PUT", "", {"depot": {"lat": 52, "lon": 5}, "clock": "manual"})
