"""What makes depots, homes, breaks, costs and limits valid. Every check raises InvalidError."""

from antfleet.model import limits, sites
from antfleet.model.local_time import DAY_SECONDS, break_hours, shift_hours
from antfleet.model.paper_preset import lacking_for_fleet, lacking_for_vehicle
from antfleet.model.times import seconds_of
from antfleet.model.values import (
    InvalidError,
    check_between,
    check_count,
    check_duration,
    check_local_time,
    check_location,
    check_location_kind,
    check_name,
)
from antfleet.v1.fleet_pb2 import PRESET_PAPER, Fleet, Vehicle

LAST_VEHICLE = "is the last of a fleet with no depot: add another first, or erase the fleet"
_NOT_IN_THE_PAPER = 'is a rule that the preset "paper" lacks'


def check_depots(fleet: Fleet) -> None:
    has_other_base = fleet.depots or any(each.HasField("start") for each in fleet.vehicles[:1])
    if fleet.HasField("depot") or not has_other_base:
        check_location("depot", fleet.depot)
    check_count("depots", fleet.depots, limits.MAX_DEPOTS)
    for index, depot in enumerate(fleet.depots):
        field = f"depots[{index}]"
        check_name(f"{field}.id", depot.id)
        if any(depot.id == other.id for other in fleet.depots[:index]):
            raise InvalidError(f"{field}.id", "is already used by another depot")
        check_location(f"{field}.location", depot.location)
        check_location_kind(depot.location, sites.centre_of(fleet), f"{field}.location")
    if fleet.search.preset == PRESET_PAPER and (lacking := lacking_for_fleet(fleet)):
        raise InvalidError(lacking[0], _NOT_IN_THE_PAPER)


def check_vehicle_rules(vehicle: Vehicle) -> None:
    has = vehicle.HasField
    if vehicle.depot_id:
        check_name("depot_id", vehicle.depot_id)
    if has("start"):
        check_location("start", vehicle.start)
    if has("end"):
        check_location("end", vehicle.end)
        if has("returns") and not vehicle.returns:
            raise InvalidError("end", "cannot be given for a vehicle whose returns is false")
    for name in ("fixed", "per_km", "per_hour"):
        check_between(f"costs.{name}", getattr(vehicle.costs, name), 0, limits.MAX_AMOUNT)
    check_duration("max_work", vehicle.max_work, 2 * DAY_SECONDS)
    check_between("max_distance_km", vehicle.max_distance_km, 0, limits.MAX_AMOUNT)
    if has("speed_factor"):
        check_between("speed_factor", vehicle.speed_factor, 0.01, 100)
    _check_breaks(vehicle)


def _check_breaks(vehicle: Vehicle) -> None:
    check_count("breaks", vehicle.breaks, limits.MAX_BREAKS)
    shift_start, shift_end = free, _ = shift_hours(vehicle.shift.start, vehicle.shift.end)
    for index, rest in enumerate(vehicle.breaks):
        field = f"breaks[{index}]"
        check_local_time(f"{field}.start", rest.start)
        check_local_time(f"{field}.end", rest.end)
        check_duration(f"{field}.duration", rest.duration, DAY_SECONDS, 1)
        opens, closes = break_hours(rest.start, rest.end, shift_start)
        if closes < free:
            raise InvalidError(field, "must begin before the break ahead of it can be over")
        if (free := max(free, opens) + seconds_of(rest.duration)) > shift_end:
            raise InvalidError(field, "does not lie within the vehicle's shift")


def check_vehicle_in_fleet(vehicle: Vehicle, fleet: Fleet) -> None:
    """Checks what depends on the fleet's settings."""
    if not (used := lacking_for_vehicle(vehicle)) and fleet.HasField("depot"):
        return
    depots = sites.depots_of(fleet)
    if vehicle.depot_id and vehicle.depot_id not in depots:
        raise InvalidError("depot_id", f'the fleet has no depot "{vehicle.depot_id}"')
    if not (depots or vehicle.HasField("start")):
        raise InvalidError("start", "is required in a fleet with no depot")
    for field in {"start", "end"}.intersection(used):
        check_location_kind(getattr(vehicle, field), sites.centre_of(fleet), field)
    if fleet.search.preset == PRESET_PAPER and used:
        raise InvalidError(used[0], _NOT_IN_THE_PAPER)
