"""A benchmark instance as a day of a fleet, under the paper's protocol."""

from datetime import UTC, datetime
from math import ceil, inf

import numpy as np

from antfleet.formats.instances.instance import Instance
from antfleet.formats.instances.rules import InstanceRules
from antfleet.formats.instances.text import InstanceError
from antfleet.model.local_time import DAY_SECONDS, format_local_time
from antfleet.model.times import duration, timestamp
from antfleet.simulation.day import Day
from antfleet.v1 import fleet_pb2
from antfleet.v1.event_pb2 import Event
from antfleet.v1.location_pb2 import Location
from antfleet.v1.order_pb2 import Order, Origin

MIDNIGHT = datetime(2027, 3, 2, tzinfo=UTC).timestamp()

# The horizon and its overtime must fit into one calendar day.
LONGEST_DAY_SECONDS = 80_000


def instance_day(
    instance: Instance, windows: int | None = None, cutoff: float | None = None
) -> Day:
    """Orders that arrive after the cut-off count as yesterday's, and are known from the start."""
    windows = windows or instance.protocol[0]
    cutoff = instance.protocol[1] if cutoff is None else cutoff
    origins, is_open = instance.rules.origins, instance.rules.is_open
    if instance.rules != InstanceRules(origins=origins, is_open=is_open):
        raise InstanceError(
            f"{instance.name} has several depots, costs or limits on vehicles, "
            "which a replay does not support; use solve"
        )
    if instance.points is None or instance.distances is not None:
        raise InstanceError(
            f"{instance.name} has a distance matrix, and a replay needs coordinates; use solve"
        )
    horizon = instance.horizon if instance.horizon < inf else _ample_horizon(instance)
    unit = min(1.0, LONGEST_DAY_SECONDS / (horizon + instance.max_overtime))
    interval = round(horizon * unit / windows, 6)
    shift = fleet_pb2.Shift(
        start=format_local_time(instance.windows[0, 0] * unit),
        end=format_local_time(horizon * unit),
    )
    fleet = fleet_pb2.Fleet(
        id="replay",
        depot=_location(instance, 0),
        interval=duration(interval),
        goods=fleet_pb2.GOODS_PARCELS if origins else fleet_pb2.GOODS_BULK,
        progress=fleet_pb2.PROGRESS_ASSUMED,
        clock=fleet_pb2.CLOCK_MANUAL,
        cutoff=format_local_time(cutoff * horizon * unit) if instance.is_dynamic else "",
        speed_kmh=3.6 / unit,
        rounding=fleet_pb2.Rounding.Value(f"ROUNDING_{instance.rounding.upper()}"),
        safety_margin=duration(0),  # travel times are exact
        max_hold=duration(DAY_SECONDS),  # the protocol lets an order wait all day
        vehicles=[
            fleet_pb2.Vehicle(
                id=str(number),
                capacity=_amounts(capacity),
                shift=shift,
                max_overtime=duration(instance.max_overtime * unit),
                max_trips=instance.max_trips,
                returns=False if is_open else None,
            )
            for number, capacity in enumerate(instance.capacities, 1)
        ],
    )
    events = [
        (
            MIDNIGHT + (0 if share > cutoff else ceil(share * windows - 1e-9) * interval),
            Event(order=_order(instance, row, unit)),
        )
        for row, share in enumerate(instance.arrival.tolist())
        if row and (not origins or origins[row])
    ]
    end = MIDNIGHT + (horizon + instance.max_overtime) * unit - 1e-3
    nodes = {str(row): str(origin) for row, origin in enumerate(origins) if origin}
    return Day(fleet, events, MIDNIGHT, end, seconds_per_unit=unit, origin_nodes=nodes)


def _ample_horizon(instance: Instance) -> float:
    """Long enough to serve every order on a trip of its own."""
    assert instance.points is not None
    round_trips = 2 * np.linalg.norm(instance.points - instance.points[0], axis=1) + 1
    return float(
        (round_trips + instance.service).sum()
        + instance.release.max()
        + instance.windows[:, 0].max()
    )


def _location(instance: Instance, row: int) -> Location:
    assert instance.points is not None
    return Location(x=instance.points[row, 0], y=instance.points[row, 1])


def _amounts(amounts: tuple[float, ...]) -> dict[str, float]:
    return {f"load{dimension}": amount for dimension, amount in enumerate(amounts, 1)}


def _order(instance: Instance, row: int, unit: float) -> Order:
    order = Order(
        id=str(row),
        delivery=_amounts(tuple(instance.delivery[row])),
        pickup=_amounts(tuple(instance.pickup[row])) if instance.pickup[row].any() else {},
    )
    _describe_stop(order, instance, row, unit)
    if instance.rules.origins:
        _describe_stop(order.origin, instance, instance.rules.origins[row], unit)
    if instance.release[row] > 0:
        order.ready.CopyFrom(timestamp(MIDNIGHT + instance.release[row] * unit))
    return order


def _describe_stop(stop: Order | Origin, instance: Instance, row: int, unit: float) -> None:
    stop.location.CopyFrom(_location(instance, row))
    stop.service.CopyFrom(duration(instance.service[row] * unit))
    opens, closes = instance.windows[row] * unit
    if opens > 0 or closes < inf:
        end = timestamp(MIDNIGHT + closes) if closes < inf else None
        stop.time_windows.add(start=timestamp(MIDNIGHT + opens), end=end)
