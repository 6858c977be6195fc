"""Why an order is unassigned, and what a dispatcher can change."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from antfleet.model import fleet_settings, order_rules, sites
from antfleet.model.coordinates import Pair, pair_of
from antfleet.model.local_time import DAY_SECONDS
from antfleet.model.order_rules import ParsedOrder
from antfleet.model.paper_preset import lacking_for_order
from antfleet.planning.state import cargo
from antfleet.planning.state.calendar import WorkingDay, shift_at, shift_of
from antfleet.planning.state.ledger import (
    Ledger,
    depot_needed,
    is_broken_down,
    is_uncollected,
    takes_new_work,
)
from antfleet.travel.area import is_within
from antfleet.travel.geometry import straight_meters
from antfleet.travel.travel_times import TravelTimes
from antfleet.v1 import plan_pb2
from antfleet.v1.fleet_pb2 import Vehicle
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
LATER_DAY = Explanation(plan_pb2.REASON_LATER_DAY, "It is due on a later day, and is planned then.")
NO_SHIFT = Explanation(
    plan_pb2.REASON_EXCEEDS_SHIFT,
    "No shift covers a time window of it or its origin, once it is ready. Give it one in a shift.",
)
UNREACHABLE = Explanation(
    plan_pb2.REASON_UNREACHABLE, "No road joins it to the depot. Move its location onto a road."
)


def _places_to_visit(entry: OrderState) -> list[Location]:
    order = entry.order
    return [order.location, order.origin.location] if is_uncollected(entry) else [order.location]


def out_of_area(ledger: Ledger, entry: OrderState, place: Pair) -> Explanation:
    fleet, subject, location = ledger.fleet, "It", entry.order.location
    if place != pair_of(location):
        subject, location = "Its origin", entry.order.origin.location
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
    """Why an open order is kept out of the search, if it is."""
    order, vehicle = ledger.parsed(entry), ledger.vehicles.get(entry.vehicle_id)
    if vehicle and is_broken_down(vehicle) and _is_aboard(ledger, entry):
        detail = (
            f"It is aboard {vehicle.id}, which has broken down. Transfer it to another vehicle "
            "or to the depot with POST /transfers, or make the vehicle available again."
        )
        return Explanation(plan_pb2.REASON_STRANDED, detail)
    if explanation := _why_not_in_this_fleet(ledger, entry, order):
        return explanation
    if travel.unreachable and not all(map(travel.reaches, _places_to_visit(entry))):
        return UNREACHABLE
    is_to_collect = order.has_origin and not entry.collected
    at_origin = order_rules.time_windows(entry.order.origin) if is_to_collect else []
    opens = max(order.ready, _next_opening(order.windows, ledger.now))
    if (opens := max(opens, _next_opening(at_origin, ledger.now))) >= day.legal_end:
        is_covered = _meets_a_shift(ledger, at_origin, max(order.ready, ledger.now))
        is_covered &= _meets_a_shift(ledger, order.windows, opens)
        return LATER_DAY if is_covered else NO_SHIFT
    if entry.known_seconds >= day.cutoff and not _is_aboard(ledger, entry):
        detail = f"It came after the cut-off at {ledger.fleet.cutoff}, and goes to the next day."
        if order.deadline < day.legal_end:
            detail += " Its last time window closes before then, so give it a later one."
        return Explanation(plan_pb2.REASON_AFTER_CUTOFF, detail)
    if order.vehicle_id and not _is_aboard(ledger, entry):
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


def _meets_a_shift(ledger: Ledger, windows: Sequence[tuple[float, float]], opens: float) -> bool:
    """Whether the time windows, from that time on, leave any time in a vehicle's hours."""
    spans = [(max(start, opens), end) for start, end in windows if end >= opens]
    return not windows or any(
        end - start >= DAY_SECONDS or shift_at(ledger.fleet, hours, start).start <= end
        for start, end in spans
        for hours in ledger.working_hours or [Vehicle()]
    )


def _next_opening(windows: Sequence[tuple[float, float]], now: float) -> float:
    return min([start for start, end in windows if end >= now], default=-inf) if windows else -inf


def _is_aboard(ledger: Ledger, entry: OrderState) -> bool:
    vehicle = ledger.vehicles.get(entry.vehicle_id)
    return bool(vehicle and cargo.carries(vehicle, entry.order.id))


def _why_not_in_this_fleet(
    ledger: Ledger, entry: OrderState, order: ParsedOrder
) -> Explanation | None:
    if ledger.is_paper and (lacking := lacking_for_order(entry.order)):
        detail = f'The preset "paper" lacks these rules: {", ".join(lacking)}. Use the default one.'
        return Explanation(plan_pb2.REASON_NO_VEHICLE, detail)
    depot_id, depots = depot_needed(entry, order), ledger.depot_ids
    has_its_depot = bool(depots) if depot_id is None else depot_id in depots
    if has_its_depot or _is_aboard(ledger, entry) or (depot_id is None and is_uncollected(entry)):
        return None
    if depots or is_uncollected(entry):
        detail = f'The fleet has no depot "{depot_id}". Add it to depots, or change depot_id.'
    else:
        detail = "The fleet has no depot. Give the order an origin, or transfer it to a vehicle."
    return Explanation(plan_pb2.REASON_UNKNOWN_DEPOT, detail)
