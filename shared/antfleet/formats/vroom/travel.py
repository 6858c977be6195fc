"""Travel between a request's places: by its own matrices, on roads, or estimated."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from antfleet.colony import NOWHERE
from antfleet.formats.vroom.errors import Code, VroomError
from antfleet.formats.vroom.reading import Stop
from antfleet.formats.vroom.request import Matrices, Request, Table
from antfleet.model import limits
from antfleet.model.coordinates import pair_of
from antfleet.travel.roads import Roads
from antfleet.travel.travel_times import MOST_ROAD_PLACES, TravelTimes
from antfleet.v1.fleet_pb2 import Fleet
from antfleet.v1.location_pb2 import Location

Floats = NDArray[np.float64]

# Each profile that has its own matrices takes this many cells of each kind.
MOST_CELLS = 2 * MOST_ROAD_PLACES**2


class Site(NamedTuple):
    location: tuple[float, float] | None
    location_index: int | None


class Places(NamedTuple):
    """The colony's places: the stops, and then the vehicles' distinct starts and ends."""

    sites: list[Site]
    names: list[str]
    starts: list[int]  # by vehicle
    ends: list[int]


class Tables(NamedTuple):
    """From each of the places to each, in whole numbers."""

    durations: Floats
    distances: Floats | None
    costs: Floats | None = None
    is_estimated: bool = False
    unreachable: frozenset[int] = frozenset()


def places_of(request: Request, stops: Sequence[Stop]) -> Places:
    sites = [Site(stop.task.location, stop.task.location_index) for stop in stops]
    names = [stop.name for stop in stops]
    numbers = {Site(None, None): NOWHERE}

    def number(site: Site, name: str) -> int:
        if site not in numbers:
            numbers[site] = len(sites)
            sites.append(site)
            names.append(name)
        return numbers[site]

    vehicles = request.vehicles
    starts = [
        number(Site(v.start, v.start_index), f"the start of vehicle {v.id}") for v in vehicles
    ]
    ends = [number(Site(v.end, v.end_index), f"the end of vehicle {v.id}") for v in vehicles]
    return Places(sites, names, starts, ends)


def tables_by_profile(
    request: Request, places: Places, stop_count: int, roads: Roads | None
) -> dict[str, Tables]:
    """Profiles with no matrices of their own share one set of tables."""
    profiles = dict.fromkeys(vehicle.profile for vehicle in request.vehicles)
    own = {name: request.matrices[name] for name in profiles if name in request.matrices}
    size, count = len(places.sites), len(own) + (len(own) < len(profiles))
    if size > MOST_ROAD_PLACES or count * size**2 > MOST_CELLS:
        reason = (
            f"Too many places: {size} for each of {count} profiles, of {MOST_ROAD_PLACES} at most."
        )
        raise VroomError(reason, Code.TOO_LARGE)
    tables = {name: _own_tables(given, places, f"matrices.{name}") for name, given in own.items()}
    if others := [name for name in profiles if name not in own]:
        if request.matrix is not None:
            shared = Tables(_cells(request.matrix, places, "matrix"), None)
        else:
            shared = _by_coordinates(places, stop_count, roads, others[0])
        tables |= dict.fromkeys(others, shared)
    return tables


def _own_tables(given: Matrices, places: Places, name: str) -> Tables:
    if given.durations is None:
        raise VroomError(f"Invalid {name}: it must have durations.")
    distances, costs = (
        None if table is None else _cells(table, places, f"{name}.{key}")
        for key, table in (("distances", given.distances), ("costs", given.costs))
    )
    return Tables(_cells(given.durations, places, f"{name}.durations"), distances, costs)


def _cells(table: Table, places: Places, name: str) -> Floats:
    try:
        cells = np.array(table, np.float64).reshape(len(table), len(table))
    except (ValueError, TypeError, OverflowError):
        raise VroomError(f"Invalid {name}: it must be a square table of numbers.") from None
    if not ((cells >= 0) & (cells <= limits.MAX_AMOUNT)).all():
        raise VroomError(f"Invalid {name}: each cell must be from 0 to {limits.MAX_AMOUNT}.")
    for site, owner in zip(places.sites, places.names, strict=True):
        if site.location_index is None or site.location_index >= len(cells):
            raise VroomError(f"Invalid index for {owner}: {name} needs one below {len(cells)}.")
    np.fill_diagonal(cells, 0)
    rows = np.array([site.location_index for site in places.sites])
    return np.asarray(cells[np.ix_(rows, rows)].round())


def _by_coordinates(places: Places, stop_count: int, roads: Roads | None, profile: str) -> Tables:
    locations = []
    for site, name in zip(places.sites, places.names, strict=True):
        if site.location is None:
            raise VroomError(f'Missing location for {name}: profile "{profile}" has no matrices.')
        locations.append(Location(lon=site.location[0], lat=site.location[1]))
    travel = TravelTimes(Fleet(depot=locations[stop_count]), map(pair_of, locations), roads)
    if travel.degraded:
        raise VroomError("OSRM gave no road times for these places.", Code.ROUTING)
    rows = [travel.place(location) for location in locations]
    unreachable = [place for place, row in enumerate(rows) if row in travel.unreachable]
    if unreachable and unreachable[-1] >= stop_count:
        raise VroomError(f"No road leads to {places.names[unreachable[-1]]}.", Code.ROUTING)
    meters, seconds = travel.table(rows)
    return Tables(seconds.round(), meters.round(), None, roads is None, frozenset(unreachable))
