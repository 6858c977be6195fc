"""What makes each message valid, whichever way it arrived. Every check raises InvalidError."""

import re
from collections.abc import Sequence
from functools import cache
from zoneinfo import available_timezones

from antfleet.model import limits, order_rules
from antfleet.model.local_time import DAY_SECONDS
from antfleet.model.rule_validation import check_depots, check_vehicle_in_fleet, check_vehicle_rules
from antfleet.model.sites import centre_of
from antfleet.model.times import seconds_of
from antfleet.model.values import InvalidError as InvalidError
from antfleet.model.values import (
    check_amounts,
    check_between,
    check_count,
    check_duration,
    check_local_time,
    check_location,
    check_location_kind,
    check_metadata,
    check_name,
    check_skills,
    check_time,
)
from antfleet.v1.event_pb2 import (
    REPORT_KIND_COLLECTED,
    REPORT_KIND_FAILED,
    Cancellation,
    Pin,
    Position,
    Report,
    StatusChange,
    Tick,
    Transfer,
    VehicleRemoval,
)
from antfleet.v1.fleet_pb2 import Fleet, Search, Vehicle
from antfleet.v1.order_pb2 import Order, TimeWindow

# Fleet ids become parts of Kafka and Redis keys, so they hold no separator or wildcard.
_FLEET_ID = re.compile(rf"[A-Za-z0-9][A-Za-z0-9._-]{{0,{limits.MAX_FLEET_ID_LENGTH - 1}}}")
_timezones = cache(available_timezones)


def check_fleet_id(fleet_id: str, field: str = "fleet_id") -> None:
    if not _FLEET_ID.fullmatch(fleet_id):
        raise InvalidError(
            field,
            f"must be 1 to {limits.MAX_FLEET_ID_LENGTH} ASCII letters, digits, '.', '_' or '-', "
            "starting with a letter or digit",
        )


def check_order(order: Order) -> None:
    if order.HasField("created"):
        raise InvalidError("created", "is only for past orders, which are sent as history")
    _check_any_order(order)


def check_past_order(order: Order) -> None:
    if not order.HasField("created"):
        raise InvalidError("created", "is required: when the order came in")
    check_time("created", order.created)
    _check_any_order(order)


def _check_any_order(order: Order) -> None:
    check_name("id", order.id)
    check_location("location", order.location)
    # Orders come by the thousand a second, and protobuf is slow to read a field that is unset.
    for descriptor, value in order.ListFields():
        match field := descriptor.name:
            case "delivery" | "pickup":
                check_amounts(field, value)
            case "service" | "setup" | "max_lateness":
                check_duration(field, value, DAY_SECONDS)
            case "time_windows":
                _check_time_windows(value)
            case "priority":
                check_between(field, value, 0, limits.MAX_PRIORITY)
            case "wait_cost":
                check_between(field, value, 0, limits.MAX_AMOUNT)
            case "skills":
                check_skills(value)
            case "ready":
                check_time(field, value)
            case "vehicle_id" | "depot_id":
                check_name(field, value)
            case "metadata":
                check_metadata(value)
            case "origin":
                _check_origin(order)


def _check_origin(order: Order) -> None:
    origin = order.origin
    try:
        check_location("location", origin.location)
        check_duration("service", origin.service, DAY_SECONDS)
        _check_time_windows(origin.time_windows)
    except InvalidError as error:
        raise error.within("origin") from None
    if order.depot_id:
        raise InvalidError("depot_id", "cannot be given for an order that has an origin")
    opens = min((start for start, _ in order_rules.time_windows(origin)), default=0.0)
    if opens > order_rules.deadline(order) + seconds_of(order.max_lateness):
        raise InvalidError("origin.time_windows", "open after the order's own have closed")


def check_places(message: Order | Position, fleet: Fleet) -> None:
    """Requires the fleet's kind of place."""
    check_location_kind(message.location, centre := centre_of(fleet))
    if isinstance(message, Order) and message.HasField("origin"):
        check_location_kind(message.origin.location, centre, "origin.location")


def _check_time_windows(windows: Sequence[TimeWindow]) -> None:
    check_count("time_windows", windows, limits.MAX_TIME_WINDOWS)
    for index, window in enumerate(windows):
        try:
            check_time_window(window)
        except InvalidError as error:
            raise error.within(f"time_windows[{index}]") from None


def check_time_window(window: TimeWindow) -> None:
    start, end = window.start, window.end
    check_time("start", start)
    check_time("end", end)
    if window.HasField("end") and (end.seconds, end.nanos) < (start.seconds, start.nanos):
        raise InvalidError("end", "is before the window's start")


def check_position(position: Position) -> None:
    check_name("vehicle_id", position.vehicle_id)
    check_location("location", position.location)
    check_time("time", position.time)
    check_between("speed_kmh", position.speed_kmh, 0, 10_000)


def check_report(report: Report) -> None:
    check_name("vehicle_id", report.vehicle_id)
    if not report.kind:
        raise InvalidError("kind", "is required: departed, collected, done or failed")
    if report.order_id or report.kind in (REPORT_KIND_FAILED, REPORT_KIND_COLLECTED):
        check_name("order_id", report.order_id)
    check_time("time", report.time)
    if len(report.reason) > limits.MAX_REASON_LENGTH:
        raise InvalidError("reason", f"is longer than {limits.MAX_REASON_LENGTH} characters")


def check_vehicle_removal(removal: VehicleRemoval) -> None:
    check_name("vehicle_id", removal.vehicle_id)


def check_cancellation(cancellation: Cancellation) -> None:
    check_name("order_id", cancellation.order_id)


def check_pin(pin: Pin) -> None:
    check_name("order_id", pin.order_id)
    if pin.vehicle_id:
        check_name("vehicle_id", pin.vehicle_id)


def check_status_change(change: StatusChange) -> None:
    check_name("vehicle_id", change.vehicle_id)
    if not change.status:
        raise InvalidError("status", "is required: available, off_duty or broken_down")


def check_transfer(transfer: Transfer) -> None:
    check_name("vehicle_id", transfer.vehicle_id)
    if transfer.to_vehicle_id:
        check_name("to_vehicle_id", transfer.to_vehicle_id)
    if transfer.to_vehicle_id == transfer.vehicle_id:
        raise InvalidError("to_vehicle_id", "must be another vehicle, or be left out for the depot")
    check_count("order_ids", transfer.order_ids, limits.MAX_TRANSFERRED_ORDERS)
    for index, order_id in enumerate(transfer.order_ids):
        check_name(f"order_ids[{index}]", order_id)


def check_tick(tick: Tick) -> None:
    if not tick.HasField("time"):
        raise InvalidError("time", "is required")
    check_time("time", tick.time)


def check_vehicle(vehicle: Vehicle) -> None:
    check_name("id", vehicle.id)
    check_amounts("capacity", vehicle.capacity)
    check_duration("max_overtime", vehicle.max_overtime, DAY_SECONDS)
    check_skills(vehicle.skills)
    if vehicle.HasField("shift"):
        check_local_time("shift.start", vehicle.shift.start)
        check_local_time("shift.end", vehicle.shift.end)
    if vehicle.HasField("max_trips"):
        check_between("max_trips", vehicle.max_trips, 1, limits.MAX_OPEN_ORDERS)
    if vehicle.tracker_id:
        check_name("tracker_id", vehicle.tracker_id)
    check_metadata(vehicle.metadata)
    check_vehicle_rules(vehicle)


def check_fleet(fleet: Fleet) -> None:
    check_fleet_id(fleet.id, "id")
    check_depots(fleet)
    if fleet.timezone and fleet.timezone not in _timezones():
        raise InvalidError("timezone", 'must be an IANA time zone, such as "Europe/Amsterdam"')
    if fleet.cutoff:
        check_local_time("cutoff", fleet.cutoff)
    if fleet.HasField("interval"):
        check_duration("interval", fleet.interval, DAY_SECONDS, limits.MIN_INTERVAL_SECONDS)
    check_duration("reload", fleet.reload, DAY_SECONDS)
    check_duration("safety_margin", fleet.safety_margin, DAY_SECONDS)
    check_duration("silent_after", fleet.silent_after, DAY_SECONDS)
    check_duration("keep_finished", fleet.keep_finished, 31 * DAY_SECONDS)
    check_duration("max_hold", fleet.max_hold, 366 * DAY_SECONDS)
    check_duration("drift_threshold", fleet.drift_threshold, DAY_SECONDS)
    if fleet.HasField("speed_kmh"):
        check_between("speed_kmh", fleet.speed_kmh, 0.001, 1_000_000)
    if fleet.HasField("detour_factor"):
        check_between("detour_factor", fleet.detour_factor, 1, 10)
    if fleet.HasField("service_radius_km"):
        check_between("service_radius_km", fleet.service_radius_km, 0.001, 1_000_000)
    check_between("move_price_meters", fleet.move_price_meters, 0, limits.MAX_PLANE_METERS)
    check_between("wait_cost", fleet.wait_cost, 0, limits.MAX_AMOUNT)
    check_between("geofence_meters", fleet.geofence_meters, 0, 10_000)
    _check_search(fleet.search)
    _check_vehicles(fleet)


def _check_search(search: Search) -> None:
    if search.HasField("time"):
        check_duration("search.time", search.time, limits.MAX_SEARCH_SECONDS, 0.001)
        if search.HasField("iterations"):
            raise InvalidError("search.iterations", "cannot be given together with search.time")
    check_between("search.iterations", search.iterations, 0, limits.MAX_SEARCH_ITERATIONS)
    if search.HasField("threads"):
        check_between("search.threads", search.threads, 1, limits.MAX_SEARCH_THREADS)


def _check_vehicles(fleet: Fleet) -> None:
    check_count("vehicles", fleet.vehicles, limits.MAX_VEHICLES)
    # A position names its vehicle by id or by tracker, so the two share one set of names.
    owners: dict[str, int] = {}
    for index, vehicle in enumerate(fleet.vehicles):
        try:
            check_vehicle(vehicle)
            check_vehicle_in_fleet(vehicle, fleet)
            for field, name in (("id", vehicle.id), ("tracker_id", vehicle.tracker_id)):
                if name and owners.setdefault(name, index) != index:
                    raise InvalidError(field, f"is already used by vehicles[{owners[name]}]")
        except InvalidError as error:
            raise error.within(f"vehicles[{index}]") from None
