"""The dimensions of capacity. Names that differ only in letter case are one dimension."""

from collections.abc import Container, Iterable, Mapping

from antfleet.v1.fleet_pb2 import Vehicle
from antfleet.v1.order_pb2 import Order


def folded_amounts(amounts: Mapping[str, float]) -> dict[str, float]:
    folded: dict[str, float] = {}
    for name in amounts:
        folded[name.casefold()] = folded.get(name.casefold(), 0.0) + amounts[name]
    return folded


def folded_capacity(vehicle: Vehicle) -> dict[str, float]:
    """Of two limits on one dimension, the lower holds."""
    largest_first = sorted(vehicle.capacity.items(), key=lambda limit: -limit[1])
    return {name.casefold(): limit for name, limit in largest_first}


def limited_dimensions(vehicles: Iterable[Vehicle]) -> list[str]:
    """Returns the dimensions that any vehicle limits, each in one of its spellings, sorted."""
    names = sorted({name for vehicle in vehicles for name in vehicle.capacity})
    return list({name.casefold(): name for name in names}.values())


def unlimited_dimensions(order: Order, limited: Container[str]) -> list[str]:
    """Returns those of the order's dimensions that are not among the limited, which are folded."""
    return sorted(n for n in {*order.delivery, *order.pickup} if n.casefold() not in limited)
