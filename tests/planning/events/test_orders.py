"""Orders are amended and cancelled at every point of their life."""

import pytest

from antfleet.model import limits
from tests.planning.manual_fleet import ManualFleet, at, clock, km, van, window


@pytest.fixture
def fleet():
    """V1 has left with A, its next stop, and B aboard."""
    fleet = ManualFleet(
        van("V1"), van("V2", shift={"start": "12:00", "end": "16:00"}), dispatch="immediate"
    )
    fleet.order("A", km(5), 6, time_windows=window("08:00", "08:06"))
    fleet.order("B", km(5, 3), 3)
    fleet.tick("08:00")
    assert [fleet.status(order)["status"] for order in "AB"] == ["dispatched", "planned"]
    return fleet


def test_an_identical_repeat_changes_nothing_even_after_a_cancellation(fleet):
    fleet.cancel("B")
    fleet.tick("08:01")
    fleet.order("B", km(5, 3), 3)
    fleet.cancel("B")
    fleet.tick("08:02")
    assert (fleet.status("B")["status"], fleet.refusals) == ("cancelled", [])


def test_a_changed_order_reopens_a_cancelled_one_whose_parcel_is_still_aboard(fleet):
    fleet.cancel("B")
    fleet.order("B", km(5, 3), 2)
    fleet.tick("08:01")
    assert fleet.route() == ["A", "B", "depot"]


def test_a_done_order_can_be_neither_amended_nor_cancelled(fleet):
    fleet.report("V1", "done", "A")
    fleet.order("A", km(1))
    fleet.cancel("A")
    fleet.cancel("nothing")
    fleet.tick("08:05")
    assert fleet.refusals == ["already_finished", "already_finished", "unknown_order"]
    assert fleet.status("A")["status"] == "done"


def test_cancelling_the_next_stop_replans_from_where_the_vehicle_is(fleet):
    fleet.cancel("A")
    fleet.tick("08:01")
    assert fleet.route() == ["B", "depot"]
    assert fleet.stops()[0]["distance_meters"] == pytest.approx(5000, abs=5)


def test_a_cancelled_parcel_still_takes_up_room(fleet):
    fleet.cancel("A")
    fleet.order("P", km(5, 3.1), pickup={"kg": 5}, vehicle_id="V1")
    fleet.tick("08:01")
    assert fleet.route() == ["B", "depot", "P", "depot"]


def test_a_failed_delivery_still_takes_up_room(fleet):
    fleet.report("V1", "failed", "A")
    fleet.order("P", km(5, 3.1), pickup={"kg": 5}, vehicle_id="V1")
    fleet.tick("08:05")
    assert fleet.status("A")["status"] == "failed"
    assert fleet.route() == ["B", "depot", "P", "depot"]


def test_a_dispatched_stop_follows_a_new_address(fleet):
    fleet.order("A", km(9), 6)
    fleet.tick("08:01")
    assert (fleet.route()[0], clock(fleet.status("A")["arrive"])) == ("A", "08:09")


def test_a_parcel_aboard_cannot_be_given_to_another_vehicle(fleet):
    fleet.order("B", km(5, 3), 3, vehicle_id="V2")
    fleet.tick("08:01")
    assert (fleet.refusals, fleet.route()) == (["already_dispatched"], ["A", "B", "depot"])


def test_a_parcel_aboard_that_is_put_off_goes_back_and_out_the_next_day(fleet):
    fleet.order("B", km(5, 3), 3, time_windows=window("09:00", "10:00", day=1))
    fleet.report("V1", "done", "A")
    fleet.tick("08:05")
    assert (fleet.route(), fleet.reasons) == (["depot"], {"B": "later_day"})
    fleet.report("V1", "done")
    fleet.tick("08:10")
    fleet.tick("07:00", day=1)
    assert fleet.status("B")["status"] == "planned"


def test_a_trip_that_has_not_left_is_unloaded_when_its_stop_is_cancelled():
    fleet = ManualFleet(van("V1", max_trips=1), interval="600s")
    fleet.order("A", km(5))
    fleet.tick("07:55")
    fleet.cancel("A")
    fleet.order("B", km(2))
    fleet.tick("07:58")
    assert fleet.route()[0] == "B"


@pytest.mark.parametrize(
    ("goods", "route"), [("bulk", ["A", "B", "depot"]), ("parcels", ["A", "depot", "B", "depot"])]
)
def test_only_bulk_joins_a_trip_that_has_left(goods, route):
    fleet = ManualFleet(goods=goods)
    fleet.order("A", km(5), 6)
    fleet.tick("08:00")
    fleet.order("B", km(6), 4)
    fleet.tick("08:01")
    assert fleet.route() == route


def test_bulk_joins_only_while_stock_lasts():
    fleet = ManualFleet(goods="bulk")
    fleet.order("A", km(5), 6)
    fleet.tick("08:00")
    fleet.order("B", km(6), 5)
    fleet.tick("08:01")
    assert fleet.route() == ["A", "depot", "B", "depot"]


@pytest.mark.parametrize(("goods", "leave"), [({}, "10:00"), ({"pickup": {"kg": 1}}, "09:55")])
def test_a_ready_time_holds_a_delivery_at_the_depot_and_a_pickup_at_its_door(goods, leave):
    fleet = ManualFleet()
    fleet.order("A", km(5), ready=at("10:00"), **goods)
    fleet.tick("08:00")
    assert clock(fleet.stops()[0]["leave"]) == leave


def test_the_second_time_window_serves_when_the_first_has_passed():
    fleet = ManualFleet()
    fleet.order("A", km(5), time_windows=window("07:00", "08:03") + window("14:00", "15:00"))
    fleet.tick("08:00")
    assert clock(fleet.status("A")["arrive"]) == "14:00"


def test_orders_past_the_limit_are_refused_one_by_one(monkeypatch):
    monkeypatch.setattr(limits, "MAX_OPEN_ORDERS", 2)
    fleet = ManualFleet()
    for name in "ABC":
        fleet.order(name, km(1))
    fleet.order("plane", {"x": 1, "y": 1})
    fleet.tick("07:00")
    assert (fleet.refusals, fleet.status("C")) == (["too_many_orders", "invalid"], None)


def test_a_fleet_without_vehicles_still_gets_a_plan():
    fleet = ManualFleet()
    fleet.send(fleet=fleet.definition | {"vehicles": []})
    fleet.order("A", km(1))
    fleet.tick("08:00")
    assert fleet.reasons == {"A": "no_vehicle"}


def test_a_dispatched_order_that_is_put_off_to_tomorrow_holds_up_no_one(fleet):
    fleet.order("A", km(5), 6, time_windows=window("09:00", "10:00", day=1))
    fleet.tick("08:01")
    assert (fleet.route(), fleet.reasons) == (["B", "depot"], {"A": "later_day"})


def test_a_parcel_aboard_moves_forward_to_meet_an_earlier_deadline(fleet):
    fleet.order("C", km(5, 1), 0, pickup={"kg": 0}, service="3600s")
    fleet.order("B", km(5, 3), 3, time_windows=window("08:00", "08:10"))
    fleet.tick("08:01")
    assert (fleet.route()[:2], fleet.status("B")["late"]) == (["A", "B"], False)


def test_a_cancellation_before_a_long_tick_does_not_shift_the_rest_of_the_day():
    fleet = ManualFleet(progress="assumed")
    fleet.order("A", km(5), time_windows=window("08:00", "08:06"))
    fleet.order("B", km(6), service="20000s")
    fleet.tick("08:00")
    fleet.cancel("A")
    fleet.tick("15:00")
    assert (fleet.status("B")["status"], fleet.route()) == ("done", [])


def test_an_order_that_is_millennia_away_gets_its_reason():
    fleet = ManualFleet(depot={"x": 0, "y": 0}, speed_kmh=0.001)
    fleet.order("far", {"x": limits.MAX_PLANE_METERS, "y": 0})
    fleet.tick("08:00")
    assert fleet.reasons == {"far": "exceeds_shift"}


@pytest.mark.parametrize("goods", ["parcels", "bulk"])
def test_dimensions_that_differ_only_in_case_are_the_same(goods):
    fleet = ManualFleet(van("V1", capacity={"kg": 100}, max_trips=1), goods=goods)
    fleet.order("heavy", km(1), delivery={"KG": 5000})
    fleet.order("A", km(5), delivery={"Kg": 60})
    fleet.tick("08:00")
    fleet.order("B", km(6), delivery={"kG": 60})
    fleet.tick("08:01")
    assert fleet.reasons == {"heavy": "exceeds_capacity", "B": "no_room"}
    assert "warning" not in fleet.status("A")


def test_the_status_warns_of_a_dimension_that_no_vehicle_limits():
    fleet = ManualFleet(van("V1", capacity={"kg": 100}))
    fleet.order("A", km(1), delivery={"weight": 5000, "kg": 1})
    fleet.tick("07:00")
    assert fleet.status("A")["status"] == "planned"
    assert fleet.status("A")["warning"].startswith("No vehicle limits weight,")
