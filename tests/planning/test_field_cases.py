"""Situations that users of other routing engines reported, each named after its report."""

from copy import deepcopy

import numpy as np
import pytest

from antfleet.travel.roads import RoadTable
from tests.planning.manual_fleet import ManualFleet, clock, km, van, window


def test_jsprit_167_parcels_aboard_stay_aboard_and_new_ones_are_loaded_first():
    fleet = ManualFleet(van("V1"), van("V2"))
    fleet.order("A", km(2), 6, vehicle_id="V1", time_windows=window("08:00", "08:03"))
    fleet.order("errand", km(4, 0.01), 0, vehicle_id="V2")
    fleet.order("B", km(4), 3, vehicle_id="V1")
    fleet.tick("08:00")
    fleet.order("B", km(4), 3)  # free to move, were it not aboard
    fleet.order("C", km(3), 4)
    fleet.tick("08:01")
    assert fleet.route("V1")[:3] == ["A", "B", "depot"]
    carrier = fleet.route(fleet.status("C")["vehicle_id"])
    assert carrier[carrier.index("C") - 1] == "depot"


def test_ortools_2003_the_leg_being_driven_stays_next_and_finished_stops_never_return():
    fleet = ManualFleet()
    fleet.order("A", km(5))
    fleet.tick("08:00")
    fleet.position("V1", km(2), "08:02")
    fleet.order("P", km(1.95), pickup={"kg": 1})
    fleet.tick("08:02")
    assert fleet.route() == ["A", "P", "depot"]
    fleet.report("V1", "done", "A")
    fleet.order("A", km(5))
    fleet.tick("08:05")
    assert fleet.route() == ["P", "depot"]


@pytest.mark.parametrize("time", ["06:00", "09:00"])
def test_vroom_800_nothing_moves_without_a_real_gain(time):
    fleet = ManualFleet(
        *(van(f"V{n}", max_trips=1) for n in range(5)), interval="1s", search={"iterations": 100}
    )
    for number, (north, east) in enumerate(
        np.random.default_rng(1).uniform(-3.5, 3.5, (40, 2)).tolist()
    ):
        fleet.order(f"o{number}", km(north, east), service="300s")
    first = fleet.tick(time)["assignments"]
    for second in (1, 2, 3):
        assert fleet.tick(f"{time}:0{second}")["assignments"] == first
        assert fleet.outcome.moved_stops == 0

    before = {f"o{n}": fleet.status(f"o{n}")["vehicle_id"] for n in range(40)}
    fleet.order("new", km(1, 1))
    fixed = deepcopy(fleet)
    fixed.send(fleet=fleet.definition | {"move_price_meters": 10**6})
    saved = (
        fixed.tick(f"{time}:04")["distance_meters"] - fleet.tick(f"{time}:04")["distance_meters"]
    )
    moved = sum(fleet.status(order)["vehicle_id"] != vehicle for order, vehicle in before.items())
    mean_leg = sum(each["distance_meters"] for each in first) / 44
    assert fleet.outcome.moved_stops == moved <= saved / (0.03 * mean_leg) + 1e-6


def test_ortools_1672_a_breakdown_strands_what_is_aboard_and_frees_the_rest():
    fleet = ManualFleet(van("V1"))
    fleet.order("A", km(5), 10, time_windows=window("08:00", "08:06"))
    fleet.order("B", km(-5), 10)
    fleet.tick("08:00")
    fleet.send(vehicle=van("V2"))
    fleet.set_status("V1", "broken_down")
    fleet.tick("08:01")
    assert (fleet.route("V1"), fleet.route("V2")) == ([], ["B", "depot"])
    assert fleet.reasons == {"A": "stranded"}
    assert fleet.status("A")["vehicle_id"] == "V1"


@pytest.mark.parametrize("is_next", [True, False])
def test_vroom_719_a_parcel_that_can_only_be_late_is_still_planned(is_next):
    fleet = ManualFleet()
    fleet.order("A", km(5), time_windows=window("09:00" if is_next else "09:30", "10:00"))
    if not is_next:
        fleet.order("first", km(4), time_windows=window("09:00", "09:10"), service="3000s")
    fleet.tick("08:56")
    fleet.position("V1", km(-25), "09:55")
    fleet.tick("09:55")
    assert fleet.reasons == {}
    assert fleet.status("A")["late"]
    assert clock(fleet.status("A")["arrive"]) == ("10:25" if is_next else "11:15")


def test_vroom_271_a_reload_shows_in_the_arrival_times():
    fleet = ManualFleet(van("V1", capacity={"kg": 2}), reload="600s")
    for name in "ABCD":
        fleet.order(name, km(5))
    fleet.tick("07:00")
    assert [clock(stop["arrive"]) for stop in fleet.stops()] == [
        "08:05",
        "08:05",
        "08:10",
        "08:25",
        "08:25",
        "08:30",
    ]


def test_vroom_492_a_limit_on_trips_holds_for_the_whole_day():
    fleet = ManualFleet(van("V1", max_trips=1), van("V2"), progress="assumed")
    for number in range(5):
        fleet.order(f"o{number}", km(5), 10, vehicle_id="V1" if number < 2 else "")
    for time in ("08:00", "08:30", "09:00", "10:00"):
        fleet.tick(time)
    served_by = [fleet.status(f"o{number}").get("vehicle_id") for number in range(5)]
    assert (served_by.count("V1"), served_by.count("V2")) == (1, 3)


def test_pyvrp_913_overtime_is_used_up_to_its_limit():
    fleet = ManualFleet(van("V1", max_overtime="1800s"))
    fleet.order("fits", km(5), time_windows=window("16:15", "17:00"))
    fleet.order("too-late", km(5), time_windows=window("16:25", "17:00"), service="1800s")
    plan = fleet.tick("08:00")
    assert float(plan["max_overtime"][:-1]) == pytest.approx(1200, abs=1)
    assert fleet.reasons == {"too-late": "exceeds_shift"}


def test_vroom_1285_replanning_does_not_restart_the_working_day():
    fleet = ManualFleet(van("V1", max_overtime="7200s"))
    fleet.tick("08:00")
    fleet.order("A", km(5), service=f"{4 * 3600 - 600}s")
    assert float(fleet.tick("13:00")["max_overtime"][:-1]) == pytest.approx(3600, abs=1)


def test_jsprit_110_an_order_too_large_holds_up_no_other():
    fleet = ManualFleet()
    for size in (25, 2, 3):
        fleet.order(str(size), km(2), size)
    fleet.tick("08:00")
    assert fleet.reasons == {"25": "exceeds_capacity"}
    assert "25 kg where the most is 10" in fleet.status("25")["detail"]


def test_vroom_270_never_possible_differs_from_no_room_today():
    fleet = ManualFleet(van("V1", max_trips=1))
    fleet.order("heavy", km(1), 11)
    fleet.order("past", km(1), time_windows=window("06:00", "07:00"))
    fleet.order("urgent", km(4), 10, priority=1)
    fleet.order("crowded", km(1), 10)
    fleet.order("cold", km(1), skills=["fridge"])
    fleet.order("nobodys", km(1), vehicle_id="V9")
    fleet.tick("07:30")
    assert fleet.reasons == {
        "heavy": "exceeds_capacity",
        "past": "misses_time_window",
        "crowded": "no_room",
        "cold": "missing_skills",
        "nobodys": "no_vehicle",
    }


def test_vroom_239_swapped_coordinates_get_a_hint():
    fleet = ManualFleet()
    fleet.order("swapped", {"lat": 5.01, "lon": 52.01})
    fleet.order("abroad", {"lat": 40, "lon": 5})
    fleet.order("A", km(1))
    fleet.tick("08:00")
    assert fleet.reasons == {"swapped": "out_of_area", "abroad": "out_of_area"}
    assert "swapped" in fleet.status("swapped")["detail"]
    assert "swapped" not in fleet.status("abroad")["detail"]
    assert fleet.route() == ["A", "depot"]


class GridRoads:
    """Every leg is 1 km and 100 s, but for some cells."""

    def __init__(self, cells, value):
        self.cells, self.value = cells, value

    def table(self, lat_lon):
        meters = 1000.0 * (1 - np.eye(len(lat_lon)))
        meters[self.cells] = self.value
        return RoadTable(meters, meters / 10)


@pytest.mark.parametrize("cells", [np.s_[5, :5], np.s_[:5, 5]], ids=["from", "to"])
def test_vroom_1068_no_road_is_never_read_as_zero(cells):
    fleet = ManualFleet(roads=GridRoads(cells, np.inf))
    for number in range(1, 6):
        fleet.order(f"o{number}", km(number))
    plan = fleet.tick("07:00")
    assert fleet.reasons == {"o5": "unreachable"}
    assert (plan["distance_meters"], plan["degraded"]) == (5000, False)


def test_a_missing_road_between_two_orders_leads_through_the_depot():
    fleet = ManualFleet(roads=GridRoads(([1, 2], [2, 1]), np.inf))
    fleet.order("A", km(1))
    fleet.order("B", km(2))
    assert fleet.tick("07:00")["distance_meters"] == 4000


def test_road_times_that_do_not_come_are_estimated_and_the_plan_says_so():
    fleet = ManualFleet(roads=GridRoads(np.s_[:], np.nan))
    fleet.order("A", km(3))
    plan = fleet.tick("07:00")
    assert plan["degraded"]
    assert plan["distance_meters"] == pytest.approx(6000, abs=1)
