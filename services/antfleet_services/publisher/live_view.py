"""A stored plan as the live page wants it: the whole day, with times as Unix seconds."""

from collections.abc import Mapping
from itertools import takewhile

from antfleet.model import fleet_settings, order_rules, sites
from antfleet.model.dimensions import folded_amounts, folded_capacity
from antfleet.model.times import seconds_of
from antfleet.planning.state import cargo
from antfleet.planning.state.ledger import is_depot, is_origin
from antfleet.travel.geometry import point_of
from antfleet.v1.fleet_pb2 import CLOCK_MANUAL, VEHICLE_STATUS_AVAILABLE, Fleet, VehicleStatus
from antfleet.v1.order_pb2 import Order
from antfleet.v1.plan_pb2 import STATUS_FAILED, Assignment, Reason, Status, Stop, StopKind
from antfleet.v1.records_pb2 import PlanRecord
from antfleet.v1.state_pb2 import FleetState, VehicleState

View = dict[str, object]


def view_of(record: PlanRecord, now: float) -> View:
    fleet, plan = record.state.fleet, record.state.plan
    vehicles = {vehicle.id: vehicle for vehicle in record.state.vehicles}
    orders = {entry.order.id: entry.order for entry in record.state.orders}
    return {
        "version": plan.version,
        "as_of": seconds_of(plan.as_of),
        "age_seconds": max(0, now - seconds_of(record.made)),
        "took_seconds": max(0, seconds_of(record.made) - seconds_of(record.closed)),
        "degraded": plan.degraded,
        "set_aside": record.set_aside,
        "interval_seconds": fleet_settings.interval_seconds(fleet),
        "reload_seconds": seconds_of(fleet.reload),
        "manual_clock": fleet.clock == CLOCK_MANUAL,
        "timezone": fleet_settings.time_zone(fleet).key,
        "geographic": fleet_settings.is_geographic(fleet),
        "centre": point_of(sites.centre_of(fleet)),
        "depots": [point_of(depot) for depot in sites.depots_of(fleet).values()],
        "vehicles": [
            _vehicle(fleet, orders, vehicles[each.vehicle_id], each) for each in plan.assignments
        ],
        "failed": _failed_orders(record.state),
        "unassigned": [
            {
                "order_id": order.order_id,
                "reason": _word(Reason.Name(order.reason), "REASON_"),
                "detail": order.detail,
                "metadata": dict(order.metadata),
                "at": point_of(order.location),
            }
            for order in plan.unassigned
        ],
    }


def _failed_orders(state: FleetState) -> list[View]:
    """The newest first. They stay until they are sent again or forgotten."""
    failed = (entry for entry in state.orders if entry.status == STATUS_FAILED)
    aboard = {
        parcel for each in state.vehicles for trip in each.trips for parcel in trip.parcel_ids
    }
    return [
        {
            "order_id": entry.order.id,
            "vehicle_id": entry.vehicle_id or None,
            "time": round(entry.finished_seconds),
            "detail": entry.failure,
            "aboard": entry.order.id in aboard,
            "at": point_of(entry.order.location),
        }
        for entry in sorted(failed, key=lambda entry: -entry.finished_seconds)
    ]


def _vehicle(
    fleet: Fleet, orders: Mapping[str, Order], vehicle: VehicleState, assignment: Assignment
) -> View:
    status = vehicle.terms.status or VEHICLE_STATUS_AVAILABLE
    stops = [*vehicle.driven, *assignment.stops]
    shift_end = seconds_of(vehicle.shift_end)
    return {
        "id": vehicle.id,
        "status": _word(VehicleStatus.Name(status), "VEHICLE_STATUS_"),
        "silent": assignment.silent,
        "start": point_of(sites.start_of(fleet, vehicle.terms)),
        "fix": point_of(vehicle.position.location) if vehicle.HasField("position") else None,
        "shift": (seconds_of(vehicle.shift_start), shift_end),
        # The assignment's own figure is of open stops, so it is gone once the vehicle is home.
        "overtime_seconds": max(0, round(seconds_of(stops[-1].finish) - shift_end)) if stops else 0,
        "stops": [_stop(stop, orders.get(stop.order_id)) for stop in stops],
        "metadata": dict(vehicle.terms.metadata),
        "capacity": folded_capacity(vehicle.terms),
        "load": _load(orders, vehicle, assignment),
        "is_out": bool(vehicle.trips),
        "aboard": list(vehicle.trips[0].parcel_ids) if vehicle.trips else [],
    }


def _load(
    orders: Mapping[str, Order], vehicle: VehicleState, assignment: Assignment
) -> dict[str, float]:
    """What is aboard now or, for a vehicle at the depot, what its next trip is to load."""
    load: dict[str, float] = {}
    for trip in vehicle.trips[:1]:
        cargo.add(load, trip.stock)
        cargo.add(load, trip.collected)
    # A trip's own figures count its dispatched stops as made.
    ahead = vehicle.committed if vehicle.trips else assignment.stops
    for stop in takewhile(lambda stop: not is_depot(stop), ahead):
        if order := orders.get(stop.order_id):
            cargo.add(load, order.delivery, -1 if is_origin(stop) else 1)
            cargo.add(load, order.pickup, -1 if vehicle.trips and not is_origin(stop) else 0)
    return {name: round(amount, 6) for name, amount in folded_amounts(load).items()}


def _stop(stop: Stop, order: Order | None) -> View:
    visit = order.origin if order and is_origin(stop) else order
    return {
        "kind": _word(StopKind.Name(stop.kind), "STOP_KIND_"),
        "order_id": stop.order_id or None,
        "at": point_of(stop.location),
        "leave": round(seconds_of(stop.leave)),
        "arrive": round(seconds_of(stop.arrive)),
        "finish": round(seconds_of(stop.finish)),
        "meters": round(stop.distance_meters, 1),
        "status": _word(Status.Name(stop.status), "STATUS_"),
        "late": stop.late,
        "windows": order_rules.time_windows(visit) if visit else [],
        "metadata": dict(order.metadata) if order else {},
    }


def _word(enum_name: str, prefix: str) -> str:
    return enum_name.removeprefix(prefix).lower()
