"""The planner: a fleet's state and a window in, the next state and its plan out."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress
from time import perf_counter

from antfleet.colony import Trails
from antfleet.model import sites
from antfleet.model.times import seconds_of
from antfleet.planning.dispatch.decision import Dispatch, expect
from antfleet.planning.events.progress import advance
from antfleet.planning.events.rules import apply_events
from antfleet.planning.policy import Policy
from antfleet.planning.problem.broken_promises import broken_promises
from antfleet.planning.problem.fleet_problem import FleetProblem, build_problem
from antfleet.planning.problem.lateness import excuse_lateness
from antfleet.planning.problem.reasons import (
    NO_ROOM,
    Explanation,
    out_of_area,
    places_to_visit,
    why_impossible,
    why_not_today,
)
from antfleet.planning.problem.rule_reasons import why_unserved
from antfleet.planning.problem.rules import needs_rules, with_rules
from antfleet.planning.state.calendar import WorkingDay, working_day
from antfleet.planning.state.commitment import is_being_collected, withdraw
from antfleet.planning.state.history import merge_recent
from antfleet.planning.state.ledger import Ledger, is_broken_down, takes_new_work
from antfleet.planning.state.rollover import forget_the_past, roll_vehicle
from antfleet.planning.stops import StopMaker
from antfleet.planning.writing import PlanWriter
from antfleet.travel.area import lie_outside
from antfleet.travel.roads import Roads
from antfleet.travel.travel_times import TravelTimes
from antfleet.v1.event_pb2 import Rejection, Window
from antfleet.v1.location_pb2 import Location
from antfleet.v1.plan_pb2 import STATUS_DISPATCHED, STATUS_PLANNED
from antfleet.v1.state_pb2 import FleetState


@dataclass(frozen=True)
class Outcome:
    state: FleetState  # which holds the plan
    trails: Trails
    rejections: list[Rejection]
    moved_stops: int  # announced stops that went to another vehicle
    first_assigned: list[float]  # when ingest received the orders that now have their first vehicle
    travel_seconds: float
    search_seconds: float


def replan(
    state: FleetState,
    window: Window,
    trails: Trails | None = None,
    roads: Roads | None = None,
    policy: Policy = Policy(),  # noqa: B008 (immutable)
) -> Outcome:
    """Apply a window and plan the rest of the day. Blocks for the search's budget, without the GIL.

    The only time it knows is the window's, so under a budget of iterations it repeats exactly.
    """
    started = perf_counter()
    ledger = Ledger(state, seconds_of(window.as_of))
    apply_events(ledger, window.events)
    merge_recent(ledger)
    forget_the_past(ledger)
    on_duty = [vehicle.terms for vehicle in ledger.vehicles.values() if takes_new_work(vehicle)]
    day = working_day(ledger.fleet, on_duty, ledger.now)
    expectation = expect(ledger, day, policy)

    travel_seconds = 0.0
    while True:
        travel_started = perf_counter()
        far = _out_of_area(ledger)
        travel = TravelTimes(ledger.fleet, _locations(ledger, far), roads, expectation.locations)
        travel_seconds += perf_counter() - travel_started

        for vehicle in ledger.vehicles.values():
            advance(ledger, vehicle, travel)
        fleet_problem, explanations = _remaining_problem(ledger, day, travel, far)
        seconds_spent = perf_counter() - started - travel_seconds
        dispatch = Dispatch(ledger, fleet_problem, trails, policy, seconds_spent)
        decision = dispatch.decide(day, travel, expectation)
        explanations |= _why_unserved(ledger, fleet_problem, decision.unserved)
        if not _call_off_collections(ledger, explanations):
            break
    for order_id, promise in broken_promises(ledger, fleet_problem, explanations).items():
        ledger.orders[order_id].broken_promise.CopyFrom(promise)

    writer = PlanWriter(ledger, window.fleet_id or ledger.fleet.id, degraded=travel.degraded)
    legs = {v.id: legs for v, legs in zip(fleet_problem.vehicles, decision.legs, strict=True)}
    maker = StopMaker(ledger, fleet_problem, travel)
    for vehicle in ledger.vehicles.values():
        writer.assign(vehicle, maker.stops(vehicle, legs.get(vehicle.id, [])))
    writer.leave_unassigned(explanations)
    ledger.state.plan.CopyFrom(writer.plan)
    for rejection in ledger.rejections:
        rejection.fleet_id = writer.plan.fleet_id
    return Outcome(
        state=ledger.state,
        trails=decision.trails,
        rejections=ledger.rejections,
        moved_stops=writer.moved_stops,
        first_assigned=writer.first_assigned,
        travel_seconds=travel_seconds,
        search_seconds=decision.search_seconds,
    )


def _remaining_problem(
    ledger: Ledger, day: WorkingDay, travel: TravelTimes, far: dict[str, Explanation]
) -> tuple[FleetProblem, dict[str, Explanation]]:
    """The problem for the search, and why each other order that is not dispatched stays out."""
    working = []
    for vehicle in ledger.vehicles.values():
        shift = roll_vehicle(ledger, vehicle)
        is_on_duty = takes_new_work(vehicle) and shift.date <= day.date
        if is_on_duty or (vehicle.trips and not is_broken_down(vehicle)):
            working.append((vehicle, shift))

    entries, explanations = [], {}
    for entry in ledger.open_orders():
        if entry.status == STATUS_DISPATCHED:
            continue
        if explanation := far.get(entry.order.id) or why_not_today(ledger, day, travel, entry):
            explanations[entry.order.id] = explanation
        else:
            entries.append(entry)
    fleet_problem = build_problem(ledger, day, travel, entries, working)
    if needs_rules(ledger, entries):
        fleet_problem = with_rules(ledger, travel, fleet_problem, [shift for _, shift in working])
        return excuse_lateness(ledger, fleet_problem), explanations
    fleet_problem = excuse_lateness(ledger, fleet_problem)

    # What cannot be served would only distract the ants. What was planned before most likely can.
    doubtful = [index for index, entry in enumerate(entries) if entry.status != STATUS_PLANNED]
    impossible = why_impossible(ledger, fleet_problem, doubtful)
    explanations |= {
        fleet_problem.names[index]: explanation for index, explanation in impossible.items()
    }
    return fleet_problem.without(set(impossible)) if impossible else fleet_problem, explanations


def _call_off_collections(ledger: Ledger, unserved: Iterable[str]) -> bool:
    """No vehicle drives on to goods that it could not deliver. Tells whether any was going to."""
    entries = [ledger.orders[order_id] for order_id in unserved]
    futile = [entry for entry in entries if is_being_collected(ledger, entry)]
    for entry in futile:
        withdraw(ledger, entry)
    return bool(futile)


def _why_unserved(
    ledger: Ledger, fleet_problem: FleetProblem, unserved: Sequence[int]
) -> dict[str, Explanation]:
    if fleet_problem.is_under_rules:
        found = why_unserved(fleet_problem, unserved)
    else:
        found = dict.fromkeys(unserved, NO_ROOM) | why_impossible(ledger, fleet_problem, unserved)
    return {fleet_problem.names[index]: explanation for index, explanation in found.items()}


def _out_of_area(ledger: Ledger) -> dict[str, Explanation]:
    visits = [(entry, place) for entry in ledger.open_orders() for place in places_to_visit(entry)]
    far = compress(visits, lie_outside(ledger.fleet, [place for _, place in visits]))
    return {entry.order.id: out_of_area(ledger, entry, place) for entry, place in far}


def _locations(ledger: Ledger, far: dict[str, Explanation]) -> Iterator[Location]:
    for entry in ledger.open_orders():
        yield from () if entry.order.id in far else places_to_visit(entry)
    for vehicle in ledger.vehicles.values():
        yield from (ledger.origin(vehicle), ledger.depot(vehicle))
        yield sites.start_of(ledger.fleet, vehicle.terms)
        yield from [vehicle.terms.end] if vehicle.terms.HasField("end") else ()
        yield from (stop.location for stop in vehicle.committed)
        if ledger.assumes_progress:
            yield from (stop.location for stop in ledger.announced.get(vehicle.id, []))
        elif vehicle.trips and vehicle.HasField("position"):
            yield vehicle.position.location
