"""Keeps events that cannot be applied yet in their fleet's record, so the partition moves on."""

from antfleet.model.fixes import thin_positions
from antfleet.v1.event_pb2 import Event, Rejection, Window
from antfleet.v1.records_pb2 import PlanRecord

MAX_PARKED_EVENTS = 100_000

# Past that limit there is still room for the events that may mend a fleet which is set aside.
_REPAIRS = {"cancellation", "fleet", "vehicle", "vehicle_removal", "status_change"}
_ROOM_FOR_REPAIRS = 1_000


def park(last: PlanRecord, window: Window, *, failed: bool) -> tuple[PlanRecord, list[Rejection]]:
    """Returns a record of the last plan with the window's events parked, and its rejections.

    `failed` says that the planner raised on this window, which sets the fleet aside.
    """
    events = thin_positions([event for event in window.events if not event.HasField("tick")])
    if len(events) > MAX_PARKED_EVENTS // 2:
        # Tracks must not crowd out orders.
        events = thin_positions(events, keeps_track=False)
    kept, rejections = events[:MAX_PARKED_EVENTS], []
    for event in events[MAX_PARKED_EVENTS:]:
        has_room = len(kept) < MAX_PARKED_EVENTS + _ROOM_FOR_REPAIRS
        if has_room and event.WhichOneof("kind") in _REPAIRS:
            kept.append(event)
        else:
            rejections.append(_overflow(event))
    record = PlanRecord(
        state=last.state,
        closed=last.closed,
        made=last.made,
        search_seconds=last.search_seconds,
        parked=kept,
        set_aside=failed or last.set_aside,
    )
    if failed and not last.set_aside:
        reason = (
            "the planner failed on this fleet; its events are kept, and each window tries again"
        )
        rejections.append(Rejection(code="set_aside", reason=reason))
    for rejection in rejections:
        rejection.fleet_id = window.fleet_id
        rejection.time.GetCurrentTime()
    return record, rejections


def refusals_for_erased(window: Window) -> list[Rejection]:
    reason = "the fleet has been erased"
    rejections = [
        Rejection(fleet_id=window.fleet_id, code="unknown_fleet", reason=reason, order_id=order_id)
        for event in window.events
        if (order_id := event.order.id or event.cancellation.order_id or event.report.order_id)
    ]
    for rejection in rejections:
        rejection.time.GetCurrentTime()
    return rejections


def _overflow(event: Event) -> Rejection:
    return Rejection(
        code="limit",
        reason=f"the fleet has {MAX_PARKED_EVENTS:,} events that wait for a plan, "
        f"so this {event.WhichOneof('kind')} is dropped",
        order_id=event.order.id or event.cancellation.order_id or event.report.order_id,
    )
