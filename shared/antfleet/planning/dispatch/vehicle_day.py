"""One vehicle's tour as whole trips, which can be exchanged and turned without breaking a rule."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf

import numpy as np

from antfleet.colony import DEPOT, Problem
from antfleet.colony.kernel.network import measure
from antfleet.colony.problem import ANY_VEHICLE, Tour
from antfleet.colony.timetable import timetable


@dataclass(eq=False)
class Trip:
    orders: list[int]
    vehicle: int
    length: float
    seconds: float  # of driving and service
    ripeness: float  # the share of its length that no new order could save
    announced: Counter[int]  # its orders, by the vehicle that was told of them
    is_bound: bool  # whether it has an order that only this vehicle may serve


def days_of(problem: Problem, tours: Sequence[Tour]) -> list["VehicleDay"]:
    return [VehicleDay(problem, vehicle, tour) for vehicle, tour in enumerate(tours)]


class VehicleDay:
    """The trip under way, and the trips to come."""

    def __init__(self, problem: Problem, index: int, tour: Tour) -> None:
        self.index, self.vehicle = index, problem.vehicles[index]
        self._alone = replace(problem, vehicles=[self.vehicle])
        loadings = [slot for slot, stop in enumerate(tour) if stop == DEPOT] + [len(tour)]
        self._under_way = tour[: loadings[0]]
        self.trips = [self._trip(tour[start + 1 : end]) for start, end in pairwise(loadings)]
        self.loads_at = (
            self._home([]) + problem.reload if self.vehicle.under_way else self.vehicle.ready
        )

    def tour(self, trips: Sequence[Trip]) -> Tour:
        return [*self._under_way, *(stop for trip in trips for stop in (DEPOT, *trip.orders))]

    def take_first(self, trip: Trip, giver: "VehicleDay") -> bool:
        """Unless it would wait for the trip, miss a window or work more overtime."""
        trips = [trip, *(other for other in self.trips if other is not trip)]
        left = [other for other in giver.trips if other is not trip]
        first_leg = len(self._under_way) + bool(self.vehicle.under_way)
        if timetable(self._alone, [self.tour([trip])])[0][first_leg].leave > self.loads_at + 1e-6:
            return False
        if not (self._allows(trips) and (giver is self or giver._allows(left))):
            return False
        giver.trips, self.trips, trip.vehicle = left, trips, self.index
        return True

    def turn_first_outwards(self) -> None:
        problem, trip = self._alone, self.trips[0]
        turned = self._trip(trip.orders[::-1])
        to_first, to_last = measure(
            problem.space, len(problem.orders), [trip.orders[0], trip.orders[-1]]
        )[0]
        if (
            to_last > to_first
            and turned.length <= trip.length + 1e-6
            and not any(any(problem.orders[order].pickup) for order in trip.orders)
            and self._allows([turned, *self.trips[1:]])
        ):
            self.trips[0] = turned

    def _allows(self, trips: Sequence[Trip]) -> bool:
        home = self._home(trips)
        # A day that cuts into the margin already has no return time to compare with.
        return home < self.vehicle.shift_end or home < self._home(self.trips) + 1e-7 < inf

    def _home(self, trips: Sequence[Trip]) -> float:
        legs = timetable(self._alone, [self.tour(trips)])[0]
        return legs[-1].finish if legs else -inf

    def _trip(self, stops: list[int]) -> Trip:
        """Each order must be carried out and back, which costs twice its distance times its share
        of a full load. A trip that is hardly longer than that sum is full and compact: ripe.
        """
        space, depot = self._alone.space, len(self._alone.orders)
        orders = [self._alone.orders[stop] for stop in stops]
        length, drive = np.sum(measure(space, [depot, *stops], [*stops, depot]), axis=1).tolist()
        round_trips = measure(space, depot, stops)[0] + measure(space, stops, depot)[0]
        amounts = [np.maximum(o.delivery, o.pickup) if o.pickup else o.delivery for o in orders]
        carrying = round_trips @ np.array(amounts) / np.maximum(self.vehicle.capacity, 1e-9)
        return Trip(
            orders=stops,
            vehicle=self.index,
            length=length,
            seconds=drive + sum(order.service for order in orders),
            ripeness=float(carrying.max(initial=0.0)) / length if length else 1.0,
            announced=Counter(order.announced_vehicle for order in orders),
            is_bound=any(order.vehicle != ANY_VEHICLE for order in orders),
        )
