"""Shifts, the cut-off and roll-over, day after day."""

from datetime import datetime

import pytest

from tests.planning.manual_fleet import ManualFleet, at, km, van, window


def leaves(fleet):
    return datetime.fromisoformat(fleet.stops()[0]["leave"]).isoformat()


def test_an_order_after_the_cutoff_goes_to_the_next_day():
    fleet = ManualFleet(cutoff="12:00", progress="assumed")
    fleet.tick("11:59")
    fleet.order("before", km(1))
    fleet.tick("12:00")
    fleet.order("after", km(1))
    fleet.tick("12:01")
    assert fleet.reasons == {"after": "after_cutoff"}
    fleet.tick("16:00")
    assert (fleet.status("before")["status"], fleet.route()) == ("done", ["after", "depot"])
    assert leaves(fleet) >= at("08:00", day=1)


def test_what_is_left_over_is_served_the_next_day_with_fresh_trips():
    fleet = ManualFleet(van("V1", max_trips=1), progress="assumed")
    fleet.order("A", km(1), 10, priority=1)
    fleet.order("B", km(1), 10)
    fleet.tick("08:00")
    assert fleet.reasons == {"B": "no_room"}
    fleet.tick("08:00", day=1)
    assert [fleet.status(order)["status"] for order in "AB"] == ["done", "dispatched"]


def test_a_vehicle_that_never_reported_starts_the_next_day_at_the_depot():
    fleet = ManualFleet()
    fleet.order("A", km(5))
    fleet.tick("08:00")
    fleet.tick("20:00")
    assert fleet.status("A")["status"] == "dispatched"
    fleet.tick("08:00", day=1)
    assert (fleet.route(), leaves(fleet)) == (["A", "depot"], at("08:00", day=1))


@pytest.mark.parametrize(("day", "utc"), [(25, "07:00"), (26, "06:00")])
def test_shifts_follow_the_local_clock_into_summer_time(day, utc):
    fleet = ManualFleet(timezone="Europe/Amsterdam")
    fleet.order("A", km(1))
    fleet.tick("03:00", day)
    assert leaves(fleet) == at(utc, day)


def test_a_night_shift_runs_across_midnight_and_so_does_its_cutoff():
    fleet = ManualFleet(
        van("V1", shift={"start": "22:00", "end": "06:00"}), cutoff="02:00", dispatch="immediate"
    )
    fleet.order("A", km(1))
    fleet.tick("01:00")
    fleet.order("B", km(1))
    fleet.tick("03:00")
    assert (leaves(fleet), fleet.reasons) == (at("01:00"), {"B": "after_cutoff"})


def test_an_order_for_a_later_day_waits_for_it():
    fleet = ManualFleet()
    fleet.order("A", km(1), time_windows=window("09:00", "10:00", day=2))
    fleet.tick("08:00", day=1)
    assert fleet.reasons == {"A": "later_day"}
    fleet.tick("08:00", day=2)
    assert fleet.route() == ["A", "depot"]


def test_an_order_whose_windows_are_long_past_fails_with_a_word():
    fleet = ManualFleet()
    fleet.order("A", km(1), time_windows=window("06:00", "07:00"))
    fleet.tick("08:00")
    fleet.tick("08:01", day=1)
    assert (fleet.status("A")["status"], fleet.refusals) == ("failed", ["expired"])


def test_the_state_does_not_grow_over_weeks():
    fleet, sizes = ManualFleet(progress="assumed"), []
    for day in range(100, 121):
        for number in range(10):
            fleet.order(f"{day}-{number}", km(number / 3, 1))
        fleet.tick("09:00", day)
        fleet.tick("17:00", day)
        sizes.append(fleet.state.ByteSize())
    assert sizes[-1] <= sizes[9] + 10
    assert fleet.status("100-0") is None


def test_a_tick_that_goes_back_in_time_leaves_the_clock_where_it_was():
    fleet = ManualFleet()
    first = fleet.tick("09:00")
    second = fleet.tick("08:00")
    assert (second["as_of"], second["version"]) == (first["as_of"], 2)


def test_a_trip_runs_on_across_midnight_when_the_vehicle_has_no_shift():
    fleet = ManualFleet({"id": "V1"})
    fleet.order("A", km(10))
    fleet.tick("23:35")
    fleet.tick("00:05", day=1)
    assert (fleet.status("A")["status"], leaves(fleet)) == ("dispatched", at("23:35"))


def test_the_morning_shift_begins_a_new_day_while_the_night_shift_ends_the_old():
    night = van("night", shift={"start": "22:00", "end": "08:00"}, max_overtime="1800s")
    fleet = ManualFleet(night, van("V1"))
    fleet.order("A", km(1), time_windows=window("14:00", "15:00"))
    fleet.tick("08:00")
    assert fleet.route() == ["A", "depot"]


def test_a_last_return_that_is_never_reported_does_not_spoil_tomorrow():
    fleet = ManualFleet()
    fleet.order("A", km(5))
    fleet.tick("08:00")
    fleet.report("V1", "done", "A")
    fleet.tick("08:05")
    fleet.order("B", km(5))
    plan = fleet.tick("18:00")
    assert (fleet.route(), plan["max_overtime"]) == (["B", "depot"], "0s")
