"""The orders as the colony sees them, in times from now."""

from collections.abc import Mapping, Sequence
from math import inf

from antfleet import colony
from antfleet.colony import ANY_VEHICLE, NOWHERE, Loading
from antfleet.colony.problem import NO_ORIGIN
from antfleet.model import order_rules
from antfleet.model.order_rules import ParsedOrder
from antfleet.model.times import seconds_of
from antfleet.planning.problem.precedence import precedence
from antfleet.planning.problem.prices import WaitingPrices
from antfleet.planning.problem.vehicles import in_dimensions
from antfleet.planning.state.calendar import WorkingDay
from antfleet.planning.state.ledger import Ledger, depot_needed, is_under_way
from antfleet.v1.state_pb2 import OrderState, VehicleState

Windows = tuple[tuple[float, float], ...]

# Below any order's, so that an order counts once, and not twice, among those of its own priority.
ORIGIN_PRIORITY = -1


def carriers_of(vehicles: Sequence[VehicleState]) -> dict[str, int]:
    """The vehicle that has each parcel aboard, or has been dispatched to collect it."""
    return {
        parcel: index
        for index, vehicle in enumerate(vehicles)
        for trip in vehicle.trips
        for parcel in trip.parcel_ids
    }


class OrderStater:
    def __init__(
        self,
        ledger: Ledger,
        day: WorkingDay,
        vehicles: Sequence[VehicleState],
        dimensions: Sequence[str],
        depots: Mapping[str, int],
        prices: WaitingPrices,
    ) -> None:
        self._ledger, self._day, self._now, self._is_bulk = ledger, day, ledger.now, ledger.is_bulk
        self._dimensions, self._depots, self._prices = dimensions, depots, prices
        self._index = {vehicle.id: index for index, vehicle in enumerate(vehicles)}
        self._carriers = carriers_of(vehicles)
        self._on_trips_under_way = {
            parcel
            for vehicle in filter(is_under_way, vehicles)
            for parcel in vehicle.trips[-1].parcel_ids
        }

    def stated(self, entry: OrderState, order: ParsedOrder, origin: int) -> colony.Order:
        """`origin` is the number of the stop at which its goods are yet to be collected."""
        now, carrier = self._now, self._carriers.get(order.id)
        windows = tuple([(start - now, end - now) for start, end in order.windows])
        release = order.ready - now if order.ready > now and origin == NO_ORIGIN else -inf
        if release > 0 and not order.is_delivery:
            windows, release = _opening_at(release, windows), -inf
        if carrier is None:
            skills, vehicle = order.skills, self._index.get(order.vehicle_id, ANY_VEHICLE)
            is_parcel = order.has_origin or (order.is_delivery and not self._is_bulk)
            loading = Loading.AT_DEPOT if is_parcel and origin == NO_ORIGIN else Loading.ANY_TRIP
            depot_id = depot_needed(entry, order)
        else:
            release, skills, vehicle, depot_id = -inf, (), carrier, None
            # A vehicle that is on its way home will have to load the parcel again.
            loading = Loading.ABOARD if order.id in self._on_trips_under_way else Loading.AT_DEPOT
        return colony.Order(
            in_dimensions(self._dimensions, order.delivery),
            in_dimensions(self._dimensions, order.pickup) if order.pickup else (),
            order.service,
            windows,
            release,
            precedence(self._ledger, self._day, entry, is_aboard=carrier is not None),
            frozenset(skills),
            vehicle,
            loading,
            self._index.get(entry.vehicle_id, ANY_VEHICLE),
            self._leave_by(entry, order),
            origin,
            order.setup,
            order.max_lateness,
            self._prices.wait_cost_of(order),
            None if depot_id is None else self._depots.get(depot_id, NOWHERE),
        )

    def origin_of(self, entry: OrderState, stated: colony.Order) -> colony.Order:
        origin, now = entry.order.origin, self._now
        windows = tuple((start - now, end - now) for start, end in order_rules.time_windows(origin))
        ready = order_rules.ready_time(entry.order) - now
        return colony.Order(
            service=seconds_of(origin.service),
            windows=_opening_at(ready, windows) if ready > 0 else windows,
            priority=ORIGIN_PRIORITY,
            skills=stated.skills,
            vehicle=stated.vehicle,
            announced_vehicle=stated.announced_vehicle,
            depot=stated.depot,
        )

    def _leave_by(self, entry: OrderState, order: ParsedOrder) -> float:
        if self._prices.max_hold == inf or order.deadline < inf:
            return inf
        opens = min(order.windows)[0] if order.windows else -inf
        due = max(entry.known_seconds, opens, order.ready, self._day.start) + self._prices.max_hold
        return due - self._now


def _opening_at(time: float, windows: Windows) -> Windows:
    """The parts of the windows after a time. If none is left, one that no one can meet."""
    later = [(max(start, time), end) for start, end in windows or [(-inf, inf)] if end >= time]
    return tuple(later) or ((-1.0, -1.0),)
