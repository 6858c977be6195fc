"""The fleet is defined or redefined, and its vehicles come, change and go."""

from antfleet.model import fleet_settings, limits
from antfleet.model.metadata import without_metadata
from antfleet.model.rule_validation import LAST_VEHICLE
from antfleet.model.sites import depots_of
from antfleet.planning.state.calendar import shift_of
from antfleet.planning.state.commitment import take_back_all, work_in
from antfleet.planning.state.ledger import Ledger, RefusedError, is_broken_down
from antfleet.v1.event_pb2 import Event
from antfleet.v1.fleet_pb2 import Fleet, Vehicle
from antfleet.v1.plan_pb2 import Plan
from antfleet.v1.state_pb2 import FleetState, VehicleState


def put_fleet(ledger: Ledger, event: Event) -> None:
    fleet = event.fleet
    if ledger.state.HasField("fleet") and fleet_settings.is_geographic(
        fleet
    ) != fleet_settings.is_geographic(ledger.fleet):
        if ledger.orders:
            reason = "a fleet that has orders cannot change between lat and lon, and x and y"
            raise RefusedError("invalid", "depot", reason)
        del ledger.state.vehicles[:]
        ledger.vehicles.clear()
        del ledger.state.history.days[:], ledger.state.recent_orders[:]
        ledger.state.history.revision += 1
    if (depots_of(fleet), fleet.goods) != (depots_of(ledger.fleet), ledger.fleet.goods):
        ledger.announced.clear()
    if _settings(fleet) != _settings(ledger.fleet):
        ledger.amended_vehicles |= ledger.vehicles.keys()
    ledger.fleet.CopyFrom(fleet)
    listed = {vehicle.id for vehicle in fleet.vehicles}
    for vehicle in ledger.vehicles.values():
        if vehicle.id not in listed:
            vehicle.removed = True
            ledger.announced.pop(vehicle.id, None)
    for vehicle_terms in fleet.vehicles:
        _set_terms(ledger, vehicle_terms)


def _settings(fleet: Fleet) -> list[object]:
    return [(field.name, value) for field, value in fleet.ListFields() if field.name != "vehicles"]


def put_vehicle(ledger: Ledger, event: Event) -> None:
    new, listed = event.vehicle, ledger.fleet.vehicles
    names = {new.id, new.tracker_id} - {""}
    if other := next((v for v in listed if v.id != new.id and names & {v.id, v.tracker_id}), None):
        raise RefusedError("invalid", "tracker_id", f"{other.id} already reports under that name")
    entry = next((vehicle for vehicle in listed if vehicle.id == new.id), None)
    if not entry and len(listed) >= limits.MAX_VEHICLES:
        reason = f"the fleet already has {limits.MAX_VEHICLES} vehicles, which is the limit"
        raise RefusedError("too_many_vehicles", "", reason)
    (entry or listed.add()).CopyFrom(new)
    if (known := ledger.vehicles.get(new.id)) and known.removed and not known.trips:
        known.terms.ClearField("status")
    _set_terms(ledger, new)


def remove_vehicle(ledger: Ledger, event: Event) -> None:
    vehicle, listed = ledger.vehicle(event.vehicle_removal.vehicle_id), ledger.fleet.vehicles
    if vehicle.removed:
        return
    if len(listed) == 1 and not depots_of(ledger.fleet):
        raise RefusedError("invalid", "vehicle_id", LAST_VEHICLE)
    del listed[[each.id for each in listed].index(vehicle.id)]
    vehicle.removed = True
    ledger.announced.pop(vehicle.id, None)


def erased(state: FleetState) -> FleetState:
    """All that is left is a last plan, which tells every vehicle that it has no work."""
    plan = Plan(fleet_id=state.plan.fleet_id, version=state.plan.version + 1)
    for told in state.plan.assignments:
        plan.assignments.add(
            fleet_id=plan.fleet_id,
            vehicle_id=told.vehicle_id,
            version=plan.version,
            route_version=plan.version,
            as_of=state.plan.as_of,
        )
    return FleetState(plan=plan)


def change_status(ledger: Ledger, event: Event) -> None:
    vehicle = ledger.vehicle(event.status_change.vehicle_id)
    new = Vehicle()
    new.CopyFrom(vehicle.terms)
    new.status, removed = event.status_change.status, vehicle.removed
    _set_terms(ledger, new)
    vehicle.removed = removed


def _set_terms(ledger: Ledger, new: Vehicle) -> None:
    """A definition that names no status leaves it as it is: resending a fleet mends no van."""
    if new.id not in ledger.vehicles:
        ledger.vehicles[new.id] = ledger.state.vehicles.add(id=new.id)
    vehicle, old = ledger.vehicles[new.id], Vehicle()
    old.CopyFrom(vehicle.terms)
    if is_broken_down(vehicle) and vehicle.trips:
        # However long it has stood, its trip goes on in the present shift.
        work_in(vehicle, shift_of(ledger.fleet, VehicleState(terms=new), ledger.now))
    vehicle.terms.CopyFrom(new)
    vehicle.terms.status = new.status or old.status
    vehicle.removed = False
    if without_metadata(vehicle.terms) != without_metadata(old):
        ledger.amended_vehicles.add(vehicle.id)
        ledger.announced.pop(vehicle.id, None)
    if is_broken_down(vehicle):
        take_back_all(ledger, vehicle)
