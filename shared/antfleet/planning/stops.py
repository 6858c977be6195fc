"""A vehicle's legs as the stops of its assignment."""

from collections.abc import Iterator, Sequence

from antfleet.colony import BREAK, DEPOT, FINISH, Leg
from antfleet.model import order_rules, sites
from antfleet.model.times import set_seconds
from antfleet.planning.events.progress import free_time
from antfleet.planning.problem.fleet_problem import FleetProblem
from antfleet.planning.state.ledger import Ledger, is_broken_down, is_depot, is_under_way
from antfleet.travel.geometry import part_way
from antfleet.travel.travel_times import TravelTimes
from antfleet.v1 import plan_pb2
from antfleet.v1.location_pb2 import Location
from antfleet.v1.plan_pb2 import STATUS_PLANNED, Stop
from antfleet.v1.state_pb2 import VehicleState


class StopMaker:
    def __init__(self, ledger: Ledger, fleet_problem: FleetProblem, travel: TravelTimes) -> None:
        self._ledger, self._entries, self._travel = ledger, fleet_problem.entries, travel
        self._origins = fleet_problem.origins

    def stops(self, vehicle: VehicleState, legs: Sequence[Leg]) -> list[Stop]:
        stops = [self._stop(vehicle, leg) for leg in legs or self._way_to_its_end(vehicle)]
        if vehicle.terms.breaks:
            _place_breaks(self._ledger.last_place(vehicle), stops, legs)
        return stops

    def _stop(self, vehicle: VehicleState, leg: Leg) -> Stop:
        ledger = self._ledger
        if leg.to == BREAK:
            stop = Stop(kind=plan_pb2.STOP_KIND_BREAK)
        elif leg.to in (DEPOT, FINISH):
            site_of = sites.depot_of if leg.to == DEPOT else sites.end_of
            stop = Stop(
                kind=plan_pb2.STOP_KIND_DEPOT, location=site_of(ledger.fleet, vehicle.terms)
            )
        else:
            stop = self._visit(leg)
        stop.status, stop.distance_meters = STATUS_PLANNED, leg.distance
        set_seconds(stop.leave, ledger.now + leg.leave)
        set_seconds(stop.arrive, ledger.now + leg.arrive)
        set_seconds(stop.finish, ledger.now + leg.finish)
        return stop

    def _visit(self, leg: Leg) -> Stop:
        entry, arrival = self._entries[leg.to], self._ledger.now + leg.arrive
        order, stop = self._ledger.parsed(entry), Stop()
        stop.order_id = order.id
        if leg.to in self._origins:
            stop.kind = plan_pb2.STOP_KIND_ORIGIN
            stop.late = order_rules.is_late(entry.order.origin, arrival)
            stop.location.CopyFrom(entry.order.origin.location)
        else:
            stop.kind = plan_pb2.STOP_KIND_ORDER
            stop.late = arrival > order.deadline + order_rules.GRACE_SECONDS
            stop.location.CopyFrom(entry.order.location)
        return stop

    def _way_to_its_end(self, vehicle: VehicleState) -> Iterator[Leg]:
        """A vehicle that came to its depot for work, and has none after all, still goes home."""
        ledger, terms = self._ledger, vehicle.terms
        if not terms.HasField("end") or is_under_way(vehicle) or is_broken_down(vehicle):
            return
        stops, place = (*vehicle.driven, *vehicle.committed), ledger.last_place(vehicle)
        has_come = any(
            is_depot(stop) and stop.finish.seconds >= vehicle.shift_start.seconds for stop in stops
        )
        if has_come and place != terms.end:
            meters, seconds = self._travel.leg(place, terms.end)
            leave = max(0.0, free_time(ledger, vehicle) - ledger.now)
            arrive = leave + seconds / (terms.speed_factor or 1)
            yield Leg(FINISH, leave, arrive, arrive, meters)


def _place_breaks(start: Location, stops: Sequence[Stop], legs: Sequence[Leg]) -> None:
    """A break lies as far along its leg as the vehicle has driven by then, on a straight line."""
    for index, leg in enumerate(legs):
        if leg.to != BREAK:
            continue
        place = stops[index - 1].location if index else start
        end = next((i for i in range(index, len(legs)) if legs[i].to != BREAK), None)
        driven = leg.arrive - leg.leave
        if end is None or driven <= 1e-6:
            stops[index].location.CopyFrom(place)
            continue
        share = driven / sum(each.arrive - each.leave for each in legs[index : end + 1])
        destination = stops[end].location
        stops[index].location.CopyFrom(
            part_way(place, destination, share) if share < 1 else destination
        )
        stops[index].distance_meters = share * stops[end].distance_meters
        stops[end].distance_meters -= stops[index].distance_meters
