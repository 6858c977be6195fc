"""The planner: a fleet's state and a window in, the next state and its plan out."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress
from time import perf_counter

from antfleet.colony import Trails
from antfleet.model import fleet_settings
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
    why_impossible,
    why_not_today,
)
from antfleet.planning.state.calendar import WorkingDay, working_day
from antfleet.planning.state.history import merge_recent
from antfleet.planning.state.ledger import Ledger, is_broken_down, takes_new_work
from antfleet.planning.state.rollover import forget_the_past, roll_vehicle
from antfleet.planning.writing import PlanWriter
from antfleet.travel.geometry import farther_than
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

    travel_started = perf_counter()
    explanations = _out_of_area(ledger)
    travel = TravelTimes(
        ledger.fleet, _locations(ledger, explanations), roads, expectation.locations
    )
    travel_seconds = perf_counter() - travel_started

    for vehicle in ledger.vehicles.values():
        advance(ledger, vehicle, travel)
    fleet_problem, explanations = _remaining_problem(ledger, day, travel, explanations)
    seconds_spent = perf_counter() - started - travel_seconds
    dispatch = Dispatch(ledger, fleet_problem, trails, policy, seconds_spent)
    decision = dispatch.decide(day, travel, expectation)
    impossible = why_impossible(ledger, fleet_problem, decision.unserved)
    explanations |= {fleet_problem.names[i]: impossible.get(i, NO_ROOM) for i in decision.unserved}
    for order_id, promise in broken_promises(ledger, fleet_problem, explanations).items():
        ledger.orders[order_id].broken_promise.CopyFrom(promise)

    writer = PlanWriter(ledger, window.fleet_id or ledger.fleet.id, degraded=travel.degraded)
    legs = {v.id: legs for v, legs in zip(fleet_problem.vehicles, decision.legs, strict=True)}
    for vehicle in ledger.vehicles.values():
        writer.assign(vehicle, legs.get(vehicle.id, []), fleet_problem.entries)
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
    fleet_problem = excuse_lateness(ledger, build_problem(ledger, day, travel, entries, working))

    # What cannot be served would only distract the ants. What was planned before most likely can.
    doubtful = [index for index, entry in enumerate(entries) if entry.status != STATUS_PLANNED]
    impossible = why_impossible(ledger, fleet_problem, doubtful)
    explanations |= {
        fleet_problem.names[index]: explanation for index, explanation in impossible.items()
    }
    return fleet_problem.without(set(impossible)) if impossible else fleet_problem, explanations


def _out_of_area(ledger: Ledger) -> dict[str, Explanation]:
    orders = [entry.order for entry in ledger.open_orders()]
    radius = fleet_settings.service_radius_meters(ledger.fleet)
    far = farther_than(radius, ledger.fleet.depot, [order.location for order in orders])
    return {order.id: out_of_area(ledger, order.location) for order in compress(orders, far)}


def _locations(ledger: Ledger, far: dict[str, Explanation]) -> Iterator[Location]:
    yield from (entry.order.location for entry in ledger.open_orders() if entry.order.id not in far)
    for vehicle in ledger.vehicles.values():
        yield ledger.origin(vehicle)
        yield from (stop.location for stop in vehicle.committed)
        if ledger.assumes_progress:
            yield from (stop.location for stop in ledger.announced.get(vehicle.id, []))
        elif vehicle.trips and vehicle.HasField("position"):
            yield vehicle.position.location
