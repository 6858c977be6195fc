"""One plan's decision: the tours of the known orders, which of them leave, and when."""

from collections.abc import Sequence
from dataclasses import replace
from time import perf_counter
from typing import NamedTuple

from antfleet.colony import DEPOT, Budget, Leg, Loading, Memory, Problem, Solution, Tour, Trails
from antfleet.colony.default.cooling import nominal_ants
from antfleet.colony.default.futures import Consensus, follow, live_through
from antfleet.colony.kernel.arrays import TOLERANCE
from antfleet.colony.timetable import Evaluator
from antfleet.colony.trails import NO_TRAILS
from antfleet.planning.dispatch.anticipation import (
    Outlook,
    anticipating,
    nothing_to_wait_for,
    outlook_of,
)
from antfleet.planning.dispatch.budget import SharedBudget, settings_for
from antfleet.planning.dispatch.future_problem import with_futures
from antfleet.planning.dispatch.futures import DrawnFutures, draw_futures
from antfleet.planning.dispatch.holding import Holding, can_afford_to_wait
from antfleet.planning.events.progress import free_time
from antfleet.planning.policy import Policy
from antfleet.planning.problem.fleet_problem import FleetProblem
from antfleet.planning.problem.prices import never_waits
from antfleet.planning.state.calendar import WorkingDay
from antfleet.planning.state.ledger import Ledger
from antfleet.travel.travel_times import TravelTimes
from antfleet.v1.fleet_pb2 import OBJECTIVE_FINISH
from antfleet.v1.location_pb2 import Location
from antfleet.v1.plan_pb2 import STATUS_PLANNED

# Shares of the budget. The first two plan the known orders alone, before the futures. The last
# comes after them, for the plan that follows their consensus.
FIRST_PLAN_SHARE = 0.06
ANNOUNCED_PLAN_SHARE = 0.2
FOLLOWING_SHARE = 0.17

MOST_NEW_SHARE = 0.05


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
        return self.futures.locations if self.futures else []


def expect(ledger: Ledger, day: WorkingDay, policy: Policy) -> Expectation:
    if never_waits(ledger) or not (outlook := outlook_of(ledger, day)):
        return Expectation()
    if not (policy.holding and policy.anticipation):
        return Expectation(outlook)
    ants = nominal_ants(settings_for(ledger, ledger.open_count, policy).budget)
    return Expectation(outlook, draw_futures(ledger, day, outlook, ants))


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
        self._ledger, self._known, self._policy = ledger, fleet_problem, policy
        self._problem = fleet_problem.for_search(ledger)
        self._settings = settings_for(ledger, len(self._problem.orders), policy, own_seconds)
        self._memory = Memory(
            tours=tours if policy.warm_start else (),
            trails=trails if policy.pheromone_retention else None,
            minimising_overtime=ledger.now < ledger.state.minimising_overtime_until_seconds,
        )
        self._budget = SharedBudget(self._settings.budget)
        self._evaluator = Evaluator(fleet_problem.problem)
        self._ants_ended = perf_counter()

    def decide(self, day: WorkingDay, travel: TravelTimes, expectation: Expectation) -> Decision:
        problem, (outlook, drawn) = self._problem, expectation
        if outlook and self._policy.anticipation and problem.orders and problem.vehicles:
            if drawn and any(order.loading == Loading.AT_DEPOT for order in problem.orders):
                share = 0.0 if self._is_quiet() else FIRST_PLAN_SHARE
                solution = self._search(problem, self._budget.take(share))
                if self._has_slack(solution, outlook):
                    return self._choose_by_futures(day, travel, solution, outlook, drawn)
            has_slack = can_afford_to_wait(problem, self._routes_so_far(), outlook)
            outlook = outlook.with_growth(len(problem.orders))
            problem = anticipating(problem, outlook, self._ledger, self._known.prices, has_slack)
        solution = self._search(problem, self._budget.take_all_but(0.0))
        if solution.memory.minimising_overtime:
            self._ledger.state.minimising_overtime_until_seconds = day.legal_end
        if not (outlook and self._has_slack(solution, outlook)):
            outlook = nothing_to_wait_for(self._ledger)
        return self._decision(solution, self._holding(outlook).legs(solution.memory.tours))

    def _choose_by_futures(
        self,
        day: WorkingDay,
        travel: TravelTimes,
        solution: Solution,
        outlook: Outlook,
        drawn: DrawnFutures,
    ) -> Decision:
        """The known orders' tours stand until a trip is due, by its own terms or in futures."""
        if outlook.joins_under_way:
            outlook = outlook.with_growth(len(self._problem.orders))
        holding = self._holding(outlook)
        legs = holding.legs(solution.memory.tours)
        if not (is_due := self._sends_a_trip(legs)):
            if self._is_quiet():
                return self._decision(solution, legs)
            solution = self._search(self._problem, self._budget.take(ANNOUNCED_PLAN_SHARE))
            legs = holding.legs(solution.memory.tours)
            is_due = self._sends_a_trip(legs)
        tours, known = solution.memory.tours, replace(self._known, problem=self._problem)
        futures = with_futures(self._ledger, day, travel, known, solution, drawn, outlook)
        budget = self._budget.take_all_but(FOLLOWING_SHARE)
        consensus = live_through(futures, replace(self._settings, budget=budget), tours)
        settings = replace(self._settings, budget=self._budget.take(FOLLOWING_SHARE))
        if (is_due or consensus.due) and (chosen := follow(consensus, settings, tours)):
            new_legs = holding.legs(chosen, self._must_leave(consensus, chosen))
            legs = new_legs if is_due or self._sends_a_trip(new_legs) else legs
        self._ants_ended = perf_counter()
        return self._decision(solution, legs)

    def _must_leave(self, consensus: Consensus, tours: Sequence[Tour]) -> set[int]:
        """A vehicle with no later trip to be back for loses nothing by waiting while it can."""
        pairs = zip(self._problem.vehicles, tours, strict=True)
        reloading = {stop for vehicle, tour in pairs if vehicle.max_trips != 1 for stop in tour}
        return consensus.due & consensus.leaving & reloading

    def _routes_so_far(self) -> list[list[Leg]]:
        """The last tours show how busy the fleet is, unless they lack many of the orders."""
        served = sum(stop != DEPOT for tour in self._memory.tours for stop in tour)
        if served < (1 - MOST_NEW_SHARE) * len(self._problem.orders):
            return self._search(self._problem, self._budget.take(FIRST_PLAN_SHARE)).legs
        return [tour.legs for tour in self._evaluator.time(self._memory.tours)]

    def _is_quiet(self) -> bool:
        entries = self._known.entries
        return self._ledger.is_quiet and all(entry.status == STATUS_PLANNED for entry in entries)

    def _has_slack(self, solution: Solution, outlook: Outlook) -> bool:
        is_able = can_afford_to_wait(self._problem, solution.legs, outlook)
        return self._policy.holding and is_able and not solution.unserved

    def _sends_a_trip(self, routes: Sequence[Sequence[Leg]]) -> bool:
        """Whether any trip leaves for its first order before the next plan."""
        next_plan = self._ledger.next_plan_time - self._ledger.now - TOLERANCE
        for vehicle, legs in zip(self._problem.vehicles, routes, strict=True):
            is_parked = vehicle.under_way is None
            for leg in (leg for leg in legs if leg.to >= DEPOT):
                if is_parked and leg.to != DEPOT and leg.leave < next_plan:
                    return True
                is_parked = leg.to == DEPOT
        return False

    def _holding(self, outlook: Outlook) -> Holding:
        ledger = self._ledger
        stood = [max(0.0, ledger.now - free_time(ledger, v)) for v in self._known.vehicles]
        return Holding(self._known, self._evaluator, outlook, stood)

    def _search(self, problem: Problem, budget: Budget) -> Solution:
        """Goes on from this plan's last search."""
        if self._ledger.fleet.objective == OBJECTIVE_FINISH:
            problem = _finishing_early(problem)
        settings = replace(self._settings, budget=budget)
        solution = self._policy.solve(problem, settings, self._memory, self._known.names)
        self._memory = self._memory._replace(tours=solution.memory.tours)
        self._ants_ended = perf_counter()
        return solution

    def _decision(self, solution: Solution, legs: list[list[Leg]]) -> Decision:
        trails, seconds = solution.memory.trails or NO_TRAILS, perf_counter() - self._budget.started
        return Decision(legs, solution.unserved, trails, seconds, self._ants_ended)


def _finishing_early(problem: Problem) -> Problem:
    """With all work counted as overtime, the least maximum overtime is the earliest finish."""
    vehicles = [
        v._replace(shift_end=0.0, max_overtime=v.shift_end + v.max_overtime)
        for v in problem.vehicles
    ]
    return replace(problem, vehicles=vehicles)
