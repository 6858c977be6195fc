"""An order that was told it will be served keeps its place, or is told what took it."""

from dataclasses import replace

import pytest

from antfleet.simulation.generate import generate_day
from antfleet.simulation.replay import InProcess, live_through
from tests.planning.manual_fleet import PlaneFleet, at, window, xy

PICKUP = {"pickup": {"kg": 1}}


def promised_for_the_afternoon(**settings):
    fleet = PlaneFleet(**settings)
    fleet.order("A", xy(10), "14:00-14:15")
    fleet.tick("08:00")
    return fleet


@pytest.mark.parametrize("dispatch", ["hold", "immediate"])
@pytest.mark.parametrize("newcomers", [1, 3])
def test_vroom_615_no_number_of_nearer_newcomers_takes_a_planned_orders_place(dispatch, newcomers):
    fleet = promised_for_the_afternoon(dispatch=dispatch)
    for number in range(newcomers):
        fleet.order(f"B{number}", xy(-3), "14:00-14:15")
    fleet.tick("13:30")
    assert fleet.reasons == {f"B{number}": "no_room" for number in range(newcomers)}
    assert "broken_by" not in fleet.status("B0")


def test_a_higher_priority_does_take_it_and_the_reason_keeps_saying_so():
    fleet = promised_for_the_afternoon()
    fleet.order("B", xy(-3), "14:00-14:15", priority=1)
    for time in ("13:30", "13:31"):
        fleet.tick(time)
        status = fleet.status("A")
        assert (status["reason"], status["broken_by"]) == ("no_room", "priority")
        assert "higher priority, such as B" in status["detail"]


def test_an_order_whose_promise_broke_is_first_when_room_comes_back():
    fleet = promised_for_the_afternoon()
    fleet.order("B", xy(-3), "14:00-14:15", priority=1)
    fleet.tick("13:00")
    fleet.cancel("B")
    fleet.order("C", xy(-1), "14:00-14:15")
    fleet.tick("13:01")
    assert fleet.reasons == {"C": "no_room"}
    assert "broken_by" not in fleet.status("A")


def test_an_amended_order_does_not_push_out_one_that_stayed_as_it_was():
    fleet = promised_for_the_afternoon()
    fleet.order("B", xy(-3), "16:00-16:15")
    fleet.tick("09:00")
    fleet.order("B", xy(-3), "14:00-14:15")
    fleet.tick("09:01")
    assert (fleet.reasons, fleet.status("B")["broken_by"]) == ({"B": "no_room"}, "amendment")


@pytest.mark.parametrize(("status", "words"), [("broken_down", "broke down"), ("off_duty", "duty")])
def test_the_reason_names_the_vehicle_that_dropped_out(status, words):
    fleet = promised_for_the_afternoon()
    fleet.set_status("V1", status)
    fleet.tick("09:00")
    assert fleet.status("A")["broken_by"] == "vehicle"
    assert words in fleet.status("A")["detail"].partition(".")[0]


def test_the_reason_names_a_delay():
    fleet = PlaneFleet()
    fleet.order("first", xy(5), "08:00-08:15")
    fleet.order("P", xy(6), "08:00-08:45", **PICKUP)
    fleet.tick("08:00")
    fleet.position("V1", xy(-10), "08:30")
    fleet.tick("08:30")
    status = fleet.status("P")
    assert (status["reason"], status["broken_by"]) == ("misses_time_window", "road")


def test_a_parcel_that_a_delay_has_cost_its_place_does_not_take_another_orders():
    fleet = PlaneFleet(1, {"shift": {"start": "08:00", "end": "10:00"}}, dispatch="immediate")
    fleet.order("first", xy(5), "08:00-08:15")
    fleet.order("parcel", xy(20))
    fleet.order("pickup", xy(5, 6), **PICKUP)
    assert not fleet.tick("08:00")["unassigned"]
    fleet.position("V1", xy(-7.5), "08:20")
    fleet.tick("08:20")
    assert fleet.reasons == {"parcel": "exceeds_shift"}

    fleet.position("V1", xy(3), "08:28")
    fleet.tick("08:28")
    assert fleet.reasons == {"parcel": "no_room"}

    fleet.cancel("pickup")
    fleet.tick("08:29")
    assert fleet.route() == ["first", "parcel", "depot"]


@pytest.mark.parametrize("margin", ["0s", "900s"])
def test_a_far_pickup_is_not_lost_while_vans_wait_and_near_ones_pour_in(margin):
    fleet = PlaneFleet(
        3, {"shift": {"start": "08:00", "end": "20:00"}},
        progress="assumed", interval="660s", cutoff="18:00", safety_margin=margin,
    )  # fmt: skip
    fleet.order("far", xy(37), "15:00-17:00", **PICKUP)
    for turn in range(12):
        for number in range(6):
            place = xy(-3 - number, turn % 5)
            fleet.order(f"near-{turn}-{number}", place, "15:00-17:00", **PICKUP)
        fleet.tick(f"15:{24 + 11 * turn}")
        assert fleet.status("far")["status"] != "unassigned"
    assert (fleet.status("far")["status"], fleet.status("far")["late"]) == ("done", False)


@pytest.mark.parametrize("first_plan", [("17:30", 0), ("08:00", 1)])
def test_orders_left_over_go_before_newer_ones(first_plan):
    fleet = PlaneFleet(1, {"max_trips": 1}, progress="assumed", cutoff="13:00")
    fleet.order("served", xy(1), kg=10, priority=1)
    fleet.order("left-over", xy(20), kg=10)
    fleet.tick("08:00")
    fleet.tick("14:00")
    for name in ("late-1", "late-2"):
        fleet.order(name, xy(1), kg=5)
    fleet.tick("14:01")
    fleet.order("tomorrows", xy(1), kg=1, time_windows=window("09:00", "12:00", day=1))
    fleet.tick(*first_plan)
    assert fleet.route() == ["left-over", "depot"]


def test_an_order_that_came_after_the_cutoff_goes_before_the_next_days():
    fleet = PlaneFleet(1, {"max_trips": 1}, cutoff="13:00")
    fleet.tick("14:00")
    fleet.order("yesterdays", xy(20), kg=10)
    fleet.tick("14:01")
    fleet.order("todays", xy(1), kg=10, ready=at("07:00", day=1))
    fleet.tick("08:00", day=1)
    assert fleet.reasons == {"todays": "no_room"}


def test_a_slow_vans_promise_is_kept_where_rearranging_the_full_tours_can_keep_it():
    day = generate_day(27, vehicles=2, breakdown=False)
    day.fleet.search.iterations = 20
    planner = InProcess()
    live_through(replace(day, end=day.start + 5 * 3600), planner)
    assert planner.state.plan.unassigned
    assert not [each.order.id for each in planner.state.orders if each.HasField("broken_promise")]
