"""Positions: which to believe, and when a tracker has fallen silent."""

from antfleet.model import fleet_settings
from antfleet.model.times import seconds_of, set_seconds
from antfleet.planning.events.geofence import track
from antfleet.planning.state.ledger import Ledger, RefusedError
from antfleet.travel.area import is_within
from antfleet.travel.geometry import straight_meters
from antfleet.v1.event_pb2 import Event, Position
from antfleet.v1.fleet_pb2 import CLOCK_MANUAL
from antfleet.v1.state_pb2 import VehicleState

TOP_METERS_PER_SECOND = 70.0
FIX_ERROR_METERS = 200.0
CLOCK_ERROR_SECONDS = 300.0


def apply_position(ledger: Ledger, event: Event) -> None:
    fix = Position()
    fix.CopyFrom(event.position)
    vehicle = _reporting_vehicle(ledger, fix.vehicle_id)
    time = _time_of(ledger, event)
    # Trackers send old fixes again and again, so those are passed over without a word.
    if vehicle.HasField("position") and time <= seconds_of(vehicle.position.time):
        return
    if time > ledger.now + CLOCK_ERROR_SECONDS:
        raise RefusedError("impossible_position", "time", "is in the future")
    if not is_within(ledger.fleet, fix.location, radii=2):
        raise RefusedError("impossible_position", "location", "is far outside the fleet's area")
    set_seconds(fix.time, min(time, ledger.now))
    if vehicle.HasField("position") and not _could_follow(ledger, vehicle.position, fix):
        doubted = vehicle.doubted_position
        is_newer = vehicle.HasField("doubted_position") and time > seconds_of(doubted.time)
        # Two fixes that agree outweigh the one before them, which may have been the wrong one.
        if not (is_newer and _could_follow(ledger, doubted, fix)):
            doubted.CopyFrom(fix)
            return
    if ledger.fleet.geofence_meters:
        track(ledger, vehicle, fix)
    vehicle.position.CopyFrom(fix)
    vehicle.ClearField("doubted_position")


def _time_of(ledger: Ledger, event: Event) -> float:
    if event.position.HasField("time"):
        return seconds_of(event.position.time)
    if ledger.fleet.clock != CLOCK_MANUAL and event.HasField("received"):
        return min(ledger.now, seconds_of(event.received))
    return ledger.now


def _reporting_vehicle(ledger: Ledger, name: str) -> VehicleState:
    if name in ledger.vehicles and not ledger.vehicles[name].removed:
        return ledger.vehicles[name]
    tracked = (v.id for v in ledger.fleet.vehicles if v.tracker_id == name)
    # A vehicle that has been removed may still be on its last trip.
    leaving = (v.id for v in ledger.vehicles.values() if v.terms.tracker_id == name)
    return ledger.vehicle(next(tracked, None) or next(leaving, name))


def _could_follow(ledger: Ledger, earlier: Position, later: Position) -> bool:
    top_speed = max(TOP_METERS_PER_SECOND, 3 * fleet_settings.meters_per_second(ledger.fleet))
    reach = FIX_ERROR_METERS + top_speed * (seconds_of(later.time) - seconds_of(earlier.time))
    return straight_meters(earlier.location, later.location) <= reach


def is_silent(ledger: Ledger, vehicle: VehicleState) -> bool:
    """Only a vehicle that is out, and has a tracker that has spoken before, can fall silent."""
    if not (vehicle.trips and vehicle.HasField("position")):
        return False
    heard = max(seconds_of(vehicle.position.time), seconds_of(vehicle.shift_start))
    return ledger.now - heard > fleet_settings.silent_after_seconds(ledger.fleet)
