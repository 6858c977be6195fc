"""Events of any kind for one fleet, each validated against what those before it have changed."""

from functools import cached_property

from antfleet.formats.framing import check_enums
from antfleet.formats.json.codec import from_json
from antfleet.model.rule_validation import LAST_VEHICLE
from antfleet.model.sites import depots_of
from antfleet.model.validation import InvalidError
from antfleet.v1.event_pb2 import Event
from antfleet_services.ingest import admission
from antfleet_services.ingest.admission import EventKind, UnknownFleetError
from antfleet_services.ingest.registry import FleetRegistry, VehicleRegistry

_KIND_NAMES = ", ".join(sorted(["fleet", *admission.KINDS]))


class FleetDraft:
    """A fleet as it will be once the events admitted so far have reached the registry."""

    def __init__(self, registry: FleetRegistry, fleet_id: str) -> None:
        self._fleet_id, self._fleet_count = fleet_id, len(registry.fleets)
        self._fleet = registry.fleets.get(fleet_id)
        self._registered = registry.vehicle_registries.get(fleet_id)

    def command(self, item: object) -> Event:
        """Takes an Event, or one as parsed JSON. Raises InvalidError."""
        # Protobuf would keep the last of two kinds, and drop the other in silence.
        has_one_key = not isinstance(item, dict) or sum(v is not None for v in item.values()) == 1
        given = item if isinstance(item, Event) else from_json(Event, item)
        if not (has_one_key and (name := given.WhichOneof("kind"))):
            raise InvalidError("", f"a command has exactly one of these keys: {_KIND_NAMES}")
        if given is item:
            check_enums(given)
        try:
            if name == "fleet":
                return self._define(given.fleet)
            return self.admit(admission.KINDS[name], getattr(given, name))
        except UnknownFleetError:
            raise
        except InvalidError as error:
            raise error.within(name) from None

    def admit(self, kind: EventKind, item: object) -> Event:
        if not self._fleet:
            raise UnknownFleetError("", admission.unknown_fleet_reason(self._fleet_id))
        event = kind.event(kind.read(item), self._fleet)
        if kind is admission.VEHICLE:
            self._vehicles.check_and_put(event.vehicle)
        elif kind is admission.VEHICLE_REMOVAL:
            self._remove(event.vehicle_removal.vehicle_id, has_depot=bool(depots_of(self._fleet)))
        elif kind is admission.ERASURE:
            self._fleet = None
        return event

    @cached_property
    def _vehicles(self) -> VehicleRegistry:
        return VehicleRegistry(self._registered.vehicles.values() if self._registered else ())

    def _define(self, item: object) -> Event:
        event = admission.fleet_event(self._fleet_id, item, self._fleet, self._fleet_count)
        self._fleet, self._vehicles = event.fleet, VehicleRegistry(event.fleet.vehicles)
        return event

    def _remove(self, vehicle_id: str, *, has_depot: bool) -> None:
        if vehicle_id not in self._vehicles.vehicles:
            raise InvalidError("vehicle_id", "the fleet has no such vehicle")
        if len(self._vehicles.vehicles) == 1 and not has_depot:
            raise InvalidError("vehicle_id", LAST_VEHICLE)
        self._vehicles.remove(vehicle_id)
