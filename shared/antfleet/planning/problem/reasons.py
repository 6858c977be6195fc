"""Why an order is unassigned, and what a dispatcher can change."""

from collections.abc import Sequence
from datetime import datetime
from math import inf
from typing import NamedTuple

import numpy as np

from antfleet import colony
from antfleet.colony import Loading
from antfleet.colony.kernel.network import measure
from antfleet.colony.problem import ANY_VEHICLE
from antfleet.colony.timetable import service_start
from antfleet.model import fleet_settings, order_rules, sites
from antfleet.model.further_rules import rules_of_order
from antfleet.model.times import LAST_NAMEABLE_SECONDS
from antfleet.planning.problem.fleet_problem import ON_DUTY, FleetProblem
from antfleet.planning.problem.rules import DEPOT_SKILL, depot_needed
from antfleet.planning.state import cargo
from antfleet.planning.state.calendar import WorkingDay, shift_of
from antfleet.planning.state.ledger import Ledger, is_broken_down, is_uncollected, takes_new_work
from antfleet.travel.area import is_within
from antfleet.travel.geometry import straight_meters
from antfleet.travel.travel_times import TravelTimes
from antfleet.v1 import plan_pb2
from antfleet.v1.fleet_pb2 import PRESET_PAPER
from antfleet.v1.location_pb2 import Location
from antfleet.v1.state_pb2 import OrderState


class Explanation(NamedTuple):
    reason: plan_pb2.Reason.ValueType
    detail: str


NO_ROOM = Explanation(
    plan_pb2.REASON_NO_ROOM,
    "It would fit alone, but other orders fill the day. "
    "Raise its priority, add a vehicle or allow more overtime.",
)
UNREACHABLE = Explanation(
    plan_pb2.REASON_UNREACHABLE, "No road joins it to the depot. Move its location onto a road."
)


def places_to_visit(entry: OrderState) -> list[Location]:
    order = entry.order
    return [order.location, order.origin.location] if is_uncollected(entry) else [order.location]


def out_of_area(ledger: Ledger, entry: OrderState, location: Location) -> Explanation:
    fleet, subject = ledger.fleet, "It" if location == entry.order.location else "Its origin"
    meters = min(straight_meters(location, base) for base in sites.bases_of(fleet))
    detail = f"{subject} lies {meters / 1000:,.0f} km from the depot."
    swapped = Location(lat=location.lon, lon=location.lat)
    if fleet_settings.is_geographic(fleet) and is_within(fleet, swapped):
        return Explanation(plan_pb2.REASON_OUT_OF_AREA, f"{detail} Its lat and lon may be swapped.")
    return Explanation(
        plan_pb2.REASON_OUT_OF_AREA, f"{detail} Check its location, or raise service_radius_km."
    )


def why_not_today(
    ledger: Ledger, day: WorkingDay, travel: TravelTimes, entry: OrderState
) -> Explanation | None:
    """What keeps an order from the search altogether."""
    order, vehicle = entry.order, ledger.vehicles.get(entry.vehicle_id)
    is_aboard = vehicle is not None and cargo.carries(vehicle, order.id)
    if vehicle and is_aboard and is_broken_down(vehicle):
        detail = (
            f"It is aboard {vehicle.id}, which has broken down. Transfer it to another vehicle "
            "or to the depot with POST /transfers, or make the vehicle available again."
        )
        return Explanation(plan_pb2.REASON_STRANDED, detail)
    if explanation := _why_not_in_this_fleet(ledger, entry, is_aboard):
        return explanation
    if travel.unreachable and not all(map(travel.reaches, places_to_visit(entry))):
        return UNREACHABLE
    for visit in (order, order.origin) if is_uncollected(entry) else (order,):
        if not (visit.time_windows or order.HasField("ready")):
            continue
        starts = (start for start, end in order_rules.time_windows(visit) if end >= ledger.now)
        if max(min(starts, default=-inf), order_rules.ready_time(order)) >= day.legal_end:
            return Explanation(
                plan_pb2.REASON_LATER_DAY, "It is due on a later day, and is planned then."
            )
    if is_aboard:
        return None
    if entry.known_seconds >= day.cutoff:
        detail = f"It came after the cut-off at {ledger.fleet.cutoff}, and goes to the next day."
        return Explanation(plan_pb2.REASON_AFTER_CUTOFF, detail)
    if order.vehicle_id:
        bound = ledger.vehicles.get(order.vehicle_id)
        if (
            not (bound and takes_new_work(bound))
            or shift_of(ledger.fleet, bound, ledger.now).date > day.date
        ):
            detail = (
                f"It is bound to {order.vehicle_id}, which is not on duty. Change its vehicle_id."
            )
            return Explanation(plan_pb2.REASON_NO_VEHICLE, detail)
    return None


def why_impossible(
    ledger: Ledger, fleet_problem: FleetProblem, orders: Sequence[int]
) -> dict[int, Explanation]:
    """Those of the orders that no vehicle could serve even if it had nothing else to do."""
    problem, depot = fleet_problem.problem, len(fleet_problem.problem.orders)
    vehicles = list(dict.fromkeys(problem.vehicles))
    starts = sorted({depot} | {v.under_way.place for v in vehicles if v.under_way})
    home = dict(zip(starts, measure(problem.space, starts, depot)[1].tolist(), strict=True))
    there = measure(problem.space, starts, np.array(orders, int)[:, None])[1]
    back = measure(problem.space, orders, depot)[1].tolist()
    found = {}
    for row, index in enumerate(orders):
        order = problem.orders[index]
        drives = _Drives(
            dict(zip(starts, there[row].tolist(), strict=True)), home, back[row], depot
        )
        candidates = vehicles if order.vehicle == ANY_VEHICLE else [problem.vehicles[order.vehicle]]
        if explanation := _obstacle(ledger, fleet_problem, order, candidates, drives):
            found[index] = explanation
    return found


class _Drives(NamedTuple):
    there: dict[int, float]  # to the order, by the place it starts from
    home: dict[int, float]  # to the depot
    back: float  # from the order to the depot
    depot: int


def why_unfit(
    fleet_problem: FleetProblem, order: colony.Order, vehicles: Sequence[colony.Vehicle]
) -> Explanation | None:
    """What keeps all these vehicles from carrying the order, whatever the time."""
    # A parcel that has been loaded asks for no skill, not even to be on duty.
    if not order.skills:
        return None
    if not (vehicles := [v for v in vehicles if ON_DUTY in v.skills]):
        return Explanation(
            plan_pb2.REASON_NO_VEHICLE, "No vehicle is on duty. Add one, or make one available."
        )
    if not (vehicles := [v for v in vehicles if order.skills <= v.skills]):
        skills = ", ".join(
            sorted(s for s in order.skills - {ON_DUTY} if not s.startswith(DEPOT_SKILL))
        )
        return Explanation(
            plan_pb2.REASON_MISSING_SKILLS,
            f"No vehicle on duty has all of these skills: {skills}. Add one that does.",
        )
    is_held = any(has_room(vehicle, order) for vehicle in vehicles)
    return None if is_held else _too_large(fleet_problem, order, vehicles)


def _why_not_in_this_fleet(
    ledger: Ledger, entry: OrderState, is_aboard: bool
) -> Explanation | None:
    fleet, depot_id = ledger.fleet, depot_needed(entry)
    if fleet.search.preset == PRESET_PAPER and (lacking := rules_of_order(entry.order)):
        detail = f'The preset "paper" lacks these rules: {", ".join(lacking)}. Use the default one.'
        return Explanation(plan_pb2.REASON_NO_VEHICLE, detail)
    if is_aboard or is_uncollected(entry) or (depot_id is None and fleet.HasField("depot")):
        return None
    if not (depots := sites.depots_of(fleet)):
        detail = "The fleet has no depot. Give the order an origin, or transfer it to a vehicle."
        return Explanation(plan_pb2.REASON_UNKNOWN_DEPOT, detail)
    if depot_id is not None and depot_id not in depots:
        detail = f'The fleet has no depot "{depot_id}". Add it to depots, or change depot_id.'
        return Explanation(plan_pb2.REASON_UNKNOWN_DEPOT, detail)
    return None


def _obstacle(
    ledger: Ledger,
    fleet_problem: FleetProblem,
    order: colony.Order,
    vehicles: Sequence[colony.Vehicle],
    drives: _Drives,
) -> Explanation | None:
    if unfit := why_unfit(fleet_problem, order, vehicles):
        return unfit
    is_loaded = not order.skills
    vehicles = [vehicle for vehicle in vehicles if order.skills <= vehicle.skills]
    first_arrival = first_return = inf
    for vehicle in vehicles:
        if is_loaded or has_room(vehicle, order):
            arrival = _first_arrival(fleet_problem.problem.reload, order, vehicle, drives)
            home = service_start(order, arrival) + order.service + drives.back
            if home <= vehicle.shift_end + vehicle.max_overtime + 1e-6:
                return None
            first_arrival, first_return = min(first_arrival, arrival), min(first_return, home)
    if first_arrival == inf:
        return Explanation(
            plan_pb2.REASON_NO_ROOM,
            "Every vehicle that could take it has made all its trips. "
            "Raise max_trips, or add a vehicle.",
        )
    if first_return == inf:
        detail = (
            f"No vehicle can be there before {_clock(ledger, first_arrival)}, "
            "which is after its last time window. Give it a later one."
        )
        return Explanation(plan_pb2.REASON_MISSES_TIME_WINDOW, detail)
    detail = (
        f"No vehicle could serve it and be home before {_clock(ledger, first_return)}, "
        "which is past its legal overtime. Extend a shift, or raise max_overtime."
    )
    return Explanation(plan_pb2.REASON_EXCEEDS_SHIFT, detail)


def _needed(order: colony.Order) -> tuple[float, ...]:
    return tuple(map(max, order.delivery, order.pickup)) if order.pickup else order.delivery


def has_room(vehicle: colony.Vehicle, order: colony.Order) -> bool:
    return all(
        need <= room + 1e-6 for need, room in zip(_needed(order), vehicle.capacity, strict=True)
    )


def _too_large(
    fleet_problem: FleetProblem, order: colony.Order, vehicles: Sequence[colony.Vehicle]
) -> Explanation:
    largest = np.max([vehicle.capacity for vehicle in vehicles], axis=0)
    excesses = [
        f"{need:g} {name} where the most is {room:g}"
        for name, need, room in zip(fleet_problem.dimensions, _needed(order), largest, strict=True)
        if need > room
    ]
    problem = (
        f"It needs {' and '.join(excesses)}"
        if excesses
        else "No one vehicle has room for it in every dimension"
    )
    return Explanation(
        plan_pb2.REASON_EXCEEDS_CAPACITY, f"{problem}. Split it, or add a larger vehicle."
    )


def _first_arrival(
    reload: float, order: colony.Order, vehicle: colony.Vehicle, drives: _Drives
) -> float:
    loaded = vehicle.ready
    if vehicle.under_way:
        if order.loading != Loading.AT_DEPOT and order.release <= vehicle.ready:
            return vehicle.ready + drives.there[vehicle.under_way.place]
        loaded += drives.home[vehicle.under_way.place] + reload
    return (
        inf if vehicle.max_trips == 0 else max(loaded, order.release) + drives.there[drives.depot]
    )


def _clock(ledger: Ledger, seconds_from_now: float) -> str:
    seconds = min(ledger.now + seconds_from_now, LAST_NAMEABLE_SECONDS)
    return f"{datetime.fromtimestamp(seconds, fleet_settings.time_zone(ledger.fleet)):%H:%M}"
