from math import inf, nan

import pytest

from antfleet.model import limits
from antfleet.model.validation import (
    InvalidError,
    check_fleet,
    check_fleet_id,
    check_location_kind,
    check_order,
)
from antfleet.v1.fleet_pb2 import Fleet
from antfleet.v1.location_pb2 import Location
from antfleet.v1.order_pb2 import Order

PLACE = {"lat": 52.0, "lon": 5.0}
DAY_SHIFT = {"start": "08:00", "end": "16:00"}


def one_vehicle(**terms):
    return {"vehicles": [{"id": "a"} | terms]}


def rest(start, end):
    return {"start": start, "end": end, "duration": {"seconds": 1800}}


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"id": ""}, "id"),
        ({"id": "a\nb"}, "id"),
        ({"id": "x" * (limits.MAX_ID_LENGTH + 1)}, "id"),
        ({"location": None}, "location"),
        ({"location": {"lat": 52}}, "location.lon"),
        ({"location": {"lat": 91, "lon": 5}}, "location.lat"),
        ({"location": {"x": inf, "y": 0}}, "location.x"),
        ({"location": PLACE | {"x": 1, "y": 1}}, "location"),
        ({"delivery": {"kg": -3}}, "delivery.kg"),
        ({"delivery": {"": 3}}, "delivery"),
        ({"pickup": {"kg": nan}}, "pickup.kg"),
        ({"pickup": {str(n): 1 for n in range(limits.MAX_DIMENSIONS + 1)}}, "pickup"),
        ({"service": {"seconds": -1}}, "service"),
        ({"origin": {"service": {"seconds": 5}}}, "origin.location"),
        ({"origin": {"location": PLACE}, "depot_id": "north"}, "depot_id"),
        (
            {
                "origin": {"location": PLACE, "time_windows": [{"start": {"seconds": 9}}]},
                "time_windows": [{"end": {"seconds": 8}}],
            },
            "origin.time_windows",
        ),
        ({"metadata": {"story": "é" * 600}}, "metadata"),
        ({"metadata": {"": "no key"}}, "metadata"),
        ({"metadata": {str(n): "" for n in range(limits.MAX_METADATA_KEYS + 1)}}, "metadata"),
        ({"priority": 101}, "priority"),
        ({"wait_cost": -1}, "wait_cost"),
        ({"skills": ["lift", " "]}, "skills[1]"),
        ({"ready": {"seconds": 10**15}}, "ready"),
        (
            {"time_windows": [{"start": {"seconds": 9}, "end": {"seconds": 8}}]},
            "time_windows[0].end",
        ),
    ],
)
def test_an_order_that_breaks_a_rule_is_refused_by_field(change, field):
    with pytest.raises(InvalidError) as caught:
        check_order(Order(**{"id": "A", "location": PLACE} | change))
    assert caught.value.field == field


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"depot": None}, "depot"),
        ({"timezone": "../etc/passwd"}, "timezone"),
        ({"interval": {}}, "interval"),
        ({"cutoff": "noon"}, "cutoff"),
        ({"cutoff": "12:00:00." + "0" * 1000}, "cutoff"),
        ({"depots": [{"id": "n", "location": PLACE}] * 2}, "depots[1].id"),
        ({"depots": [{"id": "n", "location": {"x": 0, "y": 0}}]}, "depots[0].location"),
        (one_vehicle(depot_id="north"), "vehicles[0].depot_id"),
        (one_vehicle(end=PLACE, returns=False), "vehicles[0].end"),
        (one_vehicle(costs={"per_hour": -1}), "vehicles[0].costs.per_hour"),
        (one_vehicle(speed_factor=0), "vehicles[0].speed_factor"),
        (one_vehicle(shift=DAY_SHIFT, breaks=[rest("17:00", "18:00")]), "vehicles[0].breaks[0]"),
        (one_vehicle(shift=DAY_SHIFT, breaks=[rest("06:00", "07:00")]), "vehicles[0].breaks[0]"),
        (
            one_vehicle(breaks=[rest("12:00", "13:00"), rest("12:10", "12:20")]),
            "vehicles[0].breaks[1]",
        ),
        (
            one_vehicle(max_stops=3) | {"search": {"preset": "PRESET_PAPER"}},
            "vehicles[0].max_stops",
        ),
        (
            {"depot": None, "vehicles": [{"id": "a", "start": PLACE}, {"id": "b"}]},
            "vehicles[1].start",
        ),
        ({"speed_kmh": 0}, "speed_kmh"),
        ({"wait_cost": float("nan")}, "wait_cost"),
        ({"wait_cost": 1, "search": {"preset": "PRESET_PAPER"}}, "wait_cost"),
        ({"search": {"time": {"seconds": 1}, "iterations": 5}}, "search.iterations"),
        ({"vehicles": [{"id": "a"}, {"id": "a"}]}, "vehicles[1].id"),
        ({"vehicles": [{"id": "a"}, {"id": "b", "tracker_id": "a"}]}, "vehicles[1].tracker_id"),
        ({"vehicles": [{"id": "a", "shift": {"start": "08:00"}}]}, "vehicles[0].shift.end"),
        ({"vehicles": [{"id": "a", "capacity": {"kg": nan}}]}, "vehicles[0].capacity.kg"),
        ({"vehicles": [{"id": str(n)} for n in range(limits.MAX_VEHICLES + 1)]}, "vehicles"),
    ],
)
def test_a_fleet_that_breaks_a_rule_is_refused_by_field(change, field):
    with pytest.raises(InvalidError) as caught:
        check_fleet(Fleet(**{"id": "f", "depot": PLACE} | change))
    assert caught.value.field == field


@pytest.mark.parametrize(
    "fleet_id", ["", "a/b", "a:b", "a*", "{a}", "a b", "a\n", "..", "é", "x" * 65]
)
def test_a_fleet_id_cannot_reach_into_another_fleets_keys(fleet_id):
    with pytest.raises(InvalidError, match="letters, digits"):
        check_fleet_id(fleet_id)


def test_a_place_must_be_of_the_depots_kind():
    with pytest.raises(InvalidError, match="must have lat and lon"):
        check_location_kind(Location(x=1, y=2), Location(**PLACE))
