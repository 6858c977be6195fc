"""Which orders leave now, and which wait for the company that earlier days promise."""

import numpy as np
import pytest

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


@pytest.mark.parametrize(("max_hold", "has_futures"), [("3600s", False), ("86400s", True)])
def test_no_future_is_drawn_while_max_hold_sends_trips_everywhere(max_hold, has_futures):
    fleet = fleet_with_orders_due_north_and_east(usual_place=EAST, max_hold=max_hold)
    for number in range(12):
        fleet.order(str(number), km(number - 6, 3))
    fleet.tick("08:00")
    assert bool(fleet.outcome.trails.leaving) == has_futures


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
    assert one.outcome.trails.leaving == other.outcome.trails.leaving != {}


def test_a_quiet_window_lays_pheromone_and_changes_nothing_else():
    fleet = fleet_with_orders_due_north_and_east(EAST, interval="60s")
    before, pheromone = fleet.tick("08:00")["assignments"], fleet.outcome.trails.leaving
    assert clock(fleet.stops(carrier(fleet, "urgent"))[0]["leave"]) > "08:10"

    for minute in range(1, 6):
        assert fleet.tick(f"08:0{minute}")["assignments"] == before
    assert fleet.outcome.trails.leaving["urgent"] > pheromone["urgent"] > 0


def test_more_expected_orders_than_the_vans_can_hold_do_not_spoil_the_plan():
    def distance(**settings):
        vans = (van(f"V{number}", max_trips=1) for number in range(5))
        fleet = ManualFleet(*vans, search={"iterations": 100}, **settings)
        for number, place in enumerate(np.random.default_rng(1).uniform(-4, 4, (40, 2)).tolist()):
            fleet.order(str(number), km(*place))
        return fleet.tick("09:00")["distance_meters"]

    assert distance(cutoff="12:00") < 1.02 * distance(dispatch="immediate")
