"""A routing problem as its caller states it.

Places are numbered: the orders first, then the depot, then wherever vehicles under way start.
Any units will do, as long as each kind of quantity keeps to one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from math import inf
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Rounding = Literal["none", "nearest", "dimacs"]

DEPOT = -1
ANY_VEHICLE = -1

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


class UnderWay(NamedTuple):
    """The paper's fictitious depot: where a trip that has left goes on from."""

    place: int
    load: tuple[float, ...]  # everything aboard
    stock: tuple[float, ...]  # the part of it that can be delivered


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


@dataclass(frozen=True)
class Problem:
    """Serve the most orders, by priority; then the least maximum overtime; then least distance."""

    space: Coordinates | Matrix
    orders: Sequence[Order]
    vehicles: Sequence[Vehicle]
    reload: float = 0.0
    move_price: float = 0.0
    haste_price: float = 0.0
    carry_back_price: float = inf  # of serving a parcel that is aboard on a later trip
    patience: float = 0.0  # how long an order may wait on the road after its `leave_by`

    def with_only(self, orders: Sequence[int]) -> "Problem":
        """The same problem with only these orders, which are numbered anew in this sequence."""
        dropped = len(self.orders) - len(orders)
        return replace(
            self,
            space=self.space.subset([*orders, *range(len(self.orders), self.space.size)]),
            orders=[self.orders[order] for order in orders],
            vehicles=[
                v._replace(under_way=v.under_way._replace(place=v.under_way.place - dropped))
                if v.under_way
                else v
                for v in self.vehicles
            ],
        )
