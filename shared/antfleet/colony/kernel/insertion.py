"""The one insertion, by which ants rebuild a plan and both colonies complete one."""

from math import inf

from antfleet.colony.kernel.ant import Ant
from antfleet.colony.kernel.arrays import NONE, TOLERANCE, Ints
from antfleet.colony.kernel.best import Best, save_best
from antfleet.colony.kernel.compiled import as_int64, compiled, entry_point
from antfleet.colony.kernel.edits import keep
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.position import Choice, Position, insert_at, take_back
from antfleet.colony.kernel.routes import Routes
from antfleet.colony.kernel.tours import adopt
from antfleet.colony.kernel.transition import choose_position


@compiled
def place(
    problem: PackedProblem, routes: Routes, ant: Ant, order: int, q0: float, most_cost: float
) -> bool:
    """Inserts a waiting order with the other end of its pair, if a legal position costs less.

    The ant chooses by estimates. If the evaluation then finds the position illegal, or dearer by
    more than the annealing would notice, it chooses again and has each position evaluated.
    """
    if problem.orders[order].destination != NONE:
        order = as_int64(problem.orders[order].destination)
    origin, changes = as_int64(problem.orders[order].origin), as_int64(routes.totals[0].changes)
    best, is_careful = Position(NONE, NONE, False, inf, most_cost), False
    while True:
        best = choose_position(problem, routes, ant, Choice(order, origin, q0, is_careful), best)
        if best.after == NONE:
            return False
        cost = insert_at(problem, routes, ant, order, best)
        if is_careful or cost <= best.cost + ant.state[0].temperature + TOLERANCE:
            return True
        take_back(problem, routes, best, changes)
        is_careful = True
        if cost < most_cost:
            best = Position(best.after, best.origin_after, best.opens_trip, cost, cost)
        else:
            best = Position(NONE, NONE, False, inf, most_cost)


@entry_point
def start_from(
    problem: PackedProblem,
    routes: Routes,
    ant: Ant,
    best: Best,
    flat: Ints,
    scope: Ints,
    fill: bool,
) -> None:
    """Start from earlier tours. With `fill`, first add what they lack, in the order of `scope`."""
    adopt(problem, routes, flat, scope)
    ant.state[0].cut_trips = 0
    for order in scope[: len(scope) if fill else 0]:
        if routes.waiting_slot[order] != NONE:
            place(problem, routes, ant, as_int64(order), 1.0, inf)
            keep(routes)
    save_best(problem, routes, best)
