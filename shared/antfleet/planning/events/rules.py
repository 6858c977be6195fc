"""A window's events, each handed to its rule."""

from collections.abc import Callable, Sequence

from antfleet.model.fixes import thin_positions
from antfleet.model.rule_validation import check_vehicle_in_fleet
from antfleet.model.validation import InvalidError, check_places
from antfleet.planning.events.fleet import change_status, put_fleet, put_vehicle, remove_vehicle
from antfleet.planning.events.orders import cancel_order, pin_order, put_order, put_past_order
from antfleet.planning.events.positions import apply_position
from antfleet.planning.events.reports import apply_report
from antfleet.planning.events.transfers import apply_transfer
from antfleet.planning.state.ledger import Ledger, RefusedError
from antfleet.v1.event_pb2 import Event

_RULES: dict[str, Callable[[Ledger, Event], None]] = {
    "fleet": put_fleet,
    "vehicle": put_vehicle,
    "vehicle_removal": remove_vehicle,
    "status_change": change_status,
    "order": put_order,
    "past_order": put_past_order,
    "cancellation": cancel_order,
    "pin": pin_order,
    "position": apply_position,
    "report": apply_report,
    "transfer": apply_transfer,
}


def apply_events(ledger: Ledger, events: Sequence[Event]) -> None:
    """An event that is refused becomes a rejection, and holds up no other."""
    has_geofence = ledger.fleet.geofence_meters > 0 or any(e.HasField("fleet") for e in events)
    for event in thin_positions(events, keeps_track=has_geofence):
        kind = event.WhichOneof("kind")
        if kind is None or kind == "tick":
            continue
        ledger.is_quiet &= kind == "position"
        try:
            _check_fit(ledger, event, kind)
            _RULES[kind](ledger, event)
        except RefusedError as error:
            body = getattr(event, kind)
            order_id = event.order.id or event.past_order.id or getattr(body, "order_id", "")
            vehicle_id = event.vehicle.id or getattr(body, "vehicle_id", "")
            ledger.reject(error, order_id, vehicle_id)


def _check_fit(ledger: Ledger, event: Event, kind: str) -> None:
    if kind != "fleet" and not ledger.state.HasField("fleet"):
        raise RefusedError("unknown_fleet", "fleet_id", "the fleet is not defined yet")
    try:
        if kind in ("order", "past_order", "position"):
            check_places(getattr(event, kind), ledger.fleet)
        elif kind == "vehicle":
            check_vehicle_in_fleet(event.vehicle, ledger.fleet)
    except InvalidError as error:
        raise RefusedError("invalid", error.field, error.reason) from None
