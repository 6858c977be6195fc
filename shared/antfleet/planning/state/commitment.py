"""A stop's life with its vehicle: dispatched, then finished or taken back."""

from collections.abc import Iterable, Sequence
from itertools import takewhile

from antfleet.model import sites
from antfleet.model.times import seconds_of, set_seconds
from antfleet.planning.state import cargo
from antfleet.planning.state.calendar import Shift, shift_of
from antfleet.planning.state.ledger import Ledger, is_break, is_depot, is_origin, is_under_way
from antfleet.travel.geometry import part_way
from antfleet.v1.location_pb2 import Location
from antfleet.v1.plan_pb2 import (
    STATUS_DISPATCHED,
    STATUS_DONE,
    STATUS_PLANNED,
    STATUS_UNASSIGNED,
    STOP_KIND_DEPOT,
    STOP_KIND_ORDER,
    STOP_KIND_ORIGIN,
    Status,
    Stop,
    StopKind,
)
from antfleet.v1.state_pb2 import OrderState, Trip, VehicleState


def dispatch_due(
    ledger: Ledger, vehicle: VehicleState, stops: Sequence[Stop], before: float
) -> int:
    """Commit the vehicle to the stops that it leaves for before a time; return how many."""
    for index, stop in enumerate(stops):
        # Times are stored to the microsecond, so a leg that leaves on the dot may seem early.
        if seconds_of(stop.leave) >= before - 1e-5:
            return index
        dispatch(ledger, vehicle, stop, stops[index:])
    return len(stops)


def dispatch(ledger: Ledger, vehicle: VehicleState, stop: Stop, trip_stops: Sequence[Stop]) -> None:
    """Commit the vehicle to a stop. If that begins a trip, load `trip_stops` up to the depot."""
    if not is_under_way(vehicle):
        stays_put = not stop.order_id and stop.location == ledger.last_place(vehicle)
        if stays_put and is_depot(stop):
            return
        if not stays_put:
            _begin_trip(ledger, vehicle, trip_stops, stop)
    vehicle.committed.append(stop)
    vehicle.committed[-1].status = STATUS_DISPATCHED
    vehicle.committed[-1].ClearField("metadata")
    if not stop.order_id:
        return
    entry = ledger.orders[stop.order_id]
    entry.vehicle_id = vehicle.id
    entry.ClearField("broken_promise")
    if is_origin(stop):
        entry.status = STATUS_PLANNED
        cargo.take_on(vehicle.trips[-1], entry.order)
    else:
        entry.status = STATUS_DISPATCHED
        cargo.serve(vehicle.trips[-1], entry.order)


def _begin_trip(ledger: Ledger, vehicle: VehicleState, stops: Sequence[Stop], first: Stop) -> None:
    """A drive that does not begin at the depot is kept as a trip too, but it does not count."""
    work_in(vehicle, shift_of(ledger.fleet, vehicle, seconds_of(first.leave)))
    if ledger.last_place(vehicle) != ledger.depot(vehicle):
        vehicle.trips.add()
        return
    vehicle.trips_that_day += 1
    cargo.load_trip(ledger, vehicle, [*takewhile(lambda stop: not is_depot(stop), stops)])


def work_in(vehicle: VehicleState, shift: Shift) -> None:
    if vehicle.worked_date != shift.date.toordinal():
        vehicle.worked_date, vehicle.trips_that_day = shift.date.toordinal(), 0


def committed_index(
    vehicle: VehicleState, order_id: str, kind: StopKind.ValueType = STOP_KIND_ORDER
) -> int | None:
    """Of the order's stop or, for an empty id, of the next depot stop."""
    wanted = (order_id, kind if order_id else STOP_KIND_DEPOT)
    return next(
        (i for i, s in enumerate(vehicle.committed) if (s.order_id, s.kind) == wanted), None
    )


def is_being_collected(ledger: Ledger, entry: OrderState) -> bool:
    """Whether a vehicle has been dispatched to the order's origin."""
    vehicle = ledger.vehicles.get(entry.vehicle_id)
    return bool(vehicle and committed_index(vehicle, entry.order.id, STOP_KIND_ORIGIN) is not None)


def trip_at(vehicle: VehicleState, index: int) -> Trip:
    return vehicle.trips[sum(map(is_depot, vehicle.committed[:index]))]


def finish_stop(
    ledger: Ledger, vehicle: VehicleState, index: int, status: Status.ValueType, time: float
) -> None:
    stop = vehicle.committed[index]
    stop.status = status
    set_seconds(stop.finish, time)
    set_seconds(stop.arrive, min(time, seconds_of(stop.arrive)))
    set_seconds(stop.leave, min(time, seconds_of(stop.leave)))
    if is_depot(stop):
        _end_trip(ledger, vehicle, stop.location, time)
    else:
        if stop.order_id:
            _settle_order(ledger, vehicle, index, status, time)
        has_moved = bool(stop.order_id) or stop.location != ledger.origin(vehicle)
        if time >= vehicle.free_seconds or not vehicle.HasField("origin"):
            vehicle.free_seconds = time
            if has_moved:
                vehicle.origin.CopyFrom(stop.location)
    vehicle.driven.append(stop)
    del vehicle.committed[index]
    vehicle.ClearField("arrived_seconds")


def _end_trip(ledger: Ledger, vehicle: VehicleState, place: Location, time: float) -> None:
    """What has not been delivered now lies at the vehicle's depot."""
    depot_id = sites.depot_id_of(ledger.fleet, vehicle.terms) or ""
    for order_id in vehicle.trips[0].parcel_ids if ledger.fleet.depots else ():
        ledger.orders[order_id].left_at_depot_id = depot_id
    del vehicle.trips[0]
    vehicle.free_seconds = time
    if place == ledger.depot(vehicle):
        vehicle.ClearField("origin")
        vehicle.has_reached_depot = vehicle.terms.HasField("start")
        vehicle.free_seconds += seconds_of(ledger.fleet.reload)
    else:
        vehicle.origin.CopyFrom(place)


def _settle_order(
    ledger: Ledger, vehicle: VehicleState, index: int, status: Status.ValueType, time: float
) -> None:
    stop = vehicle.committed[index]
    entry = ledger.orders[stop.order_id]
    if is_origin(stop) and status == STATUS_DONE:
        entry.collected = True
        return
    if is_origin(stop):
        if (delivery := committed_index(vehicle, stop.order_id)) is not None:
            _drop_committed(ledger, vehicle, delivery, status)
        retract_announcement(ledger, entry)
        cargo.put_down(vehicle, entry.order)
    elif status != STATUS_DONE:
        cargo.serve(trip_at(vehicle, index), entry.order, -1)
    close_order(ledger, entry, status, time)


def finish_breaks(ledger: Ledger, vehicle: VehicleState, time: float) -> None:
    """No one reports a break: it is over when its time is."""
    while vehicle.committed and is_break(rest := vehicle.committed[0]):
        if seconds_of(rest.finish) > time:
            return
        finish_stop(ledger, vehicle, 0, STATUS_DONE, seconds_of(rest.finish))


def close_order(ledger: Ledger, entry: OrderState, status: Status.ValueType, time: float) -> None:
    """The order's parcel, unless it is delivered, stays aboard."""
    vehicle = ledger.vehicles.get(entry.vehicle_id)
    if status == STATUS_DONE and vehicle:
        cargo.hand_over(vehicle, entry.order.id)
    entry.ClearField("broken_promise")
    entry.status, entry.finished_seconds = status, time
    ledger.open_count -= 1


def withdraw(ledger: Ledger, entry: OrderState) -> None:
    """Take an order's stops from its vehicle, dispatched or not."""
    if not (vehicle := ledger.vehicles.get(entry.vehicle_id)):
        return
    retract_announcement(ledger, entry)
    for kind in (STOP_KIND_ORDER, STOP_KIND_ORIGIN):
        if (index := committed_index(vehicle, entry.order.id, kind)) is not None:
            _take_back(ledger, vehicle, index)
            _unload_if_not_left(vehicle)


def retract_announcement(ledger: Ledger, entry: OrderState) -> None:
    stops = ledger.announced.get(entry.vehicle_id, [])
    stops[:] = [stop for stop in stops if stop.order_id != entry.order.id]


def take_back_all(ledger: Ledger, vehicle: VehicleState) -> None:
    """The vehicle stops where it is. Only the trip on the road stays loaded."""
    ledger.announced[vehicle.id] = []
    while vehicle.committed:
        _take_back(ledger, vehicle, len(vehicle.committed) - 1)
    while len(vehicle.trips) > 1:
        _unload_last_trip(vehicle)
    _unload_if_not_left(vehicle)


def release(ledger: Ledger, vehicle: VehicleState, indices: Iterable[int]) -> None:
    """These dispatched stops, and any trip but the one on the road, are only planned again."""
    announced = ledger.announced.setdefault(vehicle.id, [])
    for index in sorted(indices, reverse=True):
        (stop := Stop()).CopyFrom(vehicle.committed[index])
        stop.status = STATUS_PLANNED
        announced.insert(0, stop)
        _drop_committed(ledger, vehicle, index, STATUS_PLANNED)
    while len(vehicle.trips) > 1:
        _unload_last_trip(vehicle)


def _take_back(ledger: Ledger, vehicle: VehicleState, index: int) -> None:
    if index == 0:
        _halt(ledger, vehicle, vehicle.committed[0])
    _drop_committed(ledger, vehicle, index, STATUS_UNASSIGNED)


def _drop_committed(
    ledger: Ledger, vehicle: VehicleState, index: int, status: Status.ValueType
) -> None:
    if index == 0:
        vehicle.ClearField("arrived_seconds")
    if (stop := vehicle.committed[index]).order_id:
        entry = ledger.orders[stop.order_id]
        if is_origin(stop):
            cargo.put_down(vehicle, entry.order)
        else:
            cargo.serve(trip_at(vehicle, index), entry.order, -1)
        entry.status = status
    del vehicle.committed[index]


def _halt(ledger: Ledger, vehicle: VehicleState, stop: Stop) -> None:
    """Work out where a vehicle is that will not complete its leg."""
    leave, arrive = seconds_of(stop.leave), seconds_of(stop.arrive)
    now = ledger.now
    if ledger.assumes_progress:
        # The rest of the plan is still taken as driven, from no later than it would have been.
        now = min(now, seconds_of(stop.finish))
    if now <= leave or (is_break(stop) and not stop.distance_meters):
        return
    if not ledger.assumes_progress and seconds_of(vehicle.position.time) > leave:
        vehicle.origin.CopyFrom(vehicle.position.location)
    else:
        share = (now - leave) / (arrive - leave) if now < arrive else 1.0
        vehicle.origin.CopyFrom(part_way(ledger.origin(vehicle), stop.location, share))
    vehicle.free_seconds = now


def _unload_if_not_left(vehicle: VehicleState) -> None:
    if vehicle.trips and not vehicle.committed and not vehicle.HasField("origin"):
        _unload_last_trip(vehicle)


def _unload_last_trip(vehicle: VehicleState) -> None:
    del vehicle.trips[-1]
    vehicle.trips_that_day = max(0, vehicle.trips_that_day - 1)
