"""The planner: a fleet's state and a window in, the next state and its plan out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from antfleet.colony import Trails
from antfleet.model import terms
from antfleet.model.times import seconds_of
from antfleet.planning.anticipation import Expected, sample_future
from antfleet.planning.calendar import working_day
from antfleet.planning.decision import decide, remember_tour, waits_for_orders
from antfleet.planning.events import apply_events
from antfleet.planning.lateness import excuse_lateness
from antfleet.planning.ledger import Ledger, is_broken_down, takes_new_work
from antfleet.planning.policy import Policy
from antfleet.planning.progress import advance
from antfleet.planning.reasons import NO_ROOM, Why, out_of_area, why_impossible, why_not_today
from antfleet.planning.rollover import forget_the_past, roll_vehicle
from antfleet.planning.statement import state_problem
from antfleet.planning.writing import PlanWriter
from antfleet.travel.atlas import Atlas
from antfleet.travel.geometry import farther_than
from antfleet.travel.roads import Roads
from antfleet.v1.event_pb2 import Rejection, Window
from antfleet.v1.location_pb2 import Location
from antfleet.v1.plan_pb2 import STATUS_DISPATCHED, STATUS_PLANNED
from antfleet.v1.state_pb2 import FleetState, OrderState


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
    expected = sample_future(ledger, day, policy.x) if waits_for_orders(ledger.fleet) else []

    travel_started = perf_counter()
    entries = list(ledger.open_orders())
    whys = _out_of_area(ledger, entries)
    expected = [
        each
        for each, far in zip(
            expected, _are_far(ledger, [e.order.location for e in expected]), strict=True
        )
        if not far
    ]
    atlas = Atlas(ledger.fleet, _locations(ledger, entries, whys, expected), roads)
    travel_seconds = perf_counter() - travel_started

    crew = []
    for vehicle in ledger.vehicles.values():
        advance(ledger, vehicle, atlas)
        shift = roll_vehicle(ledger, vehicle)
        is_on_duty = takes_new_work(vehicle) and shift.start < day.legal_end
        if is_on_duty or (vehicle.trips and not is_broken_down(vehicle)):
            crew.append((vehicle, shift))

    free = [entry for entry in ledger.open_orders() if entry.status != STATUS_DISPATCHED]
    whys = {
        entry.order.id: why
        for entry in free
        if (why := whys.get(entry.order.id) or why_not_today(ledger, day, atlas, entry))
    }
    entries = [entry for entry in free if entry.order.id not in whys]
    statement = excuse_lateness(state_problem(ledger, atlas, entries, expected, crew, policy.x))
    # What cannot be served would only distract the ants. What was planned before most likely can.
    doubtful = [
        i
        for i in range(len(statement.problem.orders))
        if i >= len(entries) or entries[i].status != STATUS_PLANNED
    ]
    if impossible := why_impossible(ledger, statement, doubtful):
        whys |= {entries[i].order.id: why for i, why in impossible.items() if i < len(entries)}
        statement = statement.without(set(impossible))

    decision = decide(
        ledger, day, statement, trails, policy, perf_counter() - started - travel_seconds
    )
    impossible = why_impossible(ledger, statement, decision.unserved)
    whys |= {statement.names[i]: impossible.get(i, NO_ROOM) for i in decision.unserved}

    writer = PlanWriter(ledger, window.fleet_id or ledger.fleet.id, degraded=atlas.degraded)
    position = {vehicle.id: index for index, vehicle in enumerate(statement.vehicles)}
    for vehicle in ledger.vehicles.values():
        index = position.get(vehicle.id)
        legs, tour = ([], []) if index is None else (decision.legs[index], decision.tours[index])
        dispatched = writer.assign(vehicle, legs, statement.entries)
        remember_tour(vehicle, statement, tour, legs[:dispatched])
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


def _are_far(ledger: Ledger, locations: Sequence[Location]) -> list[bool]:
    return farther_than(terms.service_radius_meters(ledger.fleet), ledger.fleet.depot, locations)


def _out_of_area(ledger: Ledger, entries: Sequence[OrderState]) -> dict[str, Why]:
    far = _are_far(ledger, [entry.order.location for entry in entries])
    return {
        entries[i].order.id: out_of_area(ledger, entries[i].order.location)
        for i in np.flatnonzero(far)
    }


def _locations(
    ledger: Ledger,
    entries: Sequence[OrderState],
    whys: dict[str, Why],
    expected: Sequence[Expected],
) -> Iterator[Location]:
    yield from (entry.order.location for entry in entries if entry.order.id not in whys)
    yield from (each.order.location for each in expected)
    for vehicle in ledger.vehicles.values():
        yield ledger.origin(vehicle)
        yield from (stop.location for stop in vehicle.committed)
        if ledger.assumes_progress:
            yield from (stop.location for stop in ledger.announced.get(vehicle.id, []))
        elif vehicle.trips and vehicle.HasField("position"):
            yield vehicle.position.location
