"""The fields that the paper's model lacks. A fleet that sets none is planned as it describes."""

from antfleet.v1.fleet_pb2 import Fleet, Vehicle
from antfleet.v1.order_pb2 import Order

ORDER_RULES = frozenset(("origin", "setup", "max_lateness", "depot_id"))
_OF_VEHICLES = frozenset(
    ("depot_id", "start", "end", "returns", "breaks", "costs", "speed_factor")
) | {"max_work", "max_stops", "max_distance_km"}


def rules_of_order(order: Order) -> list[str]:
    return [field.name for field, _ in order.ListFields() if field.name in ORDER_RULES]


def rules_of_vehicle(vehicle: Vehicle) -> list[str]:
    return [field.name for field, _ in vehicle.ListFields() if field.name in _OF_VEHICLES]


def has_further_rules(fleet: Fleet) -> bool:
    """Tells whether its own settings or vehicles use any, whatever its orders do."""
    return bool(fleet.depots) or any(map(rules_of_vehicle, fleet.vehicles))
