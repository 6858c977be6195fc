"""Files of orders that are collected somewhere, or held at one of several depots."""

import pytest

from antfleet.formats.json.codec import to_json
from antfleet.v1.fleet_pb2 import Fleet
from tests.formats.orders.samples import FLEET

ROWS = "A;52.1;5.1;2027-03-15 09:00;4;52.2;5.2\nB;;;;;52.3;5.3"


@pytest.mark.parametrize(
    "header",
    [
        "origin_lat;origin_lon;origin_window_start;origin_service_min;lat;lon",
        "Pick-up Lat;Pick-up Lng;Pickup earliest;Pickup duration (min);Drop-off Lat;Drop-off Lng",
        "from_lat;from_lon;Collection window from;Collection service (min);to_lat;to_lon",
        "Abholung Breite;Abholung Längengrad;Abholung ab;Abholdauer (min);Breite;Ziel Längengrad",
    ],
)
def test_each_end_of_the_journey_has_its_own_columns(read, header):
    carried, from_depot = (to_json(filed.order) for filed in read(f"id;{header}\n{ROWS}").orders)
    assert carried["location"] == {"lat": 52.2, "lon": 5.2}
    assert carried["origin"] == {
        "location": {"lat": 52.1, "lon": 5.1},
        "service": "240s",
        "time_windows": [{"start": "2027-03-15T08:00:00Z"}],
    }
    assert "origin" not in from_depot


def test_half_an_origin_is_refused(read):
    file = read("id,pickup lat,pickup lon,lat,lon\nA,52.1,,52,5\nB,,,52,5")
    assert file.refused == ['row 2, column "pickup lon": has no value']


def test_a_pickup_time_with_no_place_to_collect_at_makes_no_origin(read_cells):
    assert "origin" not in read_cells("pickup window start", "09:00")[0]


def test_a_depot_is_read_only_for_a_fleet_that_names_its_depots(read_cells):
    fleet = Fleet(depots=[{"id": "north", "location": FLEET.depot}])
    assert read_cells("Depot", "North", fleet=fleet)[0]["depot_id"] == "north"
    assert "depot_id" not in read_cells("Depot", "North")[0]


@pytest.mark.parametrize("field", ["setup", "max_lateness"])
def test_further_durations_are_read_like_service(read_cells, field):
    assert read_cells(f"{field} (min)", "5")[0][field] == "300s"


@pytest.mark.parametrize(("cell", "cost"), [("2.5", 2.5), ("0", 0), ("", None)])
def test_a_wait_cost_of_zero_is_not_the_same_as_none(read_cells, cell, cost):
    assert read_cells("Waiting cost", cell)[0].get("wait_cost") == cost
