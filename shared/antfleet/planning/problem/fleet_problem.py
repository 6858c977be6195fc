"""The rest of the day, stated as a problem for the colony. Its times count from `now`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf

from antfleet import colony
from antfleet.colony import DEPOT, Loading, Problem
from antfleet.colony.problem import ANY_VEHICLE, Tour
from antfleet.model import limits, order_rules
from antfleet.model.times import seconds_of
from antfleet.planning.events.progress import free_time
from antfleet.planning.state.calendar import Shift
from antfleet.planning.state.ledger import Ledger, is_depot, is_under_way, takes_new_work
from antfleet.travel.travel_times import DEPOT_PLACE, TravelTimes
from antfleet.v1.location_pb2 import Location
from antfleet.v1.order_pb2 import Order
from antfleet.v1.plan_pb2 import STATUS_DISPATCHED, STATUS_DONE, STATUS_FAILED
from antfleet.v1.state_pb2 import OrderState, VehicleState

# A skill that every order needs unless it is aboard, and that off-duty vehicles lack.
ON_DUTY = ""

_BEHIND = (STATUS_DISPATCHED, STATUS_DONE, STATUS_FAILED)

ABOARD_PRIORITY_BONUS = limits.MAX_PRIORITY + 1

# By default a stop moves to another vehicle only to save this share of the last plan's mean leg.
MOVE_PRICE_IN_LEGS = 0.03


@dataclass(frozen=True)
class FleetProblem:
    """The colony's problem, with the orders and vehicles that its indices stand for."""

    problem: Problem
    entries: Sequence[OrderState]  # by order
    vehicles: Sequence[VehicleState]
    names: Sequence[str]  # by place
    dimensions: Sequence[str]

    def announced_tours(self, ledger: Ledger) -> list[Tour]:
        """The last plan, from where each vehicle now stands."""
        index = {entry.order.id: order for order, entry in enumerate(self.entries)}
        told = {each.vehicle_id: each.stops for each in ledger.state.plan.assignments}
        tours = []
        for vehicle in self.vehicles:
            tour = [DEPOT]
            for stop in told.get(vehicle.id, ()):
                if is_depot(stop):
                    tour.append(DEPOT)
                elif stop.order_id in index:
                    tour.append(index[stop.order_id])
                elif (entry := ledger.orders.get(stop.order_id)) and entry.status in _BEHIND:
                    # The vehicle has got as far as this trip.
                    tour = tour[len(tour) - 1 - tour[::-1].index(DEPOT) :]
            tours.append(tour[1:] if is_under_way(vehicle) else tour)
        return tours

    def without(self, orders: set[int]) -> "FleetProblem":
        kept = [place for place in range(len(self.names)) if place not in orders]
        problem = self.problem.with_only([i for i in kept if i < len(self.entries)])
        entries = [entry for i, entry in enumerate(self.entries) if i not in orders]
        return replace(self, problem=problem, entries=entries, names=[self.names[i] for i in kept])


def build_problem(
    ledger: Ledger,
    travel: TravelTimes,
    entries: Sequence[OrderState],
    working: Sequence[tuple[VehicleState, Shift]],
) -> FleetProblem:
    vehicles = [vehicle for vehicle, _ in working]
    builder = _ProblemBuilder(ledger, vehicles)
    places = [*(travel.place(entry.order.location) for entry in entries), DEPOT_PLACE]
    names = [*(entry.order.id for entry in entries), ""]
    stated_vehicles = []
    for vehicle, shift in working:
        stated_vehicles.append(builder.vehicle(vehicle, shift, start_place=len(places)))
        if is_under_way(vehicle):
            places.append(travel.place(_fictitious_depot(ledger, vehicle)))
            # Under its last order's name, the fictitious depot inherits that order's pheromone.
            last_stops = [*vehicle.driven[-1:], *vehicle.committed]
            names.append((last_stops[-1].order_id if last_stops else "") or f"\t{vehicle.id}")
    problem = Problem(
        space=travel.space(places),
        orders=[builder.order(entry) for entry in entries],
        vehicles=stated_vehicles,
        reload=seconds_of(ledger.fleet.reload),
        move_price=_move_price(ledger),
    )
    return FleetProblem(problem, entries, vehicles, names, builder.dimensions)


def expected_as_stated(
    ledger: Ledger, fleet_problem: FleetProblem, orders: Sequence[Order]
) -> list[colony.Order]:
    """Orders that might come, in the terms of that problem."""
    builder = _ProblemBuilder(ledger, fleet_problem.vehicles)
    return [builder.unloaded_order(order, order_rules.ready_time(order)) for order in orders]


def _fictitious_depot(ledger: Ledger, vehicle: VehicleState) -> Location:
    return vehicle.committed[-1].location if vehicle.committed else ledger.origin(vehicle)


def _move_price(ledger: Ledger) -> float:
    if ledger.fleet.HasField("move_price_meters"):
        return ledger.fleet.move_price_meters
    plan = ledger.state.plan
    legs = sum(len(assignment.stops) for assignment in plan.assignments)
    return MOVE_PRICE_IN_LEGS * plan.distance_meters / legs if legs else 0.0


class _ProblemBuilder:
    def __init__(self, ledger: Ledger, vehicles: Sequence[VehicleState]) -> None:
        self.ledger, self.now, self.is_bulk = ledger, ledger.now, ledger.is_bulk
        self.index = {vehicle.id: index for index, vehicle in enumerate(vehicles)}
        self.dimensions = sorted({name for v in vehicles for name in v.terms.capacity})
        self.aboard = {
            parcel: index
            for index, vehicle in enumerate(vehicles)
            if is_under_way(vehicle)
            for parcel in vehicle.trips[-1].parcel_ids
        }

    def amounts(self, named: Mapping[str, float], default: float = 0.0) -> tuple[float, ...]:
        return tuple([named.get(dimension, default) for dimension in self.dimensions])

    def order(self, entry: OrderState) -> colony.Order:
        order = entry.order
        if (carrier := self.aboard.get(order.id)) is not None:
            return self.unloaded_order(order, -inf)._replace(
                priority=order.priority + ABOARD_PRIORITY_BONUS,
                skills=frozenset(),
                vehicle=carrier,
                loading=Loading.ABOARD,
            )
        announced = self.index.get(entry.vehicle_id, ANY_VEHICLE)
        return self.unloaded_order(order, order_rules.ready_time(order), announced)

    def unloaded_order(
        self, order: Order, ready: float, announced: int = ANY_VEHICLE
    ) -> colony.Order:
        windows = [
            (start - self.now, end - self.now) for start, end in order_rules.time_windows(order)
        ]
        is_delivery = order_rules.is_delivery(order)
        release = ready - self.now if ready > self.now else -inf
        if release > 0 and not is_delivery:
            windows, release = _opening_at(release, windows), -inf
        return colony.Order(
            self.amounts(order.delivery),
            self.amounts(order.pickup) if order.pickup else (),
            seconds_of(order.service),
            tuple(windows),
            release,
            order.priority,
            frozenset((ON_DUTY, *order.skills)),
            self.index.get(order.vehicle_id, ANY_VEHICLE),
            Loading.AT_DEPOT if is_delivery and not self.is_bulk else Loading.ANY_TRIP,
            announced,
        )

    def vehicle(self, vehicle: VehicleState, shift: Shift, start_place: int) -> colony.Vehicle:
        given, trips_left = vehicle.terms, None
        if given.HasField("max_trips"):
            made = vehicle.trips_that_day if vehicle.worked_date == shift.date.toordinal() else 0
            trips_left = max(0, given.max_trips - made)
        return colony.Vehicle(
            capacity=self.amounts(given.capacity, inf),
            ready=max(free_time(self.ledger, vehicle), shift.start, self.now) - self.now,
            shift_end=shift.end - self.now,
            max_overtime=shift.legal_end - shift.end,
            max_trips=trips_left,
            skills=frozenset((ON_DUTY, *given.skills) if takes_new_work(vehicle) else ()),
            under_way=self._under_way(vehicle, start_place) if is_under_way(vehicle) else None,
        )

    def _under_way(self, vehicle: VehicleState, place: int) -> colony.UnderWay:
        trip, limited = vehicle.trips[-1], vehicle.terms.capacity
        stock = [max(0.0, amount) for amount in self.amounts(trip.stock)]
        load = tuple(map(sum, zip(stock, self.amounts(trip.collected), strict=True)))
        deliverable = tuple(
            amount if self.is_bulk and dimension in limited else inf
            for dimension, amount in zip(self.dimensions, stock, strict=True)
        )
        return colony.UnderWay(place, load, deliverable)


def _opening_at(time: float, windows: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """The parts of the windows after a time. If none is left, one that no one can meet."""
    later = [(max(start, time), end) for start, end in windows or [(-inf, inf)] if end >= time]
    return later or [(-1.0, -1.0)]
