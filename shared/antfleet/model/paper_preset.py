"""The fields that the paper's model lacks, and that its preset therefore refuses by name."""

from antfleet.v1.fleet_pb2 import OBJECTIVE_FINISH, Fleet, Vehicle
from antfleet.v1.order_pb2 import Order

_OF_ORDERS = frozenset(("origin", "setup", "max_lateness", "depot_id", "wait_cost"))
_OF_VEHICLES = frozenset(
    ("depot_id", "start", "end", "returns", "breaks", "costs", "speed_factor")
) | {"max_work", "max_stops", "max_distance_km"}


def lacking_for_order(order: Order) -> list[str]:
    return [field.name for field, value in order.ListFields() if field.name in _OF_ORDERS and value]


def lacking_for_vehicle(vehicle: Vehicle) -> list[str]:
    return [field.name for field, _ in vehicle.ListFields() if field.name in _OF_VEHICLES]


def lacking_for_fleet(fleet: Fleet) -> list[str]:
    used = {
        "depots": bool(fleet.depots),
        "objective": fleet.objective == OBJECTIVE_FINISH,
        "wait_cost": fleet.wait_cost > 0,
    }
    return [name for name, is_used in used.items() if is_used]
