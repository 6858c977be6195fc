"""A fleet's service area: what lies within its radius of any of its bases."""

from collections.abc import Sequence
from itertools import compress
from math import inf

import numpy as np
from numpy.typing import NDArray

from antfleet.model import fleet_settings, sites
from antfleet.model.coordinates import Pair, pair_of
from antfleet.travel.geometry import farther_than, straight_meters
from antfleet.v1.fleet_pb2 import Fleet
from antfleet.v1.location_pb2 import Location


def lie_outside(fleet: Fleet, places: Sequence[Pair]) -> NDArray[np.bool_]:
    radius = fleet_settings.service_radius_meters(fleet)
    outside = np.full(len(places), radius < inf)
    for base in {pair_of(base): base for base in sites.bases_of(fleet)}.values():
        if doubtful := list(compress(places, outside.tolist())):
            outside[outside] = farther_than(radius, base, doubtful)
    return outside


def is_within(fleet: Fleet, location: Location, radii: float = 1.0) -> bool:
    reach = radii * fleet_settings.service_radius_meters(fleet)
    if straight_meters(location, sites.centre_of(fleet)) <= reach:
        return True
    return any(straight_meters(location, base) <= reach for base in sites.bases_of(fleet))
