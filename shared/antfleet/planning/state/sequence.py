"""The stop that a driver has really gone to, which need not be the plan's next."""

from antfleet.model import sites
from antfleet.model.times import timestamp
from antfleet.planning.state.commitment import (
    committed_index,
    dispatch,
    finish_breaks,
    release,
    withdraw,
)
from antfleet.planning.state.ledger import Ledger, is_broken_down, is_depot, is_uncollected
from antfleet.v1.plan_pb2 import STOP_KIND_DEPOT, STOP_KIND_ORDER, STOP_KIND_ORIGIN, Stop
from antfleet.v1.state_pb2 import OrderState, VehicleState


def next_stop_of(entry: OrderState) -> Stop:
    """The order's origin until its goods have been collected, and then its own stop."""
    order = entry.order
    if is_uncollected(entry):
        return Stop(kind=STOP_KIND_ORIGIN, order_id=order.id, location=order.origin.location)
    return Stop(kind=STOP_KIND_ORDER, order_id=order.id, location=order.location)


def go_to_order(
    ledger: Ledger, vehicle: VehicleState, entry: OrderState, time: float
) -> int | None:
    """Commits the vehicle to the order's next stop, and returns its index among the committed ones.

    Stops that the driver has passed over are planned again, unless the news is older than the
    vehicle's last. Returns None if the stop cannot be part of a trip that is dispatched or next.
    """
    finish_breaks(ledger, vehicle, time)
    is_news, stop = time >= vehicle.free_seconds, next_stop_of(entry)
    index = (
        _planned_stop(ledger, vehicle, stop, is_news) if entry.vehicle_id == vehicle.id else None
    )
    if index is None:
        # Collected goods must be known to be aboard, however late the news of them comes.
        if not (could_serve_now(ledger, vehicle, entry) and (is_news or is_uncollected(entry))):
            return None
        withdraw(ledger, entry)
        release(ledger, vehicle, range(len(vehicle.committed)))
        moment = timestamp(time)
        stop.MergeFrom(Stop(leave=moment, arrive=moment, finish=moment))
        dispatch(ledger, vehicle, stop, [])
    elif index and is_news and not any(map(is_depot, vehicle.committed[:index])):
        release(ledger, vehicle, {*range(len(vehicle.committed))} - {index})
    else:
        return index
    ledger.is_quiet = False
    return 0


def turn_home(ledger: Ledger, vehicle: VehicleState, time: float) -> None:
    """Commits a vehicle in the middle of a trip to where that was to end."""
    announced, moment = ledger.announced.get(vehicle.id, []), timestamp(time)
    index = next((i for i, stop in enumerate(announced) if is_depot(stop)), len(announced))
    home = sites.end_of(ledger.fleet, vehicle.terms) or ledger.depot(vehicle)
    place = announced[index].location if announced[index:] else home
    dispatch(
        ledger, vehicle, Stop(kind=STOP_KIND_DEPOT, location=place, leave=moment, arrive=moment), []
    )
    del announced[: index + 1]


def _planned_stop(ledger: Ledger, vehicle: VehicleState, stop: Stop, is_news: bool) -> int | None:
    """Finds the stop among the committed ones, after dispatching it if the driver is ahead."""
    # A parcel that was to ride back to the depot may be delivered on the way there after all.
    is_aboard = is_news and _is_aboard(vehicle, stop.order_id)
    if (index := committed_index(vehicle, stop.order_id, stop.kind)) is not None:
        return None if is_aboard and any(map(is_depot, vehicle.committed[1:index])) else index
    announced, wanted = ledger.announced.setdefault(vehicle.id, []), (stop.order_id, stop.kind)
    index = next((i for i, s in enumerate(announced) if (s.order_id, s.kind) == wanted), None)
    if index is None or any(map(is_depot, announced[:index])):
        return None
    if is_aboard and any(map(is_depot, vehicle.committed)):
        return None
    dispatch(ledger, vehicle, announced[index], announced)
    del announced[index]
    return len(vehicle.committed) - 1


def could_serve_now(ledger: Ledger, vehicle: VehicleState, entry: OrderState) -> bool:
    if is_uncollected(entry):
        return not is_broken_down(vehicle)
    if ledger.is_parcel(entry.order):
        return _is_aboard(vehicle, entry.order.id)
    return bool(vehicle.trips) and not is_broken_down(vehicle)


def _is_aboard(vehicle: VehicleState, order_id: str) -> bool:
    is_driving = bool(vehicle.trips) and not is_broken_down(vehicle)
    return is_driving and order_id in vehicle.trips[0].parcel_ids
