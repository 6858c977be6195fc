"""Brings each vehicle up to the present: what it has finished, and when it will do the rest."""

from antfleet.model import order_rules
from antfleet.model.times import seconds_of, set_seconds
from antfleet.planning.events.geofence import watch_geofence
from antfleet.planning.events.positions import FIX_ERROR_METERS
from antfleet.planning.state.commitment import dispatch_due, finish_breaks, finish_stop
from antfleet.planning.state.ledger import Ledger, is_break, is_depot, legal_end
from antfleet.travel.geometry import straight_meters
from antfleet.travel.travel_times import TravelTimes
from antfleet.v1.order_pb2 import Order, Origin
from antfleet.v1.plan_pb2 import STATUS_DONE, Stop
from antfleet.v1.state_pb2 import VehicleState


def advance(ledger: Ledger, vehicle: VehicleState, travel: TravelTimes) -> None:
    if not ledger.assumes_progress:
        watch_geofence(ledger, vehicle)
        _retime(ledger, vehicle, travel)
        if vehicle.committed and is_break(vehicle.committed[0]):
            finish_breaks(ledger, vehicle, ledger.now)
            _retime(ledger, vehicle, travel)
        if _must_be_home(ledger, vehicle):
            finish_stop(ledger, vehicle, 0, STATUS_DONE, ledger.now)
        return
    # A window can close long after its time, and the plan is taken as driven until then.
    dispatch_due(ledger, vehicle, ledger.announced.get(vehicle.id, []), ledger.now)
    _retime(ledger, vehicle, travel)
    while vehicle.committed and (done := seconds_of(vehicle.committed[0].finish)) <= ledger.now:
        finish_stop(ledger, vehicle, 0, STATUS_DONE, done)


def _must_be_home(ledger: Ledger, vehicle: VehicleState) -> bool:
    """Drivers forget to report the day's last return."""
    if len(vehicle.committed) != 1 or not is_depot(way_home := vehicle.committed[0]):
        return False
    return max(legal_end(vehicle), seconds_of(way_home.arrive) - 1) < ledger.now


def free_time(ledger: Ledger, vehicle: VehicleState) -> float:
    """When the vehicle can set off again after its committed stops."""
    if not vehicle.committed:
        return vehicle.free_seconds
    return _free_after(ledger, vehicle, vehicle.committed[-1])


def _free_after(ledger: Ledger, vehicle: VehicleState, stop: Stop) -> float:
    reloads = is_depot(stop) and stop.location == ledger.depot(vehicle)
    return seconds_of(stop.finish) + (seconds_of(ledger.fleet.reload) if reloads else 0.0)


def _retime(ledger: Ledger, vehicle: VehicleState, travel: TravelTimes) -> None:
    place, free, terms = ledger.origin(vehicle), vehicle.free_seconds, vehicle.terms
    follows_order = bool(vehicle.driven and vehicle.driven[-1].order_id)
    for index, stop in enumerate(vehicle.committed):
        if is_depot(stop) and not (terms.HasField("end") and stop.location == terms.end):
            stop.location.CopyFrom(ledger.depot(vehicle))
        stop.distance_meters, drive = travel.leg(place, stop.location)
        visit = ledger.visit(stop) if stop.order_id else Order()
        stay = _stay_seconds(stop, visit, is_set_up=follows_order and not stop.distance_meters)
        leave = max(free, seconds_of(stop.leave))
        # A break keeps its time, and needs no report.
        awaits_report = not (ledger.assumes_progress or is_break(stop))
        if awaits_report and index > 0:
            leave = max(free, min(leave, ledger.now))
        arrival = leave + drive / (terms.speed_factor or 1)
        if awaits_report and index == 0:
            arrival = _observed_arrival(ledger, vehicle, travel, arrival)
        start = order_rules.service_start(visit, arrival)
        finish = start + stay
        if awaits_report and finish < ledger.now:
            # It has not been reported, so it is not done yet.
            finish = ledger.now
            if not vehicle.HasField("arrived_seconds"):
                start = finish - stay
        set_seconds(stop.leave, min(leave, start))
        set_seconds(stop.arrive, start)
        set_seconds(stop.finish, finish)
        stop.late = order_rules.is_late(visit, start)
        place, free = stop.location, _free_after(ledger, vehicle, stop)
        follows_order = bool(stop.order_id) or (is_break(stop) and follows_order and not drive)


def _stay_seconds(stop: Stop, visit: Order | Origin, *, is_set_up: bool) -> float:
    if is_break(stop):
        return seconds_of(stop.finish) - seconds_of(stop.arrive)
    setup = seconds_of(visit.setup) if isinstance(visit, Order) and not is_set_up else 0.0
    return setup + seconds_of(visit.service)


def _observed_arrival(
    ledger: Ledger, vehicle: VehicleState, travel: TravelTimes, planned: float
) -> float:
    if vehicle.HasField("arrived_seconds"):
        return vehicle.arrived_seconds
    stop, fix = vehicle.committed[0], vehicle.position
    seen = seconds_of(fix.time)
    if not vehicle.HasField("position") or seen < max(vehicle.free_seconds, seconds_of(stop.leave)):
        return planned
    arrival = seen + travel.leg(fix.location, stop.location)[1] / (vehicle.terms.speed_factor or 1)
    is_there = straight_meters(fix.location, stop.location) <= FIX_ERROR_METERS / 2
    # Each fix from the doorstep must not start the service anew.
    return min(arrival, seconds_of(stop.arrive)) if is_there else arrival
