"""Benchmark instances: VRPLIB, Solomon and Kilby files, and those of pickup and delivery."""

from dataclasses import dataclass, field, replace
from math import ceil, inf
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from antfleet.colony import Coordinates, Matrix, Order, Problem, Vehicle
from antfleet.colony.problem import Rounding
from antfleet.formats.instances.rules import InstanceRules, read_rules
from antfleet.formats.instances.text import InstanceError, parse_instance

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Instance:
    """A benchmark instance. Each array begins with the depots, and travel time equals distance."""

    name: str
    points: Floats | None
    distances: Floats | None  # where the file gives them
    delivery: Floats  # [row, dimension]
    pickup: Floats
    service: Floats
    windows: Floats  # [row, start or end]
    release: Floats
    arrival: Floats  # when each order comes in, as a share of the horizon
    capacities: list[tuple[float, ...]]  # one for each vehicle
    max_trips: int | None
    horizon: float
    max_overtime: float = 0.0
    rounding: Rounding = "none"
    rules: InstanceRules = field(default_factory=InstanceRules)
    # How many plans its published runs made, and the share of the day that takes orders.
    protocol: tuple[int, float] = (25, 0.5)

    @property
    def order_count(self) -> int:
        return len(self.delivery) - self.rules.depot_count

    @property
    def is_dynamic(self) -> bool:
        return bool(self.arrival.any())

    @property
    def has_unlike_vehicles(self) -> bool:
        return len(set(self.capacities)) > 1 or self.rules.has_unlike_vehicles

    def adjusted(
        self,
        *,
        vehicles: int | None = None,
        horizon: float | None = None,
        max_overtime: float = 0.0,
        rounding: Rounding = "none",
        service: bool = True,
        fixed_cost: float | None = None,
    ) -> "Instance":
        """Returns a copy with these values in place of the file's. A `horizon` allows reloads."""
        rules = self.rules if fixed_cost is None else replace(self.rules, fixed_costs=[fixed_cost])
        if vehicles and self.has_unlike_vehicles and vehicles > len(self.capacities):
            raise InstanceError(f"{self.name} has only {len(self.capacities)} unlike vehicles")
        return replace(
            self,
            capacities=(self.capacities * vehicles)[:vehicles] if vehicles else self.capacities,
            horizon=horizon or self.horizon,
            max_trips=None if horizon else self.max_trips,
            max_overtime=max_overtime,
            rounding=rounding,
            service=self.service * service,
            rules=rules,
        )

    def space(self) -> Coordinates | Matrix:
        """Returns the places in the search's sequence, which has the depots last."""
        shift = -self.rules.depot_count
        if self.distances is None:
            assert self.points is not None
            return Coordinates(np.roll(self.points, shift, axis=0), rounding=self.rounding)
        distances = np.roll(self.distances, shift, axis=(0, 1))
        if self.rounding == "nearest":
            distances = np.floor(distances + 0.5)
        elif self.rounding == "dimacs":
            distances = np.floor(distances * 10 + 1e-9) / 10
        return Matrix(distances, distances)

    def problem(self) -> Problem:
        """Returns the problem with everything known at the start. The first customer is order 0."""
        start = float(self.windows[0, 0])
        columns = (self.delivery, self.pickup, self.service, self.windows, self.release)
        orders = [
            Order(
                tuple(delivery),
                tuple(pickup),
                service,
                () if opens <= start and closes == inf else ((opens, closes),),
                release if release > start else -inf,
            )
            for delivery, pickup, service, (opens, closes), release in zip(
                *(column[self.rules.depot_count :].tolist() for column in columns), strict=True
            )
        ]
        vehicles = [
            Vehicle(capacity, start, self.horizon, self.max_overtime, self.max_trips)
            for capacity in self.capacities
        ]
        return Problem(
            self.space(),
            self.rules.on_orders(orders),
            self.rules.on_vehicles(vehicles, len(orders)),
        )


def read_instance(path: Path) -> Instance:
    """Reads a file of any of the formats. Raises InstanceError, naming file and cause."""
    try:
        return _from_fields(parse_instance(path.read_bytes()), path.stem)
    except InstanceError as error:
        raise InstanceError(f"{path}: {error}") from None


def _from_fields(fields: dict[str, Any], name: str) -> Instance:
    if "demand" not in fields:
        raise InstanceError("there is no DEMAND_SECTION")
    size = int(fields.get("dimension", len(fields["demand"])))

    def column(key: str, default: Any, *shape: int) -> Floats:
        return _column(key, fields.get(key, default), size, *shape)

    explicit = fields.get("edge_weight_type", "EUC_2D") == "EXPLICIT"
    if not explicit and fields.get("edge_weight_type", "EUC_2D") not in ("EUC_2D", "EXACT_2D"):
        raise InstanceError(f"EDGE_WEIGHT_TYPE {fields['edge_weight_type']} is not supported")
    if ("edge_weight" if explicit else "node_coord") not in fields:
        raise InstanceError(f"there is no {'EDGE_WEIGHT' if explicit else 'NODE_COORD'}_SECTION")

    delivery = column("demand", 0, *np.shape(fields["demand"][0])).reshape(size, -1)
    windows = column("time_window", np.tile([0, inf], (size, 1)), 2)
    if (windows[:, 0] > windows[:, 1]).any():
        raise InstanceError(
            f"the window of node {np.argmax(np.diff(windows) < 0) + 1} ends before it starts"
        )
    service = column("service_time", 0)
    service[0] = 0
    horizon = float(fields.get("distance", windows[0, 1]))
    reloads = "vehicles_reload_depot" in fields
    most_reloads = fields.get("vehicles_max_reloads") if reloads else 0
    capacities = _capacities(fields, delivery, is_timed=horizon < inf or "time_window" in fields)
    rules = read_rules(fields, size, len(capacities))
    if (windows[: rules.depot_count] != windows[0]).any():
        raise InstanceError("the depots must all have the same time window")
    return Instance(
        name=name,
        points=column("node_coord", 0, 2) if "node_coord" in fields else None,
        distances=column("edge_weight", 0, size) if explicit else None,
        delivery=delivery,
        pickup=column("backhaul", 0, *np.shape(fields["demand"][0])).reshape(size, -1),
        service=service,
        windows=windows,
        release=column("release_time", 0),
        arrival=column("arrival", 0),
        capacities=capacities,
        max_trips=None if most_reloads is None else 1 + int(np.min(most_reloads)),
        horizon=horizon,
        rules=rules,
        protocol=fields.get("protocol", Instance.protocol),
    )


def _column(key: str, cells: Any, size: int, *shape: int) -> Floats:
    section = f"{key.upper()}_SECTION"
    try:
        values = np.array(cells, dtype=np.float64)
    except ValueError:
        raise InstanceError(f"{section} has a row that is short, long or not numeric") from None
    if values.ndim and values.shape != (size, *shape):
        found, wanted = ("x".join(map(str, cells)) for cells in (values.shape, (size, *shape)))
        raise InstanceError(f"{section} has {found} values where {wanted} are needed")
    if np.isnan(values).any() or (key != "time_window" and np.isinf(values).any()):
        raise InstanceError(f"{section} has a value that is not a finite number")
    if key != "node_coord" and (values < 0).any():
        raise InstanceError(f"{section} has a negative value")
    return np.broadcast_to(values, (size, *shape)).copy()


def _capacities(
    fields: dict[str, Any], delivery: Floats, *, is_timed: bool
) -> list[tuple[float, ...]]:
    if "capacity" not in fields:
        raise InstanceError("there is no CAPACITY")
    try:
        capacity = np.array(fields["capacity"], dtype=np.float64).reshape(-1, delivery.shape[1])
        count = int(fields.get("vehicles", 0))
    except ValueError:
        raise InstanceError(
            "CAPACITY and VEHICLES must be numbers that match the demands"
        ) from None
    if (capacity <= 0).any() or count < 0:
        raise InstanceError("CAPACITY and VEHICLES must be positive")
    if len(capacity) > 1:
        return [tuple(row) for row in capacity.tolist()]
    # A fleet without a limit gets as many vehicles as a good plan could use.
    enough = len(delivery) if is_timed else 2 * ceil((delivery.sum(axis=0) / capacity).max()) + 2
    return [tuple(capacity[0].tolist())] * (count or enough)
