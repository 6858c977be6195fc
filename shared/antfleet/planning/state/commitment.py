"""A stop's life with its vehicle: dispatched, then finished or taken back."""

from collections.abc import Iterable, Sequence
from itertools import takewhile

from antfleet.model.times import seconds_of, set_seconds
from antfleet.planning.state import cargo
from antfleet.planning.state.calendar import Shift, shift_of
from antfleet.planning.state.ledger import Ledger, is_depot, is_under_way
from antfleet.travel.geometry import part_way
from antfleet.v1.plan_pb2 import (
    STATUS_DISPATCHED,
    STATUS_DONE,
    STATUS_PLANNED,
    STATUS_UNASSIGNED,
    Status,
    Stop,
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
        if is_depot(stop):
            return
        to_load = takewhile(lambda other: not is_depot(other), trip_stops)
        _begin_trip(ledger, vehicle, [ledger.orders[s.order_id] for s in to_load], stop)
    vehicle.committed.append(stop)
    vehicle.committed[-1].status = STATUS_DISPATCHED
    if not is_depot(stop):
        entry = ledger.orders[stop.order_id]
        entry.status, entry.vehicle_id = STATUS_DISPATCHED, vehicle.id
        entry.ClearField("broken_promise")
        cargo.serve(vehicle.trips[-1], entry.order)


def _begin_trip(
    ledger: Ledger, vehicle: VehicleState, entries: list[OrderState], first: Stop
) -> None:
    work_in(vehicle, shift_of(ledger.fleet, vehicle, seconds_of(first.leave)))
    vehicle.trips_that_day += 1
    cargo.load_trip(ledger, vehicle, [entry.order for entry in entries])


def work_in(vehicle: VehicleState, shift: Shift) -> None:
    if vehicle.worked_date != shift.date.toordinal():
        vehicle.worked_date, vehicle.trips_that_day = shift.date.toordinal(), 0


def committed_index(vehicle: VehicleState, order_id: str) -> int | None:
    """Of the order's stop or, for an empty id, of the next depot stop."""
    return next((i for i, stop in enumerate(vehicle.committed) if stop.order_id == order_id), None)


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
        del vehicle.trips[0]
        vehicle.ClearField("origin")
        vehicle.free_seconds = time + seconds_of(ledger.fleet.reload)
    else:
        entry = ledger.orders[stop.order_id]
        if status != STATUS_DONE:
            cargo.serve(trip_at(vehicle, index), entry.order, -1)
        close_order(ledger, entry, status, time)
        if time >= vehicle.free_seconds or not vehicle.HasField("origin"):
            vehicle.origin.CopyFrom(stop.location)
            vehicle.free_seconds = time
    vehicle.driven.append(stop)
    del vehicle.committed[index]
    vehicle.ClearField("arrived_seconds")


def close_order(ledger: Ledger, entry: OrderState, status: Status.ValueType, time: float) -> None:
    """The order's parcel, unless it is delivered, stays aboard."""
    vehicle = ledger.vehicles.get(entry.vehicle_id)
    if status == STATUS_DONE and vehicle:
        cargo.hand_over(vehicle, entry.order.id)
    entry.ClearField("broken_promise")
    entry.status, entry.finished_seconds = status, time
    ledger.open_count -= 1


def withdraw(ledger: Ledger, entry: OrderState) -> None:
    """Take an order's stop from its vehicle, dispatched or not."""
    if not (vehicle := ledger.vehicles.get(entry.vehicle_id)):
        return
    retract_announcement(ledger, entry)
    if (index := committed_index(vehicle, entry.order.id)) is not None:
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
    if not is_depot(stop := vehicle.committed[index]):
        entry = ledger.orders[stop.order_id]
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
    if now <= leave:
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
