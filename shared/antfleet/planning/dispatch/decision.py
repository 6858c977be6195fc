"""The search, and the policy's choice of when each leg leaves."""

from collections.abc import Container, Sequence
from dataclasses import replace
from functools import partial
from math import inf
from time import perf_counter
from typing import NamedTuple

from antfleet.colony import DEPOT, Budget, Leg, Memory, Problem, Solution, Tour, Trails
from antfleet.colony.default.cooling import nominal_ants
from antfleet.colony.default.futures import Consensus, live_through
from antfleet.colony.kernel.arrays import TOLERANCE
from antfleet.colony.timetable import timetable
from antfleet.colony.trails import NO_TRAILS
from antfleet.planning.dispatch.anticipation import (
    Outlook,
    keep_room,
    nothing_to_wait_for,
    outlook_of,
    with_time_to_fill,
)
from antfleet.planning.dispatch.budget import settings_for
from antfleet.planning.dispatch.departures import (
    DepotPlan,
    depot_plan,
    follow_consensus,
    with_futures,
)
from antfleet.planning.dispatch.futures import DrawnFutures, draw_futures
from antfleet.planning.dispatch.holding import can_afford_to_wait, hold
from antfleet.planning.dispatch.overdue import without_overdue
from antfleet.planning.dispatch.promptness import early_work_first
from antfleet.planning.dispatch.rule_timing import timed_under_rules
from antfleet.planning.dispatch.sequencing import far_end_first, ripest_first, spread_trips
from antfleet.planning.events.progress import free_time
from antfleet.planning.policy import Policy
from antfleet.planning.problem.fleet_problem import FleetProblem
from antfleet.planning.problem.rules import needs_rules
from antfleet.planning.state.calendar import WorkingDay
from antfleet.planning.state.ledger import Ledger
from antfleet.travel.travel_times import TravelTimes
from antfleet.v1.fleet_pb2 import DISPATCH_IMMEDIATE, OBJECTIVE_FINISH, PRESET_PAPER
from antfleet.v1.location_pb2 import Location
from antfleet.v1.plan_pb2 import STATUS_PLANNED

# Shares of the budget. The first two plan the known orders alone, before the futures. The last two
# come after them, for the orders that leave and for those that wait.
FIRST_PLAN_SHARE = 0.06
ANNOUNCED_PLAN_SHARE = 0.2
LEAVING_SHARE = 0.15
WAITING_SHARE = 0.02


class Decision(NamedTuple):
    legs: list[list[Leg]]  # by vehicle
    unserved: list[int]
    trails: Trails
    search_seconds: float
    ants_ended: float  # by `perf_counter`


class Expectation(NamedTuple):
    """What the planner expects of the rest of the day. It is empty for a fleet that never waits."""

    outlook: Outlook | None = None
    futures: DrawnFutures | None = None

    @property
    def locations(self) -> list[Location]:
        return [order.location for order in self.futures.orders] if self.futures else []


def expect(ledger: Ledger, day: WorkingDay, policy: Policy) -> Expectation:
    fleet = ledger.fleet
    if _never_waits(ledger) or fleet.search.preset == PRESET_PAPER:
        return Expectation()
    outlook = outlook_of(ledger, day)
    if not outlook or outlook.joins_under_way or not (policy.holding and policy.anticipation):
        return Expectation(outlook)
    if needs_rules(ledger, list(ledger.open_orders())):
        return Expectation(outlook)
    ants = nominal_ants(settings_for(ledger, ledger.open_count, policy).budget)
    return Expectation(outlook, draw_futures(ledger, day, outlook, ants))


def _never_waits(ledger: Ledger) -> bool:
    return ledger.fleet.dispatch == DISPATCH_IMMEDIATE or ledger.fleet.objective == OBJECTIVE_FINISH


class Dispatch:
    """Decides one plan. All its searches share the plan's budget."""

    def __init__(
        self,
        ledger: Ledger,
        fleet_problem: FleetProblem,
        trails: Trails | None,
        policy: Policy,
        own_seconds: float,
        tours: Sequence[Tour],
    ) -> None:
        self._ledger, self._fleet_problem, self._policy = ledger, fleet_problem, policy
        self._problem = fleet_problem.problem
        self._settings = settings_for(ledger, len(self._problem.orders), policy, own_seconds)
        self._memory = Memory(
            tours=tours if policy.warm_start else (),
            trails=trails if policy.pheromone_retention else None,
            minimising_overtime=ledger.now < ledger.state.minimising_overtime_until_seconds,
        )
        self._stood = [max(0.0, ledger.now - free_time(ledger, v)) for v in fleet_problem.vehicles]
        self._started, self._share_left = perf_counter(), 1.0
        self._ants_ended = self._started

    def decide(self, day: WorkingDay, travel: TravelTimes, expectation: Expectation) -> Decision:
        outlook, futures = expectation
        if self._fleet_problem.is_under_rules:
            return self._decide_under_rules(outlook)
        if not (outlook and self._problem.orders):
            return self._leave_at_once(day)
        decision = self._choose_by_futures(travel, outlook, futures) if futures else None
        return decision or self._hold_by_slack(outlook)

    def _decide_under_rules(self, outlook: Outlook | None) -> Decision:
        """Trips are neither exchanged nor chosen by futures, which know nothing of those rules."""
        problem, solution = self._problem, self._search(self._problem, self._rest_of_budget())
        if not problem.vehicles:
            return self._decision(solution, [])
        if _never_waits(self._ledger):
            outlook = None
        elif not (
            outlook and self._policy.holding and can_afford_to_wait(problem, solution.legs, outlook)
        ):
            outlook = nothing_to_wait_for(self._ledger)
        return self._decision(solution, timed_under_rules(problem, solution, outlook, self._stood))

    def _leave_at_once(self, day: WorkingDay) -> Decision:
        fleet, solution = self._ledger.fleet, self._search(self._problem, self._rest_of_budget())
        if solution.memory.minimising_overtime:
            self._ledger.state.minimising_overtime_until_seconds = day.legal_end
        if fleet.search.preset == PRESET_PAPER or fleet.objective == OBJECTIVE_FINISH:
            return self._decision(solution, solution.legs)
        tours, is_immediate = solution.memory.tours, fleet.dispatch == DISPATCH_IMMEDIATE
        if is_immediate:
            tours = early_work_first(self._problem, tours, solution.legs)
        tours = spread_trips(self._problem, tours, moves_announced=is_immediate)
        return self._decision(solution, self._timed(tours, nothing_to_wait_for(self._ledger)))

    def _hold_by_slack(self, outlook: Outlook) -> Decision:
        """Every route keeps room for expected orders, and the fleet waits if it has the slack."""
        problem, policy = self._problem, self._policy
        if policy.anticipation:
            outlook = outlook.with_growth(len(problem.orders))
            problem = keep_room(problem, outlook, self._ledger)
            if outlook.joins_under_way:
                problem = with_time_to_fill(problem, outlook, self._ledger)
        solution = self._search(problem, self._rest_of_budget())
        tours = solution.memory.tours
        waits = (
            policy.holding
            and not solution.unserved
            and can_afford_to_wait(problem, solution.legs, outlook)
        )
        if policy.anticipation:
            tours = ripest_first(
                problem, tours, outlook.interval, outlook.margin, across_vehicles=not waits
            )
        if policy.anticipation and waits and outlook.joins_under_way:
            tours = far_end_first(problem, tours)
        return self._decision(
            solution, self._timed(tours, outlook if waits else nothing_to_wait_for(self._ledger))
        )

    def _choose_by_futures(
        self, travel: TravelTimes, outlook: Outlook, drawn: DrawnFutures
    ) -> Decision | None:
        """Returns None for a fleet that is too busy to choose."""
        problem = self._problem
        is_quiet = self._ledger.is_quiet and all(
            entry.status == STATUS_PLANNED for entry in self._fleet_problem.entries
        )
        solution = self._search(problem, self._share(0.0 if is_quiet else FIRST_PLAN_SHARE))
        if solution.unserved or not can_afford_to_wait(problem, solution.legs, outlook):
            return None
        legs = self._held(solution, outlook)
        if not (is_quiet or _leaves_before(outlook.interval, problem, legs)):
            # With no trip due, this is most likely the plan that will be announced.
            solution = self._search(problem, self._share(ANNOUNCED_PLAN_SHARE))
            legs = self._held(solution, outlook)
        plan = depot_plan(self._fleet_problem.for_search(problem), solution, outlook.margin)
        if not plan.orders:
            return self._decision(solution, legs)

        # A quiet window only lays pheromone, unless a trip is about to leave.
        is_due = _leaves_before(outlook.interval, problem, legs)
        kept = LEAVING_SHARE + WAITING_SHARE if is_due or not is_quiet else 0.0
        consensus = live_through(
            with_futures(self._ledger, self._fleet_problem, travel, plan, drawn, outlook),
            replace(self._settings, budget=self._rest_of_budget(keeping=kept)),
            plan.tours,
            (self._memory.trails or NO_TRAILS).leaving,
        )
        self._ants_ended = perf_counter()
        if is_due or (not is_quiet and consensus.is_due.any()):
            chosen = self._follow(consensus, plan, outlook)
            if chosen and (is_due or _leaves_before(outlook.interval, problem, chosen)):
                legs = chosen
        decision = self._decision(solution, legs)
        return decision._replace(trails=replace(decision.trails, leaving=consensus.pheromone))

    def _held(self, solution: Solution, outlook: Outlook) -> list[list[Leg]]:
        tours = spread_trips(self._problem, solution.memory.tours, moves_announced=False)
        return self._timed(tours, outlook)

    def _follow(
        self, consensus: Consensus, plan: DepotPlan, outlook: Outlook
    ) -> list[list[Leg]] | None:
        chosen = follow_consensus(
            plan,
            consensus,
            outlook.interval,
            partial(self._search_part, LEAVING_SHARE),
            partial(self._search_part, WAITING_SHARE),
        )
        if not chosen:
            return None
        tours, leaving = chosen
        return self._timed(plan.whole_tours(tours), outlook, leaving)

    def _timed(
        self, tours: Sequence[Tour], outlook: Outlook, leaving: Container[int] = ()
    ) -> list[list[Leg]]:
        """Times the tours, after giving overdue orders to vehicles that would stand."""
        problem = self._problem

        def timed(tours: Sequence[Tour]) -> list[list[Leg]]:
            if self._ledger.fleet.dispatch == DISPATCH_IMMEDIATE:
                return timetable(problem, tours)
            return hold(problem, tours, outlook, self._stood, leaving)

        routes = timed(tours)
        changed = without_overdue(problem, tours, routes, outlook.interval, outlook.margin)
        return routes if changed == tours else timed(changed)

    def _search(self, problem: Problem, budget: Budget) -> Solution:
        """Searches the whole problem, going on from this plan's last such search."""
        problem = self._fleet_problem.for_search(problem)
        if self._ledger.fleet.objective == OBJECTIVE_FINISH:
            problem = _finishing_early(problem)
        solution = self._solve(problem, budget, self._memory, self._fleet_problem.names)
        self._memory = self._memory._replace(tours=solution.memory.tours)
        return solution

    def _search_part(self, share: float, problem: Problem, tours: Sequence[Tour]) -> Solution:
        return self._solve(problem, self._share(share), Memory(tours), ())

    def _solve(
        self, problem: Problem, budget: Budget, memory: Memory, names: Sequence[str]
    ) -> Solution:
        settings = replace(self._settings, budget=budget)
        solution = self._policy.solve(problem, settings, memory, names)
        self._ants_ended = perf_counter()
        return solution

    def _share(self, share: float) -> Budget:
        self._share_left -= share
        return self._settings.budget.part(share)

    def _rest_of_budget(self, keeping: float = 0.0) -> Budget:
        """All that is left, but for a share of the whole that is kept for later."""
        budget = self._settings.budget
        seconds = (1 - keeping) * budget.seconds - (perf_counter() - self._started)
        return replace(budget.part(self._share_left - keeping), seconds=max(0.0, seconds))

    def _decision(self, solution: Solution, legs: list[list[Leg]]) -> Decision:
        trails, seconds = solution.memory.trails or NO_TRAILS, perf_counter() - self._started
        return Decision(legs, solution.unserved, trails, seconds, self._ants_ended)


def _finishing_early(problem: Problem) -> Problem:
    """With all work counted as overtime, the least maximum overtime is the earliest finish."""
    vehicles = [
        v._replace(shift_end=0.0, max_overtime=v.shift_end + v.max_overtime, free_standing=inf)
        for v in problem.vehicles
    ]
    return replace(problem, vehicles=vehicles)


def _leaves_before(time: float, problem: Problem, routes: Sequence[Sequence[Leg]]) -> bool:
    """Whether any vehicle leaves the depot before that time."""
    for vehicle, legs in zip(problem.vehicles, routes, strict=True):
        at_depot = vehicle.under_way is None
        for leg in legs:
            if at_depot and leg.leave < time - TOLERANCE:
                return True
            at_depot = leg.to == DEPOT
    return False
