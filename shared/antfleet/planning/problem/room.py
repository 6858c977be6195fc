"""Finding room for one more order among those that have been promised.

A quote and the planner both do this, in the same way and with the same seed. So where a quote has
found room, the plan that gets the order finds it too.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from antfleet.colony import ANY_VEHICLE, DEPOT, Budget, Memory, Problem, Settings, Tour, solve
from antfleet.colony.kernel.network import measure
from antfleet.colony.problem import NO_ORIGIN
from antfleet.colony.trial import insertions, rearranged

# The search for orders that a delay has pushed out of their tours.
MENDING_ITERATIONS = 20

MOST_ANTS_PER_ORDER = 1_500
# Tours are rearranged, nearest first, until they have this many stops.
ENOUGH_STOPS = 80
MOST_STOPS = 400
MOST_IDLE_VEHICLES = 3

# A skill of the vehicles that still keep all their promises. No user's skill has this character.
_ON_PLAN = "\r"


class Promised(NamedTuple):
    tours: Sequence[Tour]
    # A vehicle that has had to drop an order owes any room that it has to that one.
    vehicles_behind: frozenset[int] = frozenset()


def promised_tours(problem: Problem, announced: Sequence[Tour]) -> Promised:
    """The announced tours as far as they can still be driven, with what they lose put elsewhere."""
    stops = sorted({stop for tour in announced for stop in tour} - {DEPOT})
    stops = sorted({*stops, *(problem.orders[stop].origin for stop in stops)} - {NO_ORIGIN})
    part = problem if len(stops) == len(problem.orders) else problem.with_only(stops)
    memory = Memory(_renumbered(announced, stops))
    solution = solve(part, Settings(Budget(iterations=0)), memory)
    if solution.unserved:
        solution = solve(part, Settings(Budget(iterations=MENDING_ITERATIONS)), memory)
    lost = {stops[order] for order in solution.unserved}
    behind = (vehicle for vehicle, tour in enumerate(announced) if not lost.isdisjoint(tour))
    return Promised(_restored(solution.memory.tours, stops), frozenset(behind))


def room_for_each(
    problem: Problem, promised: Promised, orders: Sequence[int], ants: int = MOST_ANTS_PER_ORDER
) -> Iterator[dict[int, Tour] | None]:
    """Yields, for each order alone, the new tours of the vehicles that must change to serve it.

    The orders that fit nowhere as the tours stand share the ants for rearranging them.
    """
    if promised.vehicles_behind:
        problem = _kept_from(promised.vehicles_behind, problem, orders)
    inserted = list(insertions(problem, promised.tours, orders))
    share = min(MOST_ANTS_PER_ORDER, ants // max(1, inserted.count(None)))
    for order, found in zip(orders, inserted, strict=True):
        yield dict([found]) if found else _rearranged_for(problem, promised.tours, order, share)


def _kept_from(behind: frozenset[int], problem: Problem, orders: Sequence[int]) -> Problem:
    stated = list(problem.orders)
    for order in orders:
        stated[order] = stated[order]._replace(skills=stated[order].skills | {_ON_PLAN})
    vehicles = [
        vehicle if index in behind else vehicle._replace(skills=vehicle.skills | {_ON_PLAN})
        for index, vehicle in enumerate(problem.vehicles)
    ]
    return replace(problem, orders=stated, vehicles=vehicles)


def _renumbered(tours: Sequence[Tour], stops: Sequence[int]) -> list[Tour]:
    numbers = {DEPOT: DEPOT} | {stop: number for number, stop in enumerate(stops)}
    return [[numbers[stop] for stop in tour] for tour in tours]


def _restored(tours: Sequence[Tour], stops: Sequence[int]) -> list[Tour]:
    return [[DEPOT if stop == DEPOT else stops[stop] for stop in tour] for tour in tours]


def _rearranged_for(
    problem: Problem, tours: Sequence[Tour], order: int, ants: int
) -> dict[int, Tour] | None:
    vehicles = _vehicles_near(problem, tours, order)
    origin = problem.orders[order].origin
    stops = [stop for vehicle in vehicles for stop in tours[vehicle] if stop != DEPOT]
    stops += [order] if origin == NO_ORIGIN else [order, origin]
    if not vehicles or len(stops) > MOST_STOPS:
        return None
    given = _renumbered([tours[vehicle] for vehicle in vehicles], stops)
    found = rearranged(_part(problem, vehicles, stops), given, ants)
    return dict(zip(vehicles, _restored(found, stops), strict=True)) if found else None


def _vehicles_near(problem: Problem, tours: Sequence[Tour], order: int) -> list[int]:
    away = measure(problem.space, range(len(problem.orders)), order)[0].tolist()
    stops = [[stop for stop in tour if stop != DEPOT] for tour in tours]
    nearness = {v: min([away[stop] for stop in own]) for v, own in enumerate(stops) if own}
    if (bound := problem.orders[order].vehicle) != ANY_VEHICLE:
        nearness[bound] = -inf
    chosen, count = [], 0
    for vehicle in sorted(nearness, key=nearness.__getitem__):
        if count >= ENOUGH_STOPS:
            break
        chosen.append(vehicle)
        count += len(stops[vehicle])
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
        )
        for order in part.orders
    ]
    return replace(part, orders=orders)
