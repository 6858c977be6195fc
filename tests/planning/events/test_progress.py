"""The plan follows what happens on the road."""

import pytest

from tests.planning.manual_fleet import ManualFleet, PlaneFleet, clock, km, van, xy


def on_the_road(**settings):
    """V1 has left at 08:00 for A, 10 km north, with B aboard for 1 km beyond."""
    fleet = ManualFleet(van("V1", tracker_id="imei-1", max_overtime="7200s"), **settings)
    fleet.order("A", km(10), service="300s", wait_cost=10)
    fleet.order("B", km(11, 1))
    fleet.order("C", km(9, 3))
    fleet.tick("08:00")
    if fleet.route()[0] != "A":
        pytest.fail(f"the fixture expects A first, not {fleet.route()}")
    return fleet


def arrival(fleet, order="A"):
    return clock(fleet.status(order)["arrive"])


def test_assumed_progress_takes_the_plan_as_driven_however_late_the_next_tick():
    fleet = on_the_road(progress="assumed")
    fleet.tick("12:00")
    assert ([fleet.status(order)["status"] for order in "ABC"], fleet.route()) == (["done"] * 3, [])


def test_a_stop_that_is_not_reported_stays_open_and_pushes_the_rest_back():
    fleet = on_the_road()
    fleet.tick("09:00")
    assert (fleet.status("A")["status"], arrival(fleet, "B")) == ("dispatched", "09:01")


def test_a_position_moves_arrival_times_and_overtime():
    fleet = on_the_road()
    fleet.position("imei-1", km(-20), "15:50")
    plan = fleet.tick("15:50")
    assert arrival(fleet) == "16:20"
    assert float(plan["max_overtime"][:-1]) > 30 * 60


def test_a_late_departure_moves_the_arrival():
    fleet = on_the_road()
    fleet.report("V1", "departed", "A", "08:07")
    fleet.tick("08:08")
    assert arrival(fleet) == "08:17"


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
    fleet = on_the_road()
    fleet.position("V1", km(3), "08:04")
    fleet.position("V1", location, time)
    fleet.tick("08:05")
    assert (arrival(fleet), fleet.refusals) == ("08:11", refusals)


def test_two_fixes_that_agree_outweigh_a_wrong_one_before_them():
    fleet = on_the_road()
    for location, time in ((km(-80), "08:02"), (km(3), "08:03"), (km(4), "08:04")):
        fleet.position("V1", location, time)
    fleet.tick("08:04")
    assert arrival(fleet) == "08:10"


def test_a_vehicle_whose_tracker_stops_is_flagged_until_it_speaks_again():
    fleet = on_the_road()
    fleet.position("V1", km(1), "08:01")
    flags = [fleet.tick(time)["assignments"][0]["silent"] for time in ("08:10", "08:12")]
    fleet.position("V1", km(9), "08:13")
    assert [*flags, fleet.tick("08:13")["assignments"][0]["silent"]] == [False, True, False]


@pytest.mark.parametrize(
    ("place", "time", "status"),
    [(10, "08:12", "dispatched"), (10, "08:15", "done"), (10.5, "08:12", "done")],
)
def test_the_geofence_finishes_a_stop_once_the_vehicle_has_stayed_or_left(place, time, status):
    fleet = on_the_road(geofence_meters=100)
    fleet.position("V1", km(10.05), "08:10")
    fleet.position("V1", km(place), time)
    fleet.tick(time)
    assert fleet.status("A")["status"] == status


def test_without_a_geofence_positions_finish_nothing():
    fleet = on_the_road()
    fleet.position("V1", km(10), "08:10")
    fleet.tick("08:30")
    assert fleet.status("A")["status"] == "dispatched"


def test_a_driver_may_serve_stops_out_of_turn_and_repeat_a_report():
    fleet = on_the_road()
    fleet.report("V1", "done", "C", "08:09")
    fleet.report("V1", "done", "C", "08:09")
    fleet.tick("08:10")
    assert (fleet.route(), fleet.refusals) == (["B", "A", "depot"], [])


def round_of_four():
    fleet = PlaneFleet()
    fleet.order("A", xy(2), "08:00-08:05")
    for name, place in {"B": (4, 1), "C": (3, 4), "D": (0, 3)}.items():
        fleet.order(name, xy(*place))
    fleet.tick("08:00")
    fleet.order("A", xy(2))
    fleet.tick("08:00")
    assert fleet.route() == ["A", "B", "C", "D", "depot"]
    return fleet


def test_the_plan_follows_a_driver_who_goes_round_the_other_way():
    fleet = round_of_four()
    fleet.report("V1", "done", "D", "08:11")
    fleet.report("V1", "done", "C", "08:22")
    fleet.report("V1", "departed", "B", "08:22")
    plan = fleet.tick("08:23")
    assert fleet.route() == ["B", "A", "depot"]
    assert plan["distance_meters"] == pytest.approx(7400, abs=10)


@pytest.mark.parametrize(
    ("kind", "rest"), [("done", "CBA"), ("failed", "CBA"), ("departed", "DCBA")]
)
def test_it_does_so_from_the_first_sign(kind, rest):
    fleet = round_of_four()
    fleet.report("V1", kind, "D")
    fleet.tick("08:11")
    assert fleet.route() == [*rest, "depot"]


def test_a_report_that_comes_late_takes_back_no_leg():
    fleet = round_of_four()
    fleet.report("V1", "done", "A", "08:20")
    fleet.tick("08:20")
    fleet.report("V1", "done", "D", "08:08")
    fleet.tick("08:21")
    assert (fleet.route(), fleet.status("B")["status"]) == (["B", "C", "depot"], "dispatched")


@pytest.mark.parametrize(("threshold", "most"), [(None, 7), ("180s", 2), ("0s", 42)])
def test_drifting_times_are_published_only_past_the_threshold(threshold, most):
    fleet = on_the_road(interval="10s", drift_threshold=threshold)
    told = [fleet.tick(f"08:20:{10 * turn}")["assignments"][0] for turn in range(43)]
    assert len({each["version"] for each in told}) == 1 + most
    assert len({each["route_version"] for each in told}) == 1


def test_a_changed_route_is_published_at_once_and_says_so():
    fleet = on_the_road(drift_threshold="3600s")
    fleet.cancel("C")
    [told] = fleet.tick("08:00:02")["assignments"]
    assert (told["version"], told["route_version"]) == (2, 2)


def test_a_return_is_refused_while_a_dispatched_stop_is_unreported():
    fleet = on_the_road()
    fleet.report("V1", "done")
    fleet.report("V9", "done", "A")
    fleet.tick("08:30")
    assert fleet.refusals == ["out_of_sequence", "unknown_vehicle"]


def test_a_vehicle_off_duty_delivers_what_it_carries_and_takes_nothing_new():
    fleet = on_the_road()
    fleet.set_status("V1", "off_duty")
    fleet.order("P", km(10.5), pickup={"kg": 1})
    fleet.tick("08:01")
    assert (fleet.route(), fleet.reasons) == (["A", "B", "C", "depot"], {"P": "no_vehicle"})


def test_a_mended_vehicle_goes_on_with_its_parcels_but_resending_the_fleet_mends_none():
    fleet = on_the_road()
    fleet.set_status("V1", "broken_down")
    fleet.tick("08:05")
    fleet.send(fleet=fleet.definition)
    fleet.tick("09:00")
    assert set(fleet.reasons.values()) == {"stranded"}
    fleet.set_status("V1", "available")
    fleet.tick("10:00")
    assert (fleet.route(), arrival(fleet)) == (["A", "B", "C", "depot"], "10:05")


def test_a_removed_vehicle_is_told_that_it_has_no_work():
    fleet = ManualFleet(van("V1"))
    fleet.order("A", km(1))
    fleet.tick("07:00")
    fleet.send(fleet=fleet.definition | {"vehicles": [van("V2")]})
    fleet.tick("07:01")
    assert (fleet.route("V1"), fleet.assignment("V1")["version"]) == ([], 2)
    assert fleet.route("V2") == ["A", "depot"]


def test_a_vehicle_mended_the_next_day_still_has_its_parcels():
    fleet = on_the_road()
    fleet.set_status("V1", "broken_down")
    fleet.tick("08:05")
    fleet.set_status("V1", "available")
    fleet.tick("08:30", day=1)
    assert (fleet.route(), arrival(fleet)) == (["A", "B", "C", "depot"], "08:35")


def test_a_driver_overrules_the_geofence():
    fleet = on_the_road(geofence_meters=100)
    fleet.position("V1", km(10), "08:10")
    fleet.position("V1", km(10), "08:12")
    fleet.tick("08:16")
    assert fleet.status("A")["status"] == "done"
    fleet.report("V1", "failed", "A")
    fleet.tick("08:17")
    assert fleet.status("A")["status"] == "failed"


def test_a_pickup_made_off_the_plan_takes_up_room():
    fleet = on_the_road()
    fleet.order("P", km(10.2), pickup={"kg": 7}, skills=["crane"])
    fleet.tick("08:01")
    fleet.report("V1", "done", "P")
    fleet.order("Q", km(10.3), pickup={"kg": 7})
    fleet.tick("08:02")
    assert fleet.route()[-3:] == ["depot", "Q", "depot"]
