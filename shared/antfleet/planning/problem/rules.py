"""Adds origins, depots, homes, breaks, costs and limits to a fleet's problem."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf

from antfleet import colony
from antfleet.colony import NOWHERE, Loading
from antfleet.model import order_rules, sites
from antfleet.model.further_rules import has_further_rules
from antfleet.model.times import seconds_of
from antfleet.planning.problem.breaks import breaks_left, stops_in
from antfleet.planning.problem.fleet_problem import FleetProblem, opening_at
from antfleet.planning.state import cargo
from antfleet.planning.state.calendar import Shift
from antfleet.planning.state.ledger import Ledger, is_break, is_uncollected
from antfleet.travel.travel_times import TravelTimes
from antfleet.v1.location_pb2 import Location
from antfleet.v1.state_pb2 import OrderState, VehicleState

# A vehicle has a skill for its depot, which begins with this. No user's skill has such a character.
DEPOT_SKILL = "\t"

# The lowest, so that an order counts once, and not twice, among those of its own priority.
_ORIGIN_PRIORITY = -1


def needs_rules(ledger: Ledger, entries: Sequence[OrderState]) -> bool:
    return has_further_rules(ledger.fleet) or any(
        ledger.parsed(e).has_further_rules for e in entries
    )


def with_rules(
    ledger: Ledger, travel: TravelTimes, plain: FleetProblem, shifts: Sequence[Shift]
) -> FleetProblem:
    """The origins follow the orders, and the vehicles' own places follow all others."""
    count, entries = len(plain.entries), list(plain.entries)
    orders = [_order(ledger, *pair) for pair in zip(entries, plain.problem.orders, strict=True)]
    for index, entry in enumerate(plain.entries):
        if is_uncollected(entry) and orders[index].skills:
            orders[index] = orders[index]._replace(
                origin=len(orders), loading=Loading.ANY_TRIP, release=-inf
            )
            orders.append(_origin(ledger, entry, orders[index]))
            entries.append(entry)
    origins = entries[count:]
    places = [*plain.places[:count], *(travel.place(e.order.origin.location) for e in origins)]
    places += plain.places[count:]
    names = [*plain.names[:count], *(f"{entry.order.id}\torigin" for entry in origins)]
    names += plain.names[count:]
    numbers = {places[len(orders)]: len(orders)}

    def number_of(location: Location) -> int:
        if (place := travel.place(location)) not in numbers:
            numbers[place] = len(places)
            places.append(place)
            names.append(f"\n{len(numbers)}")
        return numbers[place]

    vehicles = []
    for vehicle, stated, shift in zip(plain.vehicles, plain.problem.vehicles, shifts, strict=True):
        if under_way := stated.under_way:
            stated = stated._replace(
                under_way=under_way._replace(place=under_way.place + len(origins))
            )
        stated = _with_places(ledger, vehicle, stated, number_of)
        vehicles.append(_with_terms(ledger, vehicle, stated, shift))
    problem = replace(plain.problem, space=travel.space(places), orders=orders, vehicles=vehicles)
    return replace(
        plain, problem=problem, entries=entries, names=names, places=places, is_under_rules=True
    )


def depot_needed(entry: OrderState) -> str | None:
    """Returns the id of the depot that has the order's goods, or None if any has."""
    return (
        entry.left_at_depot_id
        if entry.HasField("left_at_depot_id")
        else entry.order.depot_id or None
    )


def _order(ledger: Ledger, entry: OrderState, stated: colony.Order) -> colony.Order:
    order, vehicle = entry.order, ledger.vehicles.get(entry.vehicle_id)
    stated = stated._replace(
        setup=seconds_of(order.setup), max_lateness=seconds_of(order.max_lateness)
    )
    if vehicle and cargo.carries(vehicle, order.id):
        return stated
    if entry.collected:
        stated = stated._replace(loading=Loading.AT_DEPOT)
    if (depot_id := depot_needed(entry)) is None:
        return stated
    return stated._replace(skills=stated.skills | {DEPOT_SKILL + depot_id})


def _origin(ledger: Ledger, entry: OrderState, stated: colony.Order) -> colony.Order:
    origin, ready = entry.order.origin, order_rules.ready_time(entry.order) - ledger.now
    windows = tuple((a - ledger.now, b - ledger.now) for a, b in order_rules.time_windows(origin))
    return colony.Order(
        service=seconds_of(origin.service),
        windows=opening_at(ready, windows) if ready > 0 else windows,
        priority=_ORIGIN_PRIORITY,
        skills=stated.skills,
        vehicle=stated.vehicle,
        announced_vehicle=stated.announced_vehicle,
    )


def _with_places(
    ledger: Ledger,
    vehicle: VehicleState,
    stated: colony.Vehicle,
    number_of: Callable[[Location], int],
) -> colony.Vehicle:
    fleet, depot = ledger.fleet, number_of(ledger.depot(vehicle))
    end, depot_id = sites.end_of(fleet, vehicle.terms), sites.depot_id_of(fleet, vehicle.terms)
    start = None if stated.under_way else number_of(ledger.last_place(vehicle))
    has_home_to_wait_at = end is not None and depot_id is not None and start in (None, depot)
    return stated._replace(
        depot=depot,
        start=start,
        end=NOWHERE if end is None else number_of(end),
        skills=stated.skills | {DEPOT_SKILL + depot_id} if depot_id is not None else stated.skills,
        free_standing=stated.free_standing if has_home_to_wait_at else inf,
    )


def _with_terms(
    ledger: Ledger, vehicle: VehicleState, stated: colony.Vehicle, shift: Shift
) -> colony.Vehicle:
    """The limits are what the day so far has left of them. Costs are scaled to meters."""
    terms, has, stops = vehicle.terms, vehicle.terms.HasField, stops_in(vehicle, shift)
    worked = [stop for stop in stops if stop.distance_meters or not is_break(stop)]
    breaks, ready = breaks_left(ledger, vehicle, shift, ledger.now + stated.ready)
    per_km = terms.costs.per_km if terms.costs.HasField("per_km") else 1.0
    fixed = 0.0 if worked else 1000 * terms.costs.fixed
    stated = stated._replace(
        ready=ready - ledger.now,
        breaks=tuple(breaks),
        costs=colony.Costs(fixed, per_km, work=1000 * terms.costs.per_hour / 3600),
        speed_factor=terms.speed_factor or 1.0,
    )
    if has("max_stops"):
        made = sum(1 for stop in stops if stop.order_id)
        stated = stated._replace(max_stops=max(0, terms.max_stops - made))
    if has("max_distance_km"):
        meters = 1000 * terms.max_distance_km - sum(stop.distance_meters for stop in stops)
        stated = stated._replace(max_distance=meters + 1e-3)
    if has("max_work") and not worked:
        stated = stated._replace(max_work=seconds_of(terms.max_work))
    elif has("max_work"):
        end = seconds_of(worked[0].leave) + seconds_of(terms.max_work) - ledger.now + 1e-3
        overtime = max(0.0, min(stated.max_overtime, end - stated.shift_end))
        stated = stated._replace(shift_end=min(stated.shift_end, end), max_overtime=overtime)
        # A break that could only begin after that is no longer due.
        due = (b for b in breaks if b.windows[0][0] + b.duration <= end)
        stated = stated._replace(breaks=tuple(due))
    return stated
