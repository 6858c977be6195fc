"""A quote's yes is kept by the next plan, and its no has the planner's reason."""

import pytest

from antfleet.formats.json.codec import from_json, to_json
from antfleet.planning import Quoter
from antfleet.simulation.couriers import generate_courier_day
from antfleet.simulation.generate import generate_day
from antfleet.v1.quote_pb2 import QuoteRequest
from testkit.quoted_day import QuotedDay
from tests.planning.manual_fleet import PlaneFleet, clock, window, xy


def quote(fleet, place, *slots, **terms):
    """A slot is such as "09:00-10:00", or "09:00-10:00-2" two days later."""
    parts = (slot.split("-") for slot in slots)
    windows = [window(start, end, int(*day))[0] for start, end, *day in parts]
    order = {"location": place, "delivery": {"kg": 1}, "service": "300s"} | terms
    request = from_json(QuoteRequest, {"order": order, "slots": windows})
    return to_json(Quoter(fleet.state).quote(request.order, request.slots))["slots"]


def verdicts(answers):
    return [answer["feasible"] or answer["reason"] for answer in answers]


def test_a_yes_has_the_vehicle_the_arrival_and_the_extra_distance():
    fleet = PlaneFleet()
    fleet.order("A", xy(10), due="10:00-10:30")
    fleet.tick("07:00")
    before = fleet.state.SerializeToString()

    (answer,) = quote(fleet, xy(12), "10:00-11:00")

    assert (answer["vehicle_id"], answer["extra_meters"]) == ("V1", 4000)
    assert (clock(answer["start"]), clock(answer["end"])) == ("10:00", "11:00")
    assert "10:00" <= clock(answer["arrive"]) <= "10:10"
    assert fleet.state.SerializeToString() == before


def test_each_slot_gets_its_own_reason():
    fleet = PlaneFleet()
    fleet.order("A", xy(20), due="10:00-10:10")
    fleet.tick("07:00")
    slots = ("08:00-08:10", "10:00-10:10", "12:00-13:00", "16:50-17:30")
    assert verdicts(quote(fleet, xy(-20), *slots)) == [
        "misses_time_window",
        "no_room",
        True,
        "exceeds_shift",
    ]
    assert verdicts(quote(fleet, xy(1), slots[2], delivery={"kg": 11})) == ["exceeds_capacity"]
    assert verdicts(quote(fleet, xy(1), slots[2], skills=["fridge"])) == ["missing_skills"]


def test_a_later_day_counts_the_orders_that_wait_for_it():
    fleet = PlaneFleet(cutoff="12:00")
    fleet.order("A", xy(20), time_windows=window("10:00", "10:10", 1))
    fleet.tick("13:00")
    slots = ("15:00-16:00", "10:00-10:10-1", "12:00-13:00-1", "10:00-10:10-2", "15:00-36:00")
    assert verdicts(quote(fleet, xy(-20), *slots)) == ["after_cutoff", "no_room", True, True, True]


def test_an_order_with_an_origin_is_quoted_for_a_fleet_that_has_had_none():
    fleet = PlaneFleet()
    fleet.order("A", xy(10), due="10:00-12:00")
    fleet.tick("07:00")
    early, later = quote(fleet, xy(1), "08:00-08:30", "09:00-13:00", origin={"location": xy(12)})
    assert (early["reason"], later["extra_meters"]) == ("misses_time_window", 4000)


def test_a_fleet_with_no_orders_or_no_vehicles_is_quoted():
    for vans, verdict in ((1, True), (0, "no_vehicle")):
        fleet = PlaneFleet(vehicles=[{"id": "V1"}] * vans)
        fleet.tick("07:00")
        assert verdicts(quote(fleet, xy(5), "09:00-10:00")) == [verdict]


def test_room_that_takes_rearranging_is_found_again_by_a_plan_with_no_search():
    fleet = PlaneFleet(2, move_price_meters=10**6, search={"iterations": 1})
    fleet.send(
        vehicle={"id": "V1", "skills": ["lift"], "shift": {"start": "08:00", "end": "17:00"}}
    )
    fleet.set_status("V2", "off_duty")
    fleet.order("A", xy(20), due="10:00-10:10")
    fleet.tick("07:00")
    fleet.set_status("V2", "available")
    fleet.tick("07:01")
    fleet.state.fleet.search.iterations = 0

    (answer,) = quote(fleet, xy(-20), "10:00-10:10", skills=["lift"])
    fleet.order("B", xy(-20), due="10:00-10:10", skills=["lift"])
    fleet.tick("07:02")

    assert (answer["vehicle_id"], answer["extra_meters"]) == ("V1", 40_000)
    assert [fleet.status(name)["vehicle_id"] for name in "AB"] == ["V2", "V1"]


@pytest.mark.parametrize(
    "day",
    [
        generate_day(21, orders=100, vehicles=2),
        generate_day(22, orders=110, vehicles=2, bulk=True),
        generate_day(23, orders=130, vehicles=2, pickup_share=1.0),
        generate_courier_day(24, orders=50, vehicles=3),
    ],
    ids=["parcels", "bulk", "pickups", "couriers"],
)
def test_an_order_sent_after_a_yes_is_planned_in_its_slot_and_displaces_no_one(day):
    day.fleet.search.iterations = 1
    counts = QuotedDay(day, seed=1, every=7, slots=6).run()
    assert counts["broken yes"] == 0
    assert counts["yes"] >= 5
    assert counts["no_room"] >= 1


def test_room_that_a_delayed_van_needs_for_a_promise_is_not_offered():
    day = generate_day(26, vehicles=2, breakdown=False)
    day.fleet.search.iterations = 20
    counts = QuotedDay(day, seed=1, every=24).run()
    assert counts["broken yes"] == 0 < counts["yes"]
