"""What happened in a day, pieced together from the assignments as a consumer would."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from antfleet.model.times import seconds_of
from antfleet.v1.plan_pb2 import STATUS_DISPATCHED, STOP_KIND_ORDER, Assignment, Stop


@dataclass
class Journal:
    stops: dict[str, list[Stop]] = field(default_factory=dict)  # as driven, by vehicle
    shift_ends: dict[str, float] = field(default_factory=dict)
    ordered: list[str] = field(default_factory=list)  # the orders that came and stood
    windows: int = 0
    moved_stops: int = 0
    seconds: float = 0.0  # spent waiting for plans
    _announced: dict[str, str] = field(default_factory=dict)

    @property
    def distance_meters(self) -> float:
        return sum(stop.distance_meters for stops in self.stops.values() for stop in stops)

    @property
    def max_overtime_seconds(self) -> float:
        returns = (
            seconds_of(s[-1].finish) - self.shift_ends[v] for v, s in self.stops.items() if s
        )
        return max(0.0, round(max(returns, default=0.0), 4))

    @property
    def served(self) -> list[Stop]:
        return [s for stops in self.stops.values() for s in stops if s.kind == STOP_KIND_ORDER]

    @property
    def unserved(self) -> list[str]:
        served = {stop.order_id for stop in self.served}
        return [order_id for order_id in self.ordered if order_id not in served]

    def count_moves(self, assignments: Iterable[Assignment]) -> None:
        for assignment in assignments:
            for stop in assignment.stops:
                if stop.kind == STOP_KIND_ORDER:
                    before = self._announced.get(stop.order_id, assignment.vehicle_id)
                    self.moved_stops += before != assignment.vehicle_id
                    self._announced[stop.order_id] = assignment.vehicle_id


def dispatched_stops(assignment: Assignment) -> list[Stop]:
    return [stop for stop in assignment.stops if stop.status == STATUS_DISPATCHED]
