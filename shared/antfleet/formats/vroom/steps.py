"""One vehicle's legs as a route of VROOM's steps."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import add, sub
from typing import Any, NamedTuple

from antfleet.colony import BREAK, NOWHERE, Leg
from antfleet.formats.vroom.problem import StatedProblem
from antfleet.formats.vroom.request import Break, Task
from antfleet.formats.vroom.travel import Floats, Site

Json = dict[str, Any]


class _Step(NamedTuple):
    """Its times are the colony's, and not yet rounded."""

    keys: Json
    drive: float  # since the step before
    start: float | None = None  # None is on arrival
    setup: float = 0.0
    service: float = 0.0
    stop: int | None = None


def route_of(stated: StatedProblem, index: int, legs: Sequence[Leg]) -> Json:
    vehicle, tables = stated.request.vehicles[index], stated.tables[index]
    stops = [stated.stops[leg.to] for leg in legs if leg.to >= 0]
    path = path_of(stated, index, legs)
    steps = list(_timed_steps(stated, index, legs, path))
    totals = {key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")}
    route = {"vehicle": vehicle.id, **described(vehicle.description), "cost": 0}
    if vehicle.capacity:
        delivered = [sum(each) for each in zip(*(stop.delivery for stop in stops), strict=True)]
        picked_up = [sum(each) for each in zip(*(stop.pickup for stop in stops), strict=True)]
        route |= {"delivery": delivered, "amount": delivered, "pickup": picked_up}
    route |= totals | {"duration": steps[-1]["duration"]}
    route["priority"] = sum(stop.owner.priority for stop in stops)
    if tables.distances is not None:
        route["distance"] = steps[-1]["distance"]

    costs = vehicle.costs
    travel = (
        costs.per_hour * route["duration"] / 3600 + costs.per_km * route.get("distance", 0) / 1000
    )
    working = sum(step["setup"] + step["service"] for step in steps if step["type"] != "break")
    if tables.costs is not None:
        travel = sum(_along(tables.costs, path))
    route["cost"] = round(costs.fixed + travel + costs.per_task_hour * working / 3600)
    return route | {"steps": steps, "violations": []}


def path_of(stated: StatedProblem, index: int, legs: Sequence[Leg]) -> list[int]:
    """The route's places. With no start or end, its first or last stop stands in."""
    stops = [leg.to for leg in legs if leg.to >= 0]
    start, end = stated.places.starts[index], stated.places.ends[index]
    return [stops[0] if start == NOWHERE else start, *stops, stops[-1] if end == NOWHERE else end]


def task_keys(kind: str, task: Task) -> Json:
    site = Site(task.location, task.location_index)
    return {"type": kind, "id": task.id, **described(task.description), **_site_keys(site)}


def described(description: str | None) -> Json:
    return {} if description is None else {"description": description}


def _site_keys(site: Site) -> Json:
    keys = {
        "location": site.location and list(site.location),
        "location_index": site.location_index,
    }
    return {key: value for key, value in keys.items() if value is not None}


def _along(table: Floats, path: Sequence[int]) -> list[float]:
    return [float(table[leg]) for leg in pairwise(path)]


def _steps(
    stated: StatedProblem, index: int, legs: Sequence[Leg], path: list[int]
) -> Iterator[_Step]:
    sites, breaks = stated.places.sites, iter(stated.request.vehicles[index].breaks)
    yield _Step({"type": "start", **_site_keys(sites[path[0]])}, 0.0)
    last_drive = 0.0
    for leg in legs:
        drive = leg.arrive - leg.leave
        if leg.to == BREAK:
            yield _break(next(breaks), drive, leg.arrive)
        elif leg.to >= 0:
            stop = stated.stops[leg.to]
            keys = task_keys(stop.type, stop.task) | {"job": stop.task.id}
            service = stop.task.service
            yield _Step(keys, drive, leg.arrive, leg.finish - leg.arrive - service, service, leg.to)
        else:
            last_drive = drive
    # VROOM lists every break, so those that come after the work are taken at the route's end.
    free = legs[-1].finish + stated.epoch
    for rest in breaks:
        starts = (max(free, opens) for opens, closes in rest.time_windows if free <= closes + 1e-3)
        start = min(starts, default=free)
        yield _break(rest, last_drive, start - stated.epoch)
        free, last_drive = start + rest.service, 0.0
    yield _Step({"type": "end", **_site_keys(sites[path[-1]])}, last_drive)


def _break(rest: Break, drive: float, start: float) -> _Step:
    keys = {"type": "break", "id": rest.id, **described(rest.description)}
    return _Step(keys, drive, start, service=rest.service)


def _timed_steps(
    stated: StatedProblem, index: int, legs: Sequence[Leg], path: list[int]
) -> Iterator[Json]:
    tables, vehicle = stated.tables[index], stated.request.vehicles[index]
    jobs = [stated.stops[stop] for stop in path[1:-1] if stated.stops[stop].type == "job"]
    load = [sum(job.delivery[each] for job in jobs) for each in range(len(vehicle.capacity))]
    lengths = _along(tables.durations if tables.distances is None else tables.distances, path)
    drives = [seconds / vehicle.speed_factor for seconds in _along(tables.durations, path)]
    clock, driven, leg = legs[0].leave, 0.0, 0
    meters = driven_at_stop = 0.0
    for step in _steps(stated, index, legs, path):
        arrival, driven = clock + step.drive, driven + step.drive
        start = arrival if step.start is None else step.start
        clock = start + step.setup + step.service
        if step.stop is not None or step.keys["type"] == "end":
            meters, driven_at_stop, leg = meters + lengths[leg], driven, leg + 1
        if step.stop is not None:
            stop = stated.stops[step.stop]
            load = list(map(add, map(sub, load, stop.delivery), stop.pickup))
        # A break can be taken part of the way along a leg.
        part = (
            (driven - driven_at_stop) * lengths[leg] / drives[leg]
            if driven > driven_at_stop + 1e-6
            else 0
        )
        yield step.keys | {
            "setup": round(step.setup),
            "service": round(step.service),
            "waiting_time": _whole(start) - _whole(arrival),
            **({"load": load} if load else {}),
            "arrival": _whole(arrival) + stated.epoch,
            "duration": _whole(driven),
            **({} if tables.distances is None else {"distance": round(meters + part)}),
            "violations": [],
        }


def _whole(seconds: float) -> int:
    """Rounds halves up, so that times which are a whole number apart stay so."""
    return int(seconds + 0.5 + 1e-6)
