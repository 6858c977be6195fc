"""Brings the vehicles up to the present: what they have done, and when they will do the rest."""

from antfleet.model.times import seconds_of
from antfleet.planning.events.geofence import watch_geofence
from antfleet.planning.events.retiming import reload_after, retime
from antfleet.planning.state.commitment import dispatch_due, finish_breaks, finish_stop
from antfleet.planning.state.ledger import Ledger, is_break, is_depot, legal_end
from antfleet.travel.travel_times import TravelTimes
from antfleet.v1.plan_pb2 import STATUS_DONE
from antfleet.v1.state_pb2 import VehicleState


def advance(ledger: Ledger, travel: TravelTimes) -> None:
    (_drive_as_planned if ledger.assumes_progress else _follow_the_road)(ledger, travel)


def _drive_as_planned(ledger: Ledger, travel: TravelTimes) -> None:
    """A window can close long after its time, and the plan is taken as driven until then."""
    vehicles = ledger.vehicles.values()
    for vehicle in vehicles:
        dispatch_due(ledger, vehicle, ledger.announced.get(vehicle.id, []), ledger.now)
    retime(ledger, vehicles, travel)
    for vehicle in vehicles:
        while vehicle.committed and (done := seconds_of(vehicle.committed[0].finish)) <= ledger.now:
            finish_stop(ledger, vehicle, 0, STATUS_DONE, done)


def _follow_the_road(ledger: Ledger, travel: TravelTimes) -> None:
    vehicles = ledger.vehicles.values()
    for vehicle in vehicles:
        watch_geofence(ledger, vehicle)
    retime(ledger, vehicles, travel)
    resting = [each for each in vehicles if each.committed and is_break(each.committed[0])]
    for vehicle in resting:
        finish_breaks(ledger, vehicle, ledger.now)
    retime(ledger, resting, travel)
    for vehicle in vehicles:
        if _must_be_home(ledger, vehicle):
            finish_stop(ledger, vehicle, 0, STATUS_DONE, ledger.now)


def _must_be_home(ledger: Ledger, vehicle: VehicleState) -> bool:
    """Drivers forget to report the day's last return."""
    if len(vehicle.committed) != 1 or not is_depot(way_home := vehicle.committed[0]):
        return False
    return max(legal_end(vehicle), seconds_of(way_home.arrive) - 1) < ledger.now


def free_time(ledger: Ledger, vehicle: VehicleState) -> float:
    """When the vehicle can set off again after its committed stops."""
    if not vehicle.committed:
        return vehicle.free_seconds
    last = vehicle.committed[-1]
    return seconds_of(last.finish) + reload_after(ledger, vehicle, last)
