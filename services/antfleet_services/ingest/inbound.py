"""The inbound topics. Every item of every record becomes an event or a rejection."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence

from aiokafka import ConsumerRecord
from google.protobuf.message import Message

from antfleet.formats import trackers
from antfleet.formats.framing import read_record
from antfleet.model.limits import MAX_BODY_BYTES, MAX_ID_LENGTH
from antfleet.model.validation import InvalidError
from antfleet.model.values import LimitError
from antfleet.v1.event_pb2 import Event, Rejection
from antfleet_services.ingest.admission import (
    ORDER,
    POSITION,
    EventKind,
    UnknownFleetError,
    check_list_length,
    unknown_fleet_reason,
)
from antfleet_services.ingest.commands import FleetDraft
from antfleet_services.ingest.producer import EventProducer
from antfleet_services.ingest.registry import FleetRegistry
from antfleet_services.runtime.consuming.worker import Worker
from antfleet_services.runtime.kafka.faults import patiently
from antfleet_services.runtime.kafka.outbound import MAX_PAYLOAD_BYTES
from antfleet_services.runtime.kafka.records import source_of
from antfleet_services.runtime.names import Names

_SLICE_BYTES = 256 * 1024


class InboundWorker(Worker):
    """Turns one partition of an inbound topic into events and rejections. It keeps no state."""

    def __init__(self, names: Names, registry: FleetRegistry, producer: EventProducer) -> None:
        self._names = names
        self._registry = registry
        self._producer = producer

    async def handle(self, records: Sequence[ConsumerRecord]) -> None:
        for some in _slices(records):
            async with patiently(f"let the records of {some[0].topic} be passed on"):
                await self._pass_on(some)

    async def _pass_on(self, records: Sequence[ConsumerRecord]) -> None:
        if records[0].topic == self._names.commands:
            # A command can depend on any that came before it.
            await self._registry.catch_up(map(_key_of, records))
            records = [r for r in records if not self._registry.is_erased(_key_of(r), r)]
        validated = ValidatedRecords(self._names, self._registry, records)
        if any(rejection.code == "unknown_fleet" for rejection in validated.rejections):
            await self._registry.catch_up()
            validated = ValidatedRecords(self._names, self._registry, records)
        await self._producer.send(validated.events)
        await self._producer.reject(validated.rejections)
        await self._producer.note_erasures(validated.erasures)
        self._producer.count_ignored_positions(validated.ignored)


def _key_of(record: ConsumerRecord) -> str:
    return str((record.key or b"").decode(errors="replace"))


def _slices(records: Sequence[ConsumerRecord]) -> Iterator[Sequence[ConsumerRecord]]:
    """Cuts a fetch into slices of bounded size, since validating takes many times its memory."""
    start = size = 0
    for end, record in enumerate(records, start=1):
        size += len(record.value or b"")
        if size >= _SLICE_BYTES or end == len(records):
            yield records[start:end]
            start, size = end, 0


class ValidatedRecords:
    """The events, by fleet, and the rejections that some inbound records give."""

    def __init__(
        self, names: Names, registry: FleetRegistry, records: Sequence[ConsumerRecord]
    ) -> None:
        self.events: defaultdict[str, list[Event]] = defaultdict(list)
        self.rejections: list[Rejection] = []
        self.ignored = 0
        self.erasures: dict[str, ConsumerRecord] = {}
        self._registry = registry
        self._kinds = {names.orders: ORDER, names.positions: POSITION}
        self._drafts: dict[str, FleetDraft] = {}
        for record in records:
            self._validate_record(record)

    def _validate_record(self, record: ConsumerRecord) -> None:
        key, value = _key_of(record), record.value or b""
        kind = self._kinds.get(record.topic)
        try:
            items = _items_of(kind.message_type if kind else Event, value)
        except InvalidError as error:
            code = "limit" if isinstance(error, LimitError) else "malformed"
            self._reject(record, key, code, error, value)
            return
        for index, item in enumerate(items):
            try:
                if kind:
                    self._validate_item(kind, key, item)
                else:
                    self._validate_command(record, key, item)
            except InvalidError as error:
                code = "unknown_fleet" if isinstance(error, UnknownFleetError) else "invalid"
                payload = json.dumps(item).encode() if len(items) > 1 else value
                fleet_id = _text(item, "fleet_id") or key
                rejection = self._reject(record, fleet_id, code, error, payload)
                rejection.index = index
                name, body = (kind.name, item) if kind else _kind_and_body(item)
                own_id = _text(body, "id")
                rejection.order_id = own_id if "order" in name.lower() else _text(body, "order_id")
                rejection.vehicle_id = own_id if name == "vehicle" else _text(body, "vehicle_id")

    def _validate_command(self, record: ConsumerRecord, key: str, item: object) -> None:
        if not key:
            raise InvalidError("", "the record's key must be the fleet's id")
        if key not in self._drafts:
            self._drafts[key] = FleetDraft(self._registry, key)
        event = self._drafts[key].command(item)
        self.events[key].append(event)
        if event.HasField("erasure"):
            self.erasures[key] = record

    def _validate_item(self, kind: EventKind, key: str, item: object) -> None:
        if kind is POSITION and trackers.is_traccar(item):
            if not (positions := trackers.read_traccar(item)):
                self.ignored += 1
                return
            message = positions[0]
            fleet_id = trackers.traccar_fleet(item) or self._fleet_of(message.vehicle_id, key)
        else:
            message = kind.read(item)
            fleet_id = message.fleet_id or key
        if not fleet_id:
            raise InvalidError("fleet_id", "is required where the record has no key")
        if not (fleet := self._registry.fleets.get(fleet_id)):
            raise UnknownFleetError("fleet_id", unknown_fleet_reason(fleet_id))
        self.events[fleet_id].append(kind.event(message, fleet))

    def _fleet_of(self, tracker: str, key: str) -> str:
        # Traccar's own key is the device's number in its database, which is no fleet's id.
        if key in self._registry.fleets and not key.isdigit():
            return key
        fleets = self._registry.fleets_with_tracker(tracker)
        if len(fleets) != 1:
            raise UnknownFleetError(
                "device.uniqueId",
                f'{len(fleets) or "no"} fleets have a vehicle or tracker "{tracker}": make it one '
                "vehicle's tracker_id, or give the device the attribute fleet_id in Traccar",
            )
        return next(iter(fleets))

    def _reject(
        self, record: ConsumerRecord, fleet_id: str, code: str, error: InvalidError, payload: bytes
    ) -> Rejection:
        rejection = Rejection(
            fleet_id=fleet_id[:MAX_ID_LENGTH],
            code=code,
            field=error.field,
            reason=error.reason,
            source=source_of(record),
            payload=payload[:MAX_PAYLOAD_BYTES],
        )
        self.rejections.append(rejection)
        return rejection


def _items_of(message_type: type[Message], value: bytes) -> list[object]:
    if len(value) > MAX_BODY_BYTES:
        raise LimitError("", f"a record may be {MAX_BODY_BYTES:,} bytes at most")
    items = read_record(message_type, value)
    check_list_length(items)
    return items


def _kind_and_body(command: object) -> tuple[str, object]:
    if isinstance(command, Event) and (name := command.WhichOneof("kind")):
        return name, getattr(command, name)
    return next(iter(command.items()), ("", None)) if isinstance(command, dict) else ("", None)


def _text(item: object, field: str) -> str:
    """Returns an id from an item of any shape, for its rejection. It is empty if there is none."""
    if isinstance(item, Message):
        value = getattr(item, field, "")
    else:
        value = item.get(field) if isinstance(item, dict) else ""
    return value[:MAX_ID_LENGTH].encode(errors="replace").decode() if isinstance(value, str) else ""
