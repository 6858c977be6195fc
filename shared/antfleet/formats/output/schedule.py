"""A solved or replayed day, in the units and names of the file that it came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, Literal, NamedTuple
from zoneinfo import ZoneInfo

from antfleet.colony import DEPOT, Solution
from antfleet.formats.instances.instance import Instance
from antfleet.model.times import seconds_of
from antfleet.travel.geometry import point_of
from antfleet.v1.plan_pb2 import STOP_KIND_BREAK, STOP_KIND_ORIGIN, Stop

Point = tuple[float, float]
Kind = Literal["", "origin", "break"]

_KINDS: dict[int, Kind] = {STOP_KIND_ORIGIN: "origin", STOP_KIND_BREAK: "break"}


class Visit(NamedTuple):
    """A stop, and the leg that leads to it."""

    order_id: str | None  # None for the depot, and for a break
    leave: float
    arrive: float
    finish: float
    distance: float
    point: Point
    late: bool = False
    kind: Kind = ""  # empty for an order's own stop, and for the depot

    @property
    def is_order(self) -> bool:
        return bool(self.order_id) and not self.kind

    @property
    def is_depot(self) -> bool:
        return not (self.order_id or self.kind)


class Route(NamedTuple):
    """One vehicle's visits over the whole day."""

    vehicle_id: str
    visits: Sequence[Visit]
    shift_end: float
    depot: Point | None = None  # where it starts, if not at the schedule's

    @property
    def overtime(self) -> float:
        return max(0.0, round(self.visits[-1].finish - self.shift_end, 5))

    @property
    def trips(self) -> int:
        """An open route's last trip has no depot to end at."""
        work = [visit for visit in self.visits if visit.kind != "break"]
        return sum(
            bool(visit.order_id) and (following is None or following.is_depot)
            for visit, following in zip(work, [*work[1:], None], strict=False)
        )

    def with_origin_nodes(self, nodes: Mapping[str, str]) -> "Route":
        """Names each origin by its own node, where `nodes` has one for its order."""
        visits = [
            v._replace(order_id=nodes.get(v.order_id, v.order_id)) if v.order_id and v.kind else v
            for v in self.visits
        ]
        return self._replace(visits=visits)


@dataclass(frozen=True)
class Schedule:
    """A whole day's routes, as the commands print, plot and export them."""

    name: str
    depot: Point
    routes: Sequence[Route]  # of the vehicles that have work
    unserved: Sequence[str]
    seconds: float  # of planning
    zone: ZoneInfo | None = None  # with one, times are Unix seconds and distances meters
    is_geographic: bool = False
    reasons: Mapping[str, str] = field(default_factory=dict)
    refused: Sequence[str] = ()  # a sentence for each row of the file that gave no order
    cost: float | None = None  # where it is not the distance
    has_unlike_vehicles: bool = False

    @property
    def distance(self) -> float:
        return sum(visit.distance for route in self.routes for visit in route.visits)

    @property
    def max_overtime(self) -> float:
        return max((route.overtime for route in self.routes), default=0.0)

    def to_json(self) -> dict[str, Any]:
        return {
            "distance": self.distance,
            **({} if self.cost is None else {"cost": self.cost}),
            "max_overtime": self.max_overtime,
            "unserved": list(self.unserved),
            **({"refused": list(self.refused)} if self.refused else {}),
            "seconds": round(self.seconds, 4),
            "vehicles": [
                {"id": route.vehicle_id, "legs": list(map(self._json_leg, route.visits))}
                for route in self.routes
            ],
        }

    def _json_leg(self, visit: Visit) -> dict[str, float | str]:
        leg = {"to": visit.order_id or visit.kind or "depot", "leave": self._json_time(visit.leave)}
        return leg | ({"kind": visit.kind} if visit.kind else {})

    def _json_time(self, time: float) -> float | str:
        if self.zone is None:
            return round(time, 6)
        return datetime.fromtimestamp(time, UTC).isoformat().replace("+00:00", "Z")

    def to_sol(self) -> str:
        """Returns the routes in VRPLIB's solution format, in which 0 is a reload."""
        stops = {
            int(route.vehicle_id) if self.has_unlike_vehicles else number: " ".join(
                visit.order_id or "0" for visit in route.visits
            ).removesuffix(" 0")
            for number, route in enumerate(self.routes, 1)
        }
        # Among unlike vehicles a route's number says whose it is, so the unused ones are listed.
        numbers = range(1, max(stops, default=0) + 1)
        lines = [f"Route #{number}: {stops.get(number, '')}".rstrip() for number in numbers]
        cost = self.distance if self.cost is None else self.cost
        return "\n".join([*lines, f"Cost {round(cost, 2):.12g}", ""])


def solved_schedule(instance: Instance, solution: Solution) -> Schedule:
    rules, first = instance.rules, instance.rules.depot_count
    points = [(0.0, 0.0)] * (instance.order_count + first)
    if instance.points is not None:
        points = [(x, y) for x, y in instance.points.tolist()]
    routes, origins = [], set(rules.origins)
    for index, legs in enumerate(solution.legs):
        depot = points[rules.depots[index] if rules.depots else 0]
        visits = [
            Visit(None, *leg[1:], depot)
            if leg.to == DEPOT
            else Visit(str(leg.to + first), *leg[1:], points[leg.to + first])
            for leg in legs
        ]
        visits = [
            v._replace(kind="origin") if v.order_id and int(v.order_id) in origins else v
            for v in visits
        ]
        routes += [Route(str(index + 1), visits, instance.horizon, depot)] if legs else []
    return Schedule(
        name=instance.name,
        depot=points[0],
        routes=routes,
        unserved=[str(order + first) for order in solution.unserved],
        seconds=solution.seconds,
        cost=solution.cost if rules.fixed_costs or rules.distance_costs else None,
        has_unlike_vehicles=instance.has_unlike_vehicles,
    )


def route_of(
    vehicle_id: str, stops: Sequence[Stop], shift_end: float, origin: float = 0.0, unit: float = 1.0
) -> Route:
    """Returns the stops as a route whose times count from `origin`, in units of `unit` seconds."""
    visits = []
    for stop in stops:
        leave, arrive, finish = (
            (seconds_of(t) - origin) / unit for t in (stop.leave, stop.arrive, stop.finish)
        )
        leg = (leave, arrive, finish, stop.distance_meters, point_of(stop.location))
        visits.append(Visit(stop.order_id or None, *leg, stop.late, _KINDS.get(stop.kind, "")))
    return Route(vehicle_id, visits, (shift_end - origin) / unit)
