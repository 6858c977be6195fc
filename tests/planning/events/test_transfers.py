"""Parcels change vehicle, or go back to the depot."""

import pytest

from tests.planning.manual_fleet import PlaneFleet, clock, van, xy


@pytest.fixture
def fleet():
    """V2 has broken down at 08:05 with A and B aboard, and V1 is idle."""
    fleet = PlaneFleet(2)
    fleet.order("A", xy(5), vehicle_id="V2", kg=4)
    fleet.order("B", xy(6), kg=4)
    fleet.tick("08:00")
    fleet.order("A", xy(5), kg=4)
    fleet.set_status("V2", "broken_down")
    fleet.tick("08:05")
    assert fleet.reasons == {"A": "stranded", "B": "stranded"}
    return fleet


def test_a_stranded_orders_reason_points_to_transfers(fleet):
    assert "POST /transfers" in fleet.status("A")["detail"]


@pytest.mark.parametrize("to", ["V1", ""], ids=["another van", "the depot"])
def test_a_transfer_frees_stranded_parcels_and_may_be_repeated(fleet, to):
    for _ in range(2):
        fleet.transfer("V2", to, "AB")
    fleet.tick("08:30")
    assert (sorted(fleet.route("V1")), fleet.refusals) == (["A", "B", "depot"], [])
    fleet.set_status("V2", "available")
    fleet.tick("08:32")
    assert fleet.route("V2") == ["depot"]


def test_the_van_that_takes_them_goes_on_from_where_it_is(fleet):
    fleet.position("V1", xy(4), "08:29")
    fleet.transfer("V2", "V1")
    fleet.tick("08:30")
    assert min(clock(fleet.status(name)["arrive"]) for name in "AB") <= "08:34"


def test_only_the_named_parcels_move(fleet):
    fleet.transfer("V2", "V1", ["B"])
    fleet.tick("08:30")
    assert (fleet.route("V1"), fleet.reasons) == (["B", "depot"], {"A": "stranded"})


def test_a_van_on_its_way_home_turns_round_and_the_parcels_take_up_its_room(fleet):
    fleet.order("C", xy(1))
    fleet.tick("08:06")
    fleet.report("V1", "done", "C")
    fleet.tick("08:15")
    assert fleet.route("V1") == ["depot"]
    fleet.transfer("V2", "V1")
    fleet.order("P", xy(2), "08:00-08:19", pickup={"kg": 3})
    fleet.tick("08:16")
    assert (sorted(fleet.route("V1")), fleet.reasons) == (["A", "B", "depot"], {"P": "no_room"})


@pytest.mark.parametrize("terms", [{}, {"setup": "60s"}], ids=["plain", "with a setup"])
def test_a_van_that_a_transfer_has_overloaded_picks_up_nothing_until_it_has_room(fleet, terms):
    fleet.send(vehicle=van("V1", max_trips=1))
    fleet.order("D", xy(12), "10:00-11:00", kg=3, priority=1, vehicle_id="V1")
    fleet.order("C", xy(1), "08:00-08:15", kg=7, vehicle_id="V1")
    fleet.tick("08:06")
    fleet.report("V1", "failed", "C")
    fleet.transfer("V2", "V1")
    fleet.order("P3", xy(7), "08:00-09:00", pickup={"kg": 3}, **terms)
    fleet.order("P2", xy(13), "10:00-11:00", pickup={"kg": 2})
    fleet.tick("08:16")
    assert (fleet.route("V1"), fleet.reasons) == (["A", "B", "D", "P2", "depot"], {"P3": "no_room"})


def test_stranded_parcels_go_before_newcomers_but_break_no_promise(fleet):
    fleet.order("A", xy(5), "09:00-09:03", kg=4)
    fleet.order("B", xy(6), "11:00-11:03", kg=4)
    fleet.order("promised", xy(-5), "09:00-09:03", pickup={"kg": 1})
    fleet.tick("08:06")
    fleet.transfer("V2", "V1")
    fleet.order("newcomer", xy(-1), "11:00-11:03", pickup={"kg": 1})
    fleet.tick("08:07")
    assert fleet.reasons == {"A": "no_room", "newcomer": "no_room"}


def test_a_working_van_can_give_up_the_parcel_that_it_is_driving_to():
    fleet = PlaneFleet(2)
    fleet.order("A", xy(5))
    fleet.tick("08:00")
    giver = fleet.status("A")["vehicle_id"]
    [taker] = {"V1", "V2"} - {giver}
    fleet.transfer(giver, taker)
    fleet.tick("08:04")
    assert (fleet.route(giver), fleet.route(taker)) == (["depot"], ["A", "depot"])


@pytest.mark.parametrize(
    ("giver", "taker", "orders", "code", "field"),
    [
        ("V9", "V1", "", "unknown_vehicle", "vehicle_id"),
        ("V2", "V9", "", "unknown_vehicle", "to_vehicle_id"),
        ("V2", "V1", "AZ", "unknown_order", "order_ids"),
        ("V2", "V1", "AC", "not_aboard", "order_ids"),
        ("V1", "V2", "", "not_aboard", "vehicle_id"),
    ],
)
def test_a_transfer_that_cannot_be_true_moves_nothing(fleet, giver, taker, orders, code, field):
    fleet.order("C", xy(1), skills=["crane"])
    fleet.transfer(giver, taker, orders)
    fleet.tick("08:30")
    assert [(each.code, each.field) for each in fleet.outcome.rejections] == [(code, field)]
    assert fleet.reasons["A"] == "stranded"
