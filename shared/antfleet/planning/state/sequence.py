"""The stop that a driver has really gone to, which need not be the plan's next."""

from antfleet.model.times import timestamp
from antfleet.planning.state.commitment import committed_index, dispatch, release, withdraw
from antfleet.planning.state.ledger import Ledger, is_broken_down, is_depot
from antfleet.v1.plan_pb2 import STATUS_DISPATCHED, STOP_KIND_DEPOT, STOP_KIND_ORDER, Stop
from antfleet.v1.state_pb2 import OrderState, VehicleState


def go_to_order(
    ledger: Ledger, vehicle: VehicleState, entry: OrderState, time: float
) -> int | None:
    """Commits the vehicle to the order's stop, and returns its index among the committed ones.

    Stops that the driver has passed over are planned again, unless the news is older than the
    vehicle's last. Returns None if the stop cannot be part of a trip that is dispatched or next.
    """
    is_news = time >= vehicle.free_seconds
    index = _planned_stop(ledger, vehicle, entry, is_news)
    if index is None:
        if not (is_news and _could_serve_now(ledger, vehicle, entry)):
            return None
        withdraw(ledger, entry)
        release(ledger, vehicle, range(len(vehicle.committed)))
        moment, order = timestamp(time), entry.order
        stop = Stop(kind=STOP_KIND_ORDER, order_id=order.id, location=order.location)
        stop.MergeFrom(Stop(leave=moment, arrive=moment, finish=moment))
        dispatch(ledger, vehicle, stop, [])
    elif index and is_news and not any(map(is_depot, vehicle.committed[:index])):
        release(ledger, vehicle, {*range(len(vehicle.committed))} - {index})
    else:
        return index
    ledger.is_quiet = False
    return 0


def turn_home(ledger: Ledger, vehicle: VehicleState, time: float) -> None:
    """Commits a vehicle that is in the middle of a trip to the depot."""
    moment = timestamp(time)
    stop = Stop(kind=STOP_KIND_DEPOT, location=ledger.fleet.depot, leave=moment, arrive=moment)
    dispatch(ledger, vehicle, stop, [])
    announced = ledger.announced.get(vehicle.id, [])
    del announced[: 1 + next((i for i, s in enumerate(announced) if is_depot(s)), len(announced))]


def _planned_stop(
    ledger: Ledger, vehicle: VehicleState, entry: OrderState, is_news: bool
) -> int | None:
    """Finds the stop among the committed ones, after dispatching it if the driver is ahead."""
    order_id = entry.order.id
    if entry.vehicle_id != vehicle.id:
        return None
    # A parcel that was to ride back to the depot may be delivered on the way there after all.
    is_aboard = is_news and _is_aboard(vehicle, order_id)
    if entry.status == STATUS_DISPATCHED:
        index = committed_index(vehicle, order_id)
        return None if is_aboard and any(map(is_depot, vehicle.committed[1:index])) else index
    announced = ledger.announced.setdefault(vehicle.id, [])
    index = next((i for i, stop in enumerate(announced) if stop.order_id == order_id), None)
    if index is None or any(map(is_depot, announced[:index])):
        return None
    if is_aboard and any(map(is_depot, vehicle.committed)):
        return None
    dispatch(ledger, vehicle, announced[index], announced)
    del announced[index]
    return len(vehicle.committed) - 1


def _could_serve_now(ledger: Ledger, vehicle: VehicleState, entry: OrderState) -> bool:
    if ledger.is_parcel(entry.order):
        return _is_aboard(vehicle, entry.order.id)
    return bool(vehicle.trips) and not is_broken_down(vehicle)


def _is_aboard(vehicle: VehicleState, order_id: str) -> bool:
    is_driving = bool(vehicle.trips) and not is_broken_down(vehicle)
    return is_driving and order_id in vehicle.trips[0].parcel_ids
