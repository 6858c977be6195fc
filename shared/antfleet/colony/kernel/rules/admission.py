"""Which trips may take an order at all, wherever in them it goes.

Every edit that gives a trip an order asks here first, so the evaluation need not ask again.
"""

from math import inf

import numpy as np

from antfleet.colony.kernel.arrays import TOLERANCE
from antfleet.colony.kernel.compiled import as_int64, inlined
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.routes import ABOARD, AT_DEPOT, Routes, is_loading, vehicle_of
from antfleet.colony.kernel.rules import CAPACITY, LEGAL, MAX_TRIPS, OTHER_TRIP


@inlined
def carrier_refusal(problem: PackedProblem, order: int, vehicle: int, is_new_load: bool) -> int:
    """The rule that keeps the order off the vehicle's later trips, or off the one that it is on."""
    details, driver = problem.orders[order], problem.vehicles[vehicle]
    if is_new_load:
        if not problem.has.restrictions:
            return LEGAL
        is_possible = details.loading != ABOARD or problem.carry_back_price < inf
    else:
        is_possible = driver.starts_away and details.loading != AT_DEPOT
        is_possible &= details.release <= driver.ready
    refusal = as_int64(problem.refusals[details.needs, vehicle])
    return refusal if is_possible else min(refusal, OTHER_TRIP)


@inlined
def may_carry(problem: PackedProblem, routes: Routes, order: int, trip: int) -> bool:
    vehicle = vehicle_of(routes, trip)
    return carrier_refusal(problem, order, vehicle, is_loading(problem, trip)) == LEGAL


@inlined
def trip_accepts(problem: PackedProblem, routes: Routes, order: int, trip: int) -> bool:
    for dimension in range(routes.room.shape[1]):
        room = routes.room[np.uint32(trip), dimension]
        if problem.delivery[np.uint32(order), dimension] > room + TOLERANCE:
            return False
    return may_carry(problem, routes, order, trip)


@inlined
def new_trip_refusal(problem: PackedProblem, routes: Routes, order: int, vehicle: int) -> int:
    refusal = carrier_refusal(problem, order, vehicle, True)
    for dimension in range(routes.room.shape[1] if refusal == LEGAL else 0):
        amount = max(problem.delivery[order, dimension], problem.pickup[order, dimension])
        if amount > problem.capacity[vehicle, dimension] + TOLERANCE:
            return CAPACITY
    return refusal if has_trip_left(problem, routes, vehicle) else min(refusal, MAX_TRIPS)


@inlined
def has_trip_left(problem: PackedProblem, routes: Routes, vehicle: int) -> bool:
    return bool(routes.of_vehicle[vehicle].trips < problem.vehicles[vehicle].max_trips)


@inlined
def new_trip_accepts(problem: PackedProblem, routes: Routes, order: int, vehicle: int) -> bool:
    return new_trip_refusal(problem, routes, order, vehicle) == LEGAL
