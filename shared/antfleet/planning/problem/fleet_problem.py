"""The rest of the day, stated as a problem for the colony. Its times count from `now`."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf

from antfleet.colony import DEPOT, Loading, Problem, Tour
from antfleet.colony.problem import NO_ORIGIN
from antfleet.model.times import seconds_of
from antfleet.planning.events.progress import free_time
from antfleet.planning.problem.orders import OrderStater, carriers_of
from antfleet.planning.problem.prices import (
    PATIENCE_SECONDS,
    WaitingPrices,
    carry_back_price,
    move_price,
)
from antfleet.planning.problem.vehicles import VehicleStater
from antfleet.planning.state.calendar import Shift, WorkingDay
from antfleet.planning.state.ledger import Ledger, is_depot, is_origin, is_under_way, takes_new_work
from antfleet.travel.travel_times import TravelTimes
from antfleet.v1.plan_pb2 import STATUS_DISPATCHED, STATUS_DONE, STATUS_FAILED, STATUS_PLANNED, Stop
from antfleet.v1.state_pb2 import OrderState, VehicleState

Working = Sequence[tuple[VehicleState, Shift]]

_BEHIND = (STATUS_DISPATCHED, STATUS_DONE, STATUS_FAILED)


@dataclass(frozen=True)
class FleetProblem:
    """The colony's problem, with the orders and vehicles that its indices stand for."""

    problem: Problem
    entries: Sequence[OrderState]  # by order; one whose goods are yet to be collected has two
    working: Working
    names: Sequence[str]  # by place
    places: Sequence[int]  # each one's number among the travel times
    dimensions: Sequence[str]
    prices: WaitingPrices

    @cached_property
    def vehicles(self) -> list[VehicleState]:
        return [vehicle for vehicle, _ in self.working]

    @cached_property
    def origins(self) -> set[int]:
        return {order.origin for order in self.problem.orders} - {NO_ORIGIN}

    def for_search(self, ledger: Ledger) -> Problem:
        """No order at the depot is past `max_hold` while no vehicle stands there to take it."""
        if self.prices.max_hold == inf:
            return self.problem
        idle_from = (_idle_time(ledger, v) for v in filter(takes_new_work, self.vehicles))
        first_idle = min(idle_from, default=ledger.now) - ledger.now
        orders = [
            order._replace(leave_by=first_idle)
            if order.leave_by < first_idle and order.loading == Loading.AT_DEPOT
            else order
            for order in self.problem.orders
        ]
        return replace(self.problem, orders=orders)

    def announced_tours(self, ledger: Ledger) -> list[Tour]:
        """The last plan, from where each vehicle now stands."""
        origins = self.origins
        names = self.names[: len(self.entries)]
        index = {name: order for order, name in enumerate(names) if order not in origins}
        origin_index = {self.entries[order].order.id: order for order in origins}
        told = {each.vehicle_id: each.stops for each in ledger.state.plan.assignments}
        tours = []
        for vehicle, stated in zip(self.vehicles, self.problem.vehicles, strict=True):
            tour = [DEPOT]
            for stop in told.get(vehicle.id, ()):
                numbers = origin_index if is_origin(stop) else index
                if (order := numbers.get(stop.order_id)) is not None:
                    tour.append(order)
                elif is_depot(stop):
                    tour.append(DEPOT)
                elif _is_behind(ledger, stop):
                    # The vehicle has got as far as this trip.
                    tour = tour[len(tour) - 1 - tour[::-1].index(DEPOT) :]
            tours.append(tour[1:] if self.problem.starts_away(stated) else tour)
        return tours

    def joined(self, other: "FleetProblem", travel: TravelTimes) -> "FleetProblem":
        """Adds the orders of a problem that has the same vehicles and dimensions."""
        count, added, own = len(self.entries), len(other.entries), self.problem
        own = own.renumbered(own.orders, lambda place: place + added * (place >= count))
        new = other.problem.renumbered(other.problem.orders, lambda p: p + count * (p >= 0))
        places = [*self.places[:count], *other.places]
        problem = replace(own, space=travel.space(places), orders=[*own.orders, *new.orders])
        entries, names = [*self.entries, *other.entries], [*self.names[:count], *other.names]
        return replace(self, problem=problem, entries=entries, names=names, places=places)

    def with_only(self, orders: Sequence[int]) -> "FleetProblem":
        """Has these orders, in this sequence, and after them their origins."""
        origins = (self.problem.orders[order].origin for order in orders)
        stops = [*orders, *(origin for origin in origins if origin != NO_ORIGIN)]
        if stops == [*range(len(self.entries))]:
            return self
        kept = [*stops, *range(len(self.entries), len(self.names))]
        return replace(
            self,
            problem=self.problem.with_only(stops),
            entries=[self.entries[stop] for stop in stops],
            names=[self.names[place] for place in kept],
            places=[self.places[place] for place in kept],
        )

    def without(self, orders: Collection[int]) -> "FleetProblem":
        stops = range(len(self.entries))
        return self.with_only([i for i in stops if i not in orders and i not in self.origins])


def _is_behind(ledger: Ledger, stop: Stop) -> bool:
    if not (entry := ledger.orders.get(stop.order_id)):
        return stop.status == STATUS_DISPATCHED and stop.distance_meters > 0
    return entry.status in _BEHIND or (is_origin(stop) and entry.status == STATUS_PLANNED)


def build_problem(
    ledger: Ledger,
    day: WorkingDay,
    travel: TravelTimes,
    entries: Sequence[OrderState],
    working: Working,
    dimensions: Sequence[str],
) -> FleetProblem:
    """Its places are the orders, their origins, the default depot, and the vehicles' others."""
    vehicles, folded = [v for v, _ in working], [name.casefold() for name in dimensions]
    parsed, carriers = [ledger.parsed(entry) for entry in entries], carriers_of(vehicles)
    uncollected = [
        index
        for index, order in enumerate(parsed)
        if order.has_origin and not entries[index].collected and order.id not in carriers
    ]
    origins = {index: origin for origin, index in enumerate(uncollected, len(entries))}
    fleet = VehicleStater(ledger, travel, folded, first_place=len(entries) + len(origins))
    stated_vehicles = [fleet.stated(vehicle, shift) for vehicle, shift in working]
    prices = WaitingPrices(ledger.fleet, stated_vehicles)
    stater = OrderStater(ledger, day, vehicles, folded, fleet.depots, prices)
    orders = [
        stater.stated(entry, order, origins.get(index, NO_ORIGIN))
        for index, (entry, order) in enumerate(zip(entries, parsed, strict=True))
    ]
    orders += [stater.origin_of(entries[index], orders[index]) for index in origins]
    places = travel.places(order.place for order in parsed)
    places += [travel.place(entries[index].order.origin.location) for index in origins]
    places += fleet.places
    problem = Problem(
        space=travel.space(places),
        orders=orders,
        vehicles=stated_vehicles,
        reload=seconds_of(ledger.fleet.reload),
        move_price=move_price(ledger),
        patience=PATIENCE_SECONDS,
    )
    if ledger.depot_ids and not ledger.is_paper:
        problem = replace(problem, carry_back_price=carry_back_price(problem))
    names = [*(o.id for o in parsed), *(f"{parsed[i].id}\torigin" for i in origins), *fleet.names]
    entries = [*entries, *(entries[index] for index in origins)]
    return FleetProblem(problem, entries, working, names, places, dimensions, prices)


def _idle_time(ledger: Ledger, vehicle: VehicleState) -> float:
    """When the last plan first has the vehicle standing at the depot."""
    free = max(free_time(ledger, vehicle), seconds_of(vehicle.shift_start), ledger.now)
    is_home, interval = not is_under_way(vehicle), ledger.next_plan_time - ledger.now
    stops, reload = ledger.announced.get(vehicle.id, []), seconds_of(ledger.fleet.reload)
    for stop in stops:
        if is_home and seconds_of(stop.leave) >= free + interval:
            break
        if (is_home := is_depot(stop)) or stop is stops[-1]:
            free = seconds_of(stop.finish) + reload
    return free
