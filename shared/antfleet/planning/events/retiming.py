"""New times for the stops that vehicles are committed to, by the colony's evaluation."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from math import inf

from antfleet import colony
from antfleet.colony import NOWHERE, Leg, Problem
from antfleet.colony.timetable import Evaluator
from antfleet.model import order_rules
from antfleet.model.times import seconds_of, set_seconds
from antfleet.planning.events.positions import FIX_ERROR_METERS
from antfleet.planning.state.ledger import Ledger, is_break, is_depot
from antfleet.travel.geometry import straight_meters
from antfleet.travel.travel_times import TravelTimes
from antfleet.v1.location_pb2 import Location
from antfleet.v1.order_pb2 import Order
from antfleet.v1.plan_pb2 import Stop
from antfleet.v1.state_pb2 import VehicleState


def retime(ledger: Ledger, vehicles: Iterable[VehicleState], travel: TravelTimes) -> None:
    """Every such stop counts as an order, which is served however late."""
    if not (vehicles := [vehicle for vehicle in vehicles if vehicle.committed]):
        return
    places = _measure_legs(ledger, vehicles, travel)
    orders = [order for vehicle in vehicles for order in _as_orders(ledger, vehicle)]
    starts, drivers = [_last_seen(ledger, vehicle) for vehicle in vehicles], []
    for vehicle, (location, time) in zip(vehicles, starts, strict=True):
        under_way, speed = colony.UnderWay(len(places), (), ()), vehicle.terms.speed_factor or 1.0
        places.append(travel.place(location))
        driver = colony.Vehicle(ready=time - ledger.now, under_way=under_way, end=NOWHERE)
        drivers.append(driver._replace(speed_factor=speed))
    bounds = pairwise(accumulate((len(vehicle.committed) for vehicle in vehicles), initial=0))
    earliest = [[*_earliest_leaves(ledger, vehicle)] for vehicle in vehicles]
    timed = Evaluator(Problem(travel.space(places), orders, drivers)).hold(
        [[*range(*each)] for each in bounds], [[-inf, *leaves[1:]] for leaves in earliest]
    )
    for vehicle, tour, leaves in zip(vehicles, timed, earliest, strict=True):
        _write_times(ledger, vehicle, tour.legs, leaves)


def has_just_served(stops: Sequence[Stop]) -> bool:
    """Whether these stops end at an order's place, where a vehicle then needs no setup."""
    moves = (stop for stop in reversed(stops) if stop.distance_meters or not is_break(stop))
    return bool(next((stop.order_id for stop in moves), ""))


def reload_after(ledger: Ledger, vehicle: VehicleState, stop: Stop) -> float:
    reloads = is_depot(stop) and stop.location == ledger.depot(vehicle)
    return seconds_of(ledger.fleet.reload) if reloads else 0.0


def _measure_legs(
    ledger: Ledger, vehicles: Sequence[VehicleState], travel: TravelTimes
) -> list[int]:
    """Notes each stop's distance, and returns its place. The depot may have been moved."""
    origins, places = [], []
    for vehicle in vehicles:
        place, terms = travel.place(ledger.origin(vehicle)), vehicle.terms
        for stop in vehicle.committed:
            if is_depot(stop) and not (terms.HasField("end") and stop.location == terms.end):
                stop.location.CopyFrom(ledger.depot(vehicle))
            origins.append(place)
            places.append(place := travel.place(stop.location))
    lengths = iter(travel.meters(origins, places).tolist())
    for stop in (stop for vehicle in vehicles for stop in vehicle.committed):
        stop.distance_meters = next(lengths)
    return places


def _as_orders(ledger: Ledger, vehicle: VehicleState) -> Iterator[colony.Order]:
    before, now = [*vehicle.driven[-2:]], ledger.now
    for stop in vehicle.committed:
        if stop.order_id:
            visit, grace = ledger.visit(stop), order_rules.GRACE_SECONDS
            windows = [(a - now, b - now + grace) for a, b in order_rules.time_windows(visit)]
            stay = seconds_of(visit.service)
            if isinstance(visit, Order) and (stop.distance_meters or not has_just_served(before)):
                stay += seconds_of(visit.setup)
            yield colony.Order(service=stay, windows=tuple(windows), max_lateness=inf)
        elif is_break(stop):
            yield colony.Order(service=seconds_of(stop.finish) - seconds_of(stop.arrive))
        else:
            yield colony.Order(service=reload_after(ledger, vehicle, stop))
        before.append(stop)


def _awaits_report(ledger: Ledger, stop: Stop) -> bool:
    """A break keeps its time, and needs no report."""
    return not (ledger.assumes_progress or is_break(stop))


def _last_seen(ledger: Ledger, vehicle: VehicleState) -> tuple[Location, float]:
    """From where and when the vehicle goes on to its next stop."""
    stop, fix = vehicle.committed[0], vehicle.position
    leave, seen = max(vehicle.free_seconds, seconds_of(stop.leave)), seconds_of(fix.time)
    if _awaits_report(ledger, stop) and vehicle.HasField("arrived_seconds"):
        return stop.location, vehicle.arrived_seconds
    if not (_awaits_report(ledger, stop) and vehicle.HasField("position") and seen >= leave):
        return ledger.origin(vehicle), leave
    # Each fix from the doorstep must not start the service anew.
    if straight_meters(fix.location, stop.location) <= FIX_ERROR_METERS / 2:
        return stop.location, min(seen, seconds_of(stop.arrive))
    return fix.location, seen


def _earliest_leaves(ledger: Ledger, vehicle: VehicleState) -> Iterator[float]:
    """A stop that has not been reported is not done yet, so what follows it cannot have begun."""
    free = vehicle.free_seconds - ledger.now
    for index, stop in enumerate(vehicle.committed):
        leave, awaits_report = seconds_of(stop.leave) - ledger.now, _awaits_report(ledger, stop)
        yield max(free, min(leave, 0.0) if awaits_report and index else leave)
        free = reload_after(ledger, vehicle, stop) if awaits_report else -inf


def _write_times(
    ledger: Ledger, vehicle: VehicleState, legs: Sequence[Leg], earliest: Sequence[float]
) -> None:
    free = -inf
    for stop, leg, leave in zip(vehicle.committed, legs, earliest, strict=True):
        start, finish = leg.arrive, leg.arrive if is_depot(stop) else leg.finish
        if _awaits_report(ledger, stop) and finish < 0:
            start, finish = start if vehicle.HasField("arrived_seconds") else start - finish, 0.0
        set_seconds(stop.leave, ledger.now + min(max(free, leave), start))
        set_seconds(stop.arrive, ledger.now + start)
        set_seconds(stop.finish, ledger.now + finish)
        stop.late = bool(stop.order_id) and order_rules.is_late(
            ledger.visit(stop), ledger.now + start
        )
        free = leg.finish
