"""What is aboard a trip."""

from collections.abc import Mapping, MutableMapping, Sequence
from itertools import accumulate

from antfleet.model.dimensions import folded_amounts, folded_capacity
from antfleet.planning.state.ledger import Ledger, is_origin, is_uncollected
from antfleet.v1.order_pb2 import Order
from antfleet.v1.plan_pb2 import Stop
from antfleet.v1.state_pb2 import Trip, VehicleState


def add(amounts: MutableMapping[str, float], change: Mapping[str, float], sign: int = 1) -> None:
    for dimension, amount in folded_amounts(change).items():
        amounts[dimension] = amounts.get(dimension, 0.0) + sign * amount


def load_trip(ledger: Ledger, vehicle: VehicleState, stops: Sequence[Stop]) -> None:
    """Parcels are loaded by name. Bulk fills the truck, but for the room that pickups will need."""
    trip, changes = vehicle.trips.add(), []
    for stop in (stop for stop in stops if stop.order_id):
        order = (entry := ledger.orders[stop.order_id]).order
        on, off = (order.delivery, {}) if is_origin(stop) else (order.pickup, order.delivery)
        changes.append((folded_amounts(on), folded_amounts(off)))
        if not is_origin(stop) and (not is_uncollected(entry) or carries(vehicle, order.id)):
            add(trip.stock, order.delivery)
            trip.parcel_ids.extend([order.id] if ledger.is_parcel(order) else [])
    for dimension, capacity in folded_capacity(vehicle.terms).items() if ledger.is_bulk else ():
        steps = (on.get(dimension, 0.0) - off.get(dimension, 0.0) for on, off in changes)
        trip.stock[dimension] = capacity - max(accumulate(steps, initial=0.0))


def take_on(trip: Trip, order: Order) -> None:
    add(trip.stock, order.delivery)
    trip.parcel_ids.append(order.id)


def put_down(vehicle: VehicleState, order: Order) -> None:
    """The parcel is not aboard, or no longer, although it has not been delivered."""
    for trip in carrying_trips(vehicle, order.id):
        add(trip.stock, order.delivery, -1)
    hand_over(vehicle, order.id)


def serve(trip: Trip, order: Order, sign: int = 1) -> None:
    """Count an order's stop as served or, with a sign of -1, as not served after all."""
    add(trip.stock, order.delivery, -sign)
    add(trip.collected, order.pickup, sign)


def correct_parcel(vehicle: VehicleState, old: Order, new: Order) -> None:
    """The parcel is aboard already, so new amounts only correct what is known of it."""
    for trip in carrying_trips(vehicle, old.id):
        add(trip.stock, old.delivery, -1)
        add(trip.stock, new.delivery)


def carrying_trips(vehicle: VehicleState, order_id: str) -> list[Trip]:
    """There are two for a parcel that rides back to the depot, and is to leave on the next trip."""
    return [trip for trip in vehicle.trips if order_id in trip.parcel_ids]


def carries(vehicle: VehicleState, order_id: str) -> bool:
    return any(order_id in trip.parcel_ids for trip in vehicle.trips)


def hand_over(vehicle: VehicleState, order_id: str) -> None:
    """The parcel is no longer aboard. Its amounts are for the caller to count."""
    for trip in carrying_trips(vehicle, order_id):
        trip.parcel_ids.remove(order_id)
