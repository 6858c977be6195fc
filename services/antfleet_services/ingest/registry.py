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
        self.ids_by_name: dict[str, str] = {}  # a name is a vehicle's id or its tracker's
        for vehicle in vehicles:
            self.put(vehicle)

    def put(self, vehicle: Vehicle) -> None:
        if earlier := self.vehicles.get(vehicle.id):
            self.ids_by_name.pop(earlier.tracker_id, None)
        self.vehicles[vehicle.id] = vehicle
        self.ids_by_name[vehicle.id] = self.ids_by_name[vehicle.tracker_id or vehicle.id] = (
            vehicle.id
        )

    def check_and_put(self, vehicle: Vehicle) -> None:
        """Adds or replaces it. Raises InvalidError if the fleet is full or its name is taken."""
        if vehicle.id not in self.vehicles and len(self.vehicles) >= MAX_VEHICLES:
            raise InvalidError("id", f"the fleet has {MAX_VEHICLES:,} vehicles, which is the limit")
        for field, name in (("id", vehicle.id), ("tracker_id", vehicle.tracker_id)):
            if self.ids_by_name.get(name, vehicle.id) != vehicle.id:
                raise InvalidError(field, f'is already used by vehicle "{self.ids_by_name[name]}"')
        self.put(vehicle)


class FleetRegistry:
    """This replica's copy of the fleets and their vehicles, kept current by `follow`.

    It can lag behind another replica's write, so await `catch_up` before refusing a fleet as
    unknown.
    """

    def __init__(self, settings: Settings) -> None:
        self.fleets: dict[str, Fleet] = {}
        self.vehicle_registries: dict[str, VehicleRegistry] = {}
        self._fleets_by_tracker: defaultdict[str, set[str]] = defaultdict(set)
        follower = TopicFollower(settings, topics.FLEETS, self._apply)
        self.follow, self.catch_up = follower.run, follower.catch_up

    def fleets_with_tracker(self, tracker: str) -> set[str]:
        """Returns the ids of the fleets that have a vehicle with this id or tracker id."""
        return self._fleets_by_tracker.get(tracker, set())

    def _apply(self, record: ConsumerRecord) -> None:
        event = records.decode(Event, record) or Event()
        fleet_id = (record.key or b"").decode(errors="replace").partition("/")[0]
        known = self.vehicle_registries.get(fleet_id, VehicleRegistry(()))
        if event.HasField("fleet"):
            names = set(known.ids_by_name)
            self.fleets[fleet_id] = event.fleet
            known = self.vehicle_registries[fleet_id] = VehicleRegistry(event.fleet.vehicles)
            self._index(fleet_id, names | known.ids_by_name.keys())
        elif event.HasField("vehicle") and fleet_id in self.fleets:
            vehicle = event.vehicle
            earlier = known.vehicles.get(vehicle.id, vehicle)
            known.put(vehicle)
            self._index(fleet_id, {vehicle.id, vehicle.tracker_id, earlier.tracker_id})

    def _index(self, fleet_id: str, names: Iterable[str]) -> None:
        for name in names:
            self._fleets_by_tracker[name].add(fleet_id)
            if name not in self.vehicle_registries[fleet_id].ids_by_name:
                self._fleets_by_tracker[name].remove(fleet_id)
            if not self._fleets_by_tracker[name]:
                del self._fleets_by_tracker[name]


def registry_records(
    fleet_id: str, events: Iterable[Event], partitions: int
) -> Iterator[records.Record]:
    """Yields a record for the fleets topic for each event that defines a fleet or a vehicle."""
    partition = topics.partition_of(fleet_id, partitions)
    for event in events:
        if event.HasField("fleet"):
            yield records.encode(topics.FLEETS, partition, fleet_id, event)
        elif event.HasField("vehicle"):
            yield records.encode(topics.FLEETS, partition, f"{fleet_id}/{event.vehicle.id}", event)
