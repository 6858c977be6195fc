"""No order waits, and no van stands, for longer than a dispatcher would put up with."""

from datetime import datetime
from itertools import pairwise

import pytest

from tests.planning.manual_fleet import PlaneFleet, at, clock, van, xy

PICKUP = {"pickup": {"kg": 1}}


def longest_stand_minutes(stops):
    gaps = (
        datetime.fromisoformat(later["leave"]) - datetime.fromisoformat(earlier["finish"])
        for earlier, later in pairwise(stops)
        if earlier["kind"] == "order"
    )
    return max(gaps).total_seconds() / 60


def leaves(fleet, order):
    """When the order's trip leaves the depot, by the newest plan."""
    vehicle = fleet.status(order)["vehicle_id"]
    route = fleet.route(vehicle)
    before = route[: route.index(order)]
    first = len(before) - before[::-1].index("depot") if "depot" in before else 0
    return clock(fleet.stops(vehicle)[first]["leave"])


@pytest.mark.parametrize("goods", [{}, PICKUP], ids=["parcels", "pickups"])
@pytest.mark.parametrize("terms", [{}, {"shift": None}], ids=["shift", "no shift"])
@pytest.mark.parametrize(("max_hold", "minutes"), [("3600s", 60), ("1200s", 20)])
def test_vroom_756_orders_with_no_deadline_leave_within_max_hold(goods, terms, max_hold, minutes):
    fleet = PlaneFleet(2, terms, progress="assumed", interval="300s", max_hold=max_hold)
    fleet.tick("08:00")
    for hour, names in enumerate(["ABC", *"DEFGH"], 8):
        for number, name in enumerate(names):
            fleet.order(name, xy(3, number), **goods)
        stops = fleet.tick_through(f"{hour}:10", f"{hour}:{10 + minutes - 5}")
        assert stops
        fleet.tick_through(f"{hour}:{10 + minutes}", f"{hour}:65")
    assert {fleet.status(name)["status"] for name in "ABCDEFG"} == {"done"}


@pytest.mark.parametrize("dispatch", ["hold", "immediate"])
@pytest.mark.parametrize("kg", [1, 10], ids=["one trip would do", "two trips"])
def test_an_order_with_no_deadline_does_not_wait_for_an_afternoon_window(dispatch, kg):
    fleet = PlaneFleet(dispatch=dispatch, cutoff="15:00", max_hold="3600s")
    fleet.order("afternoon", xy(10), "15:00-16:00", kg=kg)
    fleet.order("any-time", xy(10, 1))
    fleet.tick("08:00")
    assert leaves(fleet, "any-time") <= "09:00"


@pytest.mark.parametrize("dispatch", ["hold", "immediate"])
@pytest.mark.parametrize("goods", [{}, PICKUP], ids=["parcels", "pickups"])
def test_nor_does_it_wait_for_one_on_the_road(dispatch, goods):
    fleet = PlaneFleet(1, {"max_trips": 1}, dispatch=dispatch, max_hold="3600s")
    fleet.order("morning", xy(1), "08:00-08:30")
    fleet.order("noon", xy(5), "12:00-12:30")
    fleet.order("any-time", xy(5, 4), **goods)
    fleet.order("afternoon", xy(0, 4), "15:00-16:00")
    fleet.tick("08:00")
    assert fleet.route()[:2] == ["morning", "any-time"]


@pytest.mark.parametrize("idle_kg", [10, 1], ids=["its whole trip", "what the van can carry"])
def test_an_overdue_order_goes_to_a_van_that_has_come_free(idle_kg):
    fleet = PlaneFleet(1, interval="600s", cutoff="15:00", progress="assumed", max_hold="3600s")
    fleet.order("long", xy(60), "08:00-10:05")
    fleet.tick("08:00")
    fleet.order("light", xy(5), kg=1)
    fleet.order("heavy", xy(5, 1), kg=5)
    fleet.tick("08:10")
    fleet.send(vehicle=van("V2", capacity={"kg": idle_kg}))
    fleet.tick_through("08:20", "09:30")
    assert (fleet.status("light")["status"], fleet.status("light")["vehicle_id"]) == ("done", "V2")


def test_the_limit_on_waiting_never_costs_an_order():
    fleet = PlaneFleet(1, {"max_trips": 1}, max_hold="0s")
    fleet.order("released-late", xy(3), ready=at("14:00"))
    fleet.order("any-time", xy(4))
    fleet.tick("08:00")
    assert fleet.reasons == {}


def test_vroom_1074_immediate_does_early_what_costs_nothing_to_do_early():
    for seed in range(6):
        fleet = PlaneFleet(dispatch="immediate", search={"iterations": 10, "seed": seed})
        fleet.order("A", xy(3), "15:00-16:00")
        fleet.order("B", xy(4))
        fleet.order("C", xy(4, 1))
        fleet.tick("08:00")
        assert max(clock(fleet.status(name)["arrive"]) for name in "BC") <= "08:30"
        assert sum(stop["distance_meters"] for stop in fleet.stops()) == pytest.approx(9123, abs=1)


@pytest.mark.parametrize("kg", [1, 10], ids=["stops", "trips"])
@pytest.mark.parametrize("seed", range(4))
def test_that_holds_for_orders_with_a_deadline_and_on_both_sides_of_the_wait(kg, seed):
    fleet = PlaneFleet(dispatch="immediate", search={"iterations": 10, "seed": seed})
    fleet.order("A", xy(3), "14:00-15:00", kg=kg)
    for name, east in (("B", 4), ("C", 2)):
        fleet.order(name, xy(east), "08:00-16:30")
    fleet.tick("08:00")
    assert fleet.route()[-2] == "A"


@pytest.mark.parametrize("cutoff", ["", "15:00"])
@pytest.mark.parametrize("goods", [{}, PICKUP], ids=["parcels", "pickups"])
@pytest.mark.parametrize("first_due", ["08:00-09:00", "08:00-16:45", None])
@pytest.mark.parametrize("second_due", ["16:00-16:30", "08:00-16:30"])
def test_under_hold_a_van_does_not_leave_only_to_stand(cutoff, goods, first_due, second_due):
    fleet = PlaneFleet(progress="assumed", interval="600s", cutoff=cutoff, max_hold="3600s")
    fleet.order("A", xy(8), first_due, **goods)
    fleet.order("B", xy(8, 1), second_due, **goods)
    stops = fleet.tick_through("08:00", "16:50")["V1"]
    assert {fleet.status(name)["status"] for name in "AB"} == {"done"}
    assert longest_stand_minutes(stops) <= 60


@pytest.mark.parametrize("dispatch", ["hold", "immediate"])
@pytest.mark.parametrize("afternoon_parcels", [1, 9])
def test_vroom_1293_a_van_with_parcels_aboard_comes_back_to_load_more(dispatch, afternoon_parcels):
    fleet = PlaneFleet(progress="assumed", interval="600s", dispatch=dispatch)
    afternoon = [f"B{number}" for number in range(afternoon_parcels)]
    fleet.order("A", xy(1), "08:00-09:00")
    for name in afternoon:
        fleet.order(name, xy(1, 1), "16:00-16:45")
    fleet.tick_through("08:00", "08:50")
    fleet.order("C", xy(0, 2), "08:00-11:00", kg=10)
    fleet.tick_through("09:00", "16:50")
    statuses = [fleet.status(name) for name in ("A", "C", *afternoon)]
    assert {(each["status"], each["late"]) for each in statuses} == {("done", False)}


def test_it_comes_back_in_the_middle_of_a_busy_trip_but_not_just_to_save_distance():
    fleet = PlaneFleet(1, {"capacity": {"kg": 30}})
    for number in range(20):
        fleet.order(f"o{number}", xy(2 + number / 10, number % 3), service="600s")
    fleet.tick("08:00")
    fleet.order("any-time", xy(3, 1))
    fleet.tick("08:01")
    assert [name for name in fleet.route() if name != "break"][20:] == [
        "depot",
        "any-time",
        "depot",
    ]
    fleet.order("urgent", xy(-2), "08:00-09:30")
    fleet.tick("08:02")
    assert fleet.reasons == {}


def test_a_parcel_that_rides_back_stays_planned_and_can_still_be_delivered_on_the_way():
    fleet = PlaneFleet(dispatch="immediate")
    fleet.order("A", xy(1), "08:00-09:00")
    fleet.order("B", xy(1, 1), "16:00-16:30")
    fleet.tick("08:00")
    fleet.report("V1", "done", "A", "08:07")
    fleet.order("C", xy(0, 2), "08:00-11:00")
    for time in ("09:00", "09:01"):
        fleet.tick(time)
        assert (fleet.route()[:2], fleet.reasons) == (["depot", "C"], {})
    fleet.report("V1", "done", "B")
    fleet.tick("09:02")
    assert (fleet.route(), fleet.status("B")["status"]) == (["depot", "C", "depot"], "done")
