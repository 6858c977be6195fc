"""What is left of the day: which orders and vehicles take part, and why other orders do not."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import compress

from antfleet.model import limits, sites
from antfleet.model.coordinates import Pair, pair_of
from antfleet.model.dimensions import limited_dimensions
from antfleet.planning.problem.fleet_problem import FleetProblem, Working, build_problem
from antfleet.planning.problem.lateness import excuse_lateness
from antfleet.planning.problem.obstacles import no_room_for, obstacles_to
from antfleet.planning.problem.reasons import (
    Explanation,
    out_of_area,
    why_not_today,
)
from antfleet.planning.state.calendar import WorkingDay
from antfleet.planning.state.ledger import Ledger, is_broken_down, takes_new_work
from antfleet.planning.state.rollover import roll_vehicle
from antfleet.travel.area import lie_outside
from antfleet.travel.travel_times import TravelTimes
from antfleet.v1.location_pb2 import Location
from antfleet.v1.plan_pb2 import REASON_EXCEEDS_CAPACITY, STATUS_DISPATCHED, STATUS_PLANNED
from antfleet.v1.state_pb2 import OrderState

TOO_MANY_DIMENSIONS = Explanation(
    REASON_EXCEEDS_CAPACITY,
    f"Earlier orders already use {limits.MAX_DIMENSIONS_IN_USE} of the dimensions that vehicles "
    "limit, which is the most for a fleet. Use fewer, or split the fleet.",
)


def outside_the_area(
    ledger: Ledger, entries: Iterable[OrderState]
) -> tuple[dict[str, Explanation], list[Pair]]:
    """Returns the orders that lie outside the fleet's area, and the places of the others."""
    visitors, places = [], []
    for entry in entries:
        order = ledger.parsed(entry)
        visitors.append(entry)
        places.append(order.place)
        if order.has_origin and not entry.collected:
            visitors.append(entry)
            places.append(pair_of(entry.order.origin.location))
    outside = compress(
        zip(visitors, places, strict=True), lie_outside(ledger.fleet, places).tolist()
    )
    if far := {entry.order.id: out_of_area(ledger, entry, place) for entry, place in outside}:
        places = list(compress(places, (entry.order.id not in far for entry in visitors)))
    return far, places


def places_of_vehicles(ledger: Ledger) -> Iterator[Pair]:
    return map(pair_of, _locations_of_vehicles(ledger))


def _locations_of_vehicles(ledger: Ledger) -> Iterator[Location]:
    for vehicle in ledger.vehicles.values():
        yield from (ledger.origin(vehicle), ledger.depot(vehicle))
        yield sites.start_of(ledger.fleet, vehicle.terms)
        yield from [vehicle.terms.end] if vehicle.terms.HasField("end") else ()
        yield from (stop.location for stop in vehicle.committed)
        if ledger.assumes_progress:
            yield from (stop.location for stop in ledger.announced.get(vehicle.id, []))
        elif vehicle.committed and vehicle.HasField("position"):
            yield vehicle.position.location


def working_vehicles(ledger: Ledger, day: WorkingDay) -> Working:
    """Puts each vehicle in its shift, and returns those that can still do something today."""
    shifts = [(vehicle, roll_vehicle(ledger, vehicle)) for vehicle in ledger.vehicles.values()]
    return [
        (vehicle, shift)
        for vehicle, shift in shifts
        if (takes_new_work(vehicle) and shift.date <= day.date)
        or (vehicle.trips and not is_broken_down(vehicle))
    ]


def todays_orders(
    ledger: Ledger,
    day: WorkingDay,
    travel: TravelTimes,
    far: Mapping[str, Explanation],
    entries: Iterable[OrderState],
) -> tuple[list[OrderState], dict[str, Explanation]]:
    """Returns those that are for the search, and why each other that is not dispatched is not."""
    todays, explanations = [], {}
    for entry in entries:
        if entry.status == STATUS_DISPATCHED:
            continue
        if why := (far and far.get(entry.order.id)) or why_not_today(ledger, day, travel, entry):
            explanations[entry.order.id] = why
        else:
            todays.append(entry)
    return todays, explanations


def dimensions_in_use(
    ledger: Ledger, working: Working, entries: Iterable[OrderState]
) -> tuple[list[str], set[str]]:
    """Returns the dimensions to plan in, and the ids of the orders that need too many more."""
    limited = limited_dimensions(vehicle.terms for vehicle, _ in working)
    if len(limited) <= limits.MAX_DIMENSIONS:
        return limited, set()
    names, used, left_out = {name.casefold(): name for name in limited}, set[str](), set()
    for order in map(ledger.parsed, entries):
        new = {name for name in (*order.delivery, *order.pickup) if name in names} - used
        if len(used) + len(new) > limits.MAX_DIMENSIONS_IN_USE:
            left_out.add(order.id)
        else:
            used |= new
    return sorted(names[name] for name in used), left_out


def remaining_problem(
    ledger: Ledger, day: WorkingDay, travel: TravelTimes, far: Mapping[str, Explanation]
) -> tuple[FleetProblem, dict[str, Explanation]]:
    """The problem for the search, and why each other order that is not dispatched stays out."""
    working = working_vehicles(ledger, day)
    entries, explanations = todays_orders(ledger, day, travel, far, ledger.open_orders())
    dimensions, left_out = dimensions_in_use(ledger, working, entries)
    if left_out:
        entries = [entry for entry in entries if entry.order.id not in left_out]
        explanations |= dict.fromkeys(left_out, TOO_MANY_DIMENSIONS)
    fleet_problem = build_problem(ledger, day, travel, entries, working, dimensions)
    fleet_problem = excuse_lateness(ledger, fleet_problem)

    # What cannot be served would only distract the ants. What was planned before most likely can.
    doubtful = [index for index, entry in enumerate(entries) if entry.status != STATUS_PLANNED]
    impossible = obstacles_to(ledger, fleet_problem, doubtful)
    explanations |= {fleet_problem.names[index]: why for index, why in impossible.items()}
    return fleet_problem.without(impossible) if impossible else fleet_problem, explanations


def why_unserved(
    ledger: Ledger, fleet_problem: FleetProblem, unserved: Collection[int]
) -> dict[str, Explanation]:
    orders = sorted({*unserved} - fleet_problem.origins)
    found = obstacles_to(ledger, fleet_problem, orders)
    return {fleet_problem.names[i]: found.get(i) or no_room_for(fleet_problem, i) for i in orders}
