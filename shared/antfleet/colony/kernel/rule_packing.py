"""The further rules, packed into arrays. A problem that uses none has empty ones."""

from math import inf
from typing import NamedTuple

import numpy as np

from antfleet.colony.kernel.arrays import NONE, Floats, Ints, record
from antfleet.colony.kernel.compiled import Records
from antfleet.colony.problem import NO_ORIGIN, Problem, Vehicle
from antfleet.colony.rules import places_of

ORDER_RULES = record(
    setup=np.float64,
    due=np.float64,  # the end of its last time window, after which it is late
    origin=np.int32,  # NONE unless it is collected at another order's place
    destination=np.int32,  # NONE unless it is such a place
)
VEHICLE_RULES = record(
    # Costs are scaled so that a unit of distance costs the fleet about 1.
    fixed_cost=np.float64,
    distance_cost=np.float64,
    driving_cost=np.float64,
    service_cost=np.float64,
    work_cost=np.float64,
    max_work=np.float64,
    max_stops=np.float64,
    max_distance=np.float64,
    max_driving=np.float64,
    pace=np.float64,  # its travel times over the network's
    size=np.float64,  # its capacity over the largest, in the dimension where that is least
    start=np.int32,
    depot=np.int32,
    end=np.int32,
    first_row=np.int32,  # of its profile in the network's tables
    first_break=np.int32,
    break_count=np.int32,
    next_twin=np.int32,  # the next vehicle that is just like it, or NONE
)
BREAK = record(duration=np.float64, first_window=np.int32, end_window=np.int32)


class Rules(NamedTuple):
    orders: Records
    vehicles: Records
    breaks: Records
    break_windows: Floats
    kinds: Ints  # the first vehicle of each kind
    cost_scale: float  # what a packed cost of 1 is in the problem's own


NO_RULES = Rules(
    np.zeros(0, ORDER_RULES),
    np.zeros(0, VEHICLE_RULES),
    np.zeros(0, BREAK),
    np.zeros((0, 2)),
    np.zeros(0, np.int32),
    1.0,
)


def pack_rules(problem: Problem, capacity: Floats, speed: float) -> Rules:
    costs = np.array([vehicle.costs for vehicle in problem.vehicles])
    scale = float(np.mean(costs[:, 1] + (costs[:, 2] + costs[:, 4]) / speed)) or 1.0
    rests = [rest for vehicle in problem.vehicles for rest in vehicle.breaks]
    windows = [sorted(rest.windows) or [(-inf, inf)] for rest in rests]
    ends = np.cumsum([0, *map(len, windows)])
    breaks = [(rest.duration, ends[i], ends[i + 1]) for i, rest in enumerate(rests)]

    vehicles = np.array([_pack_vehicle(problem, v, scale) for v in problem.vehicles], VEHICLE_RULES)
    vehicles["first_break"] = np.cumsum(vehicles["break_count"]) - vehicles["break_count"]
    limited = capacity[:, np.isfinite(capacity).all(axis=0) & (capacity > 0).all(axis=0)]
    vehicles["size"] = (limited / limited.max(axis=0)).min(axis=1, initial=1.0)
    named = {each for order in problem.orders for each in (order.vehicle, order.announced_vehicle)}
    first_of_kind: dict[object, int] = {}
    for index in reversed(range(len(vehicles))):
        kind = index if index in named else problem.vehicles[index]
        vehicles["next_twin"][index], first_of_kind[kind] = first_of_kind.get(kind, NONE), index
    return Rules(
        orders=_pack_orders(problem),
        vehicles=vehicles,
        breaks=np.array(breaks, BREAK),
        break_windows=np.array([w for each in windows for w in each], np.float64).reshape(-1, 2),
        kinds=np.array(sorted(first_of_kind.values()), np.int32),
        cost_scale=scale,
    )


def _pack_orders(problem: Problem) -> Records:
    rows = [
        (order.setup, max((end for _, end in order.windows), default=inf), order.origin, NONE)
        for order in problem.orders
    ]
    orders = np.array(rows, ORDER_RULES)
    destinations = np.flatnonzero(orders["origin"] != NO_ORIGIN)
    orders["destination"][orders["origin"][destinations]] = destinations
    return orders


def _pack_vehicle(problem: Problem, vehicle: Vehicle, scale: float) -> tuple[float, ...]:
    return (
        *(cost / scale for cost in vehicle.costs),
        vehicle.max_work,
        inf if vehicle.max_stops is None else vehicle.max_stops,
        vehicle.max_distance,
        vehicle.max_driving,
        1 / vehicle.speed_factor,
        1.0,
        *places_of(problem, vehicle),
        vehicle.profile * problem.space.size,
        0,
        len(vehicle.breaks),
        NONE,
    )
