"""Why an order of a fleet with further rules went unserved."""

from collections.abc import Sequence

from antfleet.colony import DEPOT, Loading, Problem, Tour
from antfleet.colony.problem import NO_ORIGIN
from antfleet.colony.rules import starts_away
from antfleet.colony.timetable import TourTimer
from antfleet.planning.problem.fleet_problem import FleetProblem
from antfleet.planning.problem.obstacles import Obstacles
from antfleet.planning.problem.reasons import NO_ROOM, Explanation
from antfleet.v1 import plan_pb2

# With very many unserved orders, each is tried with only some kinds of vehicle.
MOST_TRIES_IN_ALL, FEWEST_TRIES = 100_000, 2

_TOO_LATE = Explanation(
    plan_pb2.REASON_MISSES_TIME_WINDOW,
    "No vehicle can be there, or at its origin, within a time window. Give it a later one.",
)
_TOO_LONG = Explanation(
    plan_pb2.REASON_EXCEEDS_SHIFT,
    "No vehicle could serve it within its legal overtime, max_work, max_stops, max_distance_km "
    "and max_trips. Raise one of those, or extend a shift.",
)


def why_unserved_under_rules(
    fleet_problem: FleetProblem, obstacles: Obstacles, orders: Sequence[int]
) -> dict[int, Explanation]:
    """Judges each order as if the vehicles had nothing else to do."""
    if not orders:
        return {}
    problem, tries = fleet_problem.problem, max(FEWEST_TRIES, MOST_TRIES_IN_ALL // len(orders))
    timer = TourTimer(problem)
    return {i: _judged(problem, timer, i, obstacles.able_vehicles(i)[:tries]) for i in orders}


def _judged(problem: Problem, timer: TourTimer, index: int, vehicles: Sequence[int]) -> Explanation:
    order = problem.orders[index]
    stops, found = [index] if order.origin == NO_ORIGIN else [order.origin, index], _TOO_LATE
    for each in vehicles:
        vehicle = problem.vehicles[each]
        tours: list[Tour] = [[DEPOT, *stops]]
        if order.loading != Loading.AT_DEPOT and starts_away(problem, vehicle):
            tours.append(stops)
        for tour in tours:
            timed = timer.time(each, tour)
            if timed.is_legal and (tour is stops or vehicle.max_trips != 0):
                return NO_ROOM
            found = _TOO_LONG if timed.legs else found
    return found
