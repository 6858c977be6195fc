"""The search, and the policy's choice of when each leg leaves."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from antfleet.colony import Budget, Leg, Memory, Settings, Trails
from antfleet.colony.timetable import timetable
from antfleet.colony.trails import NO_TRAILS
from antfleet.model import fleet_settings
from antfleet.model.times import seconds_of
from antfleet.planning.dispatch.anticipation import keep_room, outlook_of
from antfleet.planning.dispatch.holding import can_afford_to_wait, hold
from antfleet.planning.dispatch.sequencing import far_end_first, ripest_first, spread_trips
from antfleet.planning.policy import Policy
from antfleet.planning.problem.fleet_problem import FleetProblem
from antfleet.planning.state.calendar import WorkingDay
from antfleet.planning.state.ledger import Ledger
from antfleet.v1.fleet_pb2 import DISPATCH_IMMEDIATE, PRESET_PAPER, Search

SEARCH_SECONDS_PER_ORDER = 0.002
MOST_SEARCH_SECONDS = 2.0


class Decision(NamedTuple):
    legs: list[list[Leg]]  # by vehicle
    unserved: list[int]
    trails: Trails
    search_seconds: float


def decide(
    ledger: Ledger,
    day: WorkingDay,
    fleet_problem: FleetProblem,
    trails: Trails | None,
    policy: Policy,
    seconds_spent: float,
) -> Decision:
    fleet, problem, outlook = ledger.fleet, fleet_problem.problem, None
    if fleet.dispatch != DISPATCH_IMMEDIATE and fleet.search.preset != PRESET_PAPER:
        outlook = outlook_of(ledger, day, len(problem.orders))
    if outlook and policy.anticipation:
        problem = keep_room(problem, outlook, fleet_settings.meters_per_second(fleet))
    elif outlook:
        outlook = replace(outlook, growth=0.0)

    memory = Memory(
        tours=fleet_problem.announced_tours(ledger) if policy.warm_start else (),
        trails=trails if policy.pheromone_retention else None,
        minimising_overtime=ledger.now < ledger.state.minimising_overtime_until_seconds,
    )
    settings = _settings(ledger, len(problem.orders), policy, seconds_spent)
    solution = policy.solve(problem, settings, memory, fleet_problem.names)
    if solution.memory.minimising_overtime:
        ledger.state.minimising_overtime_until_seconds = day.legal_end

    tours, legs = solution.memory.tours, solution.legs
    if outlook:
        waits = (
            policy.holding and not solution.unserved and can_afford_to_wait(problem, legs, outlook)
        )
        if policy.anticipation:
            tours = ripest_first(
                problem, tours, outlook.interval, outlook.margin, across_vehicles=not waits
            )
        if policy.anticipation and waits and outlook.joins_under_way:
            tours = far_end_first(problem, tours)
        legs = hold(problem, tours, outlook) if waits else timetable(problem, tours)
    elif fleet.search.preset != PRESET_PAPER:
        spread = spread_trips(problem, tours, moves_announced=fleet.dispatch == DISPATCH_IMMEDIATE)
        legs = legs if spread == tours else timetable(problem, spread)
    return Decision(legs, solution.unserved, solution.memory.trails or NO_TRAILS, solution.seconds)


def _settings(ledger: Ledger, order_count: int, policy: Policy, seconds_spent: float) -> Settings:
    search = ledger.fleet.search
    seconds = seconds_of(search.time) or min(
        SEARCH_SECONDS_PER_ORDER * (order_count + 10),
        MOST_SEARCH_SECONDS,
        fleet_settings.interval_seconds(ledger.fleet) / 2,
    )
    # The budget covers the planner's own work, which takes as long after the search as before it.
    seconds = max(seconds - 2 * seconds_spent, seconds / 4)
    seed = np.random.SeedSequence([search.seed, ledger.state.plan.version]).generate_state(1)[0]
    return replace(search_settings(search, seconds), seed=int(seed), parameters=policy.parameters)


def search_settings(search: Search, seconds: float) -> Settings:
    return Settings(
        budget=Budget(seconds, search.iterations if search.HasField("iterations") else None),
        preset="paper" if search.preset == PRESET_PAPER else "default",
        seed=search.seed,
        threads=search.threads or 1,
    )
