"""When a stay can begin: within a time window, and at the depot once its trip's goods are there."""

from math import inf

import numpy as np

from antfleet.colony.kernel.arrays import TOLERANCE
from antfleet.colony.kernel.compiled import Records, inlined
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.routes import Routes, is_loading, is_order, next_of, times_of


@inlined
def earliest_start(problem: PackedProblem, hours: Records, arrival: float) -> float:
    """Within the hours of an order or a break. It is infinite once the last window has closed."""
    start = max(arrival, hours.opens)
    for gap in range(hours.first_gap, hours.end_gap if len(problem.gaps) else 0):
        if problem.gaps[gap, 0] + TOLERANCE < start < problem.gaps[gap, 1]:
            start = problem.gaps[gap, 1]
    return float(start) if start <= hours.closes + TOLERANCE else inf


@inlined
def latest_start(problem: PackedProblem, hours: Records, deadline: float) -> float:
    start = min(deadline, hours.closes)
    for gap in range(hours.first_gap, hours.end_gap if len(problem.gaps) else 0):
        if problem.gaps[gap, 0] < start < problem.gaps[gap, 1] - TOLERANCE:
            start = problem.gaps[gap, 0]
    return float(start)


@inlined
def start_of_stay(problem: PackedProblem, routes: Routes, node: int, arrival: float) -> float:
    if is_order(problem, node):
        return earliest_start(problem, problem.orders[np.uint32(node)], arrival)
    if problem.has.releases and is_loading(problem, node):
        stay, node = times_of(routes, node).stay, next_of(routes, node)
        while is_order(problem, node):
            arrival = max(arrival, problem.orders[np.uint32(node)].release - stay)
            node = next_of(routes, node)
    return arrival


@inlined
def latest_arrival(problem: PackedProblem, routes: Routes, node: int, leave: float) -> float:
    """The last at which the stay is over in time to leave."""
    start = float(leave - times_of(routes, node).stay)
    if is_order(problem, node):
        return latest_start(problem, problem.orders[np.uint32(node)], start)
    return start


@inlined
def lateness_at(details: Records, start: float) -> float:
    return float(start - details.due) if start > details.due + TOLERANCE else 0.0
