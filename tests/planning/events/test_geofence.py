"""The geofence, in the planner alone and through the real services."""

from contextlib import ExitStack
from math import dist
from random import Random

import pytest

from antfleet.formats.json.codec import from_json, to_json
from antfleet.v1.event_pb2 import Tick
from antfleet_services.cli.stream import dispatcher_for
from tests.planning.manual_fleet import PlaneFleet, at, seconds_into_day, window, xy
from tests.support.workers import new_fleet_id


class StreamedFleet(PlaneFleet):
    """Plans in process, and checks that the services make the same plan of the same events."""

    def __init__(self, dispatcher, **settings):
        super().__init__(id=new_fleet_id(), **settings)
        self._dispatcher = dispatcher

    def tick(self, time, day=0):
        streamed = self._dispatcher.close_window(
            self.events, from_json(Tick, {"time": at(time)}).time
        )
        plan = super().tick(time, day)
        changed = [each for each in plan["assignments"] if each["version"] == plan["version"]]
        assert [to_json(each) for each in streamed] == changed
        return plan


@pytest.fixture(params=["in process", "through the services"])
def new_fleet(request):
    with ExitStack() as stack:

        def new_fleet(**settings):
            settings = {"geofence_meters": 100, "interval": "300s"} | settings
            if request.param == "in process":
                return PlaneFleet(**settings)
            endpoints = request.getfixturevalue("system").endpoints
            return StreamedFleet(stack.enter_context(dispatcher_for(endpoints)), **settings)

        yield new_fleet


def drive(fleet, start, *way, noise_km=0.0):
    """Sends a fix every 10 s at 30 km/h. The way has places in km, and stays in seconds."""
    track, chance = [way[0]], Random(0)
    for step in way[1:]:
        here = track[-1]
        if isinstance(step, int):
            track += [here] * (step // 10)
        else:
            count = max(1, round(dist(here, step) * 12))
            track += [
                tuple(a + (b - a) * (turn + 1) / count for a, b in zip(here, step, strict=True))
                for turn in range(count)
            ]
    for turn, place in enumerate(track):
        noisy = (chance.gauss(axis, noise_km) for axis in place)
        fleet.position("V1", xy(*noisy), f"0:0:{seconds_into_day(start) + 10 * turn}")


def done(fleet, names):
    return "".join(name for name in names if fleet.status(name)["status"] == "done")


def test_traccar_6019_driving_past_a_stop_does_not_finish_it(new_fleet):
    fleet = new_fleet()
    fleet.order("A", xy(3), service="600s")
    fleet.tick("08:00")
    for place, time in (((2.75, 0), "08:05:30"), ((3, 0.05), "08:06:00"), ((3.25, 0), "08:06:25")):
        fleet.position("V1", xy(*place), time)
        fleet.tick(time)
    fleet.tick("08:30")
    assert fleet.status("A")["status"] == "dispatched"


@pytest.mark.parametrize("sequence", ["ABC", "CBA", "BAC"])
def test_short_stops_are_seen_in_a_long_window_and_in_any_sequence(new_fleet, sequence):
    fleet = new_fleet()
    places = {"A": (0.3, 0), "B": (0.3, 0.3), "C": (0, 0.3)}
    for name, place in places.items():
        fleet.order(name, xy(*place), service="60s")
    fleet.tick("08:00")
    way = (step for name in sequence for step in (places[name], 60))
    drive(fleet, "08:00", (0, 0), *way, (0, 0), 20, noise_km=0.015)
    fleet.tick("08:07")
    assert (done(fleet, "ABC"), fleet.route()) == ("ABC", [])


@pytest.mark.parametrize(
    ("service", "radius", "halt"), [("300s", 100, 40), ("0s", 100, 0), ("0s", 500, 0)]
)
def test_neither_a_red_light_nor_a_wide_fence_makes_a_visit(new_fleet, service, radius, halt):
    fleet = new_fleet(geofence_meters=radius)
    fleet.order("A", xy(3), service=service)
    fleet.tick("08:00")
    drive(fleet, "08:00", (0, 0), (3, 0), halt, (5, 0), noise_km=0.015)
    fleet.tick("08:15")
    assert done(fleet, "A") == ""


def test_one_wild_fix_does_not_end_a_visit(new_fleet):
    fleet = new_fleet()
    fleet.order("A", xy(3), service="600s")
    fleet.tick("08:00")
    drive(fleet, "08:06", (3, 0), 180)
    fleet.position("V1", xy(3.3), "08:09:10")
    fleet.tick("08:09:15")
    drive(fleet, "08:09:20", (3, 0), 60)
    fleet.tick("08:11")
    assert done(fleet, "A") == ""
    fleet.tick("08:16")
    assert done(fleet, "A") == "A"


@pytest.mark.parametrize(("arrival", "served"), [("08:30", "A"), ("10:00", ""), ("11:57", "A")])
def test_a_stay_between_two_time_windows_is_no_visit(new_fleet, arrival, served):
    fleet = new_fleet()
    fleet.order("A", xy(3), time_windows=window("08:00", "09:00") + window("12:00", "13:00"))
    fleet.tick("08:00")
    drive(fleet, arrival, (3, 0), 600, (3.5, 0))
    fleet.tick(f"{arrival}:720")
    assert done(fleet, "A") == served


@pytest.mark.parametrize(("gap_km", "served"), [(0.0, "AB"), (0.08, "A")])
def test_a_stay_serves_every_order_at_its_address_but_not_the_neighbours(new_fleet, gap_km, served):
    fleet = new_fleet()
    fleet.order("A", xy(3), "08:00-08:08")
    fleet.order("B", xy(3, gap_km))
    fleet.tick("08:00")
    drive(fleet, "08:06", (3, 0), 360, (3.5, 0), noise_km=0.015)
    fleet.tick("08:15")
    assert done(fleet, "AB") == served


@pytest.mark.parametrize(("speed_kmh", "served"), [(None, "A"), (40, "")])
def test_a_tracker_that_is_silent_while_parked_still_shows_the_visit(new_fleet, speed_kmh, served):
    fleet = new_fleet()
    fleet.order("A", xy(3))
    fleet.tick("08:00")
    fleet.position("V1", xy(3), "08:06", speed_kmh=speed_kmh)
    fleet.position("V1", xy(3.2), "08:11")
    fleet.tick("08:12")
    assert done(fleet, "A") == served


def test_fixes_that_arrive_shuffled_count_in_the_order_of_their_times(new_fleet):
    fleet = new_fleet()
    fleet.order("A", xy(1), service="60s")
    fleet.tick("08:00")
    drive(fleet, "08:00", (0, 0), (1, 0), 60, (1.5, 0))
    Random(0).shuffle(fleet.events)
    fleet.tick("08:05")
    assert done(fleet, "A") == "A"


def test_a_report_of_leaving_for_a_later_stop_ends_the_visit_that_is_under_way(new_fleet):
    fleet = new_fleet()
    fleet.order("A", xy(1), "08:00-08:03")
    fleet.order("B", xy(2))
    fleet.order("C", xy(2, 2))
    fleet.tick("08:00")
    drive(fleet, "08:02", (1, 0), 150)
    fleet.report("V1", "departed", "C", "08:04:30")
    fleet.tick("08:05")
    assert (done(fleet, "ABC"), fleet.route()) == ("A", ["C", "B", "depot"])


def test_a_pickup_that_has_just_gone_to_another_van_is_done_by_the_van_that_stays_there(new_fleet):
    fleet = new_fleet(vans=2, dispatch="immediate")
    fleet.order("far", xy(10), vehicle_id="V1", due="08:00-08:21")
    fleet.order("B", xy(3), pickup={"kg": 1}, vehicle_id="V1", due="08:05-16:00")
    fleet.tick("08:00")
    assert fleet.route() == ["far", "B", "depot"]
    fleet.order("B", xy(3), pickup={"kg": 1}, vehicle_id="V2", due="08:05-16:00")
    fleet.tick("08:01")

    drive(fleet, "08:00", (0, 0), (3, 0), 200, (4, 0))
    fleet.tick("08:12")

    assert (fleet.status("B")["status"], fleet.status("B")["vehicle_id"]) == ("done", "V1")
    assert "B" not in fleet.route("V2")
