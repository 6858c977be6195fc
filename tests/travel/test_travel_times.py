import numpy as np

from antfleet.model.coordinates import pair_of
from antfleet.planning import RoadTable
from antfleet.travel.travel_times import MOST_ROAD_PLACES, TravelTimes
from antfleet.v1.fleet_pb2 import Fleet
from antfleet.v1.location_pb2 import Location

FLEET = Fleet(depot={"lat": 52, "lon": 5})


class RoadsOfTwoPlaces:
    def table(self, lat_lon):
        cells = np.full((len(lat_lon), len(lat_lon)), np.nan)
        cells[:2, :2] = [[0, 700], [700, 0]]
        return RoadTable(cells, cells)


def test_places_of_orders_that_might_come_never_cost_the_known_ones_their_roads():
    known, *optional = (Location(lat=52.1, lon=5 + n / 1e4) for n in range(MOST_ROAD_PLACES + 1))
    travel = TravelTimes(FLEET, [pair_of(known)], RoadsOfTwoPlaces(), optional)

    assert (travel.degraded, travel.leg(FLEET.depot, known)) == (False, (700, 700))
    assert (travel.reaches(optional[0]), travel.reaches(optional[-1])) == (True, False)
