"""Holding, anticipation and steadiness."""

from dataclasses import replace

import pytest

from antfleet.model.times import seconds_of
from antfleet.planning.policy import Policy
from antfleet.simulation.generate import generate_day
from antfleet.simulation.replay import InProcess, live_through
from antfleet.v1 import fleet_pb2
from tests.planning.manual_fleet import ManualFleet, PlaneFleet, at, clock, km, van, window, xy

HOUR = 3600


def first_leave(*vehicles, terms=(), usual_orders=0, **settings):
    fleet = ManualFleet(*vehicles, **settings)
    for number in range(usual_orders):
        fleet.past_order(str(number), km(10), at(f"08:{240 * number // usual_orders}", day=-1))
    for name in "ABC":
        fleet.order(name, km(10), **dict(terms))
    fleet.tick("08:00")
    return clock(fleet.stops()[0]["leave"])


@pytest.mark.parametrize(("max_hold", "until"), [("86400s", "12:00"), ("3600s", "09:00")])
def test_a_fleet_with_slack_waits_for_the_cutoff_or_for_max_hold(max_hold, until):
    assert first_leave(cutoff="12:00", max_hold=max_hold, wait_cost=0) == until


def test_the_dearer_the_wait_the_sooner_a_trip_leaves():
    times = [
        first_leave(cutoff="12:00", usual_orders=20, wait_cost=price) for price in (0.02, 2, 50)
    ]
    assert "12:00" == times[0] > times[1] > times[2] == "08:00"


def test_an_orders_own_wait_cost_counts_in_place_of_the_fleets():
    assert first_leave(cutoff="12:00", wait_cost=20, terms={"wait_cost": 0}) == "12:00"
    assert first_leave(cutoff="12:00", wait_cost=0, terms={"wait_cost": 20}) == "08:00"


def test_wait_cost_is_in_the_currency_of_the_vehicles_costs():
    def leaves(per_km, **settings):
        return first_leave(
            van("V1", costs={"per_km": per_km}), cutoff="12:00", usual_orders=20, **settings
        )

    assert leaves(1, wait_cost=2) == leaves(10, wait_cost=20) != leaves(10, wait_cost=2)
    assert leaves(1) == leaves(10)


@pytest.mark.parametrize(("due", "is_priced"), [([], True), (window("08:00", "16:00"), False)])
def test_the_default_wait_cost_is_only_for_orders_with_no_deadline(due, is_priced):
    assert (first_leave(cutoff="12:00", terms={"time_windows": due}) < "12:00") == is_priced


@pytest.mark.parametrize("seed", range(3))
def test_a_busy_fleet_sends_the_full_trip_before_the_one_with_room(seed):
    fleet = PlaneFleet(cutoff="12:00", wait_cost=0, search={"iterations": 10, "seed": seed})
    fleet.order("light", xy(50))
    fleet.order("full", xy(0, 50), kg=10)
    fleet.tick("08:00")
    assert [name for name in fleet.route() if name in ("full", "light")] == ["full", "light"]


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


def test_no_trip_waits_for_a_busy_vehicle_while_its_twin_is_idle():
    fleet = ManualFleet(van("V1"), van("V2"), van("V3"), dispatch="immediate")
    for name in "ABC":
        fleet.order(name, km(10), 10)
    fleet.tick("08:00")
    assert [fleet.status(name)["status"] for name in "ABC"] == ["dispatched"] * 3


@pytest.mark.parametrize(("price", "vehicle"), [(0, "V2"), (50_000, "V1")])
def test_an_announced_stop_moves_only_for_more_than_its_price(price, vehicle):
    fleet = ManualFleet(van("V1"), move_price_meters=price)
    fleet.order("A", km(5))
    fleet.tick("07:00")
    fleet.send(vehicle=van("V2"))
    fleet.order("B", km(5.1), vehicle_id="V2")
    fleet.tick("07:01")
    assert fleet.status("A")["vehicle_id"] == vehicle


@pytest.fixture
def quick_day(give_terms):
    def new_day(seed, **options):
        day = generate_day(seed, orders=50, vehicles=3, **options)
        day.fleet.search.iterations = 4
        give_terms(day.fleet)
        return day

    return new_day


@pytest.mark.parametrize(("bulk", "iterations"), [(False, 4), (True, 4), (False, 20)])
def test_orders_that_come_later_change_no_leg_that_left_before(quick_day, bulk, iterations):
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
def test_holding_makes_no_one_late_and_adds_no_overtime_when_no_more_orders_come(
    quick_day, seed, iterations
):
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
