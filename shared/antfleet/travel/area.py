"""A fleet's service area: what lies within its radius of any of its bases."""

from collections.abc import Sequence
from math import inf

from antfleet.model import fleet_settings, sites
from antfleet.travel.geometry import farther_than, pair_of, straight_meters
from antfleet.v1.fleet_pb2 import Fleet
from antfleet.v1.location_pb2 import Location


def lie_outside(fleet: Fleet, locations: Sequence[Location]) -> list[bool]:
    radius = fleet_settings.service_radius_meters(fleet)
    outside = list(range(len(locations) if radius < inf else 0))
    for base in {pair_of(base): base for base in sites.bases_of(fleet)}.values():
        if outside:
            are_far = farther_than(radius, base, [locations[index] for index in outside])
            outside = [index for index, is_far in zip(outside, are_far, strict=True) if is_far]
    found = set(outside)
    return [index in found for index in range(len(locations))]


def is_within(fleet: Fleet, location: Location, radii: float = 1.0) -> bool:
    reach = radii * fleet_settings.service_radius_meters(fleet)
    if straight_meters(location, sites.centre_of(fleet)) <= reach:
        return True
    return any(straight_meters(location, base) <= reach for base in sites.bases_of(fleet))
