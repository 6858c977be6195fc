"""Drivers' reports. What happened on the road counts, whether or not it was the plan."""

from itertools import takewhile

from antfleet.model.times import seconds_of, set_seconds, timestamp
from antfleet.planning.state import cargo
from antfleet.planning.state.commitment import (
    close_order,
    committed_index,
    dispatch,
    finish_stop,
    withdraw,
)
from antfleet.planning.state.ledger import FINISHED, Ledger, RefusedError, is_depot
from antfleet.v1.event_pb2 import REPORT_KIND_DEPARTED, REPORT_KIND_DONE, Event
from antfleet.v1.plan_pb2 import (
    STATUS_DISPATCHED,
    STATUS_DONE,
    STATUS_FAILED,
    STOP_KIND_DEPOT,
    Status,
    Stop,
)
from antfleet.v1.state_pb2 import OrderState, VehicleState


def apply_report(ledger: Ledger, event: Event) -> None:
    report = event.report
    vehicle = ledger.vehicle(report.vehicle_id)
    time = min(seconds_of(report.time), ledger.now) if report.HasField("time") else ledger.now
    status = STATUS_DONE if report.kind == REPORT_KIND_DONE else STATUS_FAILED
    if not report.order_id:
        index = _depot_stop(ledger, vehicle, time, has_arrived=report.kind != REPORT_KIND_DEPARTED)
    elif (entry := ledger.order(report.order_id)).status in FINISHED:
        if report.kind != REPORT_KIND_DEPARTED:
            _correct(ledger, vehicle, entry, status)
        return
    elif (index := _order_stop(ledger, vehicle, entry)) is None:
        if report.kind == REPORT_KIND_DEPARTED:
            raise RefusedError("not_assigned", "order_id", f"the order is not {vehicle.id}'s")
        # The plan moved on while the driver served it.
        withdraw(ledger, entry)
        if status == STATUS_DONE:
            _count_as_served(ledger, vehicle, entry)
        close_order(ledger, entry, status, time)
        entry.vehicle_id = vehicle.id
    if index is None:
        return
    if report.kind != REPORT_KIND_DEPARTED:
        index -= _pass_depot(ledger, vehicle, index, time)
        finish_stop(ledger, vehicle, index, status, time)
    else:
        index -= _pass_depot(ledger, vehicle, index, time - seconds_of(ledger.fleet.reload))
        set_seconds(vehicle.committed[index].leave, time)
        if index == 0:
            vehicle.free_seconds = time


def _correct(
    ledger: Ledger, vehicle: VehicleState, entry: OrderState, status: Status.ValueType
) -> None:
    """A driver knows better than a cancellation that came too late, or than the geofence."""
    if status == STATUS_DONE and entry.status != STATUS_DONE:
        _count_as_served(ledger, vehicle, entry)
        if trip := cargo.carrying_trip(vehicle, entry.order.id):
            trip.parcel_ids.remove(entry.order.id)
        entry.status, entry.vehicle_id = status, vehicle.id
    elif (status, entry.status) == (STATUS_FAILED, STATUS_DONE):
        if not ledger.fleet.geofence_meters or entry.vehicle_id != vehicle.id:
            raise RefusedError("already_finished", "order_id", "the order is already done")
        entry.status = status
        this_trip = takewhile(lambda stop: not is_depot(stop), reversed(vehicle.driven))
        if vehicle.trips and any(stop.order_id == entry.order.id for stop in this_trip):
            cargo.serve(vehicle.trips[0], entry.order, -1)
            if ledger.is_parcel(entry.order):
                vehicle.trips[0].parcel_ids.append(entry.order.id)


def _count_as_served(ledger: Ledger, vehicle: VehicleState, entry: OrderState) -> None:
    """A stop off the plan changes the load too, unless its parcel was never counted in."""
    is_aboard = not ledger.is_parcel(entry.order) or cargo.carrying_trip(vehicle, entry.order.id)
    if vehicle.trips and is_aboard:
        cargo.serve(vehicle.trips[0], entry.order)


def _pass_depot(ledger: Ledger, vehicle: VehicleState, index: int, time: float) -> int:
    """News of the next trip shows that the vehicle has been home. Returns the stops so finished."""
    if index == 0 or not is_depot(vehicle.committed[0]):
        return 0
    home = min(time, seconds_of(vehicle.committed[0].arrive))
    finish_stop(ledger, vehicle, 0, STATUS_DONE, home)
    return 1


def _depot_stop(
    ledger: Ledger, vehicle: VehicleState, time: float, *, has_arrived: bool
) -> int | None:
    was_home = not vehicle.HasField("origin")
    is_repeat = time <= vehicle.free_seconds if was_home else time < vehicle.free_seconds
    index = committed_index(vehicle, "")
    if not vehicle.trips or (is_repeat and index != 0):
        return None
    open_stops = vehicle.committed[:index]
    if has_arrived and open_stops:
        reason = f"order {open_stops[0].order_id} must first be reported done or failed"
        raise RefusedError("out_of_sequence", "order_id", reason)
    if index is None:
        _turn_home(ledger, vehicle, time)
        return len(vehicle.committed) - 1
    return index


def _turn_home(ledger: Ledger, vehicle: VehicleState, time: float) -> None:
    moment = timestamp(time)
    stop = Stop(kind=STOP_KIND_DEPOT, location=ledger.fleet.depot, leave=moment, arrive=moment)
    dispatch(ledger, vehicle, stop, [])
    announced = ledger.announced.get(vehicle.id, [])
    del announced[: 1 + next((i for i, s in enumerate(announced) if is_depot(s)), len(announced))]


def _order_stop(ledger: Ledger, vehicle: VehicleState, entry: OrderState) -> int | None:
    """Where the order is among the committed stops, after dispatching it if the driver is ahead."""
    order = entry.order
    if entry.vehicle_id != vehicle.id:
        other = ledger.vehicles.get(entry.vehicle_id)
        if other and cargo.carrying_trip(other, order.id):
            raise RefusedError("not_assigned", "order_id", f"the parcel is aboard {other.id}")
        return None
    if entry.status == STATUS_DISPATCHED:
        return committed_index(vehicle, order.id)
    announced = ledger.announced.setdefault(vehicle.id, [])
    index = next((i for i, stop in enumerate(announced) if stop.order_id == order.id), None)
    if index is None or any(map(is_depot, announced[:index])):
        return None
    dispatch(ledger, vehicle, announced[index], announced)
    del announced[index]
    return len(vehicle.committed) - 1
