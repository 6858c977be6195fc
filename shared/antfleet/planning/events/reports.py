"""Drivers' reports. What happened on the road counts, whether or not it was the plan."""

from itertools import takewhile

from antfleet.model.times import seconds_of, set_seconds
from antfleet.planning.events.geofence import leave_for
from antfleet.planning.state import cargo
from antfleet.planning.state.commitment import (
    close_order,
    committed_index,
    finish_breaks,
    finish_stop,
    release,
    withdraw,
)
from antfleet.planning.state.ledger import FINISHED, Ledger, RefusedError, is_depot, is_uncollected
from antfleet.planning.state.sequence import go_to_order, next_stop_of, turn_home
from antfleet.v1.event_pb2 import (
    REPORT_KIND_COLLECTED,
    REPORT_KIND_DEPARTED,
    REPORT_KIND_DONE,
    REPORT_KIND_FAILED,
    Event,
    ReportKind,
)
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
    has_arrived = report.kind != REPORT_KIND_DEPARTED
    if not report.order_id:
        leave_for(ledger, vehicle, ledger.depot(vehicle), time)
        if (index := _depot_stop(ledger, vehicle, time, has_arrived=has_arrived)) is not None:
            _apply_to_stop(ledger, vehicle, index, report.kind, time)
        return
    entry = ledger.order(report.order_id)
    if report.kind == REPORT_KIND_COLLECTED and not entry.order.HasField("origin"):
        raise RefusedError("invalid", "kind", "the order has no origin to be collected at")
    if report.kind == REPORT_KIND_COLLECTED and entry.collected:
        return
    place = (
        entry.order.location if report.kind == REPORT_KIND_DONE else next_stop_of(entry).location
    )
    leave_for(ledger, vehicle, place, time)
    if entry.status in FINISHED:
        if report.kind in (REPORT_KIND_DONE, REPORT_KIND_FAILED):
            _correct(ledger, vehicle, entry, _status_after(report.kind))
    else:
        _check_carrier(ledger, vehicle, entry, has_arrived=has_arrived)
        if report.kind == REPORT_KIND_DONE and is_uncollected(entry):
            _apply_to_order(ledger, vehicle, entry, REPORT_KIND_DONE, time)
        if entry.status not in FINISHED:
            _apply_to_order(ledger, vehicle, entry, report.kind, time)
    if report.kind == REPORT_KIND_FAILED and entry.status == STATUS_FAILED:
        entry.failure = report.reason or entry.failure


def _status_after(kind: ReportKind.ValueType) -> Status.ValueType:
    return STATUS_FAILED if kind == REPORT_KIND_FAILED else STATUS_DONE


def _apply_to_order(
    ledger: Ledger,
    vehicle: VehicleState,
    entry: OrderState,
    kind: ReportKind.ValueType,
    time: float,
) -> None:
    """The report is about the order's next stop, which may be its origin."""
    if (index := go_to_order(ledger, vehicle, entry, time)) is not None:
        _apply_to_stop(ledger, vehicle, index, kind, time)
    elif kind in (REPORT_KIND_DEPARTED, REPORT_KIND_COLLECTED):
        raise _not_assigned(vehicle)
    else:
        _finish_off_the_plan(ledger, vehicle, entry, _status_after(kind), time)


def _apply_to_stop(
    ledger: Ledger, vehicle: VehicleState, index: int, kind: ReportKind.ValueType, time: float
) -> None:
    if kind != REPORT_KIND_DEPARTED:
        index -= _pass_depot(ledger, vehicle, index, time)
        finish_stop(ledger, vehicle, index, _status_after(kind), time)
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
    if other and cargo.carries(other, entry.order.id) and not is_uncollected(entry):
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
    finish_breaks(ledger, vehicle, time)
    was_home = not vehicle.HasField("origin")
    is_repeat = time <= vehicle.free_seconds if was_home else time < vehicle.free_seconds
    index = committed_index(vehicle, "")
    if not vehicle.trips or (is_repeat and index != 0):
        return None
    open_stops = [stop for stop in vehicle.committed[:index] if stop.order_id]
    if has_arrived and open_stops:
        reason = f"order {open_stops[0].order_id} must first be reported done or failed"
        raise RefusedError("out_of_sequence", "order_id", reason)
    if has_arrived and vehicle.committed[:index]:
        # Only breaks lie before it, which have yet to be taken.
        release(ledger, vehicle, range(len(vehicle.committed)))
        index = None
    if index is None:
        turn_home(ledger, vehicle, time)
        return len(vehicle.committed) - 1
    return index
