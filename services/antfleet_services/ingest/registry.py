"""The fleets that exist. Every replica keeps a copy, from the fleets topic."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from aiokafka import ConsumerRecord

from antfleet.model.limits import MAX_VEHICLES
from antfleet.model.validation import InvalidError
from antfleet.v1.event_pb2 import Event
from antfleet.v1.fleet_pb2 import Fleet, Vehicle
from antfleet_services.runtime.kafka import records, topics
from antfleet_services.runtime.kafka.follower import TopicFollower
from antfleet_services.runtime.settings import Settings


class VehicleRegistry:
    """A fleet's vehicles, and the names that they report under."""

    def __init__(self, vehicles: Iterable[Vehicle]) -> None:
        self.vehicles: dict[str, Vehicle] = {}
        self.owners: dict[str, str] = {}
        for vehicle in vehicles:
            self.put(vehicle)

    def put(self, vehicle: Vehicle) -> None:
        if earlier := self.vehicles.get(vehicle.id):
            self.owners.pop(earlier.tracker_id, None)
        self.vehicles[vehicle.id] = vehicle
        self.owners[vehicle.id] = self.owners[vehicle.tracker_id or vehicle.id] = vehicle.id

    def check_and_put(self, vehicle: Vehicle) -> None:
        if vehicle.id not in self.vehicles and len(self.vehicles) >= MAX_VEHICLES:
            raise InvalidError("id", f"the fleet has {MAX_VEHICLES:,} vehicles, which is the limit")
        for field, name in (("id", vehicle.id), ("tracker_id", vehicle.tracker_id)):
            if self.owners.get(name, vehicle.id) != vehicle.id:
                raise InvalidError(field, f'is already used by vehicle "{self.owners[name]}"')
        self.put(vehicle)


class FleetRegistry:
    """It can be a moment behind another replica's write: `catch_up` before refusing on its word."""

    def __init__(self, settings: Settings) -> None:
        self.fleets: dict[str, Fleet] = {}
        self.rosters: dict[str, VehicleRegistry] = {}
        self._named_by: defaultdict[str, set[str]] = defaultdict(set)
        follower = TopicFollower(settings, topics.FLEETS, self._apply)
        self.follow, self.catch_up = follower.run, follower.catch_up

    def fleets_with(self, tracker: str) -> set[str]:
        return self._named_by.get(tracker, set())

    def _apply(self, record: ConsumerRecord) -> None:
        event = records.decode(Event, record) or Event()
        fleet_id = (record.key or b"").decode(errors="replace").partition("/")[0]
        roster = self.rosters.get(fleet_id, VehicleRegistry(()))
        if event.HasField("fleet"):
            names = set(roster.owners)
            self.fleets[fleet_id] = event.fleet
            roster = self.rosters[fleet_id] = VehicleRegistry(event.fleet.vehicles)
            self._index(fleet_id, names | roster.owners.keys())
        elif event.HasField("vehicle") and fleet_id in self.fleets:
            vehicle = event.vehicle
            earlier = roster.vehicles.get(vehicle.id, vehicle)
            roster.put(vehicle)
            self._index(fleet_id, {vehicle.id, vehicle.tracker_id, earlier.tracker_id})

    def _index(self, fleet_id: str, names: Iterable[str]) -> None:
        for name in names:
            self._named_by[name].add(fleet_id)
            if name not in self.rosters[fleet_id].owners:
                self._named_by[name].remove(fleet_id)
            if not self._named_by[name]:
                del self._named_by[name]


def registry_records(
    fleet_id: str, events: Iterable[Event], partitions: int
) -> Iterator[records.Record]:
    """The fleets topic holds each fleet's event, and those of vehicles that were sent after it."""
    partition = topics.partition_of(fleet_id, partitions)
    for event in events:
        if event.HasField("fleet"):
            yield records.encode(topics.FLEETS, partition, fleet_id, event)
        elif event.HasField("vehicle"):
            yield records.encode(topics.FLEETS, partition, f"{fleet_id}/{event.vehicle.id}", event)
