"""What is aboard a trip."""

from collections.abc import Mapping, MutableMapping, Sequence
from itertools import accumulate

from antfleet.planning.state.ledger import Ledger
from antfleet.v1.order_pb2 import Order
from antfleet.v1.state_pb2 import Trip, VehicleState


def add(amounts: MutableMapping[str, float], change: Mapping[str, float], sign: int = 1) -> None:
    for dimension, amount in change.items():
        amounts[dimension] = amounts.get(dimension, 0.0) + sign * amount


def load_trip(ledger: Ledger, vehicle: VehicleState, orders: Sequence[Order]) -> None:
    """Parcels are loaded by name. Bulk fills the truck, but for the room that pickups will need."""
    trip = vehicle.trips.add()
    for order in orders:
        add(trip.stock, order.delivery)
        if ledger.is_parcel(order):
            trip.parcel_ids.append(order.id)
    if ledger.is_bulk:
        for dimension, capacity in vehicle.terms.capacity.items():
            changes = (
                o.pickup.get(dimension, 0.0) - o.delivery.get(dimension, 0.0) for o in orders
            )
            trip.stock[dimension] = capacity - max(accumulate(changes, initial=0.0))


def serve(trip: Trip, order: Order, sign: int = 1) -> None:
    """Count an order's stop as served or, with a sign of -1, as not served after all."""
    add(trip.stock, order.delivery, -sign)
    add(trip.collected, order.pickup, sign)


def correct_parcel(trip: Trip, old: Order, new: Order) -> None:
    """The parcel is aboard already, so new amounts only correct what is known of it."""
    add(trip.stock, old.delivery, -1)
    add(trip.stock, new.delivery)


def carrying_trip(vehicle: VehicleState, order_id: str) -> Trip | None:
    return next((trip for trip in vehicle.trips if order_id in trip.parcel_ids), None)
