"""Why an order of a fleet with further rules went unserved."""

from collections.abc import Sequence

from antfleet.colony import DEPOT, Loading, Tour
from antfleet.colony.problem import ANY_VEHICLE, NO_ORIGIN
from antfleet.colony.rules import starts_away
from antfleet.colony.timetable import TourTimer
from antfleet.planning.problem.fleet_problem import ON_DUTY, FleetProblem
from antfleet.planning.problem.reasons import NO_ROOM, Explanation, has_room, why_unfit
from antfleet.planning.problem.rules import DEPOT_SKILL
from antfleet.v1 import plan_pb2

_TOO_LATE = Explanation(
    plan_pb2.REASON_MISSES_TIME_WINDOW,
    "No vehicle can be there, or at its origin, within a time window. Give it a later one.",
)
_TOO_LONG = Explanation(
    plan_pb2.REASON_EXCEEDS_SHIFT,
    "No vehicle could serve it within its legal overtime, max_work, max_stops, max_distance_km "
    "and max_trips. Raise one of those, or extend a shift.",
)


def why_unserved(fleet_problem: FleetProblem, unserved: Sequence[int]) -> dict[int, Explanation]:
    """Judges each order as if the vehicles had nothing else to do. Origins are left out."""
    orders = sorted({*unserved} - fleet_problem.origins)
    if not orders:
        return {}
    problem = fleet_problem.problem
    kinds = list({vehicle: index for index, vehicle in enumerate(problem.vehicles)}.values())
    timer = TourTimer(problem) if kinds else None
    return {index: _obstacle(fleet_problem, timer, index, kinds) for index in orders}


def _obstacle(
    fleet_problem: FleetProblem, timer: TourTimer | None, index: int, kinds: Sequence[int]
) -> Explanation:
    problem = fleet_problem.problem
    order, vehicles = problem.orders[index], problem.vehicles
    able = kinds if order.vehicle == ANY_VEHICLE else [order.vehicle]
    for depot in (skill for skill in order.skills if skill.startswith(DEPOT_SKILL)):
        if not (able := [v for v in able if {depot, ON_DUTY} <= vehicles[v].skills]):
            name = depot.removeprefix(DEPOT_SKILL) or "the default depot"
            return Explanation(plan_pb2.REASON_NO_VEHICLE, f"No vehicle on duty loads at {name}.")
    if unfit := why_unfit(fleet_problem, order, [vehicles[each] for each in able]):
        return unfit
    assert timer
    stops, found = [index] if order.origin == NO_ORIGIN else [order.origin, index], _TOO_LATE
    for each in able:
        vehicle = vehicles[each]
        if order.skills and not (order.skills <= vehicle.skills and has_room(vehicle, order)):
            continue
        tours: list[Tour] = [[DEPOT, *stops]]
        if order.loading != Loading.AT_DEPOT and starts_away(problem, vehicle):
            tours.append(stops)
        for tour in tours:
            timed = timer.time(each, tour)
            if timed.is_legal and (tour is stops or vehicle.max_trips != 0):
                return NO_ROOM
            found = _TOO_LONG if timed.legs else found
    return found
