"""A parcel that is aboard gets delivered, even once it can only be late."""

from dataclasses import replace
from math import inf

from antfleet.colony import DEPOT, Loading, Order, Problem
from antfleet.colony.timetable import timetable
from antfleet.planning.problem.fleet_problem import FleetProblem
from antfleet.planning.state.ledger import Ledger


def excuse_lateness(ledger: Ledger, fleet_problem: FleetProblem) -> FleetProblem:
    """Stretch such parcels' last windows to their arrivals, so that the search can serve them.

    The arrivals are those of the announced sequence, or by deadline if fewer are then late.
    """
    problem = fleet_problem.problem
    aboard = [i for i, order in enumerate(problem.orders) if order.loading == Loading.ABOARD]
    if not any(problem.orders[index].windows for index in aboard):
        return fleet_problem
    tours = fleet_problem.announced_tours(ledger)
    turn = {index: turn for tour in tours for turn, index in enumerate(tour)}
    announced = sorted(aboard, key=lambda index: turn.get(index, inf))
    late = _late_arrivals(problem, announced)
    if not any(late):
        return fleet_problem
    by_deadline = _late_arrivals(
        problem, sorted(announced, key=lambda i: _deadline(problem.orders[i]))
    )
    orders = list(problem.orders)
    for choices in zip(late, by_deadline, strict=True):
        for index, arrival in min(choices, key=len).items():
            orders[index] = _open_until(orders[index], arrival)
    return replace(fleet_problem, problem=replace(problem, orders=orders))


def _late_arrivals(problem: Problem, sequence: list[int]) -> list[dict[int, float]]:
    """For each vehicle, if it serves its parcels in that sequence."""
    tours: list[list[int]] = [[] for _ in problem.vehicles]
    orders = list(problem.orders)
    for index in sequence:
        tours[orders[index].vehicle].append(index)
        orders[index] = _open_until(orders[index], inf)
    return [
        {
            leg.to: leg.arrive
            for leg in legs
            if leg.to != DEPOT and leg.arrive > _deadline(problem.orders[leg.to])
        }
        for legs in timetable(replace(problem, orders=orders), tours)
    ]


def _deadline(order: Order) -> float:
    return max((end for _, end in order.windows), default=inf)


def _open_until(order: Order, time: float) -> Order:
    if not order.windows:
        return order
    *earlier, (start, end) = sorted(order.windows, key=lambda window: window[1])
    return order._replace(windows=(*earlier, (start, max(end, time))))
