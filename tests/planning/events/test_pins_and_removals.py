"""An order is given to a vehicle, and a vehicle leaves its fleet."""

from tests.planning.manual_fleet import PlaneFleet, xy


def test_a_pin_keeps_an_amendment_and_does_not_undo_a_cancellation():
    fleet = PlaneFleet(vans=2)
    fleet.order("A", xy(1))
    fleet.order("B", xy(2))
    fleet.tick("07:00")
    fleet.order("A", xy(5))
    fleet.cancel("B")
    for order_id, vehicle_id in (("A", "V2"), ("B", "V2"), ("A", "V9")):
        fleet.send(pin={"order_id": order_id, "vehicle_id": vehicle_id})
    fleet.tick("07:01")

    assert (fleet.route("V2"), fleet.stops("V2")[0]["location"]) == (["A", "depot"], xy(5))
    assert fleet.refusals == ["already_finished", "unknown_vehicle"]


def test_a_removed_vehicle_is_tracked_on_its_last_trip():
    fleet = PlaneFleet(terms={"tracker_id": "T"}, dispatch="immediate")
    fleet.order("A", xy(10))
    fleet.tick("08:00")
    fleet.send(vehicle_removal={"vehicle_id": "V1"})
    fleet.position("T", xy(1), "08:10")
    fleet.tick("08:10")

    assert fleet.refusals == []
    assert fleet.stops()[0]["arrive"] == "2027-03-02T08:28:00Z"


def test_a_removed_vehicle_leaves_no_metadata_and_comes_back_as_a_new_one():
    fleet = PlaneFleet(terms={"metadata": {"driver": "Ada"}, "status": "off_duty"})
    fleet.order("A", xy(10))
    fleet.tick("07:00")
    fleet.send(vehicle_removal={"vehicle_id": "V1"})
    fleet.tick("07:01")
    assert not fleet.assignment("V1").get("metadata")

    fleet.send(vehicle={"id": "V1"})
    fleet.tick("07:02")
    assert fleet.route() == ["A", "depot"]
