"""Shifts, the cut-off and roll-over, day after day."""

from datetime import datetime

import pytest

from tests.planning.desk import Desk, at, km, van, window


def leaves(desk):
    return datetime.fromisoformat(desk.stops()[0]["leave"]).isoformat()


def test_an_order_after_the_cutoff_goes_to_the_next_day():
    desk = Desk(cutoff="12:00", progress="assumed")
    desk.tick("11:59")
    desk.order("before", km(1))
    desk.tick("12:00")
    desk.order("after", km(1))
    desk.tick("12:01")
    assert desk.reasons == {"after": "after_cutoff"}
    desk.tick("16:00")
    assert (desk.status("before")["status"], desk.route()) == ("done", ["after", "depot"])
    assert leaves(desk) >= at("08:00", day=1)


def test_what_is_left_over_is_served_the_next_day_with_fresh_trips():
    desk = Desk(van("V1", max_trips=1), progress="assumed")
    desk.order("A", km(1), 10, priority=1)
    desk.order("B", km(1), 10)
    desk.tick("08:00")
    assert desk.reasons == {"B": "no_room"}
    desk.tick("08:00", day=1)
    assert [desk.status(order)["status"] for order in "AB"] == ["done", "dispatched"]


def test_a_vehicle_that_never_reported_starts_the_next_day_at_the_depot():
    desk = Desk()
    desk.order("A", km(5))
    desk.tick("08:00")
    desk.tick("20:00")
    assert desk.status("A")["status"] == "dispatched"
    desk.tick("08:00", day=1)
    assert (desk.route(), leaves(desk)) == (["A", "depot"], at("08:00", day=1))


@pytest.mark.parametrize(("day", "utc"), [(25, "07:00"), (26, "06:00")])
def test_shifts_follow_the_local_clock_into_summer_time(day, utc):
    desk = Desk(timezone="Europe/Amsterdam")
    desk.order("A", km(1))
    desk.tick("03:00", day)
    assert leaves(desk) == at(utc, day)


def test_a_night_shift_runs_across_midnight_and_so_does_its_cutoff():
    desk = Desk(
        van("V1", shift={"start": "22:00", "end": "06:00"}), cutoff="02:00", dispatch="immediate"
    )
    desk.order("A", km(1))
    desk.tick("01:00")
    desk.order("B", km(1))
    desk.tick("03:00")
    assert (leaves(desk), desk.reasons) == (at("01:00"), {"B": "after_cutoff"})


def test_an_order_for_a_later_day_waits_for_it():
    desk = Desk()
    desk.order("A", km(1), time_windows=window("09:00", "10:00", day=2))
    desk.tick("08:00", day=1)
    assert desk.reasons == {"A": "later_day"}
    desk.tick("08:00", day=2)
    assert desk.route() == ["A", "depot"]


def test_an_order_whose_windows_are_long_past_fails_with_a_word():
    desk = Desk()
    desk.order("A", km(1), time_windows=window("06:00", "07:00"))
    desk.tick("08:00")
    desk.tick("08:01", day=1)
    assert (desk.status("A")["status"], desk.refusals) == ("failed", ["expired"])


def test_the_state_does_not_grow_over_weeks():
    desk, sizes = Desk(progress="assumed"), []
    for day in range(100, 121):
        for number in range(10):
            desk.order(f"{day}-{number}", km(number / 3, 1))
        desk.tick("09:00", day)
        desk.tick("17:00", day)
        sizes.append(desk.state.ByteSize())
    assert sizes[-1] <= sizes[9] + 10
    assert desk.status("100-0") is None


def test_a_tick_that_goes_back_in_time_leaves_the_clock_where_it_was():
    desk = Desk()
    first = desk.tick("09:00")
    second = desk.tick("08:00")
    assert (second["as_of"], second["version"]) == (first["as_of"], 2)


def test_a_trip_runs_on_across_midnight_when_the_vehicle_has_no_shift():
    desk = Desk({"id": "V1"})
    desk.order("A", km(10))
    desk.tick("23:35")
    desk.tick("00:05", day=1)
    assert (desk.status("A")["status"], leaves(desk)) == ("dispatched", at("23:35"))


def test_the_morning_shift_begins_a_new_day_while_the_night_shift_ends_the_old():
    night = van("night", shift={"start": "22:00", "end": "08:00"}, max_overtime="1800s")
    desk = Desk(night, van("V1"))
    desk.order("A", km(1), time_windows=window("14:00", "15:00"))
    desk.tick("08:00")
    assert desk.route() == ["A", "depot"]


def test_a_last_return_that_is_never_reported_does_not_spoil_tomorrow():
    desk = Desk()
    desk.order("A", km(5))
    desk.tick("08:00")
    desk.report("V1", "done", "A")
    desk.tick("08:05")
    desk.order("B", km(5))
    plan = desk.tick("18:00")
    assert (desk.route(), plan["max_overtime"]) == (["B", "depot"], "0s")
