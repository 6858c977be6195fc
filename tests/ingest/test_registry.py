from antfleet.v1.fleet_pb2 import Vehicle
from antfleet_services.ingest.registry import VehicleRegistry


def test_a_tracker_keeps_its_new_owner_when_compaction_has_dropped_its_release():
    registry = VehicleRegistry([Vehicle(id="A", tracker_id="T")])
    registry.put(Vehicle(id="B", tracker_id="T"))
    registry.put(Vehicle(id="A", tracker_id="U"))
    assert registry.ids_by_name == {"A": "A", "U": "A", "B": "B", "T": "B"}
