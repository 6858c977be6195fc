"""One vehicle's tour as whole trips, which can be exchanged and turned without breaking a rule."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from math import inf
from operator import sub

import numpy as np

from antfleet.colony import DEPOT, Leg, Problem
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
    leave_by: float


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

    def legs(self, trips: Sequence[Trip]) -> list[Leg]:
        return timetable(self._alone, [self.tour(trips)])[0]

    def departures(self) -> list[float]:
        """The earliest useful departure of each trip to come."""
        first_legs = {leg.to: leg for leg in self.legs(self.trips)}
        return [first_legs[trip.orders[0]].leave for trip in self.trips]

    def has_trip_left(self) -> bool:
        return self.vehicle.max_trips is None or len(self.trips) < self.vehicle.max_trips

    def can_take_over(self, trip: Trip) -> bool:
        return self.has_trip_left() and self.can_carry(trip.orders)

    def can_carry(self, stops: Sequence[int]) -> bool:
        """Whether it may serve these orders, and has room for them on one trip in this sequence."""
        orders = [self._alone.orders[stop] for stop in stops]
        if not all(
            order.skills <= self.vehicle.skills and order.vehicle in (ANY_VEHICLE, self.index)
            for order in orders
        ):
            return False
        for dimension, capacity in enumerate(self.vehicle.capacity):
            off = [order.delivery[dimension] if order.delivery else 0.0 for order in orders]
            on = [order.pickup[dimension] if order.pickup else 0.0 for order in orders]
            if max(accumulate(map(sub, on, off), initial=sum(off))) > capacity + 1e-6:
                return False
        return True

    def has_time_first_for(self, stops: list[int]) -> bool:
        """Whether it could serve these orders on a trip before its own, which then lack them."""
        others = ([stop for stop in trip.orders if stop not in stops] for trip in self.trips)
        return self.allows([self._trip(each) for each in (stops, *others) if each])

    def take_first(
        self, trip: Trip, giver: "VehicleDay", stops: list[int] | None = None, by: float = -inf
    ) -> bool:
        """Takes the trip, or only these stops of it, before its own.

        It does not if it would miss a window, work more overtime, or wait to leave past `by`.
        """
        rest = [stop for stop in trip.orders if stop not in stops] if stops else []
        taken = self._trip(stops) if stops and rest else trip
        left = [giver._trip(rest) if t is trip else t for t in giver.trips if rest or t is not trip]
        trips = [taken, *(left if giver is self else self.trips)]
        if self._departure(taken) > max(self.loads_at, by) + 1e-6:
            return False
        if not (self.allows(trips) and (giver is self or giver.allows(left))):
            return False
        giver.trips, self.trips, taken.vehicle = left, trips, self.index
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
            and self._home([turned]) <= self._home([trip]) + 1e-6
            and self._departure(turned) <= max(self._departure(trip), trip.leave_by)
            and self.allows([turned, *self.trips[1:]])
        ):
            self.trips[0] = turned

    def allows(self, trips: Sequence[Trip]) -> bool:
        """Whether these trips keep every window, and add no overtime to the present ones."""
        home = self._home(trips)
        # A day that cuts into the margin already has no return time to compare with.
        return home < self.vehicle.shift_end or home < self._home(self.trips) + 1e-7 < inf

    def _departure(self, first: Trip) -> float:
        return self.legs([first])[len(self._under_way) + bool(self.vehicle.under_way)].leave

    def _home(self, trips: Sequence[Trip]) -> float:
        legs = self.legs(trips)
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
            leave_by=min((order.leave_by for order in orders), default=inf),
        )
