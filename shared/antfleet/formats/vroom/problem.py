"""A request as a problem for the colony. Its times count from the request's earliest shift."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from antfleet import colony
from antfleet.colony import Matrix, Problem
from antfleet.colony.problem import NO_ORIGIN
from antfleet.formats.vroom.errors import VroomError
from antfleet.formats.vroom.reading import Stop, stops_of
from antfleet.formats.vroom.request import Request, Vehicle
from antfleet.formats.vroom.travel import Floats, Places, Tables, places_of, tables_by_profile
from antfleet.travel.roads import Roads

# No vehicle has this skill.
_UNREACHABLE = "unreachable"
# A setup is skipped only at one and the same place, even where a matrix has zeros between two.
_APART = 1e-9


class StatedProblem(NamedTuple):
    """The colony's problem, with what its indices stand for."""

    problem: Problem
    request: Request
    stops: Sequence[Stop]
    places: Places
    tables: Sequence[Tables]  # by vehicle
    epoch: int
    unreachable: frozenset[int]


def state_problem(request: Request, roads: Roads | None) -> StatedProblem:
    stops = stops_of(request)
    places = places_of(request, stops)
    by_profile = tables_by_profile(request, places, len(stops), roads)
    tables = [by_profile[vehicle.profile] for vehicle in request.vehicles]
    distinct = list({id(each): each for each in tables}.values())
    epoch = min((vehicle.time_window or (0, 0))[0] for vehicle in request.vehicles)
    unreachable = frozenset().union(*(each.unreachable for each in distinct))

    needs_meters = any(v.costs.per_km or v.max_distance is not None for v in request.vehicles)
    lengths = [_lengths(each, needs_meters) for each in distinct]
    spaces = [
        Matrix(_kept_apart(length, places, stops), each.durations)
        for each, length in zip(distinct, lengths, strict=True)
    ]
    vehicles = []
    for index, (given, own) in enumerate(zip(request.vehicles, tables, strict=True)):
        profile = next(number for number, each in enumerate(distinct) if each is own)
        vehicle = _vehicle(given, epoch, _costs(given, own, lengths[profile]))
        start, end = places.starts[index], places.ends[index]
        vehicles.append(
            vehicle._replace(
                depot=None if start == len(stops) else start,
                end=None if end == start else end,
                profile=profile,
            )
        )
    orders = [_order(stop, index, epoch, index in unreachable) for index, stop in enumerate(stops)]
    problem = Problem(spaces[0], orders, vehicles, profiles=spaces[1:])
    return StatedProblem(problem, request, stops, places, tables, epoch, unreachable)


def _lengths(tables: Tables, needs_meters: bool) -> Floats:
    """What the colony takes for distance. By default VROOM's cost is the time of driving."""
    if tables.costs is not None:
        return tables.costs
    return tables.distances if needs_meters and tables.distances is not None else tables.durations


def _kept_apart(lengths: Floats, places: Places, stops: Sequence[Stop]) -> Floats:
    if not any(stop.task.setup for stop in stops):
        return lengths
    numbers: dict[object, int] = {}
    keys = (
        site.location if site.location_index is None else site.location_index
        for site in places.sites
    )
    sites = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    return np.asarray(np.maximum(lengths, _APART * (sites[:, None] != sites)))


def _costs(vehicle: Vehicle, tables: Tables, lengths: Floats) -> colony.Costs:
    given = vehicle.costs
    costs = colony.Costs(fixed=given.fixed, service=given.per_task_hour / 3600)
    for key, is_used in (
        ("per_km", given.per_km),
        ("max_distance", vehicle.max_distance is not None),
    ):
        if is_used and tables.costs is not None:
            raise VroomError(
                f"The {key} of vehicle {vehicle.id} is not supported with costs given."
            )
        if is_used and tables.distances is None:
            raise VroomError(f"The {key} of vehicle {vehicle.id} needs a matrix of distances.")
    if tables.costs is not None:
        if given.per_hour != 3600:
            raise VroomError(f"The per_hour of vehicle {vehicle.id} contradicts the costs matrix.")
        return costs
    if lengths is tables.durations:
        return costs._replace(distance=given.per_hour / 3600 / vehicle.speed_factor)
    return costs._replace(distance=given.per_km / 1000, driving=given.per_hour / 3600)


def _vehicle(given: Vehicle, epoch: int, costs: colony.Costs) -> colony.Vehicle:
    start, end = given.time_window or (0, inf)
    return colony.Vehicle(
        capacity=tuple(given.capacity),
        ready=start - epoch,
        shift_end=end - epoch,
        max_trips=1,
        skills=frozenset(map(str, given.skills)),
        breaks=tuple(
            colony.Break(b.service, _windows(b.time_windows, epoch)) for b in given.breaks
        ),
        costs=costs,
        max_stops=given.max_tasks,
        max_distance=inf if given.max_distance is None else given.max_distance,
        max_driving=inf if given.max_travel_time is None else given.max_travel_time,
        speed_factor=given.speed_factor,
    )


def _order(stop: Stop, index: int, epoch: int, is_unreachable: bool) -> colony.Order:
    is_origin = stop.type == "pickup"
    return colony.Order(
        delivery=stop.delivery,
        pickup=() if is_origin else stop.pickup,
        service=stop.task.service,
        windows=_windows(stop.task.time_windows, epoch),
        priority=stop.owner.priority,
        skills=frozenset([*map(str, stop.owner.skills), *[_UNREACHABLE] * is_unreachable]),
        origin=index - 1 if stop.type == "delivery" else NO_ORIGIN,
        setup=stop.task.setup,
    )


def _windows(windows: Sequence[tuple[int, int]], epoch: int) -> tuple[tuple[float, float], ...]:
    return tuple((start - epoch, end - epoch) for start, end in windows)
