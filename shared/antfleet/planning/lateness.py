"""A parcel that is aboard gets delivered, even once it can only be late."""

from dataclasses import replace
from math import inf

from antfleet.colony import DEPOT, Loading, Order
from antfleet.colony.timetable import timetable
from antfleet.planning.ledger import Ledger
from antfleet.planning.statement import Statement


def excuse_lateness(ledger: Ledger, statement: Statement) -> Statement:
    """Stretch such parcels' last windows to their arrivals in the announced sequence."""
    problem = statement.problem
    aboard = [i for i, order in enumerate(problem.orders) if order.loading == Loading.ABOARD]
    if not any(problem.orders[index].windows for index in aboard):
        return statement
    turn = {
        index: turn for tour in statement.announced_tours(ledger) for turn, index in enumerate(tour)
    }
    tours: list[list[int]] = [[] for _ in problem.vehicles]
    orders = list(problem.orders)
    for index in sorted(aboard, key=lambda index: turn.get(index, inf)):
        tours[orders[index].vehicle].append(index)
        orders[index] = _open_until(orders[index], inf)
    for legs in timetable(replace(problem, orders=orders), tours):
        for leg in legs:
            if leg.to != DEPOT:
                orders[leg.to] = _open_until(problem.orders[leg.to], leg.arrive)
    return replace(statement, problem=replace(problem, orders=orders))


def _open_until(order: Order, time: float) -> Order:
    if not order.windows:
        return order
    *earlier, (start, end) = sorted(order.windows, key=lambda window: window[1])
    return order._replace(windows=(*earlier, (start, max(end, time))))
