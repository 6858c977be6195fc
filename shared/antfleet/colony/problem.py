"""A routing problem as its caller states it.

Places are numbered: the orders first, then the depot, then any others that vehicles name.
Any units will do, as long as each kind of quantity keeps to one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from math import inf
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Rounding = Literal["none", "nearest", "dimacs"]

# Where a leg can lead, beside an order: the depot, a break, or an end elsewhere than at the depot.
DEPOT, BREAK, FINISH = -1, -2, -3
ANY_VEHICLE = -1
NO_ORIGIN = -1
# In place of a vehicle's start or end: its route begins at its first stop, or ends at its last.
NOWHERE = -1

# A vehicle's orders in sequence, with DEPOT before each trip that it has yet to load.
# Orders before the first DEPOT belong to the trip under way. The last return is implied.
Tour = list[int]


@dataclass(frozen=True)
class Coordinates:
    """Places as points, with straight travel between them."""

    points: NDArray[np.float64]  # x and y; or x, y and z on a sphere around the origin
    detour_factor: float = 1.0
    time_per_distance: float = 1.0
    rounding: Rounding = "none"

    @property
    def size(self) -> int:
        return len(self.points)

    def subset(self, places: Sequence[int]) -> "Coordinates":
        return replace(self, points=self.points[places])


@dataclass(frozen=True)
class Matrix:
    """Travel from each place (row) to each place (column). Every cell is finite."""

    distance: NDArray[np.float64]
    duration: NDArray[np.float64]

    @property
    def size(self) -> int:
        return len(self.distance)

    def subset(self, places: Sequence[int]) -> "Matrix":
        cells = np.ix_(places, places)
        return Matrix(self.distance[cells], self.duration[cells])


class Loading(IntEnum):
    """Which trips can carry an order."""

    ANY_TRIP = 0  # bulk goods and pickups
    AT_DEPOT = 1  # a parcel that is yet to be loaded
    ABOARD = 2  # a parcel on the trip under way of `Order.vehicle`


class Order(NamedTuple):
    """Amounts have one entry per capacity dimension; an empty tuple is all zeros."""

    delivery: tuple[float, ...] = ()
    pickup: tuple[float, ...] = ()
    service: float = 0.0
    windows: tuple[tuple[float, float], ...] = ()  # service starts within one; none is any time
    release: float = -inf  # its trip leaves the depot no earlier
    priority: int = 0
    skills: frozenset[str] = frozenset()
    vehicle: int = ANY_VEHICLE
    loading: Loading = Loading.ANY_TRIP
    announced_vehicle: int = ANY_VEHICLE  # any other vehicle costs `Problem.move_price`
    leave_by: float = inf  # no other order keeps it waiting longer, at the depot or on the road
    # The order at whose place its `delivery` is collected first. That one has no amounts.
    origin: int = NO_ORIGIN
    setup: float = 0.0  # adds to its service, unless the stop before is at the same place
    max_lateness: float = 0.0  # how long after its last window it may still be served
    wait_cost: float = 0.0  # for each unit of time until its service starts, as `Vehicle.costs` are
    depot: int | None = None  # only a vehicle that loads at this place may take it


class UnderWay(NamedTuple):
    """The paper's fictitious depot: where a trip that has left goes on from."""

    place: int
    load: tuple[float, ...]  # everything aboard
    stock: tuple[float, ...]  # the part of it that can be delivered
    is_set_up: bool = False  # it has just served an order there, so the next one needs no setup


class Break(NamedTuple):
    """A rest that is taken anywhere between two stops, or before or after the route."""

    duration: float
    windows: tuple[tuple[float, float], ...] = ()  # it starts within one; none is any time


class Costs(NamedTuple):
    """What a vehicle costs if it is used, and for each unit of the other four."""

    fixed: float = 0.0
    distance: float = 1.0
    driving: float = 0.0
    service: float = 0.0  # with setup
    work: float = 0.0  # the time from leaving to finishing


class Vehicle(NamedTuple):
    capacity: tuple[float, ...] = ()
    ready: float = 0.0  # when it can set off: loaded at the depot, or from `under_way.place`
    shift_end: float = inf
    max_overtime: float = 0.0
    max_trips: int | None = None  # further trips, not counting one under way
    skills: frozenset[str] = frozenset()
    under_way: UnderWay | None = None
    preferred_end: float = inf  # time after it costs `Problem.haste_price` in distance
    free_standing: float = inf  # how long a trip may wait on the road before that has a price
    depot: int | None = None  # the place where it loads; by default the problem's depot
    start: int | None = None  # by default its depot
    end: int | None = None  # by default its depot
    breaks: tuple[Break, ...] = ()  # in the sequence in which they are taken
    costs: Costs = Costs()
    max_work: float = inf
    max_stops: int | None = None
    max_distance: float = inf
    max_driving: float = inf
    speed_factor: float = 1.0
    profile: int = 0  # 0 travels in `Problem.space`, and 1 by the first of `Problem.profiles`
    work_until: float = inf  # when `max_work` runs out, for one that has already begun its work
    on_duty: bool = True  # if not, it serves only the orders that are bound to it


@dataclass(frozen=True)
class Problem:
    """Serve the most orders, by priority; then have the least lateness, top overtime and cost."""

    space: Coordinates | Matrix
    orders: Sequence[Order]
    vehicles: Sequence[Vehicle]
    reload: float = 0.0
    move_price: float = 0.0
    haste_price: float = 0.0
    carry_back_price: float = inf  # of delivering goods that are aboard on a later trip
    patience: float = 0.0  # how long an order may wait on the road after its `leave_by`
    profiles: Sequence[Matrix] = ()  # other ways to travel between the places of a `Matrix`

    def with_only(self, orders: Sequence[int]) -> "Problem":
        """The same problem with only these orders, which are numbered anew in this sequence."""
        places = [*orders, *range(len(self.orders), self.space.size)]
        numbers = {NOWHERE: NOWHERE} | {place: number for number, place in enumerate(places)}
        return replace(
            self.renumbered([self.orders[order] for order in orders], numbers.__getitem__),
            space=self.space.subset(places),
            profiles=[profile.subset(places) for profile in self.profiles],
        )

    def renumbered(self, orders: Sequence[Order], number_of: Callable[[int], int]) -> "Problem":
        """Has these orders, and new numbers for the places that they and the vehicles name."""

        def moved(place: int | None) -> int | None:
            return None if place is None else number_of(place)

        orders = [
            order
            if order.origin == NO_ORIGIN and order.depot is None
            else order._replace(origin=number_of(order.origin), depot=moved(order.depot))
            for order in orders
        ]
        vehicles = [
            v._replace(
                under_way=v.under_way and v.under_way._replace(place=number_of(v.under_way.place)),
                depot=moved(v.depot),
                start=moved(v.start),
                end=moved(v.end),
            )
            for v in self.vehicles
        ]
        return replace(self, orders=orders, vehicles=vehicles)

    def places_of(self, vehicle: Vehicle) -> tuple[int, int, int]:
        """Returns where the vehicle starts, loads and ends."""
        depot = len(self.orders) if vehicle.depot is None else vehicle.depot
        start = vehicle.under_way.place if vehicle.under_way else vehicle.start
        end = depot if vehicle.end is None else vehicle.end
        return depot if start is None else start, depot, end

    def starts_away(self, vehicle: Vehicle) -> bool:
        """Whether the vehicle can serve orders before it has been to its depot."""
        start, depot, _ = self.places_of(vehicle)
        return vehicle.under_way is not None or start != depot
