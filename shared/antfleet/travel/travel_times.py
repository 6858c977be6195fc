"""Travel between the places of one plan: on roads where they are known, else estimated."""

from collections.abc import Iterable, Sequence
from copy import copy

import numpy as np
from numpy.typing import NDArray

from antfleet.colony import Coordinates, Matrix
from antfleet.colony.kernel.network import measure
from antfleet.colony.problem import Rounding
from antfleet.model import fleet_settings
from antfleet.model.coordinates import Pair, pair_of
from antfleet.model.sites import centre_of
from antfleet.travel.geometry import on_sphere
from antfleet.travel.roads import Roads
from antfleet.v1 import fleet_pb2
from antfleet.v1.location_pb2 import Location

DEPOT_PLACE = 0

# Road times take memory by the square of the places: some 600 MB at their peak for this many.
MOST_ROAD_PLACES = 3_000

_ROUNDING: dict[int, Rounding] = {
    fleet_pb2.ROUNDING_NEAREST: "nearest",
    fleet_pb2.ROUNDING_DIMACS: "dimacs",
}


class TravelTimes:
    """Numbers the distinct places that it is given, from the depot on.

    `optional` locations are those of orders that might come. They get road times only as far as
    the limit on places allows, and a lack of them does not make the plan degraded.
    """

    def __init__(
        self,
        fleet: fleet_pb2.Fleet,
        places: Iterable[Pair],
        roads: Roads | None = None,
        optional: Iterable[Location] = (),
    ) -> None:
        pairs = list(dict.fromkeys([pair_of(centre_of(fleet)), *places]))
        self._needed = len(pairs)
        pairs = list(dict.fromkeys([*pairs, *map(pair_of, optional)]))
        pairs = pairs[: max(self._needed, MOST_ROAD_PLACES)]
        self._fleet, self._road_engine = fleet, roads
        self._measure(pairs)

    def including(self, places: Iterable[Pair]) -> "TravelTimes":
        """Returns the times between these places too. The others keep their numbers."""
        pairs, wider = list(self._places | dict.fromkeys(places, 0)), copy(self)
        wider._needed = len(pairs)
        wider._measure(pairs)
        return wider

    def _measure(self, pairs: Sequence[Pair]) -> None:
        fleet, roads = self._fleet, self._road_engine
        self._places = {pair: place for place, pair in enumerate(pairs)}
        self._estimates = Coordinates(
            points=on_sphere(pairs) if fleet_settings.is_geographic(fleet) else np.array(pairs),
            detour_factor=fleet_settings.detour_factor(fleet),
            time_per_distance=1 / fleet_settings.meters_per_second(fleet),
            rounding=_ROUNDING.get(fleet.rounding, "none"),
        )
        self._roads: Matrix | None = None
        self.unreachable: frozenset[int] = frozenset()
        self.degraded = False
        if (
            roads
            and fleet_settings.is_geographic(fleet)
            and fleet.travel != fleet_pb2.TRAVEL_ESTIMATED
        ):
            if len(pairs) <= MOST_ROAD_PLACES:
                self._use_roads(*roads.table(np.array(pairs)))
            else:
                self.degraded = True

    def _use_roads(self, meters: NDArray[np.float64], seconds: NDArray[np.float64]) -> None:
        no_road = np.isinf(meters) | np.isinf(seconds)
        cut_off = no_road[DEPOT_PLACE] | no_road[:, DEPOT_PLACE]
        self.unreachable = frozenset(np.flatnonzero(cut_off).tolist())
        unknown = np.isnan(meters) | np.isnan(seconds)
        self.degraded = bool(unknown[: self._needed, : self._needed].any())
        self._roads = Matrix(meters.copy(), seconds.copy())
        # No order is planned at a place that is cut off, but a vehicle may report from one.
        cells = np.nonzero(unknown | cut_off | cut_off[:, None])
        self._roads.distance[cells], self._roads.duration[cells] = measure(self._estimates, *cells)
        # Any two places that are joined to the depot are joined through it.
        origins, destinations = np.nonzero(no_road & ~cut_off & ~cut_off[:, None])
        for table in (self._roads.distance, self._roads.duration):
            table[origins, destinations] = (
                table[origins, DEPOT_PLACE] + table[DEPOT_PLACE, destinations]
            )

    def place(self, location: Location) -> int:
        return self._places[pair_of(location)]

    def places(self, pairs: Iterable[Pair]) -> list[int]:
        return [self._places[pair] for pair in pairs]

    def reaches(self, location: Location) -> bool:
        """Whether the location has a place that a road joins to the depot."""
        place = self._places.get(pair_of(location))
        return place is not None and place not in self.unreachable

    def leg(self, origin: Location, destination: Location) -> tuple[float, float]:
        """Meters and seconds."""
        ends = self.space([self.place(origin), self.place(destination)])
        meters, seconds = measure(ends, 0, 1)
        return float(meters), float(seconds)

    def meters(self, origins: Sequence[int], destinations: Sequence[int]) -> NDArray[np.float64]:
        return measure(self._roads or self._estimates, origins, destinations)[0]

    def table(self, places: Sequence[int]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Meters and seconds from each of these places to each."""
        rows = np.array(places)
        return measure(self._roads or self._estimates, rows[:, None], rows)

    def space(self, places: Sequence[int]) -> Coordinates | Matrix:
        return (self._roads or self._estimates).subset(places)
