"""The planner: a fleet's state and a window in, the next state and its plan out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from time import perf_counter
from typing import NamedTuple

from antfleet.colony import Tour, Trails
from antfleet.colony.trails import NO_TRAILS
from antfleet.model.order_rules import ParsedOrder
from antfleet.model.times import seconds_of
from antfleet.planning.dispatch.budget import CLOSINGS_REMEMBERED, closing_allowance
from antfleet.planning.dispatch.decision import Decision, Dispatch, expect
from antfleet.planning.events.fleet import erased
from antfleet.planning.events.progress import advance
from antfleet.planning.events.rules import apply_events
from antfleet.planning.policy import Policy
from antfleet.planning.problem.broken_promises import broken_promises
from antfleet.planning.problem.fleet_problem import FleetProblem
from antfleet.planning.problem.reasons import Explanation
from antfleet.planning.problem.remaining import (
    outside_the_area,
    places_of_vehicles,
    remaining_problem,
    why_unserved,
)
from antfleet.planning.problem.room import promised_tours, room_for_each, with_changes
from antfleet.planning.state.calendar import working_day
from antfleet.planning.state.commitment import is_being_collected, withdraw
from antfleet.planning.state.history import merge_recent
from antfleet.planning.state.ledger import Ledger
from antfleet.planning.state.rollover import forget_the_past
from antfleet.planning.stops import StopMaker
from antfleet.planning.writing import PlanWriter
from antfleet.travel.roads import Roads
from antfleet.travel.travel_times import TravelTimes
from antfleet.v1.event_pb2 import Event, Rejection, Window
from antfleet.v1.state_pb2 import FleetState

# A larger fleet breaks some promise in most windows, and a second try would delay every plan.
MOST_ORDERS_FOR_MENDING = 400


class Carryover(NamedTuple):
    """What one plan leaves for the next, only to save time. Its contents are not public."""

    parsed_orders: Mapping[bytes, ParsedOrder]
    closing_seconds: tuple[float, ...]  # of recent plans, from the search's end to their own


@dataclass(frozen=True)
class Outcome:
    state: FleetState  # which holds the plan
    trails: Trails
    rejections: list[Rejection]
    moved_stops: int  # announced stops that went to another vehicle
    first_assigned: list[float]  # when ingest received the orders that now have their first vehicle
    travel_seconds: float
    search_seconds: float
    carryover: Carryover | None = None


def replan(
    state: FleetState,
    window: Window,
    trails: Trails | None = None,
    roads: Roads | None = None,
    policy: Policy = Policy(),  # noqa: B008 (immutable)
    carryover: Carryover | None = None,
) -> Outcome:
    """Apply a window and plan the rest of the day. Blocks for the search's budget, without the GIL.

    The only time it knows is the window's, so under a budget of iterations it repeats exactly.
    With the last outcome's `carryover`, more of a budget in seconds goes to the search.
    """
    started, events = perf_counter(), list(window.events)
    if erasures := [index for index, event in enumerate(events) if event.HasField("erasure")]:
        state, trails, events = erased(state), None, events[erasures[-1] + 1 :]
        if not events:
            return Outcome(state, NO_TRAILS, [], 0, [], 0.0, 0.0)
    parsed_orders, closings = carryover or Carryover({}, ())
    ledger = Ledger(state, seconds_of(window.as_of), parsed_orders)
    apply_events(ledger, events)
    merge_recent(ledger)
    forget_the_past(ledger)
    planner = _Planner(ledger, trails, roads, policy, started, closings)
    planner.note_sole_newcomer(events)
    planned = planner.plan()
    while _call_off_collections(ledger, planned.explanations):
        planned = planner.plan()
    writer = _write(ledger, planned, window.fleet_id or ledger.fleet.id)
    parsed_orders = ledger.parsed_so_far()
    closings = (*closings, perf_counter() - planner.ants_ended)[-CLOSINGS_REMEMBERED:]
    return Outcome(
        state=ledger.state,
        trails=planned.decision.trails,
        rejections=ledger.rejections,
        moved_stops=writer.moved_stops,
        first_assigned=writer.first_assigned,
        travel_seconds=planner.travel_seconds,
        search_seconds=planner.search_seconds,
        carryover=Carryover(parsed_orders, closings),
    )


class _Planned(NamedTuple):
    fleet_problem: FleetProblem
    travel: TravelTimes
    decision: Decision
    explanations: dict[str, Explanation]


class _Planner:
    """Plans the rest of the day for a ledger whose events have been applied."""

    def __init__(
        self,
        ledger: Ledger,
        trails: Trails | None,
        roads: Roads | None,
        policy: Policy,
        started: float,
        closing_seconds: Sequence[float],
    ) -> None:
        self.travel_seconds = self.search_seconds = 0.0
        self._ledger, self._trails, self._roads, self._policy = ledger, trails, roads, policy
        self._started = self.ants_ended = started
        self._closing_seconds = closing_seconds
        self._on_duty = [vehicle.terms for vehicle in ledger.on_duty.values()]
        self._day = working_day(ledger.fleet, self._on_duty, ledger.now)
        self._expectation = expect(ledger, self._day, policy)

    def note_sole_newcomer(self, events: Sequence[Event]) -> None:
        ledger, last_plan = self._ledger, self._ledger.last_plan_time
        changes = [
            event for event in events if event.WhichOneof("kind") not in ("position", "tick")
        ]
        entry = ledger.orders.get(changes[0].order.id) if len(changes) == 1 else None
        if not entry or entry.last_update.version or last_plan is None:
            return
        if working_day(ledger.fleet, self._on_duty, last_plan) == self._day:
            ledger.sole_newcomer = entry.order.id

    def plan(self) -> _Planned:
        ledger = self._ledger
        far, places = outside_the_area(ledger, ledger.open_orders())
        places += places_of_vehicles(ledger)
        started = perf_counter()
        travel = TravelTimes(ledger.fleet, places, self._roads, self._expectation.locations)
        self.travel_seconds += perf_counter() - started

        advance(ledger, travel)
        fleet_problem, explanations = remaining_problem(ledger, self._day, travel, far)
        announced = fleet_problem.announced_tours(ledger)
        decision = self._decide(fleet_problem, travel, announced)
        if tours := self._second_start(fleet_problem, announced, decision):
            second = self._decide(fleet_problem, travel, tours)
            decision = min(decision, second, key=lambda each: _left_out(fleet_problem, each))
        explanations |= why_unserved(ledger, fleet_problem, decision.unserved)
        return _Planned(fleet_problem, travel, decision, explanations)

    def _decide(
        self, fleet_problem: FleetProblem, travel: TravelTimes, tours: Sequence[Tour]
    ) -> Decision:
        spent = perf_counter() - self._started - self.travel_seconds
        # With nothing to go by, the work after the search is taken to equal that before it.
        own = spent + (closing_allowance(self._closing_seconds) if self._closing_seconds else spent)
        dispatch = Dispatch(self._ledger, fleet_problem, self._trails, self._policy, own, tours)
        decision = dispatch.decide(self._day, travel, self._expectation)
        self.search_seconds += decision.search_seconds
        self.ants_ended = decision.ants_ended
        return decision

    def _second_start(
        self,
        fleet_problem: FleetProblem,
        announced: Sequence[Tour],
        decision: Decision,
    ) -> list[Tour] | None:
        """Tours that serve a promise, or the window's one new order, which the search left out.

        A quote starts from the same tours, so any room that it has offered is found here.
        """
        ledger, names, problem = self._ledger, fleet_problem.names, fleet_problem.problem
        if not decision.unserved or ledger.is_paper:
            return None
        left_out, newcomer = {names[order] for order in decision.unserved}, ledger.sole_newcomer
        is_breaking = not left_out.isdisjoint(ledger.promised)
        is_in_search = newcomer in names[: len(problem.orders)]
        needs_room = is_in_search and (is_breaking or newcomer in left_out)
        if not (needs_room or (is_breaking and len(problem.orders) <= MOST_ORDERS_FOR_MENDING)):
            return None
        promised = promised_tours(problem, announced)
        if needs_room and (changed := room_for_each(problem, promised, [names.index(newcomer)])[0]):
            return with_changes(promised, changed)
        is_mended = not set(decision.unserved).isdisjoint(chain.from_iterable(promised))
        return promised if is_mended else None


def _left_out(fleet_problem: FleetProblem, decision: Decision) -> list[int]:
    """Less is better, as in the search's own objective."""
    orders = fleet_problem.problem.orders
    return sorted((orders[order].priority for order in decision.unserved), reverse=True)


def _call_off_collections(ledger: Ledger, unserved: Iterable[str]) -> bool:
    """No vehicle drives on to goods that it could not deliver. Tells whether any was going to."""
    entries = [ledger.orders[order_id] for order_id in unserved]
    futile = [entry for entry in entries if is_being_collected(ledger, entry)]
    for entry in futile:
        withdraw(ledger, entry)
    return bool(futile)


def _write(ledger: Ledger, planned: _Planned, fleet_id: str) -> PlanWriter:
    fleet_problem, travel, decision, explanations = planned
    for order_id, promise in broken_promises(ledger, fleet_problem, explanations).items():
        ledger.orders[order_id].broken_promise.CopyFrom(promise)
    writer = PlanWriter(ledger, fleet_id, degraded=travel.degraded)
    legs = {v.id: legs for v, legs in zip(fleet_problem.vehicles, decision.legs, strict=True)}
    maker = StopMaker(ledger, fleet_problem, travel)
    for vehicle in ledger.vehicles.values():
        writer.assign(vehicle, maker.stops(vehicle, legs.get(vehicle.id, [])))
    writer.leave_unassigned(explanations)
    writer.note_finished()
    ledger.state.plan.CopyFrom(writer.plan)
    for rejection in ledger.rejections:
        rejection.fleet_id = fleet_id
    return writer
