"""Which of the orders at the depot leave now, and which wait for company."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import takewhile
from math import inf
from typing import NamedTuple

from antfleet.colony import DEPOT, Leg, Loading, Problem, Solution, Tour, Vehicle
from antfleet.colony.default.futures import Consensus, Futures
from antfleet.planning.dispatch.anticipation import Outlook
from antfleet.planning.dispatch.futures import DrawnFutures
from antfleet.planning.dispatch.holding import with_margin
from antfleet.planning.problem.fleet_problem import FleetProblem, expected_as_stated
from antfleet.planning.state.ledger import Ledger
from antfleet.travel.travel_times import DEPOT_PLACE, TravelTimes

# Searches a problem from these tours.
Search = Callable[[Problem, Sequence[Tour]], Solution]


class DepotPlan(NamedTuple):
    """The part of a plan that has yet to be loaded, as a problem of its own.

    Its time windows and shifts end a safety margin early, as far as the plan keeps that margin.
    """

    problem: Problem
    orders: list[int]  # their numbers in the whole problem
    tours: list[Tour]
    under_way: list[Tour]  # the rest of the plan, in the whole problem's numbers

    def whole_tours(self, tours: Sequence[Tour]) -> list[Tour]:
        return [
            [*rest, *_renumbered(tour, self.orders)]
            for rest, tour in zip(self.under_way, tours, strict=True)
        ]


def depot_plan(problem: Problem, solution: Solution, margin: float) -> DepotPlan:
    tours = solution.memory.tours
    under_way = [list(takewhile(lambda stop: stop != DEPOT, tour)) for tour in tours]
    to_load = [tour[len(rest) :] for tour, rest in zip(tours, under_way, strict=True)]
    orders = sorted(stop for tour in to_load for stop in tour if stop != DEPOT)
    starts = {leg.to: leg.arrive for legs in solution.legs for leg in legs}
    part = replace(
        problem,
        space=problem.space.subset([*orders, len(problem.orders)]),
        orders=[
            with_margin(problem.orders[order], margin, starts[order])._replace(
                loading=Loading.AT_DEPOT
            )
            for order in orders
        ],
        vehicles=[
            _at_depot(vehicle, legs, problem.reload, margin)
            for vehicle, legs in zip(problem.vehicles, solution.legs, strict=True)
        ],
    )
    return DepotPlan(part, orders, _only(to_load, orders), under_way)


def with_futures(
    ledger: Ledger,
    fleet_problem: FleetProblem,
    travel: TravelTimes,
    plan: DepotPlan,
    drawn: DrawnFutures,
    outlook: Outlook,
) -> Futures:
    known = [fleet_problem.entries[order].order for order in plan.orders]
    usable = [i for i, order in enumerate(drawn.orders) if travel.reaches(order.location)]
    expected = [drawn.orders[i] for i in usable]
    stated = [
        with_margin(order, outlook.margin)
        for order in expected_as_stated(ledger, fleet_problem, expected)
    ]
    places = [*(travel.place(order.location) for order in known + expected), DEPOT_PLACE]
    numbers = {index: number for number, index in enumerate(usable, len(known))}
    return Futures(
        problem=replace(
            plan.problem,
            space=travel.space(places),
            orders=[*plan.problem.orders, *stated],
            move_price=0.0,
        ),
        names=[order.id for order in known],
        draws=[[numbers[i] for i in draw if i in numbers] for draw in drawn.draws],
        next_plan=outlook.interval,
        turnover=outlook.orders * outlook.interval / outlook.last_order / len(known),
        has_history=drawn.has_history,
    )


def follow_consensus(
    plan: DepotPlan,
    consensus: Consensus,
    next_plan: float,
    search_leaving: Search,
    search_waiting: Search,
) -> tuple[list[Tour], set[int]] | None:
    """Plans the orders that leave, and then those that wait.

    Returns the tours and the vehicles that must leave now to be back in time, or None if an order
    would go unserved.
    """
    problem, leaving = plan.problem, consensus.leaving
    can_leave = [
        v._replace(max_trips=int(v.ready < next_plan and v.max_trips != 0))
        for v in problem.vehicles
    ]
    first = search_leaving(
        replace(problem.with_only(leaving), vehicles=can_leave), _only(consensus.tours, leaving)
    )
    waiting = sorted(
        {*range(len(problem.orders))} - {*leaving} | {leaving[o] for o in first.unserved}
    )
    afterwards = [
        _after_trip(vehicle, legs, problem.reload)
        if legs
        else vehicle._replace(ready=max(vehicle.ready, next_plan))
        for vehicle, legs in zip(problem.vehicles, first.legs, strict=True)
    ]
    rest = search_waiting(
        replace(problem.with_only(waiting), vehicles=afterwards), _only(plan.tours, waiting)
    )
    if rest.unserved:
        return None
    tours = [
        [*_renumbered(now, leaving), *_renumbered(later, waiting)]
        for now, later in zip(first.memory.tours, rest.memory.tours, strict=True)
    ]
    # A vehicle with no later trip to be back for loses nothing by waiting while it can.
    is_due = consensus.is_due[leaving]
    return tours, {
        vehicle
        for vehicle, tour in enumerate(first.memory.tours)
        if tour and afterwards[vehicle].max_trips != 0 and is_due[tour[1:]].mean() >= 0.5
    }


def _at_depot(vehicle: Vehicle, legs: Sequence[Leg], reload: float, margin: float) -> Vehicle:
    home = next(leg.finish for leg in legs if leg.to == DEPOT) if vehicle.under_way else None
    return vehicle._replace(
        ready=vehicle.ready if home is None else home + reload,
        shift_end=max(vehicle.shift_end - margin, legs[-1].finish if legs else -inf),
        max_overtime=0.0,
        under_way=None,
    )


def _after_trip(vehicle: Vehicle, legs: Sequence[Leg], reload: float) -> Vehicle:
    trips_left = None if vehicle.max_trips is None else vehicle.max_trips - 1
    return vehicle._replace(ready=legs[-1].finish + reload, max_trips=trips_left)


def _only(tours: Sequence[Tour], orders: Sequence[int]) -> list[Tour]:
    """The tours in the numbers of a problem that has only these orders."""
    numbers = {order: number for number, order in enumerate(orders)} | {DEPOT: DEPOT}
    return [[numbers[stop] for stop in tour if stop in numbers] for tour in tours]


def _renumbered(tour: Tour, orders: Sequence[int]) -> Tour:
    return [DEPOT if stop == DEPOT else orders[stop] for stop in tour]
