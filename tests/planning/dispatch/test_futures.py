"""Which orders leave now, and which wait for the company that earlier days promise."""

import numpy as np
import pytest

from antfleet.colony.problem import NO_ORIGIN
from antfleet.planning.dispatch import decision
from tests.planning.manual_fleet import ManualFleet, at, clock, km, van, window

EAST, NORTH = km(10, 25), km(40)


def fleet_with_orders_due_north_and_east(usual_place, **settings):
    """The one in the north must leave now. That in the east lies 22 km off its way."""
    vans = [van(name) for name in ("V1", "V2", "V3", "V4")]
    defaults = {"cutoff": "11:00", "interval": "3600s", "search": {"iterations": 100}}
    fleet = ManualFleet(*vans, **defaults | settings)
    for day in range(-7, 0):
        for number in range(4):
            fleet.past_order(str(number), usual_place, at("08:30", day))
    fleet.order("urgent", NORTH, time_windows=window("08:00", "09:10"))
    fleet.order("patient", EAST)
    return fleet


def carrier(fleet, order):
    return fleet.status(order)["vehicle_id"]


def route_of(fleet, order):
    return fleet.route(carrier(fleet, order))


def test_an_order_waits_where_earlier_days_promise_it_company():
    fleet = fleet_with_orders_due_north_and_east(usual_place=EAST)
    fleet.tick("08:00")
    assert route_of(fleet, "urgent")[:2] == ["urgent", "depot"]
    assert [fleet.status(name)["status"] for name in ("urgent", "patient")] == [
        "dispatched",
        "planned",
    ]


def test_it_rides_along_where_they_promise_none():
    fleet = fleet_with_orders_due_north_and_east(usual_place=km(-30, -30))
    fleet.tick("08:00")
    assert carrier(fleet, "patient") == carrier(fleet, "urgent")
    assert route_of(fleet, "urgent").count("depot") == 1


def test_futures_have_pairs_pickups_and_depots_as_the_earlier_days_had(monkeypatch):
    seen, live_through = [], decision.live_through
    monkeypatch.setattr(
        decision, "live_through", lambda *given: seen.append(given[0]) or live_through(*given)
    )
    fleet = fleet_with_orders_due_north_and_east(EAST, depots=[{"id": "east", "location": EAST}])
    vans = [*fleet.definition["vehicles"], van("V5", depot_id="east")]
    fleet.send(fleet=fleet.definition | {"vehicles": vans})
    for day in range(-7, 0):
        fleet.past_order("pair", NORTH, at("08:30", day), origin={"location": km(20)})
        fleet.past_order("pickup", NORTH, at("08:30", day), pickup={"kg": 1})
        fleet.past_order("eastern", NORTH, at("08:30", day), depot_id="east")
    fleet.tick("08:00")

    [futures] = seen
    orders = futures.problem.orders
    drawn = [(orders[stop], draw) for draw in futures.draws for stop in draw]
    pairs = [order.origin in draw for order, draw in drawn if order.origin != NO_ORIGIN]
    assert set(pairs) == {True}
    assert any(order.pickup for order, _ in drawn)
    assert {order.depot for order, _ in drawn} == {None, futures.problem.vehicles[-1].depot}


def test_an_order_whose_company_never_comes_leaves_by_the_cutoff():
    fleet = fleet_with_orders_due_north_and_east(usual_place=EAST)
    for hour in range(8, 12):
        fleet.tick(f"{hour}:00")
    assert fleet.status("patient")["status"] == "dispatched"


@pytest.mark.parametrize("threads", [1, 2])
def test_under_a_budget_of_iterations_the_choice_repeats_exactly(threads):
    search = {"iterations": 50, "threads": threads}
    one, other = (fleet_with_orders_due_north_and_east(EAST, search=search) for _ in range(2))
    assert one.tick("08:00") == other.tick("08:00")


def test_a_quiet_window_changes_nothing():
    fleet = fleet_with_orders_due_north_and_east(EAST, interval="60s")
    before = fleet.tick("08:00")["assignments"]
    assert clock(fleet.stops(carrier(fleet, "urgent"))[0]["leave"]) > "08:10"

    for minute in range(1, 6):
        assert fleet.tick(f"08:0{minute}")["assignments"] == before


def test_more_expected_orders_than_the_vans_can_hold_do_not_spoil_the_plan():
    def distance(**settings):
        vans = (van(f"V{number}", max_trips=1) for number in range(5))
        fleet = ManualFleet(*vans, search={"iterations": 100}, wait_cost=0, **settings)
        for number, place in enumerate(np.random.default_rng(1).uniform(-4, 4, (40, 2)).tolist()):
            fleet.order(str(number), km(*place))
        return fleet.tick("09:00")["distance_meters"]

    assert distance(cutoff="12:00") < 1.03 * distance(dispatch="immediate")
