"""Solves a request, and answers as VROOM does."""

from collections.abc import Iterator, Sequence
from time import perf_counter

from antfleet.colony import Settings, solve
from antfleet.colony.kernel.timetable import LATE
from antfleet.colony.timetable import Evaluator
from antfleet.formats.json.values import shorten
from antfleet.formats.vroom.errors import Code, VroomError
from antfleet.formats.vroom.problem import StatedProblem, state_problem
from antfleet.formats.vroom.reasons import why_unassigned
from antfleet.formats.vroom.request import Request
from antfleet.formats.vroom.steps import Json, path_of, route_of, task_keys
from antfleet.travel.osrm import Osrm
from antfleet.travel.polyline import encode_polyline

_SUMS = ("setup", "service", "duration", "waiting_time", "priority")
_MOST_KEYS_NAMED = 20


def answer(request: Request, settings: Settings, osrm: Osrm | None = None) -> Json:
    """Blocks for the search's budget. Raises VroomError."""
    started = perf_counter()
    stated = state_problem(request, osrm)
    loaded = perf_counter()
    try:
        solution = solve(stated.problem, settings)
    except ValueError as error:
        raise VroomError(f"Not supported: {error}.") from None
    solved, evaluator = perf_counter(), Evaluator(stated.problem)
    routes = [
        route_of(stated, index, legs) | _geometry(stated, path_of(stated, index, legs), osrm)
        for index, (legs, *_) in enumerate(evaluator.time(solution.memory.tours, LATE))
        if legs
    ]
    reasons = why_unassigned(stated, evaluator, solution.unserved)
    unassigned = [
        task_keys(*stated.stops[index][:2]) | reason
        for index, reason in zip(solution.unserved, reasons, strict=True)
    ]
    spans = {
        "loading": loaded - started,
        "solving": solved - loaded,
        "routing": perf_counter() - solved,
    }
    summary = _summary(stated, routes, len(unassigned))
    summary["computing_times"] = {key: round(1000 * seconds) for key, seconds in spans.items()}
    warnings = list(_warnings(stated))
    found = {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}
    return found | ({"warnings": warnings} if warnings else {})


def _summary(stated: StatedProblem, routes: Sequence[Json], unassigned: int) -> Json:
    summary: Json = {
        "cost": sum(r["cost"] for r in routes),
        "routes": len(routes),
        "unassigned": unassigned,
    }
    if dimensions := range(len(stated.request.vehicles[0].capacity)):
        for key in ("delivery", "amount", "pickup"):
            summary[key] = [sum(route[key][each] for route in routes) for each in dimensions]
    summary |= {key: sum(route[key] for route in routes) for key in _SUMS}
    if all(tables.distances is not None for tables in stated.tables):
        summary["distance"] = sum(route["distance"] for route in routes)
    return summary | {"violations": []}


def _geometry(stated: StatedProblem, path: Sequence[int], osrm: Osrm | None) -> Json:
    """Some clients read a geometry that they have not asked for, so only `g: false` omits it."""
    is_asked = stated.request.options.geometry
    locations = [stated.places.sites[place].location for place in path]
    line = [(location[1], location[0]) for location in locations if location]
    if is_asked and len(line) < len(path):
        raise VroomError("A geometry (options.g) needs a location for every task and vehicle.")
    if is_asked is False or len(line) < len(path):
        return {}
    on_roads = osrm.line(line) if osrm else None
    if osrm and is_asked and not on_roads:
        raise VroomError("OSRM gave no geometry for a route.", Code.ROUTING)
    return {"geometry": encode_polyline(on_roads or line)}


def _warnings(stated: StatedProblem) -> Iterator[str]:
    if any(tables.is_estimated for tables in stated.tables):
        yield "With no matrices and no OSRM server, travel is estimated from straight lines."
    if unknown := sorted(set(stated.request.unknown_keys()))[:_MOST_KEYS_NAMED]:
        yield f"These keys are not VROOM's, and were not read: {', '.join(map(shorten, unknown))}."
