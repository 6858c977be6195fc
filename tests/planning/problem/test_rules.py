"""Depots, homes, breaks, costs and limits, as a live fleet meets them."""

from itertools import pairwise

import pytest

from antfleet.model.times import seconds_of
from antfleet.simulation.couriers import generate_courier_day
from antfleet.simulation.replay import InProcess, live_through
from antfleet.v1.plan_pb2 import STOP_KIND_BREAK, STOP_KIND_ORDER, STOP_KIND_ORIGIN
from tests.planning.manual_fleet import ManualFleet, PlaneFleet, clock, name_of, van, xy

LUNCH = [{"start": "12:00", "end": "13:00", "duration": "1800s"}]
NORTH = {"id": "north", "location": xy(0, 20)}


def fleet_of(*vehicles, **settings):
    usual = {"depot": xy(0), "speed_kmh": 30, "dispatch": "immediate"}
    return ManualFleet(*vehicles, **usual | settings)


def test_a_free_order_goes_from_the_nearest_depot_and_a_bound_one_from_its_own():
    fleet = fleet_of(van("V1"), van("V2", depot_id="north"), depots=[NORTH])
    fleet.order("free", xy(0, 19))
    fleet.order("near", xy(0, -2))
    fleet.order("bound", xy(0, 1), depot_id="north")
    fleet.order("lost", xy(0, 1), depot_id="south")
    fleet.tick("08:00")
    assert {"free", "bound"} < set(fleet.route("V2"))
    assert fleet.stops("V2")[-1]["location"] == NORTH["location"]
    assert fleet.reasons == {"lost": "unknown_depot"}
    assert '"south"' in fleet.status("lost")["detail"]


def test_a_driver_comes_from_home_to_load_and_goes_home_at_the_end():
    fleet = fleet_of(van("V1", start=xy(-5), end=xy(12)), progress="assumed")
    fleet.order("A", xy(10))
    stops = fleet.tick_through("08:00", "09:30")["V1"]
    assert [stop["location"] for stop in stops] == [xy(0), xy(10), xy(12)]
    assert [clock(stop["arrive"]) for stop in stops] == ["08:10", "08:30", "08:34"]


def test_an_open_route_ends_at_its_last_stop_and_goes_on_from_there():
    fleet = fleet_of(van("V1", start=xy(1), returns=False), depot=None, progress="assumed")
    fleet.order("A", xy(10), origin={"location": xy(5)})
    fleet.order("from a depot", xy(3))
    fleet.tick("08:00")
    assert (fleet.route(), fleet.reasons) == (["+A", "A"], {"from a depot": "unknown_depot"})
    fleet.tick("10:00")
    fleet.order("B", xy(12), origin={"location": xy(11)})
    fleet.tick("10:01")
    assert (fleet.route(), fleet.plan["distance_meters"]) == (["+B", "B"], 2000)


@pytest.mark.parametrize("dispatch", ["hold", "immediate"])
def test_a_break_is_taken_once_however_often_the_day_is_planned(dispatch):
    fleet = PlaneFleet(
        terms={"breaks": LUNCH}, progress="assumed", interval="300s", dispatch=dispatch
    )
    for number in range(8):
        fleet.order(f"o{number}", xy(3 + number, 2), service="1800s")
    stops = fleet.tick_through("10:30", "17:00")["V1"]
    (rest,) = [stop for stop in stops if name_of(stop) == "break"]
    assert "12:00" <= clock(rest["arrive"]) <= "13:00"
    assert len(stops) == 10


def test_a_break_that_a_late_driver_has_missed_is_due_at_once():
    fleet = PlaneFleet(terms={"breaks": LUNCH}, dispatch="immediate")
    fleet.order("A", xy(2))
    fleet.order("B", xy(40))
    fleet.tick("11:00")
    fleet.report("V1", "done", fleet.route()[0], "13:20")
    fleet.tick("13:20")
    assert (fleet.route()[0], clock(fleet.stops()[0]["arrive"])) == ("break", "13:20")


def test_a_driver_who_was_parked_through_lunch_has_had_it():
    fleet = PlaneFleet(terms={"breaks": LUNCH}, dispatch="immediate")
    fleet.tick("08:00")
    fleet.order("A", xy(5))
    fleet.tick("13:30")
    assert fleet.route() == ["A", "depot"]


@pytest.mark.parametrize(
    "limit", [{"max_stops": 2}, {"max_distance_km": 45}, {"max_work": "7000s"}], ids=str
)
def test_a_limit_covers_the_whole_day_and_not_each_plan(limit):
    fleet = PlaneFleet(terms=limit, progress="assumed", dispatch="immediate")
    for name, time in (("A", "08:00"), ("B", "08:50"), ("C", "09:40")):
        fleet.order(name, xy(10))
        fleet.tick(time)
    assert [fleet.status(name)["status"] for name in "ABC"] == ["done", "done", "unassigned"]
    assert f"Raise the {next(iter(limit))} of V1" in fleet.status("C")["detail"]
    fleet.tick("08:00", day=1)
    assert fleet.route() == ["C", "depot"]


def test_a_speed_factor_holds_for_planned_and_dispatched_stops():
    fleet = PlaneFleet(terms={"speed_factor": 0.5}, dispatch="immediate")
    fleet.order("A", xy(10))
    for time in ("08:00", "08:05"):
        fleet.tick(time)
        assert [clock(stop["arrive"]) for stop in fleet.stops()] == ["08:40", "09:25"]


@pytest.mark.parametrize(("east", "cheaper"), [(2, "bike"), (40, "van")])
def test_the_cheaper_vehicle_goes(east, cheaper):
    fleet = fleet_of(
        van("van", costs={"fixed": 30, "per_km": 0.3, "per_hour": 18}),
        van("bike", costs={"per_km": 0, "per_hour": 18}, speed_factor=0.4),
    )
    fleet.order("A", xy(east))
    fleet.tick("08:00")
    assert fleet.status("A")["vehicle_id"] == cheaper


@pytest.mark.parametrize(("objective", "vans"), [("cost", 1), ("finish", 2)])
def test_finishing_early_spreads_the_work(objective, vans):
    fleet = PlaneFleet(2, objective=objective)
    fleet.order("A", xy(10), service="3600s")
    fleet.order("B", xy(10, 1), service="3600s")
    fleet.tick("08:00")
    assert len({fleet.status(name)["vehicle_id"] for name in "AB"}) == vans
    assert fleet.plan["max_overtime"] == "0s"


def test_setup_is_spent_once_at_a_place():
    fleet = PlaneFleet(dispatch="immediate", progress="assumed")
    for name in "AB":
        fleet.order(name, xy(10), setup="600s")
    stops = fleet.tick_through("08:00", "09:10")["V1"]
    assert [clock(stop["finish"]) for stop in stops] == ["08:35", "08:40", "09:00"]


@pytest.mark.parametrize(("allowed", "status"), [("300s", "unassigned"), ("900s", "dispatched")])
def test_an_order_is_late_by_no_more_than_it_allows(allowed, status):
    fleet = PlaneFleet()
    fleet.order("A", xy(10), due="08:00-08:10", max_lateness=allowed)
    fleet.tick("08:00")
    assert (fleet.status("A")["status"], fleet.status("A")["late"]) == (status, status[0] == "d")


def test_the_papers_preset_names_the_rule_that_it_lacks():
    fleet = PlaneFleet(search={"preset": "paper", "iterations": 1})
    fleet.order("A", xy(10), origin={"location": xy(5)})
    fleet.order("B", xy(10))
    fleet.tick("08:00")
    assert fleet.route() == ["B", "depot"]
    assert "lacks these rules: origin" in fleet.status("A")["detail"]


def test_a_generated_courier_day_keeps_every_rule_with_slow_drivers():
    day = generate_courier_day(1, orders=40)
    day.fleet.search.iterations = 2
    journal = live_through(day, InProcess())
    assert not journal.unserved
    for stops in filter(None, journal.stops.values()):
        kinds = [(stop.order_id, stop.kind) for stop in stops]
        for index, (order_id, kind) in enumerate(kinds):
            assert kind != STOP_KIND_ORDER or (order_id, STOP_KIND_ORIGIN) in kinds[:index]
        assert kinds.count(("", STOP_KIND_BREAK)) <= 1
        assert all(seconds_of(a.finish) <= seconds_of(b.leave) + 1e-3 for a, b in pairwise(stops))
