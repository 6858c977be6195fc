"""Distances and durations between places, and each place's nearest orders."""

from collections.abc import Sequence
from math import floor, sqrt
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from antfleet.colony.kernel.arrays import Floats, Ints
from antfleet.colony.kernel.compiled import entry_point, inlined
from antfleet.colony.problem import Coordinates, Matrix, Rounding

UNROUNDED, NEAREST, DIMACS = range(3)

# Up to here a table stays in the processor's cache, and beats a square root.
MOST_TABULATED_PLACES = 1200

_NOTHING = np.zeros((0, 0))


class Network(NamedTuple):
    distances: Floats  # empty where they are computed from `points`
    durations: Floats  # empty where they follow from the distance
    points: Floats
    curvature: float  # turns a chord into an arc; 0 on a plane
    detour_factor: float
    time_per_distance: float
    rounding: int
    symmetric: bool


def build_network(space: Coordinates | Matrix, profiles: Sequence[Matrix] = ()) -> Network:
    """Each profile's rows lie below those of the space."""
    if isinstance(space, Coordinates):
        return _straight_network(space)
    distances = _stacked([each.distance for each in (space, *profiles)])
    durations = _stacked([each.duration for each in (space, *profiles)])
    return Network(distances, durations, _NOTHING, 0.0, 1.0, 1.0, UNROUNDED, False)


def quickened(network: Network) -> Network:
    """Returns the same network with what makes millions of look-ups faster."""
    if len(network.distances):
        return network._replace(symmetric=np.array_equal(network.distances, network.distances.T))
    if len(network.points) > MOST_TABULATED_PLACES:
        return network
    table = np.empty((len(network.points), len(network.points)))
    _fill_table(network, table)
    return network._replace(distances=table)


def measure(
    space: Coordinates | Matrix, origins: ArrayLike, destinations: ArrayLike
) -> tuple[Floats, Floats]:
    """The distance and duration from each origin to its destination; the two broadcast."""
    origins, destinations = np.broadcast_arrays(
        np.asarray(origins, np.int64), np.asarray(destinations, np.int64)
    )
    if isinstance(space, Matrix):
        moves = origins != destinations
        return moves * space.distance[origins, destinations], moves * space.duration[
            origins, destinations
        ]
    lengths = np.empty(origins.shape)
    _measure_legs(
        _straight_network(space), origins.flatten(), destinations.flatten(), lengths.reshape(-1)
    )
    return lengths, lengths * space.time_per_distance


def _straight_network(space: Coordinates) -> Network:
    count, dimensions = space.points.shape
    points = np.zeros((count, 3))
    points[:, :dimensions] = space.points
    return Network(
        distances=_NOTHING,
        durations=_NOTHING,
        points=points,
        curvature=1 / (24 * float(points[0] @ points[0])) if dimensions == 3 else 0.0,
        detour_factor=float(space.detour_factor),
        time_per_distance=float(space.time_per_distance),
        rounding=get_args(Rounding).index(space.rounding),
        symmetric=True,
    )


def _stacked(tables: Sequence[Floats]) -> Floats:
    if not all(np.isfinite(cells).all() for cells in tables):
        raise ValueError("every cell of a travel matrix must be a finite number")
    tables = [t - np.diag(t.diagonal()) if t.diagonal().any() else t for t in tables]
    return np.require(tables[0] if len(tables) == 1 else np.vstack(tables), np.float64, ["C", "W"])


def typical_speed(network: Network) -> float:
    if not len(network.durations):
        return 1 / network.time_per_distance
    return float((network.distances[0].sum() + 1e-9) / (network.durations[0].sum() + 1e-9))


def nearest_orders(network: Network, order_count: int, count: int) -> Ints:
    """For each place, its `count` nearest orders, nearest first. An order's own comes first."""
    count = min(count, order_count)
    if len(network.points):
        tree = KDTree(network.points[:order_count])
        nearest = tree.query(network.points, k=count)[1].reshape(-1, count)
    else:
        distances = network.distances[: network.distances.shape[1]]
        round_trips = (distances + distances.T)[:, :order_count]
        nearest = np.argpartition(round_trips, count - 1)[:, :count]
        ranking = np.take_along_axis(round_trips, nearest, axis=1).argsort(kind="stable")
        nearest = np.take_along_axis(nearest, ranking, axis=1)
    # Orders at one address tie, so an order can stand anywhere in its own list, or miss it.
    orders = np.arange(order_count)
    own_slot = (nearest[:order_count] == orders[:, None]).argmax(axis=1)
    nearest[orders, own_slot] = nearest[orders, 0]
    nearest[orders, 0] = orders
    return np.ascontiguousarray(nearest, dtype=np.int32)


@inlined
def distance(network: Network, origin: int, destination: int) -> float:
    if len(network.distances):
        return float(network.distances[np.uint32(origin), np.uint32(destination)])
    return _straight_distance(network, origin, destination)


@inlined
def duration(network: Network, origin: int, destination: int, length: float) -> float:
    """The time that a leg of known length takes."""
    if len(network.durations):
        return float(network.durations[np.uint32(origin), np.uint32(destination)])
    return length * network.time_per_distance


@inlined
def travel_time(network: Network, origin: int, destination: int) -> float:
    return duration(network, origin, destination, distance(network, origin, destination))


@inlined
def _straight_distance(network: Network, origin: int, destination: int) -> float:
    squared = 0.0
    for axis in range(3):
        step = (
            network.points[np.uint32(origin), axis] - network.points[np.uint32(destination), axis]
        )
        squared += step * step
    length = sqrt(squared) * (1.0 + squared * network.curvature) * network.detour_factor
    if network.rounding == NEAREST:
        return float(floor(length + 0.5))
    if network.rounding == DIMACS:
        return floor(length * 10 + 1e-9) / 10
    return length


@entry_point
def _fill_table(network: Network, table: Floats) -> None:
    for origin in range(len(table)):
        for destination in range(len(table)):
            table[origin, destination] = _straight_distance(network, origin, destination)


@entry_point
def _measure_legs(
    network: Network, origins: NDArray[np.int64], destinations: NDArray[np.int64], lengths: Floats
) -> None:
    for leg in range(len(lengths)):
        lengths[leg] = _straight_distance(network, origins[leg], destinations[leg])
