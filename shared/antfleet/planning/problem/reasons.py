"""Why an order is unassigned, and what a dispatcher can change."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from antfleet.model import fleet_settings, order_rules, sites
from antfleet.model.coordinates import Pair, pair_of
from antfleet.model.further_rules import rules_of_order
from antfleet.planning.problem.rules import depot_needed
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
LATER_DAY = Explanation(plan_pb2.REASON_LATER_DAY, "It is due on a later day, and is planned then.")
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
    is_plain = not order.has_further_rules and ledger.has_one_depot
    if not is_plain and (explanation := _why_not_in_this_fleet(ledger, entry)):
        return explanation
    if travel.unreachable and not all(map(travel.reaches, _places_to_visit(entry))):
        return UNREACHABLE
    opens = max(order.ready, _next_opening(order.windows, ledger.now))
    if order.has_origin and not entry.collected:
        opens = max(opens, _next_opening(order_rules.time_windows(entry.order.origin), ledger.now))
    if opens >= day.legal_end:
        return LATER_DAY
    if entry.known_seconds >= day.cutoff and not _is_aboard(ledger, entry):
        detail = f"It came after the cut-off at {ledger.fleet.cutoff}, and goes to the next day."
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


def _next_opening(windows: Sequence[tuple[float, float]], now: float) -> float:
    return min([start for start, end in windows if end >= now], default=-inf) if windows else -inf


def _is_aboard(ledger: Ledger, entry: OrderState) -> bool:
    vehicle = ledger.vehicles.get(entry.vehicle_id)
    return bool(vehicle and cargo.carries(vehicle, entry.order.id))


def _why_not_in_this_fleet(ledger: Ledger, entry: OrderState) -> Explanation | None:
    fleet, depot_id = ledger.fleet, depot_needed(entry)
    if fleet.search.preset == PRESET_PAPER and (lacking := rules_of_order(entry.order)):
        detail = f'The preset "paper" lacks these rules: {", ".join(lacking)}. Use the default one.'
        return Explanation(plan_pb2.REASON_NO_VEHICLE, detail)
    needs_no_depot = is_uncollected(entry) or _is_aboard(ledger, entry)
    if needs_no_depot or (depot_id is None and fleet.HasField("depot")):
        return None
    if not (depots := sites.depots_of(fleet)):
        detail = "The fleet has no depot. Give the order an origin, or transfer it to a vehicle."
        return Explanation(plan_pb2.REASON_UNKNOWN_DEPOT, detail)
    if depot_id is not None and depot_id not in depots:
        detail = f'The fleet has no depot "{depot_id}". Add it to depots, or change depot_id.'
        return Explanation(plan_pb2.REASON_UNKNOWN_DEPOT, detail)
    return None
