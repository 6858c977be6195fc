"""The plan follows what happens on the road."""

import pytest

from tests.planning.desk import Desk, clock, km, van


def on_the_road(**settings):
    """V1 has left at 08:00 for A, 10 km north, with B aboard for 1 km beyond."""
    desk = Desk(van("V1", tracker_id="imei-1", max_overtime="7200s"), **settings)
    desk.order("A", km(10), service="300s")
    desk.order("B", km(11, 1))
    desk.order("C", km(9, 3))
    desk.tick("08:00")
    if desk.route()[0] != "A":
        pytest.fail(f"the fixture expects A first, not {desk.route()}")
    return desk


def arrival(desk, order="A"):
    return clock(desk.status(order)["arrive"])


def test_assumed_progress_takes_the_plan_as_driven_however_late_the_next_tick():
    desk = on_the_road(progress="assumed")
    desk.tick("12:00")
    assert ([desk.status(order)["status"] for order in "ABC"], desk.route()) == (["done"] * 3, [])


def test_a_stop_that_is_not_reported_stays_open_and_pushes_the_rest_back():
    desk = on_the_road()
    desk.tick("09:00")
    assert (desk.status("A")["status"], arrival(desk, "B")) == ("dispatched", "09:01")


def test_a_position_moves_arrival_times_and_overtime():
    desk = on_the_road()
    desk.position("imei-1", km(-20), "15:50")
    plan = desk.tick("15:50")
    assert arrival(desk) == "16:20"
    assert float(plan["max_overtime"][:-1]) > 30 * 60


def test_a_late_departure_moves_the_arrival():
    desk = on_the_road()
    desk.report("V1", "departed", "A", "08:07")
    desk.tick("08:08")
    assert arrival(desk) == "08:17"


@pytest.mark.parametrize(
    ("location", "time", "refusals"),
    [
        (km(0), "08:03", []),
        (km(0), "08:04", []),
        (km(-80), "08:05", []),
        (km(0), "12:00", ["impossible_position"]),
        ({"lat": 0, "lon": 0}, "08:05", ["impossible_position"]),
    ],
    ids=["out of order", "repeated time", "too fast", "from the future", "null island"],
)
def test_a_bad_fix_does_no_harm(location, time, refusals):
    desk = on_the_road()
    desk.position("V1", km(3), "08:04")
    desk.position("V1", location, time)
    desk.tick("08:05")
    assert (arrival(desk), desk.refusals) == ("08:11", refusals)


def test_two_fixes_that_agree_outweigh_a_wrong_one_before_them():
    desk = on_the_road()
    for location, time in ((km(-80), "08:02"), (km(3), "08:03"), (km(4), "08:04")):
        desk.position("V1", location, time)
    desk.tick("08:04")
    assert arrival(desk) == "08:10"


def test_a_vehicle_whose_tracker_stops_is_flagged_until_it_speaks_again():
    desk = on_the_road()
    desk.position("V1", km(1), "08:01")
    flags = [desk.tick(time)["assignments"][0]["silent"] for time in ("08:10", "08:12")]
    desk.position("V1", km(9), "08:13")
    assert [*flags, desk.tick("08:13")["assignments"][0]["silent"]] == [False, True, False]


@pytest.mark.parametrize(
    ("place", "time", "status"),
    [(10, "08:12", "dispatched"), (10, "08:15", "done"), (10.5, "08:12", "done")],
)
def test_the_geofence_finishes_a_stop_once_the_vehicle_has_stayed_or_left(place, time, status):
    desk = on_the_road(geofence_meters=100)
    desk.position("V1", km(10.05), "08:10")
    desk.position("V1", km(place), time)
    desk.tick(time)
    assert desk.status("A")["status"] == status


def test_without_a_geofence_positions_finish_nothing():
    desk = on_the_road()
    desk.position("V1", km(10), "08:10")
    desk.tick("08:30")
    assert desk.status("A")["status"] == "dispatched"


def test_a_driver_may_serve_stops_out_of_turn_and_repeat_a_report():
    desk = on_the_road()
    desk.report("V1", "done", "C", "08:09")
    desk.report("V1", "done", "C", "08:09")
    desk.tick("08:10")
    assert (desk.route(), desk.refusals) == (["A", "B", "depot"], [])


def test_a_return_is_refused_while_a_dispatched_stop_is_unreported():
    desk = on_the_road()
    desk.report("V1", "done")
    desk.report("V9", "done", "A")
    desk.tick("08:30")
    assert desk.refusals == ["out_of_sequence", "unknown_vehicle"]


def test_a_vehicle_off_duty_delivers_what_it_carries_and_takes_nothing_new():
    desk = on_the_road()
    desk.set_status("V1", "off_duty")
    desk.order("P", km(10.5), pickup={"kg": 1})
    desk.tick("08:01")
    assert (desk.route(), desk.reasons) == (["A", "B", "C", "depot"], {"P": "no_vehicle"})


def test_a_mended_vehicle_goes_on_with_its_parcels_but_resending_the_fleet_mends_none():
    desk = on_the_road()
    desk.set_status("V1", "broken_down")
    desk.tick("08:05")
    desk.send(fleet=desk.fleet)
    desk.tick("09:00")
    assert set(desk.reasons.values()) == {"stranded"}
    desk.set_status("V1", "available")
    desk.tick("10:00")
    assert (desk.route(), arrival(desk)) == (["A", "B", "C", "depot"], "10:05")


def test_a_removed_vehicle_is_told_that_it_has_no_work():
    desk = Desk(van("V1"))
    desk.order("A", km(1))
    desk.tick("07:00")
    desk.send(fleet=desk.fleet | {"vehicles": [van("V2")]})
    desk.tick("07:01")
    assert (desk.route("V1"), desk.assignment("V1")["version"]) == ([], 2)
    assert desk.route("V2") == ["A", "depot"]


def test_a_vehicle_mended_the_next_day_still_has_its_parcels():
    desk = on_the_road()
    desk.set_status("V1", "broken_down")
    desk.tick("08:05")
    desk.set_status("V1", "available")
    desk.tick("08:30", day=1)
    assert (desk.route(), arrival(desk)) == (["A", "B", "C", "depot"], "08:35")


def test_a_driver_overrules_the_geofence():
    desk = on_the_road(geofence_meters=100)
    desk.position("V1", km(10), "08:10")
    desk.tick("08:16")
    desk.report("V1", "failed", "A")
    desk.tick("08:17")
    assert desk.status("A")["status"] == "failed"


def test_a_pickup_made_off_the_plan_takes_up_room():
    desk = on_the_road()
    desk.order("P", km(10.2), pickup={"kg": 7}, skills=["crane"])
    desk.tick("08:01")
    desk.report("V1", "done", "P")
    desk.order("Q", km(10.3), pickup={"kg": 7})
    desk.tick("08:02")
    assert desk.route()[-3:] == ["depot", "Q", "depot"]
