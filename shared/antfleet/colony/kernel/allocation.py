"""Trips that were made without a vehicle in mind, and the paper's way to share them out."""

from typing import NamedTuple

import numpy as np

from antfleet.colony.kernel.arrays import NONE, Floats, Ints, record
from antfleet.colony.kernel.compiled import Records, compiled, entry_point
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.tours import END
from antfleet.colony.problem import DEPOT

LOOSE_TRIP = record(
    duration=np.float64,
    first=np.int32,  # its rows of `LooseTrips.stops`
    end=np.int32,
    vehicle=np.int32,  # known from the start only for a trip under way
    under_way=np.bool_,
)


class LooseTrips(NamedTuple):
    stops: Ints
    trips: Records
    longest_first: Ints
    busy_until: Floats  # by vehicle
    trips_left: Ints


def allocate_loose_trips(problem: PackedProblem) -> LooseTrips:
    order_count, vehicle_count = len(problem.orders), len(problem.vehicles)
    return LooseTrips(
        stops=np.zeros(order_count, np.int32),
        trips=np.zeros(order_count + vehicle_count + 1, LOOSE_TRIP),
        longest_first=np.zeros(order_count + vehicle_count + 1, np.int32),
        busy_until=np.zeros(vehicle_count),
        trips_left=np.zeros(vehicle_count, np.int32),
    )


@entry_point
def allocate_trips(problem: PackedProblem, loose: LooseTrips, count: int) -> float:
    """The paper's Fig. 5: the longest trip goes to the least busy truck. Returns the overtime."""
    for vehicle in range(len(problem.vehicles)):
        loose.busy_until[vehicle] = start_time(problem, vehicle)
        loose.trips_left[vehicle] = problem.vehicles[vehicle].max_trips
    _rank_by_length(loose, count)
    overtime = 0.0
    for rank in range(count):
        trip = loose.trips[loose.longest_first[rank]]
        if not trip.under_way:
            trip.vehicle = least_busy(loose)
            if trip.vehicle == NONE:
                continue
            loose.trips_left[trip.vehicle] -= 1
            loose.busy_until[trip.vehicle] += problem.reload
        loose.busy_until[trip.vehicle] += trip.duration
        overtime = max(
            overtime, loose.busy_until[trip.vehicle] - problem.vehicles[trip.vehicle].shift_end
        )
    return overtime


@compiled
def start_time(problem: PackedProblem, vehicle: int) -> float:
    """Every trip here takes the reload time, but a parked vehicle is ready when loaded."""
    driver = problem.vehicles[vehicle]
    return float(driver.ready if driver.starts_away else driver.ready - problem.reload)


@compiled
def least_busy(loose: LooseTrips) -> int:
    chosen = NONE
    for vehicle in range(len(loose.busy_until)):
        if loose.trips_left[vehicle] and (
            chosen == NONE or loose.busy_until[vehicle] < loose.busy_until[chosen]
        ):
            chosen = vehicle
    return chosen


@compiled
def _rank_by_length(loose: LooseTrips, count: int) -> None:
    """Trips under way come first, as they are listed."""
    for index in range(count):
        rank = index
        while rank > 0 and not loose.trips[index].under_way:
            ahead = loose.trips[loose.longest_first[rank - 1]]
            if ahead.under_way or ahead.duration >= loose.trips[index].duration:
                break
            loose.longest_first[rank] = loose.longest_first[rank - 1]
            rank -= 1
        loose.longest_first[rank] = index


@entry_point
def write_allocated(problem: PackedProblem, loose: LooseTrips, count: int, flat: Ints) -> int:
    """Write allocated trips as tours, and return their length."""
    length = 0
    for vehicle in range(len(problem.vehicles)):
        for rank in range(count):
            trip = loose.trips[loose.longest_first[rank]]
            if trip.vehicle != vehicle:
                continue
            if not trip.under_way:
                flat[length] = DEPOT
                length += 1
            for stop in range(trip.first, trip.end):
                flat[length] = loose.stops[stop]
                length += 1
        flat[length] = END
        length += 1
    return length
