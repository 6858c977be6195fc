"""A parcel that is aboard gets delivered, even once it can only be late."""

from collections.abc import Iterable
from dataclasses import replace
from math import inf

from antfleet.colony import Loading, Order, Tour
from antfleet.colony.timetable import Evaluator
from antfleet.planning.problem.fleet_problem import FleetProblem
from antfleet.planning.state.ledger import Ledger


def excuse_lateness(ledger: Ledger, fleet_problem: FleetProblem) -> FleetProblem:
    """Allows such parcels to be as late as they will be, so that the search can serve them.

    The arrivals are those of the announced sequence, or by deadline if fewer are then late.
    """
    problem, orders = fleet_problem.problem, list(fleet_problem.problem.orders)
    aboard = [i for i, order in enumerate(orders) if order.loading == Loading.ABOARD]
    if not any(orders[index].windows for index in aboard):
        return fleet_problem
    told = (each.stops for each in ledger.state.plan.assignments)
    turn = {stop.order_id: turn for stops in told for turn, stop in enumerate(stops)}
    aboard.sort(key=lambda index: turn.get(fleet_problem.names[index], inf))
    part, deadlines = problem.with_only(aboard), [_deadline(orders[index]) for index in aboard]
    lenient = [
        order._replace(max_lateness=inf) if order.windows else order for order in part.orders
    ]
    evaluator = Evaluator(replace(part, orders=lenient))

    def lateness_by_vehicle(sequence: Iterable[int]) -> list[dict[int, float]]:
        tours: list[Tour] = [[] for _ in part.vehicles]
        for number in sequence:
            tours[part.orders[number].vehicle].append(number)
        return [
            {
                aboard[to]: start - deadlines[to]
                for to, _, start, *_ in tour.legs
                if to >= 0 and start > deadlines[to]
            }
            for tour in evaluator.time(tours)
        ]

    if not any(as_announced := lateness_by_vehicle(range(len(aboard)))):
        return fleet_problem
    by_deadline = lateness_by_vehicle(sorted(range(len(aboard)), key=deadlines.__getitem__))
    for choices in zip(as_announced, by_deadline, strict=True):
        for index, lateness in min(choices, key=len).items():
            allowed = max(orders[index].max_lateness, lateness)
            orders[index] = orders[index]._replace(max_lateness=allowed)
    return replace(fleet_problem, problem=replace(problem, orders=orders))


def _deadline(order: Order) -> float:
    return max([end for _, end in order.windows]) if order.windows else inf
