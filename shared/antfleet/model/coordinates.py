"""A location as two plain numbers, which are much quicker to read and to compare."""

from antfleet.v1.location_pb2 import Location

# x and y, or lat and lon.
Pair = tuple[float, float]


def pair_of(location: Location) -> Pair:
    return (location.lat, location.lon) if location.HasField("lat") else (location.x, location.y)
