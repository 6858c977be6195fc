"""A plain-Python judge of tours, which shares none of the search's code."""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement
from math import asin, dist, floor, hypot, inf
from typing import NamedTuple

from antfleet.colony import BREAK, DEPOT, NOWHERE, Coordinates, Leg, Loading, Matrix, Problem
from antfleet.colony.problem import ANY_VEHICLE, NO_ORIGIN, Tour

TOLERANCE = 1e-5


class IllegalPlanError(Exception):
    pass


class Verdict(NamedTuple):
    """Sorts as the objective does."""

    unserved_by_priority: tuple[int, ...]  # the highest first
    lateness: float
    max_overtime: float
    cost: float
    distance: float


class Outcome(NamedTuple):
    """Of one vehicle's day."""

    lateness: float = 0.0
    overtime: float = 0.0
    cost: float = 0.0
    distance: float = 0.0


def judge(problem: Problem, tours: list[Tour], legs: Sequence[Sequence[Leg]] = ()) -> Verdict:
    """Given the tours' legs, it judges those times. Otherwise it finds the best ones itself."""
    served = [stop for tour in tours for stop in tour if stop != DEPOT]
    _require(len(served) == len(set(served)), "an order is served twice")
    _require(not any(tours[len(problem.vehicles) :]), "too many vehicles are used")
    days = [
        drive(problem, index, tour, legs[index] if legs else None)
        for index, tour in enumerate(tours[: len(problem.vehicles)])
    ]
    left = [problem.orders[i].priority for i in set(range(len(problem.orders))) - set(served)]
    priorities = sorted({order.priority for order in problem.orders}, reverse=True)
    return Verdict(
        tuple(map(left.count, priorities)),
        round(sum(day.lateness for day in days), 4),
        round(max((day.overtime for day in days), default=0.0), 5),
        sum(day.cost for day in days),
        sum(day.distance for day in days),
    )


def drive(problem: Problem, index: int, tour: Tour, legs: Sequence[Leg] | None = None) -> Outcome:
    """Raises IllegalPlanError if the vehicle's tour, or its legs, break a rule."""
    if not (tour or problem.vehicles[index].under_way):
        _require(not legs, "a vehicle with no work drives")
        return Outcome()
    day = _Day(problem, index, tour)
    if legs is not None:
        return day.outcome(day.as_timed(legs))
    outcomes, refusal = [], IllegalPlanError("late")
    for times in day.every_schedule():
        try:
            outcomes.append(day.outcome(times))
        except IllegalPlanError as error:
            refusal = error
    if not outcomes:
        raise refusal
    return min(outcomes)


class _Step(NamedTuple):
    order: int | None  # None for a loading, and for the end
    distance: float
    drive: float
    stay: float
    release: float = -inf


class _Times(NamedTuple):
    departure: float
    starts: list[float]  # by step
    breaks_taken: int


class _Day:
    def __init__(self, problem: Problem, index: int, tour: Tour) -> None:
        self.problem, self.vehicle, self.tour = problem, problem.vehicles[index], tour
        vehicle = self.vehicle
        self.depot = len(problem.orders) if vehicle.depot is None else vehicle.depot
        self.end = self.depot if vehicle.end is None else vehicle.end
        place = vehicle.under_way.place if vehicle.under_way else vehicle.start
        place = self.depot if place is None else place
        self.is_at_depot = place == self.depot and not vehicle.under_way
        trips: list[list[int]] = [[]]
        for stop in tour:
            trips.append([]) if stop == DEPOT else trips[-1].append(stop)
        _require(not (self.is_at_depot and trips[0]), "a parked vehicle has a trip under way")
        _require(vehicle.max_trips is None or len(trips) - 1 <= vehicle.max_trips, "too many trips")
        for number, trip in enumerate(trips):
            earlier = [stop for each in trips[:number] for stop in each]
            _check_cargo(problem, index, trip, earlier, is_loaded=number > 0)
        for stop, order in enumerate(problem.orders):
            is_collected = order.origin != NO_ORIGIN and order.origin in tour
            _require(not is_collected or stop in tour, "collected goods are not delivered")
        self.steps = list(self._steps(place, trips))

    def _steps(self, place: int, trips: list[list[int]]) -> Iterator[_Step]:
        orders, under_way = self.problem.orders, self.vehicle.under_way
        for number, trip in enumerate(trips):
            release = max((orders[stop].release for stop in trip), default=-inf)
            _require(number or release <= self.vehicle.ready, "an order aboard is not released")
            if number:
                reload = 0.0 if number == 1 and self.is_at_depot else self.problem.reload
                yield _Step(None, *self._leg(place, self.depot), reload, release)
                place = self.depot
            for turn, stop in enumerate(trip):
                leg = self._leg(place, stop)
                is_set_up = turn or (not number and under_way and under_way.is_set_up)
                setup = 0.0 if is_set_up and leg == (0, 0) else orders[stop].setup
                yield _Step(stop, *leg, orders[stop].service + setup)
                place = stop
        yield _Step(None, *self._leg(place, self.end), 0.0)

    def _leg(self, origin: int, destination: int) -> tuple[float, float]:
        if NOWHERE in (origin, destination):
            return 0.0, 0.0
        space = [self.problem.space, *self.problem.profiles][self.vehicle.profile]
        length, time = _travel(space, origin, destination)
        return length, time / self.vehicle.speed_factor

    def every_schedule(self) -> Iterator[_Times]:
        """Tries each leg for each break, and leaves as late as makes nothing worse."""
        vehicle = self.vehicle
        for legs in combinations_with_replacement(range(len(self.steps) + 1), len(vehicle.breaks)):
            if not (best := self._earliest(vehicle.ready, legs)):
                continue
            is_paid = not vehicle.under_way and (vehicle.costs.work or vehicle.max_work < inf)
            bounds = [
                max(s, self._due(step)) for s, step in zip(best.starts, self.steps, strict=True)
            ]
            bounds[-1] = too_late = best.starts[-1]
            for _ in range(50 if is_paid else 0):
                later = self._earliest(middle := (best.departure + too_late) / 2, legs)
                if later and all(a <= b + 1e-9 for a, b in zip(later.starts, bounds, strict=True)):
                    best = later
                else:
                    too_late = middle
            yield best

    def _earliest(self, departure: float, break_legs: Sequence[int]) -> _Times | None:
        time, starts = self.vehicle.ready, []
        for number, step in enumerate(self.steps):
            if number == self.is_at_depot:
                time = departure = max(time, departure)
            drive_left = step.drive
            for rest in (
                b for b, leg in zip(self.vehicle.breaks, break_legs, strict=True) if leg == number
            ):
                start = _start(rest.windows, time)
                drive_left, time = max(0.0, drive_left - (start - time)), start + rest.duration
            starts.append(self._start_at(step, time + drive_left))
            if (time := starts[-1] + step.stay) == inf:
                return None
        return _Times(departure, starts, sum(leg < len(self.steps) for leg in break_legs))

    def as_timed(self, legs: Sequence[Leg]) -> _Times:
        ahead, breaks = list(legs), list(self.vehicle.breaks)
        free, departure, starts = self.vehicle.ready, None, []
        for number, step in enumerate(self.steps):
            driven, is_first_loading = 0.0, number == 0 and self.is_at_depot
            has_leg = not is_first_loading and (step is not self.steps[-1] or self.end != NOWHERE)
            # A break in which the vehicle has not yet moved comes before its departure.
            while (
                ahead
                and ahead[0].to == BREAK
                and not (is_first_loading and ahead[0].leave < ahead[0].arrive)
            ):
                leg, rest = ahead.pop(0), breaks.pop(0)
                _require(leg.leave >= free - TOLERANCE, "a break overlaps other work")
                _require(
                    _start(rest.windows, leg.arrive) <= leg.arrive + TOLERANCE,
                    "a break is out of its window",
                )
                _require(leg.finish >= leg.arrive + rest.duration - TOLERANCE, "a break is short")
                driven, free = driven + leg.arrive - leg.leave, leg.finish
                departure = leg.leave if departure is None and driven else departure
            if has_leg:
                _require(
                    ahead
                    and max(ahead[0].to, DEPOT) == (DEPOT if step.order is None else step.order),
                    "a leg is missing",
                )
                leg = ahead.pop(0)
                _require(leg.leave >= free - TOLERANCE, "a leg leaves too early")
                _require(
                    driven + leg.arrive - leg.leave >= step.drive - TOLERANCE, "a leg is too fast"
                )
                free, departure = leg.arrive, leg.leave if departure is None else departure
            starts.append(self._start_at(step, free))
            _require(step.order is None or starts[-1] <= free + TOLERANCE, "out of its window")
            free = starts[-1] + step.stay
        _require(not ahead, "there are legs to spare")
        if self.vehicle.under_way or departure is None:
            departure = self.vehicle.ready
        return _Times(departure, starts, len(self.vehicle.breaks) - len(breaks))

    def _start_at(self, step: _Step, arrival: float) -> float:
        if step.order is None:
            return max(arrival, step.release - step.stay)
        order, due = self.problem.orders[step.order], self._due(step)
        is_excused = due < arrival <= due + order.max_lateness + TOLERANCE
        return arrival if is_excused else _start(order.windows, arrival)

    def _due(self, step: _Step) -> float:
        windows = () if step.order is None else self.problem.orders[step.order].windows
        return max((end for _, end in windows), default=inf)

    def outcome(self, times: _Times) -> Outcome:
        vehicle, costs, finish = self.vehicle, self.vehicle.costs, times.starts[-1]
        stops = [step for step in self.steps if step.order is not None]
        distance, driving = (sum(step[field] for step in self.steps) for field in (1, 2))
        work, rested = finish - times.departure, finish
        for rest in vehicle.breaks[times.breaks_taken :]:
            rested = _start(rest.windows, rested) + rest.duration
        # A vehicle that is out must come home, whatever that takes.
        if self.tour:
            legal_end = vehicle.shift_end + vehicle.max_overtime + TOLERANCE
            _require(
                rested < inf and rested <= legal_end, "illegal overtime, or no time for a break"
            )
            _require(work <= vehicle.max_work + TOLERANCE, "too much work")
            _require(finish <= vehicle.work_until + TOLERANCE, "too much work")
            _require(distance <= vehicle.max_distance + TOLERANCE, "too far")
            _require(driving <= vehicle.max_driving + TOLERANCE, "too much driving")
            _require(vehicle.max_stops is None or len(stops) <= vehicle.max_stops, "too many stops")
        cost = costs.distance * distance + costs.driving * driving + costs.work * work
        cost += costs.service * sum(step.stay for step in stops) + costs.fixed * (
            not vehicle.under_way
        )
        late = (
            start - self._due(step) for start, step in zip(times.starts, self.steps, strict=True)
        )
        lateness = sum(each for each in late if each > TOLERANCE)
        return Outcome(
            round(lateness, 6), round(max(0.0, finish - vehicle.shift_end), 6), cost, distance
        )


def _check_cargo(
    problem: Problem, index: int, trip: list[int], earlier: list[int], *, is_loaded: bool
) -> None:
    vehicle, orders = problem.vehicles[index], problem.orders
    destinations = {order.origin: stop for stop, order in enumerate(orders)}
    for turn, stop in enumerate(trip):
        order = orders[stop]
        _require(order.skills <= vehicle.skills, "a skill is missing")
        _require(order.vehicle in (ANY_VEHICLE, index), "an order is on the wrong vehicle")
        _require(is_loaded or order.loading != Loading.AT_DEPOT, "a parcel is not aboard")
        _require(vehicle.on_duty or order.vehicle == index, "a vehicle is off duty")
        depot = len(orders) if vehicle.depot is None else vehicle.depot
        _require(order.depot in (None, depot), "an order is at another depot")
        is_carried_back = (is_loaded and order.loading == Loading.ABOARD) or order.origin in earlier
        _require(not is_carried_back or problem.carry_back_price < inf, "a parcel is carried back")
        _require(
            order.origin in (NO_ORIGIN, *earlier, *trip[:turn]), "goods have not been collected"
        )
    for dimension, capacity in enumerate(vehicle.capacity):
        stops = {*trip, *(destinations[s] for s in (*earlier, *trip) if s in destinations)}
        off = {s: o.delivery[dimension] if o.delivery else 0 for s in stops for o in [orders[s]]}
        on = {s: o.pickup[dimension] if o.pickup else 0 for s in trip for o in [orders[s]]}
        on |= {stop: off[destinations[stop]] for stop in trip if stop in destinations}
        load = sum(off[stop] for stop in trip if orders[stop].origin == NO_ORIGIN)
        load += sum(off[s] for s in stops if orders[s].origin in earlier and s not in earlier)
        if not is_loaded:
            stock = vehicle.under_way.stock[dimension] if vehicle.under_way else 0
            _require(load <= stock + TOLERANCE, "out of stock")
            load = vehicle.under_way.load[dimension] if vehicle.under_way else 0
        for change in [0, *(on[stop] - off[stop] for stop in trip)]:
            load += change
            _require(load <= capacity + TOLERANCE, "overloaded")


def _start(windows: Sequence[tuple[float, float]], arrival: float) -> float:
    starts = (max(arrival, opens) for opens, closes in windows if arrival <= closes + TOLERANCE)
    return min(starts, default=inf) if windows else arrival


def _travel(space: Coordinates | Matrix, origin: int, destination: int) -> tuple[float, float]:
    if origin == destination:
        return 0.0, 0.0
    if isinstance(space, Matrix):
        return space.distance[origin, destination], space.duration[origin, destination]
    length = dist(space.points[origin], space.points[destination])
    if space.points.shape[1] == 3:
        diameter = 2 * hypot(*space.points[0])
        length = diameter * asin(length / diameter)
    length *= space.detour_factor
    if space.rounding == "nearest":
        length = floor(length + 0.5)
    elif space.rounding == "dimacs":
        length = floor(length * 10 + 1e-9) / 10
    return length, length * space.time_per_distance


def _require(holds: object, cause: str) -> None:
    if not holds:
        raise IllegalPlanError(cause)
