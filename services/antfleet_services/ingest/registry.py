"""The fleets that exist. Every replica keeps a copy, from the fleets topic."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from aiokafka import ConsumerRecord

from antfleet.model.limits import MAX_VEHICLES
from antfleet.model.times import seconds_of
from antfleet.model.validation import InvalidError
from antfleet.v1.event_pb2 import Erasure, Event
from antfleet.v1.fleet_pb2 import Fleet, Vehicle
from antfleet_services.runtime.kafka import records
from antfleet_services.runtime.kafka.follower import TopicFollower
from antfleet_services.runtime.kafka.topics import partition_of
from antfleet_services.runtime.settings import Settings

# It is followed by a partition's number. No vehicle's id has a control character.
_ERASED_KEY = "/\r"


class VehicleRegistry:
    """A fleet's vehicles, and the names that they report under."""

    def __init__(self, vehicles: Iterable[Vehicle]) -> None:
        self.vehicles: dict[str, Vehicle] = {}
        self.ids_by_name: dict[str, str] = {}  # a name is a vehicle's id or its tracker's
        for vehicle in vehicles:
            self.put(vehicle)

    def put(self, vehicle: Vehicle) -> None:
        self._release_names(vehicle.id)
        self.vehicles[vehicle.id] = vehicle
        self.ids_by_name |= dict.fromkeys(
            (vehicle.id, vehicle.tracker_id or vehicle.id), vehicle.id
        )

    def remove(self, vehicle_id: str) -> None:
        self._release_names(vehicle_id)
        self.vehicles.pop(vehicle_id, None)

    def _release_names(self, vehicle_id: str) -> None:
        """After compaction, the record that gave a name to another vehicle can come first."""
        earlier = self.vehicles.get(vehicle_id, Vehicle())
        for name in (earlier.id, earlier.tracker_id):
            if self.ids_by_name.get(name) == vehicle_id:
                del self.ids_by_name[name]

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

    def __init__(
        self, settings: Settings, on_fault: Callable[[BaseException | None], None] = lambda _: None
    ) -> None:
        self.fleets: dict[str, Fleet] = {}
        self.vehicle_registries: dict[str, VehicleRegistry] = {}
        self._settings = settings
        self._fleets_by_tracker: defaultdict[str, set[str]] = defaultdict(set)
        self._keys: defaultdict[str, set[str]] = defaultdict(set)
        self._erasures: dict[str, Event] = {}
        self._follower = TopicFollower(settings, settings.names.fleets, self._apply, on_fault)
        self.follow = self._follower.run

    async def catch_up(self, fleet_ids: Iterable[str] | None = None) -> None:
        """For some fleets alone, it does not depend on the brokers that lead other partitions."""
        numbers = None if fleet_ids is None else set(map(self._partition_of, fleet_ids))
        await self._follower.catch_up(numbers)

    def records_for(self, fleet_id: str, events: Iterable[Event]) -> Iterator[records.Record]:
        """Yields what these events change on the fleets topic."""
        topic, partition = self._settings.names.fleets, self._partition_of(fleet_id)
        keys = {fleet_id}
        for event in events:
            kind = event.WhichOneof("kind")
            if kind == "erasure":
                keys |= self._keys.get(fleet_id, set())
                yield from (records.tombstone(topic, partition, key) for key in sorted(keys))
            elif kind in ("fleet", "vehicle", "vehicle_removal"):
                vehicle_id = event.vehicle.id or event.vehicle_removal.vehicle_id
                keys.add(key := f"{fleet_id}/{vehicle_id}" if vehicle_id else fleet_id)
                yield records.encode(topic, partition, key, event)

    def erasure_note(self, fleet_id: str, command: ConsumerRecord) -> records.Record:
        """Says that this record, which erases the fleet, has been passed on."""
        note = Event(erasure=Erasure(), offset=command.offset)
        note.received.GetCurrentTime()
        key = f"{fleet_id}{_ERASED_KEY}{command.partition}"
        return records.encode(self._settings.names.fleets, self._partition_of(fleet_id), key, note)

    def is_erased(self, fleet_id: str, command: ConsumerRecord) -> bool:
        """Whether it is read again from before an erasure, and so would harm a fleet made since.

        Its time tells it from a record at the same offset of a topic that has been recreated.
        """
        note = self._erasures.get(f"{fleet_id}{_ERASED_KEY}{command.partition}")
        if not note or command.offset > note.offset:
            return False
        return bool(command.timestamp / 1000 <= seconds_of(note.received))

    def fleets_with_tracker(self, tracker: str) -> set[str]:
        """Returns the ids of the fleets that have a vehicle with this id or tracker id."""
        return self._fleets_by_tracker.get(tracker, set())

    def _partition_of(self, fleet_id: str) -> int:
        return partition_of(fleet_id, self._settings.partitions)

    def _apply(self, record: ConsumerRecord) -> None:
        key = (record.key or b"").decode(errors="replace")
        fleet_id, _, vehicle_id = key.partition("/")
        event = records.decode(Event, record) or Event()
        if event.HasField("erasure"):
            self._erasures[key] = event
            return
        known = self.vehicle_registries.get(fleet_id, VehicleRegistry(()))
        if record.value is not None:
            self._keys[fleet_id].add(key)
        if vehicle_id:
            earlier = known.vehicles.get(vehicle_id, Vehicle())
            if event.HasField("vehicle"):
                known.put(event.vehicle)
            elif event.HasField("vehicle_removal"):
                known.remove(vehicle_id)
            self._index(fleet_id, {vehicle_id, event.vehicle.tracker_id, earlier.tracker_id})
        elif event.HasField("fleet"):
            self.fleets[fleet_id] = event.fleet
            new = self.vehicle_registries[fleet_id] = VehicleRegistry(event.fleet.vehicles)
            self._index(fleet_id, known.ids_by_name.keys() | new.ids_by_name.keys())
        elif record.value is None:
            for by_fleet in (self.fleets, self.vehicle_registries, self._keys):
                by_fleet.pop(fleet_id, None)
            self._index(fleet_id, known.ids_by_name)

    def _index(self, fleet_id: str, names: Iterable[str]) -> None:
        known = self.vehicle_registries.get(fleet_id)
        for name in names:
            self._fleets_by_tracker[name].add(fleet_id)
            if not (known and name in known.ids_by_name):
                self._fleets_by_tracker[name].remove(fleet_id)
            if not self._fleets_by_tracker[name]:
                del self._fleets_by_tracker[name]
