"""The planner: a fleet's state and a window in, the next state and its plan out."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress
from time import perf_counter

from antfleet.colony import Trails
from antfleet.model import terms
from antfleet.model.times import seconds_of
from antfleet.planning.calendar import WorkingDay, working_day
from antfleet.planning.decision import decide
from antfleet.planning.events import apply_events
from antfleet.planning.lateness import excuse_lateness
from antfleet.planning.ledger import Ledger, is_broken_down, takes_new_work
from antfleet.planning.policy import Policy
from antfleet.planning.progress import advance
from antfleet.planning.reasons import NO_ROOM, Why, out_of_area, why_impossible, why_not_today
from antfleet.planning.rollover import forget_the_past, roll_vehicle
from antfleet.planning.statement import Statement, state_problem
from antfleet.planning.writing import PlanWriter
from antfleet.travel.atlas import Atlas
from antfleet.travel.geometry import farther_than
from antfleet.travel.roads import Roads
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
    forget_the_past(ledger)
    on_duty = [vehicle.terms for vehicle in ledger.vehicles.values() if takes_new_work(vehicle)]
    day = working_day(ledger.fleet, on_duty, ledger.now)

    travel_started = perf_counter()
    whys = _out_of_area(ledger)
    atlas = Atlas(ledger.fleet, _locations(ledger, whys), roads)
    travel_seconds = perf_counter() - travel_started

    for vehicle in ledger.vehicles.values():
        advance(ledger, vehicle, atlas)
    statement, whys = _whats_left(ledger, day, atlas, whys)
    decision = decide(
        ledger, day, statement, trails, policy, perf_counter() - started - travel_seconds
    )
    impossible = why_impossible(ledger, statement, decision.unserved)
    whys |= {statement.names[i]: impossible.get(i, NO_ROOM) for i in decision.unserved}

    writer = PlanWriter(ledger, window.fleet_id or ledger.fleet.id, degraded=atlas.degraded)
    legs = {v.id: legs for v, legs in zip(statement.vehicles, decision.legs, strict=True)}
    for vehicle in ledger.vehicles.values():
        writer.assign(vehicle, legs.get(vehicle.id, []), statement.entries)
    writer.leave_unassigned(whys)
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


def _whats_left(
    ledger: Ledger, day: WorkingDay, atlas: Atlas, far: dict[str, Why]
) -> tuple[Statement, dict[str, Why]]:
    """The problem for the search, and why each other order that is not dispatched stays out."""
    crew = []
    for vehicle in ledger.vehicles.values():
        shift = roll_vehicle(ledger, vehicle)
        is_on_duty = takes_new_work(vehicle) and shift.date <= day.date
        if is_on_duty or (vehicle.trips and not is_broken_down(vehicle)):
            crew.append((vehicle, shift))

    entries, whys = [], {}
    for entry in ledger.open_orders():
        if entry.status == STATUS_DISPATCHED:
            continue
        if why := far.get(entry.order.id) or why_not_today(ledger, day, atlas, entry):
            whys[entry.order.id] = why
        else:
            entries.append(entry)
    statement = excuse_lateness(ledger, state_problem(ledger, atlas, entries, crew))

    # What cannot be served would only distract the ants. What was planned before most likely can.
    doubtful = [index for index, entry in enumerate(entries) if entry.status != STATUS_PLANNED]
    impossible = why_impossible(ledger, statement, doubtful)
    whys |= {statement.names[index]: why for index, why in impossible.items()}
    return statement.without(set(impossible)) if impossible else statement, whys


def _out_of_area(ledger: Ledger) -> dict[str, Why]:
    orders = [entry.order for entry in ledger.open_orders()]
    radius = terms.service_radius_meters(ledger.fleet)
    far = farther_than(radius, ledger.fleet.depot, [order.location for order in orders])
    return {order.id: out_of_area(ledger, order.location) for order in compress(orders, far)}


def _locations(ledger: Ledger, far: dict[str, Why]) -> Iterator[Location]:
    yield from (entry.order.location for entry in ledger.open_orders() if entry.order.id not in far)
    for vehicle in ledger.vehicles.values():
        yield ledger.origin(vehicle)
        yield from (stop.location for stop in vehicle.committed)
        if ledger.assumes_progress:
            yield from (stop.location for stop in ledger.announced.get(vehicle.id, []))
        elif vehicle.trips and vehicle.HasField("position"):
            yield vehicle.position.location
