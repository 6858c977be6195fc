"""Situations that users of other routing engines reported, each named after its report."""

import numpy as np
import pytest

from antfleet.travel.roads import RoadTable
from tests.planning.desk import Desk, clock, km, van, window


def test_jsprit_167_parcels_aboard_stay_aboard_and_new_ones_are_loaded_first():
    desk = Desk(van("V1"), van("V2"))
    desk.order("A", km(2), 6, vehicle_id="V1", time_windows=window("08:00", "08:03"))
    desk.order("errand", km(4, 0.01), 0, vehicle_id="V2")
    desk.order("B", km(4), 3, vehicle_id="V1")
    desk.tick("08:00")
    desk.order("B", km(4), 3)  # free to move, were it not aboard
    desk.order("C", km(3), 4)
    desk.tick("08:01")
    assert desk.route("V1")[:3] == ["A", "B", "depot"]
    carrier = desk.route(desk.status("C")["vehicle_id"])
    assert carrier[carrier.index("C") - 1] == "depot"


def test_ortools_2003_the_leg_being_driven_stays_next_and_finished_stops_never_return():
    desk = Desk()
    desk.order("A", km(5))
    desk.tick("08:00")
    desk.position("V1", km(2), "08:02")
    desk.order("P", km(1.95), pickup={"kg": 1})
    desk.tick("08:02")
    assert desk.route() == ["A", "P", "depot"]
    desk.report("V1", "done", "A")
    desk.order("A", km(5))
    desk.tick("08:05")
    assert desk.route() == ["P", "depot"]


@pytest.mark.parametrize("time", ["06:00", "09:00"])
def test_vroom_800_nothing_moves_without_a_real_gain(time):
    desk = Desk(
        *(van(f"V{n}", max_trips=1) for n in range(5)), interval="1s", search={"iterations": 100}
    )
    for number, (north, east) in enumerate(
        np.random.default_rng(1).uniform(-3.5, 3.5, (40, 2)).tolist()
    ):
        desk.order(f"o{number}", km(north, east), service="300s")
    first = desk.tick(time)["assignments"]
    for second in (1, 2, 3):
        assert desk.tick(f"{time}:0{second}")["assignments"] == first
        assert desk.outcome.moved_stops == 0

    before = {f"o{n}": desk.status(f"o{n}")["vehicle_id"] for n in range(40)}
    desk.order("new", km(1, 1))
    desk.tick(f"{time}:04")
    moved = sum(desk.status(order)["vehicle_id"] != vehicle for order, vehicle in before.items())
    assert desk.outcome.moved_stops == moved <= 8


def test_ortools_1672_a_breakdown_strands_what_is_aboard_and_frees_the_rest():
    desk = Desk(van("V1"))
    desk.order("A", km(5), 10, time_windows=window("08:00", "08:06"))
    desk.order("B", km(-5), 10)
    desk.tick("08:00")
    desk.send(vehicle=van("V2"))
    desk.set_status("V1", "broken_down")
    desk.tick("08:01")
    assert (desk.route("V1"), desk.route("V2")) == ([], ["B", "depot"])
    assert desk.reasons == {"A": "stranded"}
    assert desk.status("A")["vehicle_id"] == "V1"


@pytest.mark.parametrize("is_next", [True, False])
def test_vroom_719_a_parcel_that_can_only_be_late_is_still_planned(is_next):
    desk = Desk()
    desk.order("A", km(5), time_windows=window("09:00", "10:00"))
    if not is_next:
        desk.order("first", km(4), time_windows=window("09:00", "09:10"), service="3000s")
    desk.tick("08:56")
    desk.position("V1", km(-25), "09:55")
    desk.tick("09:55")
    assert desk.reasons == {}
    assert desk.status("A")["late"]
    assert clock(desk.status("A")["arrive"]) == ("10:25" if is_next else "11:15")


def test_vroom_271_a_reload_shows_in_the_arrival_times():
    desk = Desk(van("V1", capacity={"kg": 2}), reload="600s")
    for name in "ABCD":
        desk.order(name, km(5))
    desk.tick("07:00")
    assert [clock(stop["arrive"]) for stop in desk.stops()] == [
        "08:05",
        "08:05",
        "08:10",
        "08:25",
        "08:25",
        "08:30",
    ]


def test_vroom_492_a_limit_on_trips_holds_for_the_whole_day():
    desk = Desk(van("V1", max_trips=1), van("V2"), progress="assumed")
    for number in range(5):
        desk.order(f"o{number}", km(5), 10, vehicle_id="V1" if number < 2 else "")
    for time in ("08:00", "08:30", "09:00", "10:00"):
        desk.tick(time)
    served_by = [desk.status(f"o{number}").get("vehicle_id") for number in range(5)]
    assert (served_by.count("V1"), served_by.count("V2")) == (1, 3)


def test_pyvrp_913_overtime_is_used_up_to_its_limit():
    desk = Desk(van("V1", max_overtime="1800s"))
    desk.order("fits", km(5), time_windows=window("16:15", "17:00"))
    desk.order("too-late", km(5), time_windows=window("16:25", "17:00"), service="1800s")
    plan = desk.tick("08:00")
    assert float(plan["max_overtime"][:-1]) == pytest.approx(1200, abs=1)
    assert desk.reasons == {"too-late": "exceeds_shift"}


def test_vroom_1285_replanning_does_not_restart_the_working_day():
    desk = Desk(van("V1", max_overtime="7200s"))
    desk.tick("08:00")
    desk.order("A", km(5), service=f"{4 * 3600 - 600}s")
    assert float(desk.tick("13:00")["max_overtime"][:-1]) == pytest.approx(3600, abs=1)


def test_jsprit_110_an_order_too_large_holds_up_no_other():
    desk = Desk()
    for size in (25, 2, 3):
        desk.order(str(size), km(2), size)
    desk.tick("08:00")
    assert desk.reasons == {"25": "exceeds_capacity"}
    assert "25 kg where the most is 10" in desk.status("25")["detail"]


def test_vroom_270_never_possible_differs_from_no_room_today():
    desk = Desk(van("V1", max_trips=1))
    desk.order("heavy", km(1), 11)
    desk.order("past", km(1), time_windows=window("06:00", "07:00"))
    desk.order("urgent", km(4), 10, priority=1)
    desk.order("crowded", km(1), 10)
    desk.order("cold", km(1), skills=["fridge"])
    desk.order("nobodys", km(1), vehicle_id="V9")
    desk.tick("07:30")
    assert desk.reasons == {
        "heavy": "exceeds_capacity",
        "past": "misses_time_window",
        "crowded": "no_room",
        "cold": "missing_skills",
        "nobodys": "no_vehicle",
    }


def test_vroom_239_swapped_coordinates_get_a_hint():
    desk = Desk()
    desk.order("swapped", {"lat": 5.01, "lon": 52.01})
    desk.order("abroad", {"lat": 40, "lon": 5})
    desk.order("A", km(1))
    desk.tick("08:00")
    assert desk.reasons == {"swapped": "out_of_area", "abroad": "out_of_area"}
    assert "swapped" in desk.status("swapped")["detail"]
    assert "swapped" not in desk.status("abroad")["detail"]
    assert desk.route() == ["A", "depot"]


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
    desk = Desk(roads=GridRoads(cells, np.inf))
    for number in range(1, 6):
        desk.order(f"o{number}", km(number))
    plan = desk.tick("07:00")
    assert desk.reasons == {"o5": "unreachable"}
    assert (plan["distance_meters"], plan["degraded"]) == (5000, False)


def test_a_missing_road_between_two_orders_leads_through_the_depot():
    desk = Desk(roads=GridRoads(([1, 2], [2, 1]), np.inf))
    desk.order("A", km(1))
    desk.order("B", km(2))
    assert desk.tick("07:00")["distance_meters"] == 4000


def test_road_times_that_do_not_come_are_estimated_and_the_plan_says_so():
    desk = Desk(roads=GridRoads(np.s_[:], np.nan))
    desk.order("A", km(3))
    plan = desk.tick("07:00")
    assert plan["degraded"]
    assert plan["distance_meters"] == pytest.approx(6000, abs=1)
