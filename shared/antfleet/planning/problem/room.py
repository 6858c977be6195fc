"""Finding room for one more order among those that have been promised.

A quote and the planner both do this, in the same way and with the same seed. So where a quote has
found room, the plan that gets the order finds it too.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf

import numpy as np

from antfleet.colony import ANY_VEHICLE, DEPOT, Budget, Memory, Problem, Settings, Tour, solve
from antfleet.colony.kernel.network import measure
from antfleet.colony.problem import NO_ORIGIN
from antfleet.colony.trial import ANTS_PER_BATCH, insertions, rearrangements

# The search for orders that a delay has pushed out of their tours.
MENDING_ITERATIONS = 20
# The first few that it leaves out then get a search each.
MOST_ORDERS_MENDED = 4

# Tours are rearranged, nearest first, until they have this many stops.
ENOUGH_STOPS = 80
MOST_STOPS = 400
MOST_IDLE_VEHICLES = 3

# The new tours of the vehicles that must change.
Changes = dict[int, Tour]


def promised_tours(problem: Problem, announced: Sequence[Tour]) -> list[Tour]:
    """The announced tours as far as they can still be driven, with what they lose put elsewhere."""
    stops = sorted({stop for tour in announced for stop in tour} - {DEPOT})
    stops = sorted({*stops, *(problem.orders[stop].origin for stop in stops)} - {NO_ORIGIN})
    part = problem if len(stops) == len(problem.orders) else problem.with_only(stops)
    memory = Memory(_renumbered(announced, stops))
    solution = solve(part, Settings(Budget(iterations=0)), memory)
    if solution.unserved:
        solution = solve(part, Settings(Budget(iterations=MENDING_ITERATIONS)), memory)
    tours = _restored(solution.memory.tours, stops)
    # The planner gives any room to a promise first, so a quote must not offer that room.
    for order in solution.unserved[:MOST_ORDERS_MENDED]:
        [changed] = room_for_each(problem, tours, [stops[order]])
        tours = with_changes(tours, changed or {})
    return tours


def with_changes(tours: Sequence[Tour], changed: Changes) -> list[Tour]:
    return [changed.get(vehicle, tour) for vehicle, tour in enumerate(tours)]


def room_for_each(
    problem: Problem, tours: Sequence[Tour], orders: Sequence[int], ants: float = inf
) -> list[Changes | None]:
    """Returns, for each order alone, what must change to serve it.

    The orders that fit nowhere as the tours stand take turns with the ants that rearrange them.
    """
    inserted = zip(orders, insertions(problem, tours, orders), strict=True)
    rooms = {order: dict([found]) for order, found in inserted if found}
    turns = deque((o, _search_for(problem, tours, o)) for o in orders if o not in rooms)
    while turns and (ants := ants - ANTS_PER_BATCH) >= 0:
        order, search = turns.popleft()
        if changes := next(search, None):
            rooms[order] = changes
        elif changes is not None:
            turns.append((order, search))
    return [rooms.get(order) for order in orders]


def _renumbered(tours: Sequence[Tour], stops: Sequence[int]) -> list[Tour]:
    numbers = {DEPOT: DEPOT} | {stop: number for number, stop in enumerate(stops)}
    return [[numbers[stop] for stop in tour] for tour in tours]


def _restored(tours: Sequence[Tour], stops: Sequence[int]) -> list[Tour]:
    return [[DEPOT if stop == DEPOT else stops[stop] for stop in tour] for tour in tours]


def _search_for(problem: Problem, tours: Sequence[Tour], order: int) -> Iterator[Changes]:
    """Yields after each batch of ants. The changes are empty until they make room."""
    vehicles = _vehicles_near(problem, tours, order)
    origin = problem.orders[order].origin
    stops = [stop for vehicle in vehicles for stop in tours[vehicle] if stop != DEPOT]
    stops += [order] if origin == NO_ORIGIN else [order, origin]
    if not vehicles or len(stops) > MOST_STOPS:
        return
    given = _renumbered([tours[vehicle] for vehicle in vehicles], stops)
    for found in rearrangements(_part(problem, vehicles, stops), given):
        yield dict(zip(vehicles, _restored(found, stops), strict=True)) if found else {}


def _vehicles_near(problem: Problem, tours: Sequence[Tour], order: int) -> list[int]:
    # The last entry is the one that DEPOT reads.
    away = [*measure(problem.space, np.arange(len(problem.orders)), order)[0].tolist(), inf]
    least = (min(map(away.__getitem__, tour), default=inf) for tour in tours)
    nearness = {vehicle: length for vehicle, length in enumerate(least) if length < inf}
    if (bound := problem.orders[order].vehicle) != ANY_VEHICLE:
        nearness[bound] = -inf
    chosen, count = [], 0
    for vehicle in sorted(nearness, key=nearness.__getitem__):
        if count >= ENOUGH_STOPS:
            break
        chosen.append(vehicle)
        count += sum(stop != DEPOT for stop in tours[vehicle])
    idle = [vehicle for vehicle in range(len(tours)) if vehicle not in nearness]
    return sorted(chosen + idle[:MOST_IDLE_VEHICLES])


def _part(problem: Problem, vehicles: Sequence[int], stops: Sequence[int]) -> Problem:
    """Only the rules are kept. Priorities and the prices of waiting and of moves would hinder."""
    numbers = {ANY_VEHICLE: ANY_VEHICLE} | {v: number for number, v in enumerate(vehicles)}
    chosen = [problem.vehicles[vehicle]._replace(free_standing=inf) for vehicle in vehicles]
    part = replace(problem, vehicles=chosen, move_price=0.0).with_only(stops)
    orders = [
        order._replace(
            priority=0,
            vehicle=numbers.get(order.vehicle, len(vehicles)),
            announced_vehicle=ANY_VEHICLE,
            leave_by=inf,
            wait_cost=0.0,
        )
        for order in part.orders
    ]
    return replace(part, orders=orders)
