"""The search, and the policy's choice of when each leg leaves."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil
from typing import NamedTuple

import numpy as np

from antfleet.colony import DEPOT, Budget, Leg, Loading, Memory, Settings, Trails, solve
from antfleet.colony.problem import Tour
from antfleet.colony.timetable import timetable
from antfleet.colony.trails import NO_TRAILS
from antfleet.model import terms
from antfleet.model.times import seconds_of
from antfleet.planning.calendar import WorkingDay
from antfleet.planning.forecast import last_order_time
from antfleet.planning.holding import Outlook, hold, strip_expected
from antfleet.planning.ledger import Ledger
from antfleet.planning.policy import Policy
from antfleet.planning.statement import Statement
from antfleet.v1.fleet_pb2 import DISPATCH_IMMEDIATE, PRESET_PAPER, Fleet, Search
from antfleet.v1.state_pb2 import VehicleState

SEARCH_SECONDS_PER_ORDER = 0.002
MOST_SEARCH_SECONDS = 2.0

# Even a margin of zero must outlast the rounding of stored times.
LEAST_MARGIN_SECONDS = 0.001


class Decision(NamedTuple):
    legs: list[list[Leg]]  # by vehicle, to real orders only
    tours: Sequence[Tour]  # with the expected orders
    unserved: list[int]
    trails: Trails
    search_seconds: float


def waits_for_orders(fleet: Fleet) -> bool:
    return fleet.dispatch != DISPATCH_IMMEDIATE and fleet.search.preset != PRESET_PAPER


def decide(
    ledger: Ledger,
    day: WorkingDay,
    statement: Statement,
    trails: Trails | None,
    policy: Policy,
    seconds_spent: float,
) -> Decision:
    real_count, all_count = len(statement.entries), len(statement.problem.orders)
    joins = any(o.loading == Loading.ANY_TRIP for o in statement.problem.orders[real_count:])
    expected_count = all_count - real_count
    if not policy.anticipation:
        statement = statement.without(set(range(real_count, all_count)))
    problem = statement.problem
    memory = Memory(
        tours=statement.tours() if policy.warm_start else (),
        trails=trails if policy.pheromone_retention else None,
        minimising_overtime=ledger.now < ledger.state.minimising_overtime_until_seconds,
    )
    settings = _settings(ledger, len(problem.orders), policy, seconds_spent)
    solution = solve(problem, settings, memory, statement.names)
    if solution.memory.minimising_overtime:
        ledger.state.minimising_overtime_until_seconds = day.legal_end

    tours, legs = solution.memory.tours, solution.legs
    if expected_count and policy.holding:
        interval = terms.interval_seconds(ledger.fleet)
        busy = sum(leg.finish - leg.leave for route in legs for leg in route)
        outlook = Outlook(
            last_order=ceil((last_order_time(day) - ledger.now) / interval) * interval,
            work=expected_count * busy / max(1, len(problem.orders) - len(solution.unserved)),
            joins_under_way=joins,
            interval=interval,
            margin=max(LEAST_MARGIN_SECONDS, terms.safety_margin_seconds(ledger.fleet)),
        )
        legs = hold(problem, tours, real_count, outlook, policy.x)
    elif expected_count:
        legs = timetable(problem, [strip_expected(tour, real_count) for tour in tours])
    unserved = [order for order in solution.unserved if order < real_count]
    return Decision(legs, tours, unserved, solution.memory.trails or NO_TRAILS, solution.seconds)


def _settings(ledger: Ledger, order_count: int, policy: Policy, seconds_spent: float) -> Settings:
    search = ledger.fleet.search
    seconds = seconds_of(search.time) or min(
        SEARCH_SECONDS_PER_ORDER * (order_count + 10),
        MOST_SEARCH_SECONDS,
        terms.interval_seconds(ledger.fleet) / 2,
    )
    # The budget covers the planner's own work: writing the plan takes about half of reading it.
    seconds = max(seconds - 1.5 * seconds_spent, seconds / 4)
    seed = np.random.SeedSequence([search.seed, ledger.state.plan.version]).generate_state(1)[0]
    return replace(search_settings(search, seconds), seed=int(seed), parameters=policy.parameters)


def search_settings(search: Search, seconds: float) -> Settings:
    return Settings(
        budget=Budget(seconds, search.iterations if search.HasField("iterations") else None),
        preset="paper" if search.preset == PRESET_PAPER else "default",
        seed=search.seed,
        threads=search.threads or 1,
    )


def remember_tour(
    vehicle: VehicleState, statement: Statement, tour: Tour, dispatched: Sequence[Leg]
) -> None:
    """Keep the part of the tour that lies beyond the dispatched legs."""
    served = [leg.to for leg in dispatched if leg.to != DEPOT]
    rest = tour[tour.index(served[-1]) + 1 :] if served else tour
    if dispatched and dispatched[-1].to == DEPOT:
        rest = rest[rest.index(DEPOT) :] if DEPOT in rest else []
    vehicle.tour[:] = ["" if stop == DEPOT else statement.names[stop] for stop in rest]
