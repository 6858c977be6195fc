"""Why a task is unassigned, in the words of the fleets' API."""

from collections.abc import Sequence
from math import inf

from antfleet.colony import NOWHERE
from antfleet.colony.timetable import service_start
from antfleet.formats.vroom.problem import StatedProblem

_DETAILS = {
    "unreachable": "No road joins it to the vehicles. Move its location onto a road.",
    "missing_skills": "No vehicle has all of its skills.",
    "exceeds_capacity": "No vehicle with its skills is large enough.",
    "misses_time_window": "No vehicle that could carry it can be there within a time window.",
    "exceeds_shift": "No vehicle could serve it within its own time window and limits.",
    "no_room": "It would fit alone, but other tasks or breaks fill the routes. "
    "Raise its priority, or add a vehicle.",
}
# Each reason gets one step nearer to being served than the one before it.
_REASONS = list(_DETAILS)


def why_unassigned(stated: StatedProblem, index: int) -> dict[str, str]:
    """Both ends of a shipment have the same reason."""
    kind = stated.stops[index].type
    stops = {"job": [index], "pickup": [index, index + 1], "delivery": [index - 1, index]}[kind]
    reason = _REASONS[0]
    if not any(stop in tables.unreachable for stop in stops for tables in stated.tables):
        for vehicle in range(len(stated.tables)):
            reason = max(reason, _obstacle(stated, stops, vehicle), key=_REASONS.index)
            if reason == _REASONS[-1]:
                break
    return {"reason": reason, "detail": _DETAILS[reason]}


def _obstacle(stated: StatedProblem, stops: Sequence[int], index: int) -> str:
    """What stands in the way if the vehicle has nothing else to do."""
    vehicle, tables, last = (
        stated.problem.vehicles[index],
        stated.tables[index],
        stated.stops[stops[-1]],
    )
    if not stated.problem.orders[stops[0]].skills <= vehicle.skills:
        return "missing_skills"
    if any(
        max(a, b) > c for a, b, c in zip(last.delivery, last.pickup, vehicle.capacity, strict=True)
    ):
        return "exceeds_capacity"
    place, time, driving, meters = stated.places.starts[index], vehicle.ready, 0.0, 0.0
    for to in (*stops, stated.places.ends[index]):
        if NOWHERE not in (place, to):
            drive = tables.durations[place, to] / vehicle.speed_factor
            time, driving = time + drive, driving + drive
            meters += 0 if tables.distances is None else tables.distances[place, to]
        if (place := to) in stops:
            order = stated.problem.orders[to]
            if (time := service_start(order, time) + order.setup + order.service) == inf:
                return "misses_time_window"
    is_within = driving <= vehicle.max_driving and meters <= vehicle.max_distance
    has_stops = vehicle.max_stops is None or len(stops) <= vehicle.max_stops
    return "no_room" if time <= vehicle.shift_end and is_within and has_stops else "exceeds_shift"
