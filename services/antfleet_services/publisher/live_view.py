"""A stored plan as the live page wants it: the whole day, with times as Unix seconds."""

from antfleet.model import fleet_settings, sites
from antfleet.model.times import seconds_of
from antfleet.travel.geometry import point_of
from antfleet.v1.fleet_pb2 import CLOCK_MANUAL, VEHICLE_STATUS_AVAILABLE, Fleet, VehicleStatus
from antfleet.v1.plan_pb2 import STATUS_FAILED, Assignment, Reason, Status, Stop, StopKind
from antfleet.v1.records_pb2 import PlanRecord
from antfleet.v1.state_pb2 import FleetState, VehicleState

View = dict[str, object]


def view_of(record: PlanRecord, now: float) -> View:
    fleet, plan = record.state.fleet, record.state.plan
    vehicles = {vehicle.id: vehicle for vehicle in record.state.vehicles}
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
        "vehicles": [_vehicle(fleet, vehicles[each.vehicle_id], each) for each in plan.assignments],
        "failed": _failed_orders(record.state),
        "unassigned": [
            {
                "order_id": order.order_id,
                "reason": _word(Reason.Name(order.reason), "REASON_"),
                "detail": order.detail,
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
            "aboard": entry.order.id in aboard,
            "at": point_of(entry.order.location),
        }
        for entry in sorted(failed, key=lambda entry: -entry.finished_seconds)
    ]


def _vehicle(fleet: Fleet, vehicle: VehicleState, assignment: Assignment) -> View:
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
        "stops": [_stop(stop) for stop in stops],
    }


def _stop(stop: Stop) -> View:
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
    }


def _word(enum_name: str, prefix: str) -> str:
    return enum_name.removeprefix(prefix).lower()
