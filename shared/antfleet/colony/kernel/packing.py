"""Packs a problem for compiled code."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import chain, pairwise
from math import inf

import numpy as np
from numpy.typing import NDArray

from antfleet.colony.kernel import rules
from antfleet.colony.kernel.arrays import NONE, Floats
from antfleet.colony.kernel.compiled import Records
from antfleet.colony.kernel.network import build_network, nearest_orders, quickened, typical_speed
from antfleet.colony.kernel.packed import BREAK, ORDER, VEHICLE, Features, PackedProblem
from antfleet.colony.kernel.travel import note_least_trip_costs
from antfleet.colony.problem import ANY_VEHICLE, NO_ORIGIN, Loading, Problem, Vehicle

Window = tuple[float, float]
# An order's skills, vehicle and depot.
Needs = tuple[frozenset[str], int, int | None]

_COSTS = ["fixed_cost", "distance_cost", "driving_cost", "service_cost", "work_cost"]
_WAYS = ["depot", "end", "pace", "first_row", *_COSTS]


def pack(problem: Problem, neighbour_count: int = 0) -> PackedProblem:
    """With a count of neighbours it is packed for a search, and without one only for evaluation."""
    orders, vehicles, gaps = problem.orders, problem.vehicles, list[Window]()
    network = build_network(problem.space, problem.profiles)
    speed = typical_speed(network)
    scale = cost_of_distance(vehicles, speed)
    deliveries, pickups = [o.delivery for o in orders], [o.pickup for o in orders]
    capacities, trips = [v.capacity for v in vehicles], [v.under_way for v in vehicles]
    dimensions = max(1, *map(len, chain(deliveries, pickups, capacities, [()])))
    delivery, pickup = _amounts(deliveries, dimensions), _amounts(pickups, dimensions)
    capacity = _amounts(capacities, dimensions, inf)
    order_records, needs = _pack_orders(problem, scale, gaps)
    # Goods from an origin are not loaded at the depot: they are picked up, and later put down.
    pairs = np.flatnonzero(order_records["origin"] != NO_ORIGIN)
    pickup[order_records["origin"][pairs]] = delivery[pairs]
    pickup[pairs] -= delivery[pairs]
    delivery[pairs] = 0
    breaks = [(*_hours(b.windows, gaps), b.duration) for v in vehicles for b in v.breaks]
    packed = PackedProblem(
        network=network,
        neighbours=np.zeros((0, 0), np.int32),
        orders=order_records,
        delivery=delivery,
        pickup=pickup,
        gaps=np.array(gaps, np.float64).reshape(-1, 2),
        refusals=_refusals(problem, needs),
        vehicles=_pack_vehicles(problem, scale),
        breaks=np.array(breaks, BREAK),
        capacity=capacity,
        stock=_amounts([trip.stock if trip else () for trip in trips], dimensions),
        headroom=capacity - _amounts([trip.load if trip else () for trip in trips], dimensions),
        depot=len(orders),
        reload=float(problem.reload),
        move_price=float(problem.move_price),
        haste_price=float(problem.haste_price),
        carry_back_price=float(problem.carry_back_price),
        patience=float(problem.patience),
        speed=speed,
        cost_scale=scale,
        has=Features(*[False] * len(Features._fields)),
    )
    if neighbour_count:
        packed = _for_search(packed, neighbour_count)
    return packed._replace(has=_features(packed, needs))


def cost_of_distance(vehicles: Sequence[Vehicle], speed: float) -> float:
    """What a unit of distance costs the fleet on average, with the time that it takes."""
    rates = [v.costs.distance + (v.costs.driving + v.costs.work) / speed for v in vehicles]
    return sum(rates) / len(rates) if any(rates) else 1.0


def _amounts(rows: Sequence[tuple[float, ...]], dimensions: int, default: float = 0.0) -> Floats:
    absent = (default,) * dimensions
    return np.array([row or absent for row in rows], np.float64).reshape(-1, dimensions)


def _hours(windows: Sequence[Window], gaps: list[Window]) -> tuple[float, float, int, int]:
    """Returns when the windows open and close, and the rows that it adds to `gaps`."""
    if len(windows) < 2:
        return (*(windows[0] if windows else (-inf, inf)), 0, 0)
    merged = [min(windows)]
    for start, end in sorted(windows):
        if start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        else:
            merged.append((start, end))
    gaps += [(earlier[1], later[0]) for earlier, later in pairwise(merged)]
    return merged[0][0], merged[-1][1], len(gaps) - len(merged) + 1, len(gaps)


def _pack_orders(problem: Problem, scale: float, gaps: list[Window]) -> tuple[Records, list[Needs]]:
    orders, needs = np.zeros(len(problem.orders), ORDER), dict[Needs, int]()
    if not problem.orders:
        return orders, []
    given = dict(zip(problem.orders[0]._fields, zip(*problem.orders, strict=True), strict=True))
    for name in given.keys() & set(ORDER.names or ()):
        orders[name] = given[name]
    hours = np.array([_hours(windows, gaps) for windows in given["windows"]])
    orders["opens"], orders["due"], orders["first_gap"], orders["end_gap"] = hours.T
    orders["closes"] = orders["due"] + given["max_lateness"]
    orders["rank"] = np.unique(np.negative(given["priority"]), return_inverse=True)[1]
    keys = zip(given["skills"], given["vehicle"], given["depot"], strict=True)
    orders["needs"] = [needs.setdefault(key, len(needs)) for key in keys]
    orders["wait_cost"] /= scale
    # No plan can change how long an order has waited before any vehicle could leave for it.
    first_ready = min((vehicle.ready for vehicle in problem.vehicles), default=0.0)
    orders["waits_from"] = np.maximum(orders["opens"], orders["release"]).clip(first_ready)
    destinations = np.flatnonzero(orders["origin"] != NO_ORIGIN)
    orders["destination"] = NONE
    orders["destination"][orders["origin"][destinations]] = destinations
    return orders, list(needs)


def _refusals(problem: Problem, needs: Sequence[Needs]) -> NDArray[np.int8]:
    vehicles, numbers = problem.vehicles, np.arange(len(problem.vehicles))
    depots = np.array([problem.places_of(vehicle)[1] for vehicle in vehicles])
    is_off_duty = np.array([not vehicle.on_duty for vehicle in vehicles], np.bool_)
    lacks: defaultdict[str, NDArray[np.bool_]] = defaultdict(lambda: numbers >= 0)
    for index, vehicle in enumerate(vehicles):
        for skill in vehicle.skills:
            lacks[skill][index] = False
    table = np.full((len(needs), len(vehicles)), rules.LEGAL, np.int8)
    for row, (skills, bound, depot) in zip(table, needs, strict=True):
        for skill in skills:
            row[lacks.get(skill, numbers)] = rules.SKILLS
        if depot is not None:
            row[depots != depot] = rules.OTHER_DEPOT
        if bound == ANY_VEHICLE:
            row[is_off_duty] = rules.OFF_DUTY
        else:
            row[numbers != bound] = rules.OTHER_VEHICLE
    return table


def _pack_vehicles(problem: Problem, scale: float) -> Records:
    count, kinds = len(problem.orders), dict[Hashable, int]()
    rows = [
        (
            *(v.ready, v.shift_end, v.shift_end + v.max_overtime, v.preferred_end, v.free_standing),
            *(cost / scale for cost in v.costs),
            *(v.max_work, v.work_until, inf if v.max_stops is None else v.max_stops),
            *(v.max_distance, v.max_driving, 1 / v.speed_factor, 1.0),
            count if v.max_trips is None else min(v.max_trips, count),
            *problem.places_of(v),
            *(v.profile * problem.space.size, 0, len(v.breaks), 0),
            *(bool(v.under_way), problem.starts_away(v), v.under_way and v.under_way.is_set_up),
        )
        for v in problem.vehicles
    ]
    vehicles = np.array(rows, VEHICLE)
    vehicles["first_break"] = np.cumsum(vehicles["break_count"]) - vehicles["break_count"]
    keys = zip(rows, (tuple(vehicle.breaks) for vehicle in problem.vehicles), strict=True)
    vehicles["kind"] = [kinds.setdefault(key, index) for index, key in enumerate(keys)]
    return vehicles


def _for_search(problem: PackedProblem, neighbour_count: int) -> PackedProblem:
    orders, vehicles = problem.orders, problem.vehicles
    # A time that lies outside every shift binds nothing, and must not steer the ants.
    for name in ("opens", "release"):
        orders[name][orders[name] <= vehicles["ready"].min()] = -inf
    for name in ("due", "closes"):
        orders[name][orders[name] >= vehicles["latest_return"].max()] = inf
    all_goods = (problem.delivery + problem.pickup.clip(0)).sum(axis=0)
    useful = problem.capacity.clip(1e-9, all_goods + 1e-9)
    vehicles["size"] = (useful / useful.max(axis=0)).min(axis=1)
    kinds: dict[Hashable, int] = {}
    keys = vehicles[["kind", "size"]].tolist()
    vehicles["kind"] = [kinds.setdefault(key, index) for index, key in enumerate(keys)]
    network = quickened(problem.network)
    problem = problem._replace(
        network=network, neighbours=nearest_orders(network, len(orders), neighbour_count)
    )
    ways = {key: index for index, key in enumerate(vehicles[_WAYS].tolist())}
    is_only_trip = bool((vehicles["max_trips"] < 2).all() and not vehicles["starts_away"].any())
    note_least_trip_costs(problem, np.array([*ways.values()]), is_only_trip)
    return problem


def _features(problem: PackedProblem, needs: Sequence[Needs]) -> Features:
    orders, vehicles = problem.orders, problem.vehicles

    def any_finite(records: Records, *names: str) -> bool:
        return any(np.isfinite(records[name]).any() for name in names)

    def differ(rows: Iterable[Hashable]) -> bool:
        return len(set(rows)) > 1

    windows = any_finite(orders, "opens", "due", "release") or bool(orders["end_gap"].any())
    work = any_finite(vehicles, "max_work", "work_until") or bool(vehicles["work_cost"].any())
    wait_costs, rests = bool(orders["wait_cost"].any()), len(problem.breaks) > 0
    priced_times = wait_costs or bool((orders["due"] < orders["closes"]).any())
    priced_times |= any_finite(orders, "leave_by")
    priced_times |= windows and any_finite(vehicles, "free_standing")
    timing = windows or work or rests or priced_times
    shifts = any_finite(vehicles, "shift_end", "preferred_end")
    limits = any_finite(vehicles, "max_stops", "max_distance", "max_driving")
    skills = problem.refusals[[bound == ANY_VEHICLE for _, bound, _ in needs]]
    mixed_fleet = differ(vehicles[["size", *_WAYS]].tolist()) or differ(map(bytes, skills.T))
    reloads = bool((vehicles["max_trips"] > 1).any())
    return Features(
        sums=timing or shifts or limits or bool(vehicles["service_cost"].any()),
        timing=timing,
        releases=any_finite(orders, "release"),
        setups=bool(orders["setup"].any()),
        pickups=bool(problem.pickup.any()),
        pairs=bool((orders["origin"] != NONE).any()),
        restrictions=bool(
            (problem.refusals != rules.LEGAL).any()
            or vehicles["starts_away"].any()
            or (orders["loading"] == Loading.ABOARD).any()
        ),
        driving_costs=bool(vehicles["driving_cost"].any()),
        overtime=bool((vehicles["latest_return"] > vehicles["shift_end"]).any()),
        rests=rests,
        work=work,
        priced_times=priced_times,
        windows=windows,
        reloads=reloads,
        wait_costs=wait_costs,
        mixed_fleet=mixed_fleet,
        movable_trips=(reloads and shifts)
        or (mixed_fleet or wait_costs or problem.move_price > 0)
        or differ(vehicles[["ready", "shift_end", "latest_return", "start"]].tolist()),
    )
