"""The rest of the day, stated as a problem for the colony. Its times count from `now`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf

from antfleet import colony
from antfleet.colony import DEPOT, Loading, Problem
from antfleet.colony.kernel.network import measure
from antfleet.colony.problem import ANY_VEHICLE, NO_ORIGIN, Tour, with_places_lowered
from antfleet.colony.rules import starts_away
from antfleet.model import fleet_settings, order_rules
from antfleet.model.dimensions import folded_amounts, folded_capacity
from antfleet.model.order_rules import ParsedOrder
from antfleet.model.times import seconds_of
from antfleet.planning.events.progress import free_time
from antfleet.planning.problem.precedence import precedence
from antfleet.planning.state.calendar import Shift, WorkingDay
from antfleet.planning.state.ledger import Ledger, is_depot, is_origin, is_under_way, takes_new_work
from antfleet.travel.travel_times import DEPOT_PLACE, TravelTimes
from antfleet.v1.fleet_pb2 import DISPATCH_IMMEDIATE, PRESET_PAPER
from antfleet.v1.order_pb2 import Order
from antfleet.v1.plan_pb2 import STATUS_DISPATCHED, STATUS_DONE, STATUS_FAILED, STATUS_PLANNED, Stop
from antfleet.v1.state_pb2 import OrderState, VehicleState

Windows = tuple[tuple[float, float], ...]

# A skill that every order needs unless it is aboard, and that off-duty vehicles lack.
ON_DUTY = ""
_ANYONE_ON_DUTY = frozenset((ON_DUTY,))
_NO_SKILLS = frozenset[str]()

_BEHIND = (STATUS_DISPATCHED, STATUS_DONE, STATUS_FAILED)

# Under `hold` a trip may stand on the road for this long in all, or `max_hold` if that is longer.
LEAST_FREE_STANDING_SECONDS = 5400.0
# An order that has waited long enough may still wait this long on the road for others' windows.
PATIENCE_SECONDS = 5400.0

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
    day: WorkingDay
    first_idle: float  # when a vehicle first stands at the depot, by the last plan
    places: Sequence[int]  # each one's number among the travel times
    is_under_rules: bool = False  # if so, an order with an origin has two of the entries

    @property
    def origins(self) -> set[int]:
        return {order.origin for order in self.problem.orders} - {NO_ORIGIN}

    def for_search(self, problem: Problem) -> Problem:
        """No order at the depot is overdue while no vehicle stands there to take it."""
        if not self.first_idle:
            return problem
        orders = [
            order._replace(leave_by=self.first_idle)
            if order.leave_by < self.first_idle and order.loading == Loading.AT_DEPOT
            else order
            for order in problem.orders
        ]
        return replace(problem, orders=orders)

    def announced_tours(self, ledger: Ledger) -> list[Tour]:
        """The last plan, from where each vehicle now stands."""
        origins = self.origins if self.is_under_rules else ()
        names = self.names[: len(self.entries)]
        index = {name: order for order, name in enumerate(names) if order not in origins}
        origin_index = {self.entries[order].order.id: order for order in origins}
        told = {each.vehicle_id: each.stops for each in ledger.state.plan.assignments}
        tours = []
        for vehicle, stated in zip(self.vehicles, self.problem.vehicles, strict=True):
            tour = [DEPOT]
            for stop in told.get(vehicle.id, ()):
                numbers = origin_index if self.is_under_rules and is_origin(stop) else index
                if (order := numbers.get(stop.order_id)) is not None:
                    tour.append(order)
                elif is_depot(stop):
                    tour.append(DEPOT)
                elif _is_behind(ledger, stop):
                    # The vehicle has got as far as this trip.
                    tour = tour[len(tour) - 1 - tour[::-1].index(DEPOT) :]
            tours.append(tour[1:] if starts_away(self.problem, stated) else tour)
        return tours

    def joined(self, other: "FleetProblem", travel: TravelTimes) -> "FleetProblem":
        """Adds the orders of a problem that has the same vehicles and dimensions."""
        count, own = len(self.entries), self.problem
        added = [
            order if order.origin == NO_ORIGIN else order._replace(origin=order.origin + count)
            for order in other.problem.orders
        ]
        places = [*self.places[:count], *other.places]
        problem = replace(
            own,
            space=travel.space(places),
            orders=[*own.orders, *added],
            vehicles=[with_places_lowered(vehicle, -len(added)) for vehicle in own.vehicles],
        )
        entries, names = [*self.entries, *other.entries], [*self.names[:count], *other.names]
        return replace(self, problem=problem, entries=entries, names=names, places=places)

    def without(self, orders: set[int]) -> "FleetProblem":
        """An order's origin goes with it."""
        orders = orders | {self.problem.orders[order].origin for order in orders}
        kept = [place for place in range(len(self.names)) if place not in orders]
        problem = self.problem.with_only([i for i in kept if i < len(self.entries)])
        entries = [entry for i, entry in enumerate(self.entries) if i not in orders]
        names, places = [self.names[i] for i in kept], [self.places[i] for i in kept]
        return replace(self, problem=problem, entries=entries, names=names, places=places)


def _is_behind(ledger: Ledger, stop: Stop) -> bool:
    if not (entry := ledger.orders.get(stop.order_id)):
        return stop.status == STATUS_DISPATCHED and stop.distance_meters > 0
    return entry.status in _BEHIND or (is_origin(stop) and entry.status == STATUS_PLANNED)


def build_problem(
    ledger: Ledger,
    day: WorkingDay,
    travel: TravelTimes,
    entries: Sequence[OrderState],
    working: Sequence[tuple[VehicleState, Shift]],
    dimensions: Sequence[str],
) -> FleetProblem:
    vehicles = [vehicle for vehicle, _ in working]
    builder = _ProblemBuilder(ledger, day, vehicles, dimensions)
    orders = [ledger.parsed(entry) for entry in entries]
    places = [*travel.places(order.place for order in orders), DEPOT_PLACE]
    names = [*(order.id for order in orders), ""]
    stated_vehicles = []
    for vehicle, shift in working:
        stated_vehicles.append(builder.vehicle(vehicle, shift, start_place=len(places)))
        if is_under_way(vehicle):
            places.append(travel.place(ledger.last_place(vehicle)))
            # Under its last order's name, the fictitious depot inherits that order's pheromone.
            last_stops = [*vehicle.driven[-1:], *vehicle.committed]
            names.append((last_stops[-1].order_id if last_stops else "") or f"\t{vehicle.id}")
    problem = Problem(
        space=travel.space(places),
        orders=list(map(builder.order, entries, orders)),
        vehicles=stated_vehicles,
        reload=seconds_of(ledger.fleet.reload),
        move_price=_move_price(ledger),
        patience=PATIENCE_SECONDS,
    )
    if ledger.fleet.search.preset != PRESET_PAPER:
        problem = replace(
            problem,
            vehicles=_standing_longer_far_out(problem),
            carry_back_price=_carry_back_price(problem),
        )
    first_idle = _first_idle_time(ledger, vehicles) - ledger.now
    return FleetProblem(problem, entries, vehicles, names, dimensions, day, first_idle, places)


def expected_as_stated(
    ledger: Ledger, fleet_problem: FleetProblem, orders: Sequence[Order]
) -> list[colony.Order]:
    """Orders that might come, in the terms of that problem."""
    vehicles, dimensions = fleet_problem.vehicles, fleet_problem.dimensions
    builder = _ProblemBuilder(ledger, fleet_problem.day, vehicles, dimensions)
    return [builder.stated(order_rules.parse(order), ledger.now) for order in orders]


def _standing_longer_far_out(problem: Problem) -> list[colony.Vehicle]:
    """A vehicle may also stand for as long as it would take to go home and come back."""
    depot = len(problem.orders)
    places = [v.under_way.place if v.under_way else depot for v in problem.vehicles]
    drives = measure(problem.space, places, depot)[1].tolist()
    return [
        vehicle._replace(free_standing=vehicle.free_standing + 2 * drive)
        for vehicle, drive in zip(problem.vehicles, drives, strict=True)
    ]


def _carry_back_price(problem: Problem) -> float:
    """More than the longest detour to a parcel, so that none rides back just to save distance."""
    aboard = [i for i, order in enumerate(problem.orders) if order.loading == Loading.ABOARD]
    depot = len(problem.orders)
    lengths = measure(problem.space, depot, aboard)[0] + measure(problem.space, aboard, depot)[0]
    return 1.0 + float(lengths.max(initial=0.0))


def _move_price(ledger: Ledger) -> float:
    if ledger.fleet.HasField("move_price_meters"):
        return ledger.fleet.move_price_meters
    plan = ledger.state.plan
    legs = sum(len(assignment.stops) for assignment in plan.assignments)
    return MOVE_PRICE_IN_LEGS * plan.distance_meters / legs if legs else 0.0


def _first_idle_time(ledger: Ledger, vehicles: Sequence[VehicleState]) -> float:
    idle_from = (_idle_time(ledger, vehicle) for vehicle in filter(takes_new_work, vehicles))
    return max(ledger.now, min(idle_from, default=0.0))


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


class _ProblemBuilder:
    def __init__(
        self,
        ledger: Ledger,
        day: WorkingDay,
        vehicles: Sequence[VehicleState],
        dimensions: Sequence[str],
    ) -> None:
        fleet = ledger.fleet
        self.ledger, self.day, self.now, self.is_bulk = ledger, day, ledger.now, ledger.is_bulk
        self.index = {vehicle.id: index for index, vehicle in enumerate(vehicles)}
        self.folded_dimensions = [name.casefold() for name in dimensions]
        is_paper = fleet.search.preset == PRESET_PAPER
        self.max_hold = inf if is_paper else fleet_settings.max_hold_seconds(fleet)
        never_waits = is_paper or fleet.dispatch == DISPATCH_IMMEDIATE
        self.free_standing = inf if never_waits else max(LEAST_FREE_STANDING_SECONDS, self.max_hold)
        self.carriers = {
            parcel: index
            for index, vehicle in enumerate(vehicles)
            for trip in vehicle.trips
            for parcel in trip.parcel_ids
        }
        self.on_trips_under_way = {
            parcel
            for vehicle in filter(is_under_way, vehicles)
            for parcel in vehicle.trips[-1].parcel_ids
        }

    def amounts(self, folded: Mapping[str, float], default: float = 0.0) -> tuple[float, ...]:
        return tuple([folded.get(dimension, default) for dimension in self.folded_dimensions])

    def order(self, entry: OrderState, order: ParsedOrder) -> colony.Order:
        carrier = self.carriers.get(order.id)
        priority = precedence(self.ledger, self.day, entry, is_aboard=carrier is not None)
        announced = self.index.get(entry.vehicle_id, ANY_VEHICLE)
        return self.stated(order, entry.known_seconds, priority, announced, carrier)

    def stated(
        self,
        order: ParsedOrder,
        known: float,
        priority: int = 0,
        announced: int = ANY_VEHICLE,
        carrier: int | None = None,
    ) -> colony.Order:
        now = self.now
        windows = tuple([(start - now, end - now) for start, end in order.windows])
        release = order.ready - now if order.ready > now else -inf
        if release > 0 and not order.is_delivery:
            windows, release = opening_at(release, windows), -inf
        if carrier is None:
            skills = _ANYONE_ON_DUTY.union(order.skills) if order.skills else _ANYONE_ON_DUTY
            vehicle = self.index.get(order.vehicle_id, ANY_VEHICLE)
            loading = (
                Loading.AT_DEPOT if order.is_delivery and not self.is_bulk else Loading.ANY_TRIP
            )
        else:
            release, skills, vehicle = -inf, _NO_SKILLS, carrier
            # A vehicle that is on its way home will have to load the parcel again.
            loading = Loading.ABOARD if order.id in self.on_trips_under_way else Loading.AT_DEPOT
        return colony.Order(
            self.amounts(order.delivery),
            self.amounts(order.pickup) if order.pickup else (),
            order.service,
            windows,
            release,
            priority,
            skills,
            vehicle,
            loading,
            announced,
            self._leave_by(order, known) if order.deadline == inf else inf,
        )

    def _leave_by(self, order: ParsedOrder, known: float) -> float:
        opens = min(order.windows)[0] if order.windows else -inf
        return max(known, opens, order.ready, self.day.start) + self.max_hold - self.now

    def vehicle(self, vehicle: VehicleState, shift: Shift, start_place: int) -> colony.Vehicle:
        given, trips_left = vehicle.terms, None
        if given.HasField("max_trips"):
            made = vehicle.trips_that_day if vehicle.worked_date == shift.date.toordinal() else 0
            trips_left = max(0, given.max_trips - made)
        return colony.Vehicle(
            capacity=self.amounts(folded_capacity(given), inf),
            ready=max(free_time(self.ledger, vehicle), shift.start, self.now) - self.now,
            shift_end=shift.end - self.now,
            max_overtime=shift.legal_end - shift.end,
            max_trips=trips_left if takes_new_work(vehicle) else 0,
            skills=frozenset((ON_DUTY, *given.skills) if takes_new_work(vehicle) else ()),
            under_way=self._under_way(vehicle, start_place) if is_under_way(vehicle) else None,
            # A vehicle that makes one trip a day could not come home instead of standing.
            free_standing=inf if given.max_trips == 1 else self.free_standing,
        )

    def _under_way(self, vehicle: VehicleState, place: int) -> colony.UnderWay:
        trip, limited = vehicle.trips[-1], folded_capacity(vehicle.terms)
        stock = [max(0.0, amount) for amount in self.amounts(folded_amounts(trip.stock))]
        load = tuple(
            map(sum, zip(stock, self.amounts(folded_amounts(trip.collected)), strict=True))
        )
        deliverable = tuple(
            amount if self.is_bulk and dimension in limited else inf
            for dimension, amount in zip(self.folded_dimensions, stock, strict=True)
        )
        return colony.UnderWay(place, load, deliverable)


def opening_at(time: float, windows: Windows) -> Windows:
    """The parts of the windows after a time. If none is left, one that no one can meet."""
    later = [(max(start, time), end) for start, end in windows or [(-inf, inf)] if end >= time]
    return tuple(later) or ((-1.0, -1.0),)
