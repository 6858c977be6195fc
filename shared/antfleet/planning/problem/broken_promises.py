"""What broke the promise to an order that the last plan had, and this one has not."""

from collections.abc import Collection, Iterator

from antfleet.colony import DEPOT
from antfleet.colony.timetable import Evaluator
from antfleet.planning.problem.fleet_problem import FleetProblem
from antfleet.planning.state.ledger import Ledger, is_broken_down, takes_new_work
from antfleet.v1 import plan_pb2
from antfleet.v1.state_pb2 import BrokenPromise, OrderState


def broken_promises(
    ledger: Ledger, fleet_problem: FleetProblem, unassigned: Collection[str]
) -> dict[str, BrokenPromise]:
    """Returns the cause for each of the unassigned orders that had been promised."""
    broken = [order_id for order_id in unassigned if order_id in ledger.promised]
    if not broken:
        return {}
    in_time = set(_in_time_as_announced(ledger, fleet_problem))
    planned = [entry for entry in fleet_problem.entries if entry.order.id not in unassigned]
    rivals = (entry for entry in planned if not _stays_as_announced(ledger, entry, in_time))
    rival = max(rivals, key=lambda entry: entry.order.priority, default=None)
    return {
        order_id: _own_cause(ledger, order_id, order_id in in_time)
        or _displaced(ledger, ledger.orders[order_id], rival)
        for order_id in broken
    }


def _own_cause(ledger: Ledger, order_id: str, is_in_time: bool) -> BrokenPromise | None:
    """What has happened to the order or to its vehicle, if anything."""
    name = ledger.promised[order_id]
    vehicle = ledger.vehicles.get(name)
    by = plan_pb2.BROKEN_BY_VEHICLE
    if vehicle and is_broken_down(vehicle):
        cause = "which broke down"
    elif not (vehicle and takes_new_work(vehicle)):
        cause = "which is no longer on duty"
    elif order_id in ledger.amended_orders:
        by, cause = plan_pb2.BROKEN_BY_AMENDMENT, "until the order was amended"
    elif name in ledger.amended_vehicles:
        by, cause = plan_pb2.BROKEN_BY_AMENDMENT, "until the vehicle or the fleet was changed"
    elif not is_in_time:
        by, cause = plan_pb2.BROKEN_BY_ROAD, "which has fallen behind its plan"
    else:
        return None
    return BrokenPromise(by=by, detail=f"It was planned for {name}, {cause}.")


def _displaced(ledger: Ledger, entry: OrderState, rival: OrderState | None) -> BrokenPromise:
    name = ledger.promised[entry.order.id]
    if rival and rival.order.priority > entry.order.priority:
        cause = f"until orders of higher priority, such as {rival.order.id}, took its place"
        by = plan_pb2.BROKEN_BY_PRIORITY
    else:
        cause = "until events on the road left no room for all the planned orders"
        by = plan_pb2.BROKEN_BY_ROAD
    return BrokenPromise(by=by, detail=f"It was planned for {name}, {cause}.")


def _stays_as_announced(ledger: Ledger, entry: OrderState, in_time: set[str]) -> bool:
    return entry.order.id in in_time and entry.order.id not in ledger.amended_orders


def _in_time_as_announced(ledger: Ledger, fleet_problem: FleetProblem) -> Iterator[str]:
    """The orders of the tours that can still be driven as the last plan had them."""
    tours = fleet_problem.announced_tours(ledger)
    for tour, timed in zip(tours, Evaluator(fleet_problem.problem).time(tours), strict=True):
        if timed.is_legal:
            yield from (fleet_problem.names[stop] for stop in tour if stop != DEPOT)
