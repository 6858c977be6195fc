"""The known orders and those that might come, as one problem for the ants of the futures."""

from dataclasses import replace
from math import inf

from antfleet.colony import Loading, Order, Problem, Solution
from antfleet.colony.default.futures import Futures
from antfleet.colony.problem import NO_ORIGIN
from antfleet.planning.dispatch.anticipation import Outlook
from antfleet.planning.dispatch.futures import DrawnFutures, locations_of
from antfleet.planning.problem.fleet_problem import FleetProblem, build_problem
from antfleet.planning.problem.orders import ORIGIN_PRIORITY
from antfleet.planning.state.calendar import WorkingDay
from antfleet.planning.state.ledger import Ledger
from antfleet.travel.travel_times import TravelTimes
from antfleet.v1.state_pb2 import OrderState


def with_futures(
    ledger: Ledger,
    day: WorkingDay,
    travel: TravelTimes,
    known: FleetProblem,
    solution: Solution,
    drawn: DrawnFutures,
    outlook: Outlook,
) -> Futures:
    usable = [i for i, o in enumerate(drawn.orders) if all(map(travel.reaches, locations_of(o)))]
    entries = [OrderState(order=drawn.orders[i], known_seconds=ledger.now) for i in usable]
    expected = build_problem(ledger, day, travel, entries, known.working, known.dimensions)
    ledger.forget_parsed(entries)
    problem, count = known.joined(expected, travel).problem, len(known.entries)
    orders = [order._replace(priority=ORIGIN_PRIORITY - 1) for order in problem.orders[count:]]
    # Futures are too rough for a tie-break to matter, and it would slow their ants.
    tie_break = known.prices.tie_break
    orders = [
        o._replace(wait_cost=max(0.0, o.wait_cost - tie_break))
        for o in (*problem.orders[:count], *orders)
    ]
    problem = replace(problem, orders=orders, move_price=0.0)
    stops = {i: (n, problem.orders[n].origin) for n, i in enumerate(usable, count)}
    waiting = sum(order.loading != Loading.ABOARD for order in known.problem.orders)
    return Futures(
        problem=_with_margins(problem, solution, outlook.margin),
        known=count,
        draws=[
            [n for i in draw for n in stops.get(i, ()) if n != NO_ORIGIN] for draw in drawn.draws
        ],
        next_plan=outlook.interval,
        turnover=outlook.orders * outlook.interval / outlook.last_order / max(1, waiting),
        has_history=drawn.has_history,
    )


def _with_margins(problem: Problem, solution: Solution, margin: float) -> Problem:
    """Ends time windows and shifts a safety margin early, as far as the plan keeps that margin."""
    starts = {leg.to: leg.arrive for legs in solution.legs for leg in legs}
    vehicles = [
        v._replace(
            shift_end=max(v.shift_end - margin, legs[-1].finish if legs else -inf), max_overtime=0.0
        )
        for v, legs in zip(problem.vehicles, solution.legs, strict=True)
    ]
    orders = [_closing_early(o, margin, starts.get(i, -inf)) for i, o in enumerate(problem.orders)]
    return replace(problem, orders=orders, vehicles=vehicles)


def _closing_early(order: Order, margin: float, planned: float) -> Order:
    windows = [(start, max(start, end - margin, min(planned, end))) for start, end in order.windows]
    return order._replace(windows=tuple(windows)) if windows else order
