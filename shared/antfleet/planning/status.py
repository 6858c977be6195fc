"""Where one order stands."""

from antfleet.model.dimensions import limited_dimensions, unlimited_dimensions
from antfleet.v1.plan_pb2 import STATUS_UNASSIGNED, STOP_KIND_ORDER, OrderStatus, Stop
from antfleet.v1.state_pb2 import FleetState


def order_status(state: FleetState, order_id: str) -> OrderStatus | None:
    """None for an order that the fleet never had, or has forgotten."""
    entry = next((entry for entry in state.orders if entry.order.id == order_id), None)
    if entry is None:
        return None
    answer = OrderStatus(
        order_id=order_id, status=entry.status, vehicle_id=entry.vehicle_id or None
    )
    if unlimited := unlimited_dimensions(entry.order, limited_dimensions(state.fleet.vehicles)):
        answer.warning = f"No vehicle limits {' or '.join(unlimited)}, so any amount of it fits."
    if entry.status == STATUS_UNASSIGNED:
        listed = next(each for each in state.plan.unassigned if each.order_id == order_id)
        answer.reason, answer.detail = listed.reason, listed.detail
        if listed.broken_by:
            answer.broken_by = listed.broken_by
        return answer
    stops = (
        *(s for v in state.vehicles if v.id == entry.vehicle_id for s in v.driven),
        *(s for a in state.plan.assignments if a.vehicle_id == entry.vehicle_id for s in a.stops),
    )
    if stop := next((stop for stop in reversed(stops) if _serves(stop, order_id)), None):
        answer.arrive.CopyFrom(stop.arrive)
        answer.late = stop.late
    return answer


def _serves(stop: Stop, order_id: str) -> bool:
    return stop.order_id == order_id and stop.kind == STOP_KIND_ORDER
