"""Positions: which to believe, and what the geofence makes of them."""

from antfleet.model import fleet_settings, order_rules
from antfleet.model.times import seconds_of, set_seconds
from antfleet.planning.state.commitment import finish_stop
from antfleet.planning.state.ledger import Ledger, RefusedError, is_depot
from antfleet.travel.geometry import straight_meters
from antfleet.v1.event_pb2 import Event, Position
from antfleet.v1.plan_pb2 import STATUS_DONE
from antfleet.v1.state_pb2 import VehicleState

TOP_METERS_PER_SECOND = 70.0
FIX_ERROR_METERS = 200.0
CLOCK_ERROR_SECONDS = 300.0


def apply_position(ledger: Ledger, event: Event) -> None:
    fix = Position()
    fix.CopyFrom(event.position)
    vehicle = _reporting_vehicle(ledger, fix.vehicle_id)
    time = seconds_of(fix.time) if fix.HasField("time") else ledger.now
    # Trackers send old fixes again and again, so those are passed over without a word.
    if vehicle.HasField("position") and time <= seconds_of(vehicle.position.time):
        return
    if time > ledger.now + CLOCK_ERROR_SECONDS:
        raise RefusedError("impossible_position", "time", "is in the future")
    if straight_meters(fix.location, ledger.fleet.depot) > 2 * fleet_settings.service_radius_meters(
        ledger.fleet
    ):
        raise RefusedError("impossible_position", "location", "is far outside the fleet's area")
    set_seconds(fix.time, min(time, ledger.now))
    if vehicle.HasField("position") and not _could_follow(ledger, vehicle.position, fix):
        doubted = vehicle.doubted_position
        is_newer = vehicle.HasField("doubted_position") and time > seconds_of(doubted.time)
        # Two fixes that agree outweigh the one before them, which may have been the wrong one.
        if not (is_newer and _could_follow(ledger, doubted, fix)):
            doubted.CopyFrom(fix)
            return
    vehicle.position.CopyFrom(fix)
    vehicle.ClearField("doubted_position")
    watch_geofence(ledger, vehicle, seconds_of(fix.time))


def _reporting_vehicle(ledger: Ledger, name: str) -> VehicleState:
    if name in ledger.vehicles and not ledger.vehicles[name].removed:
        return ledger.vehicles[name]
    tracked = (v.id for v in ledger.fleet.vehicles if v.tracker_id == name)
    return ledger.vehicle(next(tracked, name))


def _could_follow(ledger: Ledger, earlier: Position, later: Position) -> bool:
    top_speed = max(TOP_METERS_PER_SECOND, 3 * fleet_settings.meters_per_second(ledger.fleet))
    reach = FIX_ERROR_METERS + top_speed * (seconds_of(later.time) - seconds_of(earlier.time))
    return straight_meters(earlier.location, later.location) <= reach


def watch_geofence(ledger: Ledger, vehicle: VehicleState, time: float) -> None:
    """The next stop is done once the vehicle has been there, and has left or stayed its time."""
    radius, fix = ledger.fleet.geofence_meters, vehicle.position
    while radius and vehicle.committed and vehicle.HasField("position"):
        stop, seen = vehicle.committed[0], seconds_of(fix.time)
        is_there = straight_meters(fix.location, stop.location) <= radius
        if not vehicle.HasField("arrived_seconds"):
            if not is_there or seen < min(vehicle.free_seconds, seconds_of(stop.leave)):
                return
            vehicle.arrived_seconds = max(seen, vehicle.free_seconds)
        done = vehicle.arrived_seconds
        if not is_depot(stop):
            order = ledger.orders[stop.order_id].order
            opens = min((start for start, _ in order_rules.time_windows(order)), default=done)
            done = max(done, opens) + seconds_of(order.service)
        if is_there and done > time:
            return
        set_seconds(stop.arrive, vehicle.arrived_seconds)
        finish_stop(ledger, vehicle, 0, STATUS_DONE, min(done, time))


def is_silent(ledger: Ledger, vehicle: VehicleState) -> bool:
    """Only a vehicle that is out, and has a tracker that has spoken before, can fall silent."""
    if not (vehicle.trips and vehicle.HasField("position")):
        return False
    heard = max(seconds_of(vehicle.position.time), seconds_of(vehicle.shift_start))
    return ledger.now - heard > fleet_settings.silent_after_seconds(ledger.fleet)
