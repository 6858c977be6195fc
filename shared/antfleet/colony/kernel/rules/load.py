"""Capacity along a trip on which goods are picked up as well as delivered."""

from math import inf

from antfleet.colony.kernel.arrays import NONE, TOLERANCE
from antfleet.colony.kernel.compiled import compiled, inlined
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.routes import (
    Routes,
    end_of,
    is_loading,
    is_order,
    next_of,
    previous_of,
    start_of,
)
from antfleet.colony.kernel.rules import CAPACITY, LEGAL


@compiled
def check_load(problem: PackedProblem, routes: Routes, vehicle: int) -> int:
    """Also notes the spare capacity at each node."""
    fits = True
    for dimension in range(routes.room.shape[1]):
        node, spare, least = start_of(problem, vehicle), problem.headroom[vehicle, dimension], inf
        in_transit = 0.0
        while node != end_of(problem, vehicle):
            if is_order(problem, node):
                freed = problem.delivery[node, dimension] - problem.pickup[node, dimension]
                spare += freed
                in_transit += _change_in_transit(problem, node, dimension)
                # A vehicle that is overloaded as it goes on may still make stops that add no load.
                fits &= max(spare, freed) >= -TOLERANCE
            elif is_loading(problem, node):
                spare, least = routes.room[node, dimension] - in_transit, inf
                fits &= spare >= -TOLERANCE
            least = min(least, spare)
            routes.spare_before[node, dimension] = least
            routes.spare[node, dimension] = routes.spare_after[node, dimension] = spare
            node = next_of(routes, node)
        while node != start_of(problem, vehicle):
            before = previous_of(routes, node)
            if is_order(problem, node):
                least = min(routes.spare[before, dimension], routes.spare_after[node, dimension])
                routes.spare_after[before, dimension] = least
            node = before
    return LEGAL if fits else CAPACITY


@inlined
def _change_in_transit(problem: PackedProblem, order: int, dimension: int) -> float:
    """Goods from an origin stay aboard at the depot, where all other pickups are unloaded."""
    details = problem.orders[order]
    if details.origin != NONE:
        return -float(problem.pickup[details.origin, dimension])
    return float(problem.pickup[order, dimension]) if details.destination != NONE else 0.0


@inlined
def load_fits(problem: PackedProblem, routes: Routes, order: int, after: int, trip: int) -> bool:
    """Whether the trip has room for an order with no origin at this position."""
    for dimension in range(routes.room.shape[1] if problem.has.pickups else 0):
        delivery, pickup = problem.delivery[order, dimension], problem.pickup[order, dimension]
        if not is_loading(problem, trip):
            # The delivery is aboard in any case, so it only frees room.
            pickup -= delivery
        elif delivery > routes.spare_before[after, dimension] + TOLERANCE:
            return False
        if pickup > max(routes.spare_after[after, dimension], 0.0) + TOLERANCE:
            return False
    return True


@inlined
def has_room_after(problem: PackedProblem, routes: Routes, origin: int, node: int) -> bool:
    """Whether the origin's goods fit in beside what is aboard after that node."""
    for dimension in range(routes.room.shape[1] if problem.has.pickups else 0):
        if problem.pickup[origin, dimension] > max(routes.spare[node, dimension], 0.0) + TOLERANCE:
            return False
    return True
