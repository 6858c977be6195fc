"""Fleets whose vehicles name very many dimensions."""

from antfleet.model import limits
from tests.planning.manual_fleet import PlaneFleet, xy


def fleet_with_own_dimensions():
    vans = [
        {"id": f"V{van}", "capacity": {f"d{10 * van + n}": 5 for n in range(10)}}
        for van in range(8)
    ]
    return PlaneFleet(vehicles=vans, search={"iterations": 1})


def test_a_dimension_in_use_is_kept_to():
    fleet = fleet_with_own_dimensions()
    fleet.order("A", xy(1), delivery={"D33": 6}, vehicle_id="V3")
    fleet.order("B", xy(1), delivery={"d33": 5}, vehicle_id="V3")
    fleet.tick("08:00")
    assert fleet.reasons == {"A": "exceeds_capacity"}


def test_an_order_beyond_the_fleets_limit_on_dimensions_says_so():
    fleet = fleet_with_own_dimensions()
    for number in range(limits.MAX_DIMENSIONS_IN_USE + 1):
        fleet.order(f"o{number}", xy(1), delivery={f"d{number}": 1})
    fleet.tick("08:00")
    assert list(fleet.reasons) == ["o64"]
    assert "64 of the dimensions" in fleet.status("o64")["detail"]
