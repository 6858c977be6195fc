"""A parcel that is aboard gets delivered, even once it can only be late."""

from dataclasses import replace
from math import inf

from antfleet.colony import Leg, Loading, Order, Problem, Tour
from antfleet.colony.timetable import TourTimer, timetable
from antfleet.planning.problem.fleet_problem import FleetProblem
from antfleet.planning.state.ledger import Ledger


def excuse_lateness(ledger: Ledger, fleet_problem: FleetProblem) -> FleetProblem:
    """Allows such parcels to be as late as they will be, so that the search can serve them.

    The arrivals are those of the announced sequence, or by deadline if fewer are then late.
    """
    problem = fleet_problem.problem
    aboard = [i for i, order in enumerate(problem.orders) if order.loading == Loading.ABOARD]
    if not any(problem.orders[index].windows for index in aboard):
        return fleet_problem
    carriers = {fleet_problem.vehicles[v].id for v in {problem.orders[i].vehicle for i in aboard}}
    told = (each.stops for each in ledger.state.plan.assignments if each.vehicle_id in carriers)
    turn = {stop.order_id: turn for stops in told for turn, stop in enumerate(stops)}
    announced = sorted(aboard, key=lambda index: turn.get(fleet_problem.names[index], inf))
    if not fleet_problem.is_under_rules and _keeps_every_window(problem, announced):
        return fleet_problem
    late = _late_arrivals(fleet_problem, announced)
    if not any(late):
        return fleet_problem
    by_deadline = _late_arrivals(
        fleet_problem, sorted(announced, key=lambda i: _deadline(problem.orders[i]))
    )
    orders = list(problem.orders)
    for choices in zip(late, by_deadline, strict=True):
        for index, arrival in min(choices, key=len).items():
            if fleet_problem.is_under_rules:
                lateness = max(orders[index].max_lateness, arrival - _deadline(orders[index]))
                orders[index] = orders[index]._replace(max_lateness=lateness)
            else:
                orders[index] = _open_until(orders[index], arrival)
    return replace(fleet_problem, problem=replace(problem, orders=orders))


def _tours_of(problem: Problem, sequence: list[int]) -> list[Tour]:
    tours: list[Tour] = [[] for _ in problem.vehicles]
    for index in sequence:
        tours[problem.orders[index].vehicle].append(index)
    return tours


def _keeps_every_window(problem: Problem, sequence: list[int]) -> bool:
    routes = timetable(problem, _tours_of(problem, sequence))
    return all(legs[-1].finish < inf for legs in routes if legs)


def _late_arrivals(fleet_problem: FleetProblem, sequence: list[int]) -> list[dict[int, float]]:
    """For each vehicle, if it serves its parcels in that sequence."""
    problem = fleet_problem.problem
    tours, orders = _tours_of(problem, sequence), list(problem.orders)
    for index in sequence:
        orders[index] = _open_until(orders[index], inf)
    if fleet_problem.is_under_rules:
        timer = TourTimer(replace(problem, orders=orders))
        routes = [
            timer.time(*each, leave=-inf).legs if each[1] else [] for each in enumerate(tours)
        ]
    else:
        routes = timetable(replace(problem, orders=orders), tours)
    return [_those_late(problem, legs) for legs in routes]


def _those_late(problem: Problem, legs: list[Leg]) -> dict[int, float]:
    visits = (leg for leg in legs if leg.to >= 0)
    return {v.to: v.arrive for v in visits if v.arrive > _deadline(problem.orders[v.to])}


def _deadline(order: Order) -> float:
    return max([end for _, end in order.windows]) if order.windows else inf


def _open_until(order: Order, time: float) -> Order:
    if not order.windows:
        return order
    *earlier, (start, end) = sorted(order.windows, key=lambda window: window[1])
    return order._replace(windows=(*earlier, (start, max(end, time))))
