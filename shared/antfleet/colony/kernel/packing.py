"""A problem packed into the arrays that compiled code reads."""

from collections.abc import Sequence
from itertools import chain, pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from antfleet.colony.kernel.arrays import Flags, Floats, Ints, record
from antfleet.colony.kernel.compiled import Records
from antfleet.colony.kernel.network import (
    Network,
    build_network,
    nearest_orders,
    typical_speed,
    with_profiles,
)
from antfleet.colony.kernel.rule_packing import NO_RULES, Rules, pack_rules
from antfleet.colony.problem import ANY_VEHICLE, NO_ORIGIN, Loading, Order, Problem, Vehicle
from antfleet.colony.rules import further_rules, starts_away
from antfleet.colony.skills import SkillTable

# What a second costs, in seconds of driving: one that a vehicle stands on the road beyond what is
# free, and one that an order is kept waiting past its `leave_by`. Above 1, the first would make a
# vehicle drive in circles.
STANDING_PRICE = 0.5
OVERDUE_PRICE = 5.0

ORDER = record(
    service=np.float64,
    opens=np.float64,  # the start of its first time window
    closes=np.float64,  # the end of its last
    release=np.float64,
    leave_by=np.float64,
    leaving_price=np.float64,  # paid if it leaves before the next plan; if negative, if it waits
    first_gap=np.int32,  # its rows of `PackedProblem.gaps`
    end_gap=np.int32,
    rank=np.int32,  # 0 is the highest priority
    needs=np.int32,  # its row of `PackedProblem.qualified`
    loading=np.int32,
    announced_vehicle=np.int32,
)
VEHICLE = record(
    ready=np.float64,
    shift_end=np.float64,
    latest_return=np.float64,
    preferred_end=np.float64,
    free_standing=np.float64,
    max_trips=np.int32,
    place=np.int32,
    under_way=np.bool_,
    starts_away=np.bool_,  # under way, or parked elsewhere than at its depot
)


class Features(NamedTuple):
    """What a problem uses. The search skips the checks for the rest."""

    shifts: bool
    overtime: bool
    windows: bool  # or anything else that makes a vehicle wait
    releases: bool
    pickups: bool
    restrictions: bool
    reloads: bool
    unlike_vehicles: bool
    priced_waiting: bool
    rules: bool  # any of the further ones
    pairs: bool
    # Rules that the routes' summaries leave out, so that only a whole tour's assessment can tell.
    unsummarised_rules: bool


class PackedProblem(NamedTuple):
    network: Network
    neighbours: Ints  # [place, slot]
    orders: Records
    delivery: Floats  # [order, dimension]
    pickup: Floats
    gaps: Floats  # from and until when an order is closed between two of its windows
    qualified: Flags  # [needs, vehicle]
    vehicles: Records
    capacity: Floats  # [vehicle, dimension]
    stock: Floats  # of the trip under way
    headroom: Floats  # the free capacity of the trip under way; negative if it is overloaded
    depot: int  # its place, which is also the number of orders
    reload: float
    move_price: float
    haste_price: float
    carry_back_price: float
    patience: float
    standing_price: float
    overdue_price: float
    speed: float  # typical of the network; it turns prices of time into distance
    has: Features
    rules: Rules
    next_plan: float = -inf  # finite where departures have a price


def pack(problem: Problem, neighbour_count: int, *, under_rules: bool = False) -> PackedProblem:
    """With `under_rules` it packs the further rules even if the problem uses none."""
    orders, vehicles = problem.orders, problem.vehicles
    network = build_network(problem.space)
    deliveries, pickups = [o.delivery for o in orders], [o.pickup for o in orders]
    capacities = [vehicle.capacity for vehicle in vehicles]
    dimensions = max(1, *map(len, chain(deliveries, pickups, capacities, [()])))
    capacity = _amounts(capacities, dimensions, inf)
    load = _amounts([v.under_way.load if v.under_way else () for v in vehicles], dimensions, 0.0)
    stock = _amounts([v.under_way.stock if v.under_way else () for v in vehicles], dimensions, 0.0)
    delivery, pickup = _amounts(deliveries, dimensions, 0.0), _amounts(pickups, dimensions, 0.0)
    order_records, gaps, qualified = _pack_orders(orders, vehicles)
    releases = any(order.release > -inf for order in orders)
    windows = releases or any(order.windows for order in orders)
    shifts = any(min(v.shift_end, v.preferred_end) < inf for v in vehicles)
    overtime = any(v.max_overtime > 0 and v.shift_end < inf for v in vehicles)
    used, speed = further_rules(problem), typical_speed(network)
    is_timed = any(v.breaks or v.costs.work or v.max_work < inf for v in vehicles)
    if under_rules := under_rules or bool(used):
        windows = windows or shifts or is_timed
        _carry_pairs(orders, delivery, pickup)
    vehicle_records = np.array([_pack_vehicle(problem, v) for v in vehicles], VEHICLE)
    return PackedProblem(
        network=with_profiles(network, problem.profiles),
        neighbours=nearest_orders(network, len(orders), neighbour_count)
        if orders
        else np.zeros((0, 0), np.int32),
        orders=order_records,
        delivery=delivery,
        pickup=pickup,
        gaps=gaps,
        qualified=qualified,
        vehicles=vehicle_records,
        capacity=capacity,
        stock=stock,
        headroom=capacity - load,
        depot=len(orders),
        reload=float(problem.reload),
        move_price=float(problem.move_price),
        haste_price=float(problem.haste_price),
        carry_back_price=float(problem.carry_back_price),
        patience=float(problem.patience),
        standing_price=STANDING_PRICE * speed,
        overdue_price=OVERDUE_PRICE * speed,
        speed=speed,
        has=Features(
            shifts=windows or shifts,
            overtime=overtime,
            windows=windows,
            releases=releases,
            pickups=bool(pickup.any()),
            restrictions=not qualified.all()
            or bool(vehicle_records["starts_away"].any())
            or any(order.loading == Loading.ABOARD for order in orders),
            reloads=any(v.max_trips is None or v.max_trips > 1 for v in vehicles),
            unlike_vehicles=len(set(vehicles)) > 1 or problem.move_price > 0,
            priced_waiting=windows
            and min(chain((o.leave_by for o in orders), (v.free_standing for v in vehicles))) < inf,
            rules=under_rules,
            pairs="origin" in used,
            unsummarised_rules=bool({"setup", "max_lateness"}.intersection(used))
            or (is_timed or releases or overtime or problem.haste_price > 0),
        ),
        rules=pack_rules(problem, capacity, speed) if under_rules else NO_RULES,
    )


def _carry_pairs(orders: Sequence[Order], delivery: Floats, pickup: Floats) -> None:
    """Goods from an origin are not loaded at the depot: they are picked up, and later put down."""
    for index, order in enumerate(orders):
        if order.origin != NO_ORIGIN:
            pickup[order.origin] = delivery[index]
            pickup[index] -= delivery[index]
            delivery[index] = 0


def _amounts(rows: Sequence[tuple[float, ...]], dimensions: int, default: float) -> Floats:
    absent = (default,) * dimensions
    return np.array([row or absent for row in rows], np.float64).reshape(-1, dimensions)


def _pack_orders(
    orders: Sequence[Order], vehicles: Sequence[Vehicle]
) -> tuple[Records, Floats, Flags]:
    priorities = sorted({order.priority for order in orders}, reverse=True)
    rank = {priority: rank for rank, priority in enumerate(priorities)}
    needs: dict[tuple[frozenset[str], int], int] = {}
    gaps: list[tuple[float, float]] = []
    rows = []
    for order in orders:
        windows = _merged(order.windows)
        first_gap = len(gaps)
        if len(windows) > 1:
            gaps += [(earlier[1], later[0]) for earlier, later in pairwise(windows)]
        rows.append(
            (
                order.service,
                windows[0][0],
                windows[-1][1] + order.max_lateness,
                order.release,
                order.leave_by,
                0.0,
                first_gap,
                len(gaps),
                rank[order.priority],
                needs.setdefault((order.skills, order.vehicle), len(needs)),
                order.loading,
                order.announced_vehicle,
            )
        )
    table, numbers = SkillTable(vehicles), np.arange(len(vehicles))
    qualified = np.zeros((len(needs), len(vehicles)), np.bool_)
    for (skills, bound), row in needs.items():
        qualified[row] = table.having(skills) & (bound == ANY_VEHICLE or numbers == bound)
    return np.array(rows, ORDER), np.array(gaps, np.float64).reshape(-1, 2), qualified


def _merged(windows: Sequence[tuple[float, float]]) -> Sequence[tuple[float, float]]:
    if len(windows) < 2:
        return windows or [(-inf, inf)]
    first, *others = sorted(windows)
    merged = [first]
    for start, end in others:
        if start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        else:
            merged.append((start, end))
    return merged


def _pack_vehicle(problem: Problem, vehicle: Vehicle) -> tuple[float, ...]:
    order_count = len(problem.orders)
    return (
        vehicle.ready,
        vehicle.shift_end,
        vehicle.shift_end + vehicle.max_overtime,
        vehicle.preferred_end,
        vehicle.free_standing,
        order_count if vehicle.max_trips is None else min(vehicle.max_trips, order_count),
        vehicle.under_way.place if vehicle.under_way else order_count,
        vehicle.under_way is not None,
        starts_away(problem, vehicle),
    )
