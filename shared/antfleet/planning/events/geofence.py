"""The geofence: a vehicle's fixes are grouped into stays, and a stay at a stop finishes it."""

from collections.abc import Iterable
from itertools import takewhile
from typing import NamedTuple

from antfleet.model import fleet_settings, order_rules
from antfleet.model.times import seconds_of, set_seconds
from antfleet.planning.state.commitment import committed_index, finish_breaks, finish_stop
from antfleet.planning.state.ledger import FINISHED, Ledger, is_broken_down, is_depot
from antfleet.planning.state.sequence import could_serve_now, go_to_order, next_stop_of, turn_home
from antfleet.travel.geometry import part_way, straight_meters
from antfleet.v1.event_pb2 import Position
from antfleet.v1.location_pb2 import Location
from antfleet.v1.plan_pb2 import STATUS_DONE, Stop
from antfleet.v1.state_pb2 import OrderState, Stay, VehicleState

# Fixes this close to their mean are one stay, unless the tracker says that it moves.
STAY_METERS = 60.0
WALKING_KMH = 10.0
# A single fix from elsewhere ends a stay once none has come from the stay for this long.
STRAY_SECONDS = 60.0

# A stay counts as service once it has lasted a share of the service time, within these bounds.
# The share is larger for a stop that is not the next, and for the second at one parking place.
SHORTEST_VISIT_SECONDS, LONGEST_PROOF_SECONDS = 25.0, 240.0
NEXT_STOP_SHARE, OTHER_STOP_SHARE, SECOND_STOP_SHARE = 0.2, 0.33, 0.5

# Noise cannot tell places apart that are closer than this.
SAME_PLACE_METERS = 25.0

# A driver may be on the way to a stop, out of turn, when a plan takes it off the trip.
LOST_STOP_SECONDS = 1800.0


class _Visit(NamedTuple):
    entry: OrderState
    stop: Stop  # the order's next, which may be its origin
    start: float  # of its service


def track(ledger: Ledger, vehicle: VehicleState, fix: Position) -> None:
    """Takes the fix that follows `vehicle.position`."""
    stay = vehicle.stay
    if not vehicle.HasField("stay") and vehicle.HasField("arrived_seconds"):
        # Release 0.1.0 stored only the time of arrival.
        _begin_stay(ledger, vehicle, vehicle.position)
        stay.since_seconds = vehicle.arrived_seconds
    if not vehicle.HasField("stay"):
        _begin_stay(ledger, vehicle, fix)
        return
    if stay.HasField("stray") and not _belongs(stay, fix):
        _move_on(ledger, vehicle)
    if not _belongs(stay, fix):
        stay.stray.CopyFrom(fix)
    elif stay.fixes:
        stay.ClearField("stray")
        stay.fixes += 1
        stay.location.CopyFrom(part_way(stay.location, fix.location, 1 / stay.fixes))
        stay.until_seconds = seconds_of(fix.time)
    else:
        _begin_stay(ledger, vehicle, fix)


def watch_geofence(ledger: Ledger, vehicle: VehicleState) -> None:
    """Brings the present stay up to the window's close."""
    if not ledger.fleet.geofence_meters:
        vehicle.ClearField("stay")
    if not vehicle.HasField("stay"):
        return
    stay = vehicle.stay
    if stay.HasField("stray") and ledger.now - stay.until_seconds >= STRAY_SECONDS:
        _move_on(ledger, vehicle)
    _finish_visits(ledger, vehicle, stay.until_seconds, has_left=False)
    _notice_return(ledger, vehicle)
    vehicle.ClearField("arrived_seconds")
    for stop in vehicle.committed[:1]:
        meters = straight_meters(stay.location, stop.location)
        if stay.fixes and meters <= ledger.fleet.geofence_meters and stop.order_id:
            vehicle.arrived_seconds = max(stay.since_seconds, vehicle.free_seconds)


def leave_for(ledger: Ledger, vehicle: VehicleState, place: Location, time: float) -> None:
    """A report about a stop elsewhere ends a visit, even before any fix shows that."""
    stay, radius = vehicle.stay, ledger.fleet.geofence_meters
    is_current = vehicle.HasField("stay") and stay.since_seconds <= time
    if radius and is_current and straight_meters(stay.location, place) > radius:
        _finish_visits(ledger, vehicle, min(stay.until_seconds, time), has_left=True)


def note_lost_stops(
    ledger: Ledger, vehicle: VehicleState, before: Iterable[Stop], after: Iterable[Stop]
) -> None:
    """Takes the vehicle's stops in the last plan and in the new one."""
    lost = vehicle.lost_stop_seconds
    if not (ledger.fleet.geofence_meters and vehicle.trips):
        lost.clear()
        return
    lost.update(dict.fromkeys({*_until_depot(before)} - {*_until_depot(after)}, ledger.now))
    for order_id, since in list(lost.items()):
        entry = ledger.orders.get(order_id)
        if not entry or entry.status in FINISHED or since < ledger.now - LOST_STOP_SECONDS:
            del lost[order_id]


def _is_moving(fix: Position) -> bool:
    return fix.speed_kmh > WALKING_KMH


def _belongs(stay: Stay, fix: Position) -> bool:
    return not _is_moving(fix) and straight_meters(stay.location, fix.location) <= STAY_METERS


def _begin_stay(ledger: Ledger, vehicle: VehicleState, fix: Position) -> None:
    time, fixes = seconds_of(fix.time), int(not _is_moving(fix))
    stay = Stay(location=fix.location, fixes=fixes, since_seconds=time, until_seconds=time)
    vehicle.stay.CopyFrom(stay)
    _notice_return(ledger, vehicle)


def _move_on(ledger: Ledger, vehicle: VehicleState) -> None:
    """Ends the stay, and begins the next at its stray fix."""
    stay = vehicle.stay
    # Many trackers are silent while the engine is off, so time that no slow drive explains counts.
    meters = straight_meters(stay.location, stay.stray.location)
    slow_drive = 2 * meters / fleet_settings.meters_per_second(ledger.fleet)
    left = max(stay.until_seconds, seconds_of(stay.stray.time) - slow_drive)
    _finish_visits(ledger, vehicle, left, has_left=True)
    _notice_return(ledger, vehicle)
    _begin_stay(ledger, vehicle, stay.stray)


def _notice_return(ledger: Ledger, vehicle: VehicleState) -> None:
    """The depot needs no stay: a vehicle that was heading there and has reached it is home."""
    finish_breaks(ledger, vehicle, vehicle.stay.until_seconds)
    stay, ahead = vehicle.stay, vehicle.committed or ledger.announced.get(vehicle.id)
    if not (vehicle.trips and ahead and is_depot(ahead[0])):
        return
    is_there = straight_meters(stay.location, ahead[0].location) <= ledger.fleet.geofence_meters
    if is_there and stay.until_seconds >= vehicle.free_seconds:
        home = max(stay.since_seconds, vehicle.free_seconds)
        if not vehicle.committed:
            turn_home(ledger, vehicle, home)
        finish_stop(ledger, vehicle, 0, STATUS_DONE, home)


def _finish_visits(ledger: Ledger, vehicle: VehicleState, until: float, *, has_left: bool) -> None:
    """A visit is over when the vehicle has left, or when its service time has passed."""
    stay = vehicle.stay
    if not stay.fixes or until - stay.since_seconds < SHORTEST_VISIT_SECONDS:
        return
    while not is_broken_down(vehicle) and (visit := _proven_visit(ledger, vehicle, until)):
        done = visit.start + seconds_of(ledger.visit(visit.stop).service)
        if has_left:
            done = min(done, until)
        if done > ledger.now or (index := go_to_order(ledger, vehicle, visit.entry, done)) is None:
            return
        set_seconds(vehicle.committed[index].arrive, visit.start)
        finish_stop(ledger, vehicle, index, STATUS_DONE, done)


def _proven_visit(ledger: Ledger, vehicle: VehicleState, until: float) -> _Visit | None:
    """Of the stops in the fence that were open during the stay, only the nearest can be it."""
    stay, origin = vehicle.stay, ledger.origin(vehicle)
    radius, arrived = ledger.fleet.geofence_meters, max(stay.since_seconds, vehicle.free_seconds)
    if not vehicle.trips and straight_meters(stay.location, origin) <= radius:
        return None
    in_fence = []
    for turn, entry in enumerate(_stops_of_this_trip(ledger, vehicle)):
        stop = next_stop_of(entry)
        meters = straight_meters(stay.location, stop.location)
        if meters <= radius:
            since = max(arrived, entry.known_seconds, order_rules.ready_time(entry.order))
            if (start := order_rules.service_start(ledger.visit(stop), since)) <= until:
                rank = meters - SAME_PLACE_METERS * (turn == 0)
                in_fence.append((rank, turn, meters, _Visit(entry, stop, start)))
    if not in_fence:
        return None
    _, turn, meters, visit = min(in_fence)
    stop, share = visit.stop, OTHER_STOP_SHARE if turn else NEXT_STOP_SHARE
    is_same_place = straight_meters(origin, stop.location) <= SAME_PLACE_METERS
    if is_same_place and vehicle.HasField("origin") and visit.start <= vehicle.free_seconds:
        return visit
    if is_same_place or straight_meters(stay.location, origin) < meters:
        # The vehicle has not moved since its last stop, so it may just be waiting to go on.
        if (index := committed_index(vehicle, stop.order_id, stop.kind)) is None:
            return None
        leave = seconds_of(vehicle.committed[index].leave)
        visit, share = visit._replace(start=max(visit.start, leave)), SECOND_STOP_SHARE
    proof = min(share * seconds_of(ledger.visit(stop).service), LONGEST_PROOF_SECONDS)
    return visit if until - visit.start >= max(proof, SHORTEST_VISIT_SECONDS) else None


def _stops_of_this_trip(ledger: Ledger, vehicle: VehicleState) -> list[OrderState]:
    """Its open orders in the plan's sequence, and then any others that it could still serve."""
    planned = _until_depot((*vehicle.committed, *ledger.announced.get(vehicle.id, ())))
    aboard = vehicle.trips[0].parcel_ids if vehicle.trips else ()
    lost = (
        order_id
        for order_id in sorted(vehicle.lost_stop_seconds)
        if order_id in ledger.orders and could_serve_now(ledger, vehicle, ledger.orders[order_id])
    )
    entries = (ledger.orders[each] for each in dict.fromkeys((*planned, *aboard, *lost)))
    return [entry for entry in entries if entry.status not in FINISHED]


def _until_depot(stops: Iterable[Stop]) -> list[str]:
    return [s.order_id for s in takewhile(lambda stop: not is_depot(stop), stops) if s.order_id]
