"""The vehicles as the colony sees them: where they are, and what the day so far has left them."""

from collections.abc import Mapping, Sequence
from math import inf

from antfleet import colony
from antfleet.colony import NOWHERE
from antfleet.model import sites
from antfleet.model.dimensions import folded_amounts, folded_capacity
from antfleet.model.times import seconds_of
from antfleet.planning.events.progress import free_time
from antfleet.planning.events.retiming import has_just_served
from antfleet.planning.problem.breaks import breaks_left, stops_in
from antfleet.planning.problem.prices import costs_of, free_standing
from antfleet.planning.state.calendar import Shift
from antfleet.planning.state.ledger import Ledger, is_break, is_under_way, takes_new_work
from antfleet.travel.travel_times import DEPOT_PLACE, TravelTimes
from antfleet.v1.location_pb2 import Location
from antfleet.v1.state_pb2 import VehicleState

# Stored times and distances are rounded, which must not break a limit that a plan has kept.
_ROUNDING = 1e-3


def in_dimensions(
    dimensions: Sequence[str], folded: Mapping[str, float], default: float = 0.0
) -> tuple[float, ...]:
    return tuple([folded.get(dimension, default) for dimension in dimensions])


class VehicleStater:
    """Numbers the vehicles' places from `first_place` on, which is the default depot."""

    def __init__(
        self, ledger: Ledger, travel: TravelTimes, dimensions: Sequence[str], first_place: int
    ) -> None:
        self._ledger, self._travel, self._dimensions = ledger, travel, dimensions
        self._first_place = first_place
        # Each one's number among the travel times, and its name for pheromone.
        self.places, self.names = [DEPOT_PLACE], [""]
        self.depots = dict.fromkeys([*sites.depots_of(ledger.fleet)][:1], first_place)

    def stated(self, vehicle: VehicleState, shift: Shift) -> colony.Vehicle:
        ledger, terms, has = self._ledger, vehicle.terms, vehicle.terms.HasField
        ready = max(free_time(ledger, vehicle), shift.start, ledger.now)
        breaks, ready = breaks_left(ledger, vehicle, shift, ready) if terms.breaks else ([], ready)
        depot, start, end = self._places_of(vehicle)
        stated = colony.Vehicle(
            capacity=in_dimensions(self._dimensions, folded_capacity(terms), inf),
            ready=ready - ledger.now,
            shift_end=shift.end - ledger.now,
            max_overtime=shift.legal_end - shift.end,
            max_trips=_trips_left(vehicle, shift),
            skills=frozenset(terms.skills),
            under_way=self._under_way(vehicle) if is_under_way(vehicle) else None,
            free_standing=free_standing(ledger, vehicle, self._travel),
            depot=None if depot == self._first_place else depot,
            start=None if start == depot else start,
            end=None if end == depot else end,
            breaks=tuple(breaks),
            speed_factor=terms.speed_factor or 1.0,
            on_duty=takes_new_work(vehicle),
        )
        is_counted = has("costs") or has("max_work") or has("max_stops") or has("max_distance_km")
        return self._with_day_so_far(vehicle, shift, stated) if is_counted else stated

    def _with_day_so_far(
        self, vehicle: VehicleState, shift: Shift, stated: colony.Vehicle
    ) -> colony.Vehicle:
        terms, has, stops = vehicle.terms, vehicle.terms.HasField, stops_in(vehicle, shift)
        worked = [stop for stop in stops if stop.distance_meters or not is_break(stop)]
        stated = stated._replace(costs=costs_of(terms, has_worked=bool(worked)))
        if has("max_stops"):
            made = sum(1 for stop in stops if stop.order_id)
            stated = stated._replace(max_stops=max(0, terms.max_stops - made))
        if has("max_distance_km"):
            meters = 1000 * terms.max_distance_km - sum(stop.distance_meters for stop in stops)
            stated = stated._replace(max_distance=meters + _ROUNDING * bool(stops))
        if has("max_work") and worked:
            end = seconds_of(worked[0].leave) + seconds_of(terms.max_work) + _ROUNDING
            return stated._replace(work_until=end - self._ledger.now)
        return stated._replace(max_work=seconds_of(terms.max_work)) if has("max_work") else stated

    def _places_of(self, vehicle: VehicleState) -> tuple[int, int, int]:
        """Returns where it loads, where it is parked, and where it ends."""
        fleet, location = self._ledger.fleet, self._ledger.depot(vehicle)
        depot_id = sites.depot_id_of(fleet, vehicle.terms)
        depot = self.depots.get(depot_id) if depot_id is not None else None
        if depot is None:
            depot = self._add(location, f"\ndepot {depot_id or vehicle.id}")
        if depot_id is not None:
            self.depots[depot_id] = depot

        def number_of(site: Location, role: str) -> int:
            return depot if site == location else self._add(site, f"\n{role} {vehicle.id}")

        end = sites.end_of(fleet, vehicle.terms)
        parked = location if is_under_way(vehicle) else self._ledger.last_place(vehicle)
        return depot, number_of(parked, "start"), NOWHERE if end is None else number_of(end, "end")

    def _under_way(self, vehicle: VehicleState) -> colony.UnderWay:
        trip, limited = vehicle.trips[-1], folded_capacity(vehicle.terms)
        stock = [max(0.0, n) for n in in_dimensions(self._dimensions, folded_amounts(trip.stock))]
        collected = in_dimensions(self._dimensions, folded_amounts(trip.collected))
        deliverable = tuple(
            amount if self._ledger.is_bulk and dimension in limited else inf
            for dimension, amount in zip(self._dimensions, stock, strict=True)
        )
        # Under its last order's name, the fictitious depot inherits that order's pheromone.
        last_stops = [*vehicle.driven[-2:], *vehicle.committed]
        name = (last_stops[-1].order_id if last_stops else "") or f"\t{vehicle.id}"
        return colony.UnderWay(
            place=self._add(self._ledger.last_place(vehicle), name),
            load=tuple(map(sum, zip(stock, collected, strict=True))),
            stock=deliverable,
            is_set_up=has_just_served(last_stops),
        )

    def _add(self, location: Location, name: str) -> int:
        self.places.append(self._travel.place(location))
        self.names.append(name)
        return self._first_place + len(self.places) - 1


def _trips_left(vehicle: VehicleState, shift: Shift) -> int | None:
    if not takes_new_work(vehicle):
        return 0
    if not vehicle.terms.HasField("max_trips"):
        return None
    made = vehicle.trips_that_day if vehicle.worked_date == shift.date.toordinal() else 0
    return max(0, vehicle.terms.max_trips - made)
