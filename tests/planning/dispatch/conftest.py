"""Every test of dispatch runs with plain vans, with a lunch break, and with vans from home."""

import pytest

from antfleet.v1.fleet_pb2 import PRESET_PAPER
from tests.planning.manual_fleet import ManualFleet

HOME_METERS = 100
METERS_PER_DEGREE = 111_195


def take_lunch(vehicle, _):
    rest = vehicle.breaks.add(start="12:00", end="13:30")
    rest.duration.FromSeconds(1800)


def live_next_door(vehicle, depot):
    """The drive to the depot takes seconds, and the tests' lists of stops begin after it."""
    vehicle.start.CopyFrom(depot)
    if depot.HasField("lat"):
        vehicle.start.lat += HOME_METERS / METERS_PER_DEGREE
    else:
        vehicle.start.y += HOME_METERS


@pytest.fixture(
    autouse=True, params=[None, take_lunch, live_next_door], ids=["plain", "lunch", "home"]
)
def give_terms(request, monkeypatch):
    """Gives the terms to every `ManualFleet`, and returns a function that does so to any fleet."""

    def give(fleet, vehicles):
        for vehicle in vehicles if request.param and fleet.search.preset != PRESET_PAPER else ():
            request.param(vehicle, fleet.depot)

    def send_with_terms(self, **event):
        send(self, **event)
        sent = self.events[-1]
        if sent.HasField("fleet"):
            give(sent.fleet, sent.fleet.vehicles)
        elif sent.HasField("vehicle"):
            give(self.state.fleet, [sent.vehicle])

    def stops_from_the_depot(self, vehicle="V1"):
        found = stops(self, vehicle)
        is_from_home = found and abs(found[0]["distance_meters"] - HOME_METERS) < 0.1
        return found[1:] if is_from_home else found

    send, stops = ManualFleet.send, ManualFleet.stops
    monkeypatch.setattr(ManualFleet, "stops", stops_from_the_depot)
    monkeypatch.setattr(ManualFleet, "send", send_with_terms)
    return lambda fleet: give(fleet, fleet.vehicles)
