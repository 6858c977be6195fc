"""Straight lines between locations, on the plane or the globe."""

from collections.abc import Sequence
from math import asin, cos, dist, pi, radians, sin, sqrt

import numpy as np
from numpy.typing import NDArray

from antfleet.model.coordinates import Pair, pair_of
from antfleet.v1.location_pb2 import Location

EARTH_RADIUS_METERS = 6_371_008.8


def on_sphere(lat_lon: Sequence[Pair]) -> NDArray[np.float64]:
    lat, lon = np.radians(lat_lon).T
    unit = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return np.asarray(EARTH_RADIUS_METERS * unit)


def straight_meters(one: Location, other: Location) -> float:
    if not one.HasField("lat"):
        return dist(pair_of(one), pair_of(other))
    north, east = radians(other.lat - one.lat), radians(other.lon - one.lon)
    narrowing = cos(radians(one.lat)) * cos(radians(other.lat))
    haversine = sin(north / 2) ** 2 + narrowing * sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_METERS * asin(min(1.0, sqrt(haversine)))


def part_way(origin: Location, destination: Location, share: float) -> Location:
    """Good enough for one leg's length, even across the date line."""
    (a, b), (to_a, to_b) = pair_of(origin), pair_of(destination)
    if not origin.HasField("lat"):
        return Location(x=a + share * (to_a - a), y=b + share * (to_b - b))
    east = (to_b - b + 180) % 360 - 180
    return Location(lat=a + share * (to_a - a), lon=(b + share * east + 180) % 360 - 180)


def farther_than(meters: float, centre: Location, places: Sequence[Pair]) -> NDArray[np.bool_]:
    pairs = [pair_of(centre), *places]
    if centre.HasField("lat"):
        points = on_sphere(pairs)
        meters = 2 * EARTH_RADIUS_METERS * sin(min(pi, meters / EARTH_RADIUS_METERS) / 2)
    else:
        points = np.array(pairs)
    return np.asarray(np.linalg.norm(points[1:] - points[0], axis=1) > meters)


def point_of(location: Location) -> tuple[float, float]:
    """Returns east and north, as maps and GeoJSON want them: lon and lat, or x and y."""
    return (location.lon, location.lat) if location.HasField("lat") else (location.x, location.y)
