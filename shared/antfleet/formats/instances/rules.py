"""What an instance says of pairs, depots, costs and who may serve whom."""

from dataclasses import dataclass, field
from math import inf
from typing import Any

import numpy as np

from antfleet.colony import NOWHERE, Costs, Order, Vehicle
from antfleet.formats.instances.text import InstanceError


@dataclass(frozen=True)
class InstanceRules:
    """Nodes are numbered from 0, with the depots first. An empty list stands for the default."""

    depot_count: int = 1
    origins: list[int] = field(default_factory=list)  # by node; 0 is none
    depots: list[int] = field(default_factory=list)  # by vehicle, as are the next four
    fixed_costs: list[float] = field(default_factory=list)
    distance_costs: list[float] = field(default_factory=list)
    max_durations: list[float] = field(default_factory=list)
    allowed_nodes: list[frozenset[int]] = field(default_factory=list)
    is_open: bool = False

    @property
    def has_unlike_vehicles(self) -> bool:
        lists = (self.depots, self.fixed_costs, self.distance_costs, self.max_durations)
        return any(len(set(each)) > 1 for each in (*lists, self.allowed_nodes))

    def on_orders(self, orders: list[Order]) -> list[Order]:
        first = self.depot_count
        if self.origins:
            pairs = zip(orders, self.origins[first:], strict=True)
            orders = [o._replace(origin=origin - first) if origin else o for o, origin in pairs]
        if self.allowed_nodes:
            orders = [
                o._replace(skills=frozenset({self._skill(n)})) for n, o in enumerate(orders, first)
            ]
        return orders

    def on_vehicles(self, vehicles: list[Vehicle], order_count: int) -> list[Vehicle]:
        def of(values: list[Any], index: int, default: Any) -> Any:
            return values[index % len(values)] if values else default

        skills = {nodes: frozenset(map(self._skill, nodes)) for nodes in set(self.allowed_nodes)}
        return [
            vehicle._replace(
                depot=order_count + of(self.depots, index, 0) if self.depots else None,
                end=NOWHERE if self.is_open else None,
                costs=Costs(of(self.fixed_costs, index, 0.0), of(self.distance_costs, index, 1.0)),
                max_work=of(self.max_durations, index, inf),
                skills=skills.get(of(self.allowed_nodes, index, None), frozenset()),
            )
            for index, vehicle in enumerate(vehicles)
        ]

    def _skill(self, node: int) -> str:
        """Nodes that the same vehicles may serve need the same skill."""
        return "".join("01"[node in nodes] for nodes in self.allowed_nodes)


def read_rules(fields: dict[str, Any], size: int, vehicle_count: int) -> InstanceRules:
    depots = np.ravel(fields.get("depot", [0])).tolist()
    if depots != list(range(len(depots))) or not 0 < len(depots) <= size:
        raise InstanceError("the depots must be the first nodes")

    def by_vehicle(key: str) -> list[float]:
        try:
            values = np.broadcast_to(np.array(fields[key], float), vehicle_count)
        except KeyError:
            return []
        except ValueError:
            raise InstanceError(f"{key.upper()} must have a number for each vehicle") from None
        if not (np.isfinite(values) & (values >= 0)).all():
            raise InstanceError(f"{key.upper()} has a value that is negative or not finite")
        return list(values.tolist())

    homes = [int(node) - 1 for node in by_vehicle("vehicles_depot")]
    if not set(homes) <= set(depots) or (len(depots) > 1 and not homes):
        raise InstanceError("VEHICLES_DEPOT_SECTION must give each vehicle one of the depots")
    if len(depots) > 1 and "vehicles_reload_depot" in fields:
        raise InstanceError("VEHICLES_RELOAD_DEPOT is not supported with several depots")
    return InstanceRules(
        depot_count=len(depots),
        origins=np.ravel(fields.get("origin", [])).tolist(),
        depots=homes if len(depots) > 1 else [],
        fixed_costs=by_vehicle("vehicles_fixed_cost"),
        distance_costs=by_vehicle("vehicles_unit_distance_cost"),
        max_durations=by_vehicle("vehicles_max_duration"),
        allowed_nodes=_allowed_nodes(fields.get("vehicles_allowed_clients"), size, vehicle_count),
        is_open=fields.get("is_open", False),
    )


def _allowed_nodes(rows: Any, size: int, vehicle_count: int) -> list[frozenset[int]]:
    if rows is None:
        return []
    allowed = [np.ravel(row).tolist() for row in rows]
    if len(allowed) != vehicle_count or not {n for row in allowed for n in row} <= {
        *range(1, size + 1)
    }:
        raise InstanceError("VEHICLES_ALLOWED_CLIENTS_SECTION must list nodes for each vehicle")
    return [frozenset(int(node) - 1 for node in row) for row in allowed]
