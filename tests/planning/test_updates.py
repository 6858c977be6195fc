"""An order's updates, its metadata, and what is left of a fleet that has been erased."""

from antfleet.formats.json.codec import to_json
from antfleet.planning.status import order_updates
from tests.planning.manual_fleet import PlaneFleet, xy

ADDRESS = {"address": "Oudegracht 1"}


def updates(fleet, time):
    version = fleet.tick(time)["version"]
    return {each.order_id: to_json(each) for each in order_updates(fleet.state, version - 1)}


def test_each_change_of_an_order_gives_one_update():
    fleet = PlaneFleet(dispatch="immediate", keep_finished="0s")
    fleet.order("A", xy(10), metadata=ADDRESS)
    fleet.order("piano", xy(5), kg=50)
    first = updates(fleet, "07:00")
    assert (first["A"]["status"], first["A"]["metadata"]) == ("planned", ADDRESS)
    assert (first["piano"]["reason"], first["piano"]["version"]) == ("exceeds_capacity", 1)
    assert updates(fleet, "07:01") == {}
    assert updates(fleet, "08:00")["A"]["status"] == "dispatched"

    fleet.cancel("piano")
    fleet.send(
        report={
            "vehicle_id": "V1",
            "kind": "failed",
            "order_id": "A",
            "reason": "No one home",
            "time": "2027-03-02T08:25:00Z",
        }
    )
    last = updates(fleet, "08:30")
    assert (last["A"]["status"], last["A"]["detail"]) == ("failed", "No one home")
    assert last["piano"]["status"] == "cancelled"
    assert updates(fleet, "08:31") == {}


def test_an_arrival_gives_an_update_once_it_has_drifted_past_the_threshold_in_all():
    fleet = PlaneFleet(dispatch="immediate", drift_threshold="300s")
    fleet.order("A", xy(10))
    fleet.tick("08:00")
    seen = []
    for minute in range(1, 12):
        fleet.position("V1", xy(0), f"08:{minute}")
        seen += [minute] * len(updates(fleet, f"08:{minute}"))
    assert seen == [5, 10]


def test_metadata_is_shown_wherever_its_order_or_vehicle_is():
    fleet = PlaneFleet(terms={"metadata": {"driver": "Sam"}})
    fleet.order("A", xy(10), metadata=ADDRESS, origin={"location": xy(5)})
    fleet.order("piano", xy(5), kg=50, metadata=ADDRESS)
    plan = fleet.tick("08:00")
    assert [stop.get("metadata") for stop in fleet.stops()] == [ADDRESS, ADDRESS, None]
    assert plan["unassigned"][0]["metadata"] == fleet.status("A")["metadata"] == ADDRESS
    assert fleet.assignment("V1")["metadata"] == {"driver": "Sam"}


def test_new_metadata_is_published_and_changes_nothing_else():
    fleet = PlaneFleet(dispatch="immediate")
    fleet.order("A", xy(10), origin={"location": xy(5)}, metadata=ADDRESS)
    fleet.tick("08:00")
    before = fleet.stops()
    fleet.order("A", xy(10), origin={"location": xy(5)}, metadata={"bell": "3"})
    fleet.tick("08:01")
    assert fleet.stops()[:2] == [stop | {"metadata": {"bell": "3"}} for stop in before[:2]]
    assert (fleet.assignment("V1")["version"], fleet.assignment("V1")["route_version"]) == (2, 1)


def test_history_keeps_no_metadata():
    fleet = PlaneFleet()
    fleet.tick("08:00")
    fleet.order("A", xy(10), metadata=ADDRESS)
    fleet.tick("08:01")
    assert [dict(order.metadata) for order in fleet.state.recent_orders] == [{}]


def test_a_removed_vehicle_hands_its_work_to_another():
    fleet = PlaneFleet(2)
    fleet.order("A", xy(10), due="14:00-15:00")
    fleet.tick("08:00")
    fleet.send(vehicle_removal={"vehicle_id": (first := fleet.status("A")["vehicle_id"])})
    fleet.tick("08:01")
    assert fleet.route(first) == []
    assert [vehicle.id for vehicle in fleet.state.fleet.vehicles] == [
        fleet.status("A")["vehicle_id"]
    ]


def test_a_fleet_that_is_made_anew_starts_clean_and_counts_on():
    fleet = PlaneFleet()
    fleet.order("secret", xy(10))
    fleet.tick("12:00")
    fleet.send(erasure={})
    erased = fleet.tick("12:01")
    assert b"secret" not in fleet.state.SerializeToString()
    assert [(a["version"], a["stops"]) for a in erased["assignments"]] == [(2, [])]

    fleet.send(fleet=fleet.definition | {"depot": {"lat": 52, "lon": 5}})
    anew = fleet.tick("08:00")
    assert (anew["version"], anew["as_of"], fleet.status("secret")) == (
        3,
        "2027-03-02T08:00:00Z",
        None,
    )


def test_a_state_from_before_updates_gives_one_for_each_open_order_alone():
    fleet = PlaneFleet()
    fleet.order("old", xy(1))
    fleet.order("open", xy(2), due="15:00-16:00")
    fleet.cancel("old")
    fleet.tick("07:00")
    for entry in fleet.state.orders:
        entry.ClearField("last_update")
    assert updates(fleet, "07:01").keys() == {"open"}
