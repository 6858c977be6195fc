"""Orders are amended and cancelled at every point of their life."""

import pytest

from antfleet.model import limits
from tests.planning.desk import Desk, at, clock, km, van, window


@pytest.fixture
def desk():
    """V1 has left with A, its next stop, and B aboard."""
    desk = Desk(
        van("V1"), van("V2", shift={"start": "12:00", "end": "16:00"}), dispatch="immediate"
    )
    desk.order("A", km(5), 6, time_windows=window("08:00", "08:06"))
    desk.order("B", km(5, 3), 3)
    desk.tick("08:00")
    assert [desk.status(order)["status"] for order in "AB"] == ["dispatched", "planned"]
    return desk


def test_an_identical_repeat_changes_nothing_even_after_a_cancellation(desk):
    desk.cancel("B")
    desk.tick("08:01")
    desk.order("B", km(5, 3), 3)
    desk.cancel("B")
    desk.tick("08:02")
    assert (desk.status("B")["status"], desk.refusals) == ("cancelled", [])


def test_a_changed_order_reopens_a_cancelled_one_whose_parcel_is_still_aboard(desk):
    desk.cancel("B")
    desk.order("B", km(5, 3), 2)
    desk.tick("08:01")
    assert desk.route() == ["A", "B", "depot"]


def test_a_done_order_can_be_neither_amended_nor_cancelled(desk):
    desk.report("V1", "done", "A")
    desk.order("A", km(1))
    desk.cancel("A")
    desk.cancel("nothing")
    desk.tick("08:05")
    assert desk.refusals == ["already_finished", "already_finished", "unknown_order"]
    assert desk.status("A")["status"] == "done"


def test_cancelling_the_next_stop_replans_from_where_the_vehicle_is(desk):
    desk.cancel("A")
    desk.tick("08:01")
    assert desk.route() == ["B", "depot"]
    assert desk.stops()[0]["distance_meters"] == pytest.approx(5000, abs=5)


def test_a_cancelled_parcel_still_takes_up_room(desk):
    desk.cancel("A")
    desk.order("P", km(5, 3.1), pickup={"kg": 5}, vehicle_id="V1")
    desk.tick("08:01")
    assert desk.route() == ["B", "depot", "P", "depot"]


def test_a_failed_delivery_still_takes_up_room(desk):
    desk.report("V1", "failed", "A")
    desk.order("P", km(5, 3.1), pickup={"kg": 5}, vehicle_id="V1")
    desk.tick("08:05")
    assert desk.status("A")["status"] == "failed"
    assert desk.route() == ["B", "depot", "P", "depot"]


def test_a_dispatched_stop_follows_a_new_address(desk):
    desk.order("A", km(9), 6)
    desk.tick("08:01")
    assert (desk.route()[0], clock(desk.status("A")["arrive"])) == ("A", "08:09")


def test_a_parcel_aboard_cannot_be_given_to_another_vehicle(desk):
    desk.order("B", km(5, 3), 3, vehicle_id="V2")
    desk.tick("08:01")
    assert (desk.refusals, desk.route()) == (["already_dispatched"], ["A", "B", "depot"])


def test_a_parcel_aboard_that_is_put_off_goes_back_and_out_the_next_day(desk):
    desk.order("B", km(5, 3), 3, time_windows=window("09:00", "10:00", day=1))
    desk.report("V1", "done", "A")
    desk.tick("08:05")
    assert (desk.route(), desk.reasons) == (["depot"], {"B": "later_day"})
    desk.report("V1", "done")
    desk.tick("08:10")
    desk.tick("07:00", day=1)
    assert desk.status("B")["status"] == "planned"


def test_a_trip_that_has_not_left_is_unloaded_when_its_stop_is_cancelled():
    desk = Desk(van("V1", max_trips=1), interval="600s")
    desk.order("A", km(5))
    desk.tick("07:55")
    desk.cancel("A")
    desk.order("B", km(2))
    desk.tick("07:58")
    assert desk.route()[0] == "B"


@pytest.mark.parametrize(
    ("goods", "route"), [("bulk", ["A", "B", "depot"]), ("parcels", ["A", "depot", "B", "depot"])]
)
def test_only_bulk_joins_a_trip_that_has_left(goods, route):
    desk = Desk(goods=goods)
    desk.order("A", km(5), 6)
    desk.tick("08:00")
    desk.order("B", km(6), 4)
    desk.tick("08:01")
    assert desk.route() == route


def test_bulk_joins_only_while_stock_lasts():
    desk = Desk(goods="bulk")
    desk.order("A", km(5), 6)
    desk.tick("08:00")
    desk.order("B", km(6), 5)
    desk.tick("08:01")
    assert desk.route() == ["A", "depot", "B", "depot"]


@pytest.mark.parametrize(("goods", "leave"), [({}, "10:00"), ({"pickup": {"kg": 1}}, "09:55")])
def test_a_ready_time_holds_a_delivery_at_the_depot_and_a_pickup_at_its_door(goods, leave):
    desk = Desk()
    desk.order("A", km(5), ready=at("10:00"), **goods)
    desk.tick("08:00")
    assert clock(desk.stops()[0]["leave"]) == leave


def test_the_second_time_window_serves_when_the_first_has_passed():
    desk = Desk()
    desk.order("A", km(5), time_windows=window("07:00", "08:03") + window("14:00", "15:00"))
    desk.tick("08:00")
    assert clock(desk.status("A")["arrive"]) == "14:00"


def test_orders_past_the_limit_are_refused_one_by_one(monkeypatch):
    monkeypatch.setattr(limits, "MAX_OPEN_ORDERS", 2)
    desk = Desk()
    for name in "ABC":
        desk.order(name, km(1))
    desk.order("plane", {"x": 1, "y": 1})
    desk.tick("07:00")
    assert (desk.refusals, desk.status("C")) == (["too_many_orders", "invalid"], None)


def test_a_fleet_without_vehicles_still_gets_a_plan():
    desk = Desk()
    desk.send(fleet=desk.fleet | {"vehicles": []})
    desk.order("A", km(1))
    desk.tick("08:00")
    assert desk.reasons == {"A": "no_vehicle"}


def test_a_dispatched_order_that_is_put_off_to_tomorrow_holds_up_no_one(desk):
    desk.order("A", km(5), 6, time_windows=window("09:00", "10:00", day=1))
    desk.tick("08:01")
    assert (desk.route(), desk.reasons) == (["B", "depot"], {"A": "later_day"})


def test_a_parcel_aboard_moves_forward_to_meet_an_earlier_deadline(desk):
    desk.order("C", km(5, 1), 0, pickup={"kg": 0}, service="3600s")
    desk.order("B", km(5, 3), 3, time_windows=window("08:00", "08:10"))
    desk.tick("08:01")
    assert (desk.route()[:2], desk.status("B")["late"]) == (["A", "B"], False)


def test_a_cancellation_before_a_long_tick_does_not_shift_the_rest_of_the_day():
    desk = Desk(progress="assumed")
    desk.order("A", km(5), time_windows=window("08:00", "08:06"))
    desk.order("B", km(6), service="20000s")
    desk.tick("08:00")
    desk.cancel("A")
    desk.tick("15:00")
    assert (desk.status("B")["status"], desk.route()) == ("done", [])


def test_an_order_that_is_millennia_away_gets_its_reason():
    desk = Desk(depot={"x": 0, "y": 0}, speed_kmh=0.001)
    desk.order("far", {"x": limits.MAX_PLANE_METERS, "y": 0})
    desk.tick("08:00")
    assert desk.reasons == {"far": "exceeds_shift"}
