"""Holding, anticipation and steadiness."""

from dataclasses import replace

import pytest

from antfleet.colony import DEPOT, Order, Problem, Vehicle
from antfleet.model.times import seconds_of
from antfleet.planning.dispatch.sequencing import far_end_first, ripest_first
from antfleet.planning.policy import Policy
from antfleet.simulation.generate import generate_day
from antfleet.simulation.replay import InProcess, live_through
from antfleet.v1 import fleet_pb2
from tests.colony.problems import on_a_plane
from tests.planning.manual_fleet import ManualFleet, clock, km, van, window

HOUR = 3600


def first_leave(*vehicles, terms=(), **settings):
    fleet = ManualFleet(*vehicles, **settings)
    for name in "ABC":
        fleet.order(name, km(10), **dict(terms))
    fleet.tick("08:00")
    return clock(fleet.stops()[0]["leave"])


@pytest.mark.parametrize(("max_hold", "until"), [("86400s", "12:00"), (None, "09:00")])
def test_a_fleet_with_slack_waits_for_the_cutoff_or_for_max_hold(max_hold, until):
    assert first_leave(cutoff="12:00", max_hold=max_hold) == until


@pytest.mark.parametrize(
    "settings",
    [
        {"cutoff": "12:00", "dispatch": "immediate"},
        {"cutoff": "12:00", "search": {"preset": "paper", "iterations": 2}},
        {"cutoff": "12:00", "terms": {"service": "5400s"}},
        {},
    ],
    ids=["told not to wait", "the paper", "no slack", "nothing expected"],
)
def test_vehicles_leave_at_once(settings):
    assert first_leave(**settings) == "08:00"


@pytest.mark.parametrize(("margin", "latest"), [("0s", "09:50"), ("1800s", "09:20")])
def test_holding_keeps_the_safety_margin_before_a_deadline(margin, latest):
    terms = {"time_windows": window("08:00", "10:00")}
    assert "09:00" < first_leave(terms=terms, cutoff="12:00", safety_margin=margin) <= latest


# A light order, a full one, and two more on the way out.
TRIPS = Problem(
    on_a_plane((10, 0), (0, 10), (-1, 0), (-9, 1), (0, 0)),
    [Order((1.0,)), Order((10.0,)), Order((1.0,)), Order((1.0,))],
    [Vehicle((10.0,))],
)


def test_the_full_trip_goes_before_the_one_with_room():
    assert ripest_first(TRIPS, [[DEPOT, 0, DEPOT, 1]], 1, 0, across_vehicles=False) == [
        [DEPOT, 1, DEPOT, 0]
    ]


def test_but_not_at_the_cost_of_a_time_window():
    urgent = replace(TRIPS, orders=[Order((1.0,), windows=((0, 25),)), *TRIPS.orders[1:]])
    assert ripest_first(urgent, [[DEPOT, 0, DEPOT, 1]], 1, 0, across_vehicles=False) == [
        [DEPOT, 0, DEPOT, 1]
    ]


@pytest.mark.parametrize(("vehicles", "first"), [(1, 0), (2, 1)])
def test_a_long_trip_goes_before_a_short_one_that_could_even_out_the_fleet(vehicles, first):
    truck = Vehicle((10.0,), shift_end=100)
    problem = Problem(
        on_a_plane((5, 0), (0, 40), (0, 0)),
        [Order((10.0,)), Order((8.0,))],
        [truck, truck._replace(ready=50)][:vehicles],
    )
    tours = [[DEPOT, 0, DEPOT, 1], []][:vehicles]
    assert ripest_first(problem, tours, 1, 0, across_vehicles=True)[0][:2] == [DEPOT, first]


def test_no_trip_waits_for_a_busy_vehicle_while_its_twin_is_idle():
    fleet = ManualFleet(van("V1"), van("V2"), van("V3"), dispatch="immediate")
    for name in "ABC":
        fleet.order(name, km(10), 10)
    fleet.tick("08:00")
    assert [fleet.status(name)["status"] for name in "ABC"] == ["dispatched"] * 3


def test_a_held_trip_begins_at_its_far_end():
    assert far_end_first(TRIPS, [[DEPOT, 2, 3]]) == [[DEPOT, 3, 2]]


@pytest.mark.parametrize(("price", "vehicle"), [(0, "V2"), (50_000, "V1")])
def test_an_announced_stop_moves_only_for_more_than_its_price(price, vehicle):
    fleet = ManualFleet(van("V1"), move_price_meters=price)
    fleet.order("A", km(5))
    fleet.tick("07:00")
    fleet.send(vehicle=van("V2"))
    fleet.order("B", km(5.1), vehicle_id="V2")
    fleet.tick("07:01")
    assert fleet.status("A")["vehicle_id"] == vehicle


def quick_day(seed, **options):
    day = generate_day(seed, orders=50, vehicles=3, **options)
    day.fleet.search.iterations = 4
    return day


@pytest.mark.parametrize(("bulk", "iterations"), [(False, 4), (True, 4), (False, 20)])
def test_orders_that_come_later_change_no_leg_that_left_before(bulk, iterations):
    """Twenty iterations are enough for the planner to draw futures."""
    day = quick_day(1, bulk=bulk)
    day.fleet.search.iterations = iterations
    day.fleet.progress = fleet_pb2.PROGRESS_ASSUMED
    moment = day.start + 4 * HOUR
    future = [
        (time, event)
        for time, event in quick_day(2).events
        if time > moment and event.HasField("order")
    ]
    for _, event in future:
        event.order.id += "-other"
    other_day = replace(day, events=[*((t, e) for t, e in day.events if t <= moment), *future])

    def legs(day, until):
        stops = live_through(day, InProcess()).stops
        return {
            v: [(s.order_id, s.leave) for s in stops[v] if seconds_of(s.leave) < until]
            for v in stops
        }

    assert legs(day, moment) == legs(other_day, moment)
    assert any(legs(day, moment).values())
    assert legs(day, day.end) != legs(other_day, day.end)


@pytest.mark.parametrize("iterations", [4, 20])
@pytest.mark.parametrize("seed", range(3))
def test_holding_makes_no_one_late_and_adds_no_overtime_when_no_more_orders_come(seed, iterations):
    day = quick_day(seed, breakdown=False)
    day.fleet.search.iterations = iterations
    day.fleet.progress = fleet_pb2.PROGRESS_ASSUMED
    day.fleet.max_hold.FromSeconds(24 * HOUR)
    day = replace(day, events=[(day.start, e) for _, e in day.events[:20] if e.HasField("order")])
    journal = live_through(day, InProcess())
    at_once = live_through(day, InProcess(Policy(holding=False)))
    assert sum(s.leave.seconds for s in journal.served) > sum(
        s.leave.seconds for s in at_once.served
    )
    assert (journal.unserved, journal.schedule(day).max_overtime) == ([], 0)
    assert not any(stop.late for stop in journal.served)
