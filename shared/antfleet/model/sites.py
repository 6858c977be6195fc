"""Where a fleet's vehicles load, start and end."""

from antfleet.v1.fleet_pb2 import Fleet, Vehicle
from antfleet.v1.location_pb2 import Location


def depots_of(fleet: Fleet) -> dict[str, Location]:
    """Returns the depots by id, the default one first. The id of `depot` is empty."""
    default = {"": fleet.depot} if fleet.HasField("depot") else {}
    return default | {depot.id: depot.location for depot in fleet.depots}


def bases_of(fleet: Fleet) -> list[Location]:
    """Returns the depots or, for a fleet with none, its vehicles' starts."""
    return [*depots_of(fleet).values()] or [vehicle.start for vehicle in fleet.vehicles]


def centre_of(fleet: Fleet) -> Location:
    """Returns the first base, which stands for the fleet where any one place will do."""
    if fleet.depots and not fleet.HasField("depot"):
        return fleet.depots[0].location
    return (
        fleet.vehicles[0].start if fleet.vehicles and not fleet.HasField("depot") else fleet.depot
    )


def depot_id_of(fleet: Fleet, vehicle: Vehicle) -> str | None:
    """Returns None in a fleet with no depot."""
    depots = depots_of(fleet)
    return vehicle.depot_id if vehicle.depot_id in depots else next(iter(depots), None)


def depot_of(fleet: Fleet, vehicle: Vehicle) -> Location:
    """In a fleet with no depot, the vehicle's start stands in."""
    if not fleet.depots and fleet.HasField("depot"):
        return fleet.depot
    depot_id = depot_id_of(fleet, vehicle)
    if depot_id is None:
        return vehicle.start if vehicle.HasField("start") else centre_of(fleet)
    return depots_of(fleet)[depot_id]


def start_of(fleet: Fleet, vehicle: Vehicle) -> Location:
    return vehicle.start if vehicle.HasField("start") else depot_of(fleet, vehicle)


def end_of(fleet: Fleet, vehicle: Vehicle) -> Location | None:
    """Returns None for a vehicle whose day ends at its last stop."""
    if vehicle.HasField("returns") and not vehicle.returns:
        return None
    return vehicle.end if vehicle.HasField("end") else depot_of(fleet, vehicle)
