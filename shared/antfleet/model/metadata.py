"""Metadata rides along with an order or a vehicle, and changes nothing in its plan."""

from typing import TypeVar

from antfleet.v1.fleet_pb2 import Vehicle
from antfleet.v1.order_pb2 import Order

Described = TypeVar("Described", Order, Vehicle)


def without_metadata(message: Described) -> Described:
    copy = type(message)()
    copy.CopyFrom(message)
    copy.ClearField("metadata")
    return copy
