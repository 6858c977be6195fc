"""Validates one item of input: it becomes an event, or InvalidError says why not."""

from collections.abc import Callable, Sized
from dataclasses import dataclass
from typing import Any

from google.protobuf.message import Message

from antfleet.formats.json.codec import from_json
from antfleet.model import validation
from antfleet.model.fleet_settings import is_geographic
from antfleet.model.limits import MAX_BATCH_ITEMS, MAX_FLEETS
from antfleet.model.rule_validation import check_vehicle_in_fleet
from antfleet.model.validation import InvalidError
from antfleet.model.values import LimitError
from antfleet.v1.event_pb2 import (
    Cancellation,
    Erasure,
    Event,
    Pin,
    Position,
    Report,
    StatusChange,
    Tick,
    Transfer,
    VehicleRemoval,
)
from antfleet.v1.fleet_pb2 import CLOCK_MANUAL, Fleet, Vehicle
from antfleet.v1.order_pb2 import Order
from antfleet_services.runtime.kafka.event_records import MAX_BATCH_BYTES


@dataclass(frozen=True)
class EventKind:
    """A kind of event. Its name is its field in `Event`."""

    name: str
    message_type: type[Message]
    check: Callable[[Any], None]

    def read(self, item: object) -> Any:
        """Returns the valid message in parsed JSON or in a message. Raises InvalidError."""
        message = item if isinstance(item, Message) else from_json(self.message_type, item)
        self.check(message)
        return message

    def event(self, message: Any, fleet: Fleet) -> Event:
        """Wraps the message in an event. Raises InvalidError if it does not suit this fleet."""
        if self.message_type in (Position, Order):
            if message.fleet_id:
                if message.fleet_id != fleet.id:
                    raise InvalidError("fleet_id", f'must be left out, or be "{fleet.id}"')
                # An order is the same order whichever way it came.
                message.ClearField("fleet_id")
            validation.check_places(message, fleet)
        elif isinstance(message, Vehicle):
            check_vehicle_in_fleet(message, fleet)
        elif isinstance(message, Tick) and fleet.clock != CLOCK_MANUAL:
            raise InvalidError("", 'ticks are for a fleet whose clock is "manual"')
        event = Event()
        getattr(event, self.name).CopyFrom(message)  # quicker than the constructor
        return event


ORDER = EventKind("order", Order, validation.check_order)
PAST_ORDER = EventKind("past_order", Order, validation.check_past_order)
CANCELLATION = EventKind("cancellation", Cancellation, validation.check_cancellation)
PIN = EventKind("pin", Pin, validation.check_pin)
POSITION = EventKind("position", Position, validation.check_position)
TICK = EventKind("tick", Tick, validation.check_tick)
VEHICLE = EventKind("vehicle", Vehicle, validation.check_vehicle)
STATUS_CHANGE = EventKind("status_change", StatusChange, validation.check_status_change)
REPORT = EventKind("report", Report, validation.check_report)
TRANSFER = EventKind("transfer", Transfer, validation.check_transfer)
VEHICLE_REMOVAL = EventKind("vehicle_removal", VehicleRemoval, validation.check_vehicle_removal)
ERASURE = EventKind("erasure", Erasure, lambda _: None)
KINDS = {each.name: each for each in list(globals().values()) if isinstance(each, EventKind)}


class UnknownFleetError(InvalidError):
    """The item names no fleet that exists."""


def fleet_event(fleet_id: str, item: object, earlier: Fleet | None, fleet_count: int) -> Event:
    """Returns the event that creates or replaces a fleet. Raises InvalidError."""
    fleet = item if isinstance(item, Fleet) else from_json(Fleet, item)
    if fleet.id not in ("", fleet_id):
        raise InvalidError("id", f'must be left out, or be "{fleet_id}"')
    fleet.id = fleet_id
    validation.check_fleet(fleet)
    if fleet.ByteSize() > MAX_BATCH_BYTES:
        raise InvalidError("vehicles", f"take more than {MAX_BATCH_BYTES:,} bytes as protobuf")
    if earlier and is_geographic(fleet) != is_geographic(earlier):
        raise InvalidError("depot", "cannot change between lat and lon, and x and y")
    if not earlier and fleet_count >= MAX_FLEETS:
        raise InvalidError("id", f"there are {MAX_FLEETS:,} fleets, which is the limit")
    return Event(fleet=fleet)


def check_list_length(items: Sized) -> None:
    if len(items) > MAX_BATCH_ITEMS:
        raise LimitError("", f"a list may hold {MAX_BATCH_ITEMS:,} items at most")


def unknown_fleet_reason(fleet_id: str) -> str:
    try:
        validation.check_fleet_id(fleet_id)
    except InvalidError as error:
        return f"a fleet's id {error.reason}"
    return f'there is no fleet "{fleet_id}": create it with PUT /v1/fleets/{fleet_id}'
