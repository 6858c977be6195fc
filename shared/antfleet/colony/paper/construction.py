"""How one of the paper's ants builds a whole plan, trip by trip."""

from math import inf
from typing import NamedTuple

import numpy as np

from antfleet.colony.kernel.allocation import LooseTrips, least_busy, start_time
from antfleet.colony.kernel.arrays import NONE, TOLERANCE, Flags, Floats, Ints, record
from antfleet.colony.kernel.compiled import Records, as_int64, compiled, entry_point, inlined
from antfleet.colony.kernel.network import distance, travel_time
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.random import RandomState
from antfleet.colony.kernel.rules import LEGAL
from antfleet.colony.kernel.rules.admission import carrier_refusal
from antfleet.colony.kernel.rules.windows import earliest_start
from antfleet.colony.paper.rules import Constants, attractiveness, transition_rule

PROGRESS = record(
    clock=np.float64,
    return_by=np.float64,
    place=np.int64,
    vehicle=np.int64,  # whose room and time the trip is built for
    stops=np.int64,
    trips=np.int64,
)


class Walker(NamedTuple):
    random: RandomState
    visited: Flags
    depot_visited: Flags  # by the vehicle that stands at the fictitious depot
    room: Floats  # by dimension
    candidates: Ints
    attractions: Floats
    progress: Records  # one record


def allocate_walker(problem: PackedProblem, random: RandomState) -> Walker:
    order_count = len(problem.orders)
    return Walker(
        random=random,
        visited=np.zeros(order_count, np.bool_),
        depot_visited=np.zeros(len(problem.vehicles), np.bool_),
        room=np.zeros(problem.capacity.shape[1]),
        candidates=np.zeros(order_count, np.int32),
        attractions=np.zeros(order_count),
        progress=np.zeros(1, PROGRESS),
    )


@entry_point
def construct(
    problem: PackedProblem,
    pheromone: Floats,
    constants: Constants,
    walker: Walker,
    loose: LooseTrips,
    first_vehicle: int,
    first_order: int,
    use_overtime: bool,
) -> int:
    """Build trips, starting at a fictitious depot or with a given order; return their number."""
    progress = walker.progress[0]
    progress.stops = progress.trips = 0
    walker.visited[:] = False
    for vehicle in range(len(problem.vehicles)):
        walker.depot_visited[vehicle] = not problem.vehicles[vehicle].under_way
        loose.busy_until[vehicle] = start_time(problem, vehicle)
        loose.trips_left[vehicle] = problem.vehicles[vehicle].max_trips

    vehicle = first_vehicle
    while vehicle != NONE:
        walker.depot_visited[vehicle] = True
        _begin_trip(problem, walker, loose, vehicle, True, use_overtime)
        loose.busy_until[vehicle] = _walk(problem, pheromone, constants, walker, loose)
        vehicle = _nearest_fictitious_depot(problem, walker)

    # Which truck makes a trip is settled afterwards, so each is built for the first one free.
    vehicle = least_busy(loose)
    while vehicle != NONE:
        stops_before = progress.stops
        _begin_trip(problem, walker, loose, vehicle, False, use_overtime)
        if stops_before == 0 and first_order != NONE and _fits(problem, walker, first_order, False):
            _visit(problem, walker, loose, first_order)
        _walk(problem, pheromone, constants, walker, loose)
        if progress.stops == stops_before:
            progress.trips -= 1
            break
    return int(progress.trips)


@compiled
def _nearest_fictitious_depot(problem: PackedProblem, walker: Walker) -> int:
    nearest, least = NONE, inf
    for vehicle in range(len(problem.vehicles)):
        length = distance(problem.network, problem.depot, problem.vehicles[vehicle].start)
        if not walker.depot_visited[vehicle] and length < least:
            nearest, least = vehicle, length
    return nearest


@compiled
def _begin_trip(
    problem: PackedProblem,
    walker: Walker,
    loose: LooseTrips,
    vehicle: int,
    under_way: bool,
    use_overtime: bool,
) -> None:
    progress, driver = walker.progress[0], problem.vehicles[vehicle]
    trip = loose.trips[progress.trips]
    progress.vehicle, progress.place = vehicle, driver.start if under_way else problem.depot
    progress.clock = loose.busy_until[vehicle] + (0.0 if under_way else problem.reload)
    progress.return_by = driver.latest_return if use_overtime else driver.shift_end
    for dimension in range(len(walker.room)):
        room = problem.stock if under_way else problem.capacity
        walker.room[dimension] = room[vehicle, dimension]
    trip.first, trip.vehicle, trip.under_way = progress.stops, vehicle, under_way
    trip.duration = -progress.clock


@compiled
def _walk(
    problem: PackedProblem,
    pheromone: Floats,
    constants: Constants,
    walker: Walker,
    loose: LooseTrips,
) -> float:
    """Go from order to order while one fits, then home. Returns the time of the return."""
    progress = walker.progress[0]
    trip = loose.trips[progress.trips]
    while True:
        count = _list_candidates(problem, pheromone, constants, walker, trip.under_way)
        if count == 0:
            break
        chosen = transition_rule(walker.attractions[:count], constants.q0, walker.random)
        _visit(problem, walker, loose, as_int64(walker.candidates[chosen]))
    home = progress.clock + travel_time(problem.network, progress.place, problem.depot)
    trip.end = progress.stops
    trip.duration += home
    progress.trips += 1
    return float(home)


@inlined
def _list_candidates(
    problem: PackedProblem, pheromone: Floats, constants: Constants, walker: Walker, under_way: bool
) -> int:
    place, depot_slot, count = walker.progress[0].place, pheromone.shape[1] - 1, 0
    at_depot = place == problem.depot
    for slot in range(len(problem.orders) if at_depot else depot_slot):
        order = slot if at_depot else as_int64(problem.neighbours[place, slot])
        if not walker.visited[order] and _fits(problem, walker, order, under_way):
            tau = pheromone[order, depot_slot] if at_depot else pheromone[place, slot]
            length = distance(problem.network, place, order)
            walker.candidates[count] = order
            walker.attractions[count] = attractiveness(tau, length, constants.beta)
            count += 1
    return count


@inlined
def _fits(problem: PackedProblem, walker: Walker, order: int, under_way: bool) -> bool:
    """The paper's two conditions: the remaining capacity, and the latest return."""
    progress = walker.progress[0]
    for dimension in range(len(walker.room)):
        if problem.delivery[order, dimension] > walker.room[dimension] + TOLERANCE:
            return False
    if carrier_refusal(problem, order, progress.vehicle, not under_way) != LEGAL:
        return False
    home = _finish(problem, walker, order) + travel_time(problem.network, order, problem.depot)
    return bool(home < inf and home <= progress.return_by + TOLERANCE)


@inlined
def _finish(problem: PackedProblem, walker: Walker, order: int) -> float:
    progress, details = walker.progress[0], problem.orders[order]
    arrival = progress.clock + travel_time(problem.network, progress.place, order)
    return float(earliest_start(problem, details, arrival) + details.service)


@inlined
def _visit(problem: PackedProblem, walker: Walker, loose: LooseTrips, order: int) -> None:
    progress = walker.progress[0]
    progress.clock, progress.place = _finish(problem, walker, order), order
    walker.visited[order] = True
    for dimension in range(len(walker.room)):
        walker.room[dimension] -= problem.delivery[order, dimension]
    loose.stops[progress.stops] = order
    progress.stops += 1
