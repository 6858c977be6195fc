"""Drivers' reports. What happened on the road counts, whether or not it was the plan."""

from itertools import takewhile

from antfleet.model.times import seconds_of, set_seconds
from antfleet.planning.events.geofence import leave_for
from antfleet.planning.state import cargo
from antfleet.planning.state.commitment import (
    close_order,
    committed_index,
    finish_stop,
    withdraw,
)
from antfleet.planning.state.ledger import FINISHED, Ledger, RefusedError, is_depot
from antfleet.planning.state.sequence import go_to_order, turn_home
from antfleet.v1.event_pb2 import REPORT_KIND_DEPARTED, REPORT_KIND_DONE, Event
from antfleet.v1.plan_pb2 import (
    STATUS_DONE,
    STATUS_FAILED,
    Status,
)
from antfleet.v1.state_pb2 import OrderState, VehicleState


def apply_report(ledger: Ledger, event: Event) -> None:
    report = event.report
    vehicle = ledger.vehicle(report.vehicle_id)
    time = min(seconds_of(report.time), ledger.now) if report.HasField("time") else ledger.now
    status = STATUS_DONE if report.kind == REPORT_KIND_DONE else STATUS_FAILED
    has_arrived = report.kind != REPORT_KIND_DEPARTED
    place = ledger.order(report.order_id).order.location if report.order_id else ledger.fleet.depot
    leave_for(ledger, vehicle, place, time)
    if not report.order_id:
        index = _depot_stop(ledger, vehicle, time, has_arrived=has_arrived)
    elif (entry := ledger.order(report.order_id)).status in FINISHED:
        if has_arrived:
            _correct(ledger, vehicle, entry, status)
        return
    else:
        _check_carrier(ledger, vehicle, entry, has_arrived=has_arrived)
        if (index := go_to_order(ledger, vehicle, entry, time)) is None:
            if not has_arrived:
                raise _not_assigned(vehicle)
            _finish_off_the_plan(ledger, vehicle, entry, status, time)
    if index is None:
        return
    if has_arrived:
        index -= _pass_depot(ledger, vehicle, index, time)
        finish_stop(ledger, vehicle, index, status, time)
    else:
        index -= _pass_depot(ledger, vehicle, index, time - seconds_of(ledger.fleet.reload))
        set_seconds(vehicle.committed[index].leave, time)
        if index == 0:
            vehicle.free_seconds = time


def _check_carrier(
    ledger: Ledger, vehicle: VehicleState, entry: OrderState, *, has_arrived: bool
) -> None:
    """An order that has been served counts whoever it was planned for, unless that cannot be."""
    if entry.vehicle_id == vehicle.id:
        return
    other = ledger.vehicles.get(entry.vehicle_id)
    if other and cargo.carries(other, entry.order.id):
        reason = f"the parcel is aboard {other.id}; send a transfer if it has changed vehicle"
        raise RefusedError("not_assigned", "order_id", reason)
    if not has_arrived:
        raise _not_assigned(vehicle)


def _not_assigned(vehicle: VehicleState) -> RefusedError:
    return RefusedError("not_assigned", "order_id", f"the order is not {vehicle.id}'s")


def _finish_off_the_plan(
    ledger: Ledger, vehicle: VehicleState, entry: OrderState, status: Status.ValueType, time: float
) -> None:
    withdraw(ledger, entry)
    if status == STATUS_DONE:
        _count_as_served(ledger, vehicle, entry)
    close_order(ledger, entry, status, time)
    entry.vehicle_id = vehicle.id


def _correct(
    ledger: Ledger, vehicle: VehicleState, entry: OrderState, status: Status.ValueType
) -> None:
    """A driver knows better than a cancellation that came too late, or than the geofence."""
    if status == STATUS_DONE and entry.status != STATUS_DONE:
        _count_as_served(ledger, vehicle, entry)
        cargo.hand_over(vehicle, entry.order.id)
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
    is_aboard = not ledger.is_parcel(entry.order) or cargo.carries(vehicle, entry.order.id)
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
        turn_home(ledger, vehicle, time)
        return len(vehicle.committed) - 1
    return index
