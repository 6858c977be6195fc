"""Orders come in, are amended and are cancelled. Past orders are only remembered."""

from antfleet.model import fleet_settings, limits, order_rules
from antfleet.model.metadata import without_metadata
from antfleet.model.times import seconds_of
from antfleet.planning.state import cargo
from antfleet.planning.state.commitment import (
    close_order,
    committed_index,
    retract_announcement,
    trip_at,
    withdraw,
)
from antfleet.planning.state.history import remember
from antfleet.planning.state.ledger import FINISHED, Ledger, RefusedError, is_uncollected, legal_end
from antfleet.travel.area import is_within
from antfleet.v1.event_pb2 import Event
from antfleet.v1.fleet_pb2 import CLOCK_MANUAL
from antfleet.v1.order_pb2 import Order
from antfleet.v1.plan_pb2 import (
    STATUS_CANCELLED,
    STATUS_DISPATCHED,
    STATUS_DONE,
    STATUS_FAILED,
    STATUS_UNASSIGNED,
)
from antfleet.v1.state_pb2 import OrderState, VehicleState


def put_order(ledger: Ledger, event: Event) -> None:
    order = Order()
    order.CopyFrom(event.order)
    order.ClearField("fleet_id")
    entry = ledger.orders.get(order.id)
    if entry and entry.order == order:
        return
    is_final = entry and entry.status in (STATUS_CANCELLED, STATUS_FAILED)
    if entry and not is_final and without_metadata(entry.order) == without_metadata(order):
        entry.order.CopyFrom(order)
        return
    if entry and entry.status == STATUS_DONE:
        raise RefusedError(
            "already_finished", "id", "the order is done; send a new one, with a new id"
        )
    if entry and entry.status not in FINISHED:
        _amend(ledger, entry, order)
        return
    if ledger.open_count >= limits.MAX_OPEN_ORDERS:
        reason = f"the fleet already has {limits.MAX_OPEN_ORDERS} open orders, which is the limit"
        raise RefusedError("too_many_orders", "", reason)
    carrier_id = _reopen_parcel_aboard(ledger, entry, order) if entry else ""
    entry = ledger.orders[order.id] = entry or ledger.state.orders.add()
    known = _arrival_time(ledger, event)
    received = seconds_of(event.received)
    entry.CopyFrom(
        OrderState(
            order=order, status=STATUS_UNASSIGNED, known_seconds=known, received_seconds=received
        )
    )
    entry.vehicle_id = carrier_id
    entry.collected = bool(carrier_id) and order.HasField("origin")
    ledger.open_count += 1
    ledger.promised.pop(order.id, None)
    # A fleet's first window brings its backlog, which says nothing of when orders come.
    if ledger.last_plan_time is not None:
        remember(ledger, order, ledger.now if ledger.fleet.clock == CLOCK_MANUAL else known)


def put_past_order(ledger: Ledger, event: Event) -> None:
    created = seconds_of(event.past_order.created)
    if created > ledger.now:
        raise RefusedError("invalid", "created", "is in the future, and history must be past")
    remember(ledger, event.past_order, created)


def _reopen_parcel_aboard(ledger: Ledger, entry: OrderState, order: Order) -> str:
    """A failed or cancelled parcel that is sent again may still be aboard."""
    for vehicle in ledger.vehicles.values():
        if cargo.carries(vehicle, order.id):
            cargo.correct_parcel(vehicle, entry.order, order)
            return vehicle.id
    return ""


def _arrival_time(ledger: Ledger, event: Event) -> float:
    if ledger.fleet.clock != CLOCK_MANUAL and event.HasField("received"):
        return min(ledger.now, seconds_of(event.received))
    # Ticks tell only the window that it came in, and the cut-off gives it the benefit of the doubt.
    return max(
        ledger.now - fleet_settings.interval_seconds(ledger.fleet), ledger.last_plan_time or 0.0
    )


def _amend(ledger: Ledger, entry: OrderState, order: Order) -> None:
    if is_uncollected(entry):
        # Nothing is aboard yet, so the order is planned afresh.
        withdraw(ledger, entry)
    elif _gains_an_origin_too_late(ledger, entry, order):
        raise RefusedError("already_dispatched", "origin", "the order has already left the depot")
    elif vehicle := ledger.vehicles.get(entry.vehicle_id):
        index, bound_to = committed_index(vehicle, order.id), entry.order.vehicle_id
        is_aboard = cargo.carries(vehicle, order.id)
        if (index is not None or is_aboard) and order.vehicle_id not in ("", vehicle.id, bound_to):
            reason = f"the order has already left with {vehicle.id}"
            raise RefusedError("already_dispatched", "vehicle_id", reason)
        if (
            index is not None
            and not is_aboard
            and ledger.is_parcel(order)
            and not ledger.is_parcel(entry.order)
        ):
            reason = f"{vehicle.id} is on its way to this pickup, with no parcel for it aboard"
            raise RefusedError("already_dispatched", "delivery", reason)
        retract_announcement(ledger, entry)
        cargo.correct_parcel(vehicle, entry.order, order)
        if index is not None and _is_out_of_reach(ledger, vehicle, order):
            withdraw(ledger, entry)
        elif index is not None:
            ledger.announced.pop(vehicle.id, None)  # their times no longer hold
            cargo.serve(trip_at(vehicle, index), entry.order, -1)
            cargo.serve(trip_at(vehicle, index), order)
            if index == 0 and order.location != entry.order.location:
                vehicle.ClearField("arrived_seconds")
            vehicle.committed[index].location.CopyFrom(order.location)
    entry.order.CopyFrom(order)
    ledger.amended_orders.add(order.id)


def _gains_an_origin_too_late(ledger: Ledger, entry: OrderState, order: Order) -> bool:
    vehicle = ledger.vehicles.get(entry.vehicle_id)
    has_left = entry.status == STATUS_DISPATCHED or (vehicle and cargo.carries(vehicle, order.id))
    return bool(has_left) and order.HasField("origin") and not entry.collected


def _is_out_of_reach(ledger: Ledger, vehicle: VehicleState, order: Order) -> bool:
    """Moving a dispatched order to another day or region calls its leg off."""
    is_far = not is_within(ledger.fleet, order.location)
    return is_far or order_rules.service_start(order, ledger.now) > max(
        legal_end(vehicle), ledger.now
    )


def pin_order(ledger: Ledger, event: Event) -> None:
    entry, vehicle_id = ledger.order(event.pin.order_id), event.pin.vehicle_id
    if entry.status in FINISHED:
        raise RefusedError("already_finished", "order_id", "the order is no longer open")
    if vehicle_id != entry.order.vehicle_id:
        pinned = Order()
        pinned.CopyFrom(entry.order)
        pinned.vehicle_id = vehicle_id and ledger.vehicle(vehicle_id).id
        _amend(ledger, entry, pinned)


def cancel_order(ledger: Ledger, event: Event) -> None:
    entry = ledger.order(event.cancellation.order_id)
    if entry.status == STATUS_DONE:
        raise RefusedError("already_finished", "order_id", "the order is already done")
    if entry.status not in FINISHED:
        withdraw(ledger, entry)
        close_order(ledger, entry, STATUS_CANCELLED, ledger.now)
        entry.vehicle_id = ""
