"""Parcels have changed vehicle, or are back at the depot. A transfer states that as a fact."""

from antfleet.model import fleet_settings, sites
from antfleet.model.times import seconds_of
from antfleet.planning.state import cargo
from antfleet.planning.state.calendar import shift_of
from antfleet.planning.state.commitment import committed_index, release, withdraw, work_in
from antfleet.planning.state.ledger import FINISHED, Ledger, RefusedError, is_uncollected
from antfleet.v1.event_pb2 import Event, Transfer
from antfleet.v1.plan_pb2 import STATUS_UNASSIGNED, STOP_KIND_ORDER
from antfleet.v1.state_pb2 import OrderState, Trip, VehicleState


def apply_transfer(ledger: Ledger, event: Event) -> None:
    transfer = event.transfer
    giver, taker = ledger.vehicle(transfer.vehicle_id), _taker(ledger, transfer)
    entries = _parcels(ledger, transfer, giver, taker)
    collected = dict(giver.trips[0].collected) if giver.trips and not transfer.order_ids else {}
    # Pickups that are only dispatched have yet to be collected, and stay with the giver.
    for stop in giver.committed[: committed_index(giver, "")] if collected else ():
        if stop.kind == STOP_KIND_ORDER:
            cargo.add(collected, ledger.orders[stop.order_id].order.pickup, -1)
    if not (entries or any(amount > 1e-9 for amount in collected.values())):
        if transfer.order_ids:
            return
        raise RefusedError("not_aboard", "vehicle_id", f"{giver.id} has no parcel aboard")

    if collected:
        cargo.add(giver.trips[0].collected, collected, -1)
    for entry in entries:
        _unload(ledger, giver, entry)
    if taker:
        trip = _trip_on_the_road(ledger, taker)
        cargo.add(trip.collected, collected)
        for entry in entries:
            cargo.take_on(trip, entry.order)
            entry.vehicle_id = taker.id if entry.status not in FINISHED else entry.vehicle_id


def _taker(ledger: Ledger, transfer: Transfer) -> VehicleState | None:
    if transfer.to_vehicle_id and transfer.to_vehicle_id not in ledger.vehicles:
        raise RefusedError("unknown_vehicle", "to_vehicle_id", "the fleet has no such vehicle")
    return ledger.vehicles.get(transfer.to_vehicle_id)


def _parcels(
    ledger: Ledger, transfer: Transfer, giver: VehicleState, taker: VehicleState | None
) -> list[OrderState]:
    """The parcels to move. Those that are already where they are to go make a repeat harmless."""
    listed = giver.trips[0].parcel_ids if giver.trips else ()
    aboard = dict.fromkeys(each for each in listed if not is_uncollected(ledger.orders[each]))
    for order_id in transfer.order_ids:
        if order_id not in ledger.orders:
            raise RefusedError("unknown_order", "order_ids", f"the fleet has no order {order_id}")
        if order_id not in aboard and not _is_there(ledger, ledger.orders[order_id], taker):
            reason = f"order {order_id} is not aboard {giver.id}, so nothing was moved"
            raise RefusedError("not_aboard", "order_ids", reason)
    named = dict.fromkeys(transfer.order_ids) or aboard
    return [ledger.orders[order_id] for order_id in named if order_id in aboard]


def _is_there(ledger: Ledger, entry: OrderState, taker: VehicleState | None) -> bool:
    if taker:
        return cargo.carries(taker, entry.order.id)
    return not any(cargo.carries(vehicle, entry.order.id) for vehicle in ledger.vehicles.values())


def _unload(ledger: Ledger, giver: VehicleState, entry: OrderState) -> None:
    if entry.status not in FINISHED:
        withdraw(ledger, entry)
        entry.status, entry.vehicle_id = STATUS_UNASSIGNED, ""
    cargo.put_down(giver, entry.order)
    if ledger.fleet.depots:
        entry.left_at_depot_id = sites.depot_id_of(ledger.fleet, giver.terms) or ""


def _trip_on_the_road(ledger: Ledger, taker: VehicleState) -> Trip:
    """Returns the trip that takes the parcels. It no longer ends where it was to."""
    if (way_home := committed_index(taker, "")) is not None:
        release(ledger, taker, range(way_home, len(taker.committed)))
    ledger.announced.pop(taker.id, None)
    if not taker.trips:
        work_in(taker, shift_of(ledger.fleet, taker, ledger.now))
        taker.trips_that_day += 1
        taker.trips.add()
    if not taker.committed:
        silence = ledger.now - seconds_of(taker.position.time)
        is_tracked = silence <= fleet_settings.silent_after_seconds(ledger.fleet)
        taker.origin.CopyFrom(taker.position.location if is_tracked else ledger.origin(taker))
        taker.free_seconds = max(taker.free_seconds, ledger.now)
    return taker.trips[0]
