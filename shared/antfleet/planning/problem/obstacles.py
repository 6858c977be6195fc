"""Words for the rule that keeps an order from being served, as the evaluation has found it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from antfleet.colony import ANY_VEHICLE
from antfleet.colony.kernel import rules
from antfleet.colony.timetable import Evaluator, Obstacle
from antfleet.model import fleet_settings
from antfleet.model.times import LAST_NAMEABLE_SECONDS
from antfleet.planning.problem.fleet_problem import FleetProblem
from antfleet.planning.problem.orders import carriers_of
from antfleet.planning.problem.reasons import NO_ROOM, Explanation
from antfleet.planning.state.ledger import Ledger, depot_needed
from antfleet.v1 import plan_pb2

# By rule: the reason, what a vehicle cannot do, and what would help the one that comes nearest.
_WORDS = {
    rules.OTHER_DEPOT: (plan_pb2.REASON_NO_VEHICLE, "load at {depot}", "Base {one} there"),
    rules.SKILLS: (
        plan_pb2.REASON_MISSING_SKILLS,
        "offer all of these skills: {skills}",
        "Give them to {one}",
    ),
    rules.CAPACITY: (
        plan_pb2.REASON_EXCEEDS_CAPACITY,
        "carry it: {excess}",
        "Split it, or enlarge {one}",
    ),
    rules.MAX_TRIPS: (
        plan_pb2.REASON_NO_ROOM,
        "make another trip",
        "Raise the max_trips of {name}",
    ),
    rules.TIME_WINDOW: (
        plan_pb2.REASON_MISSES_TIME_WINDOW,
        "be {there} before {time}, which is after the last time window there",
        "Give it a later one",
    ),
    rules.SHIFT: (
        plan_pb2.REASON_EXCEEDS_SHIFT,
        "serve it and be done before {time}, which is past its legal overtime",
        "Extend the shift of {name}, or raise its max_overtime",
    ),
    rules.BREAKS: (
        plan_pb2.REASON_EXCEEDS_SHIFT,
        "serve it and take its breaks",
        "Widen the hours of the breaks of {name}",
    ),
} | {
    rule: (
        plan_pb2.REASON_EXCEEDS_SHIFT,
        f"serve it within its {key}",
        f"Raise the {key} of {{name}}",
    )
    for rule, key in (
        (rules.MAX_WORK, "max_work"),
        (rules.MAX_STOPS, "max_stops"),
        (rules.MAX_DISTANCE, "max_distance_km"),
    )
}
_NO_ONE_ON_DUTY = Explanation(
    plan_pb2.REASON_NO_VEHICLE, "No vehicle is on duty. Add one, or make one available."
)


def obstacles_to(
    ledger: Ledger, fleet_problem: FleetProblem, orders: Sequence[int]
) -> dict[int, Explanation]:
    """Explains those of the orders that no vehicle could serve, even with nothing else to do."""
    if not orders:
        return {}
    part = fleet_problem.with_only(orders)
    wording = _Wording(ledger, part, len(orders))
    return {order: why for number, order in enumerate(orders) if (why := wording.of(number))}


def no_room_for(fleet_problem: FleetProblem, order: int) -> Explanation:
    if (bound := fleet_problem.problem.orders[order].vehicle) == ANY_VEHICLE:
        return NO_ROOM
    name = fleet_problem.vehicles[bound].id
    return NO_ROOM._replace(
        detail=f"Only {name} may take it, and other orders fill that vehicle's day. "
        "Raise its priority, or give it to another vehicle."
    )


class _Wording:
    def __init__(self, ledger: Ledger, part: FleetProblem, count: int) -> None:
        self._ledger, self._part, problem = ledger, part, part.problem
        self._evaluator = Evaluator(problem)
        self._found = self._evaluator.obstacles(range(count))
        self._capacity = np.array([vehicle.capacity for vehicle in problem.vehicles])
        self._largest: dict[object, list[float]] = {}
        self._carriers = carriers_of(part.vehicles)
        # Advice to free an order must work, so the bound ones are tried with every vehicle too.
        self._if_freed: dict[int, Obstacle] = {}
        if bound := [number for number in range(count) if self._could_be_freed(number)]:
            freed = [order._replace(vehicle=ANY_VEHICLE) for order in problem.orders]
            found = Evaluator(replace(problem, orders=freed)).obstacles(bound)
            self._if_freed = dict(zip(bound, found, strict=True))

    def _could_be_freed(self, number: int) -> bool:
        is_bound = self._part.problem.orders[number].vehicle != ANY_VEHICLE
        is_aboard = self._part.names[number] in self._carriers
        return is_bound and not is_aboard and self._found[number].rule != rules.LEGAL

    def of(self, number: int) -> Explanation | None:
        obstacle, entry = self._found[number], self._part.entries[number]
        if obstacle.rule == rules.LEGAL:
            return None
        if obstacle.rule <= rules.OFF_DUTY:
            return _NO_ONE_ON_DUTY
        reason, deed, advice = _WORDS.get(obstacle.rule, _WORDS[rules.CAPACITY])
        order, name = self._ledger.parsed(entry), self._part.vehicles[obstacle.vehicle].id
        is_bound = self._part.problem.orders[number].vehicle != ANY_VEHICLE
        time = max(self._ledger.now + obstacle.time, order.ready)
        subject = "No vehicle on duty can"
        if is_bound:
            tie = "bound to" if number in self._if_freed else "aboard"
            subject = f"It is {tie} {{name}}, which cannot"
        elif obstacle.rule > rules.CAPACITY:
            subject = "No vehicle that could carry it can"
        is_off_duty = not self._part.problem.vehicles[obstacle.vehicle].on_duty
        if is_off_duty and obstacle.rule == rules.MAX_TRIPS:
            advice = "Make {name} available, or transfer the order"
        detail = f"{subject} {deed}. {advice}.".format(
            name=name,
            one=name if is_bound else "a vehicle",
            depot=depot_needed(entry, order) or "the default depot",
            skills=", ".join(sorted(order.skills)),
            excess=self._excess(number) if reason == plan_pb2.REASON_EXCEEDS_CAPACITY else "",
            there="at its origin" if obstacle.stop != number else "at its place",
            time=self._clock(time) if "{time}" in deed else "",
        )
        if self._if_freed.get(number, obstacle).rule > obstacle.rule:
            detail += " Or free the order for another vehicle, by clearing its vehicle_id."
        return Explanation(reason, detail)

    def _excess(self, number: int) -> str:
        order = self._part.problem.orders[number]
        if (needs := (order.skills, order.vehicle, order.depot)) not in self._largest:
            capacities = self._capacity[self._evaluator.qualified(number)]
            self._largest[needs] = capacities.max(axis=0).tolist()
        needed = map(max, order.delivery, order.pickup or order.delivery)
        amounts = zip(self._part.dimensions, needed, self._largest[needs], strict=True)
        excesses = [
            f"{n:g} {name} where the most is {most:g}" for name, n, most in amounts if n > most
        ]
        return f"it needs {' and '.join(excesses or ['more room in some dimension'])}"

    def _clock(self, time: float) -> str:
        zone = fleet_settings.time_zone(self._ledger.fleet)
        return f"{datetime.fromtimestamp(min(time, LAST_NAMEABLE_SECONDS), zone):%H:%M}"
