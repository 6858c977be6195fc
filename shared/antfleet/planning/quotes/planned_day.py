"""One day's known orders in tours, to which another order can be added on trial."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from antfleet.colony import Budget, Leg, Settings, Tour, solve
from antfleet.colony.kernel.timetable import EARLY
from antfleet.colony.problem import DEPOT
from antfleet.colony.timetable import Evaluator
from antfleet.model.times import timestamp
from antfleet.planning.events.progress import advance
from antfleet.planning.problem.fleet_problem import FleetProblem, build_problem
from antfleet.planning.problem.lateness import excuse_lateness
from antfleet.planning.problem.obstacles import no_room_for, obstacles_to
from antfleet.planning.problem.reasons import Explanation
from antfleet.planning.problem.remaining import (
    TOO_MANY_DIMENSIONS,
    dimensions_in_use,
    outside_the_area,
    places_of_vehicles,
    todays_orders,
    working_vehicles,
)
from antfleet.planning.problem.room import Changes, promised_tours, room_for_each
from antfleet.planning.state.calendar import WorkingDay
from antfleet.planning.state.ledger import Ledger
from antfleet.travel.roads import Roads
from antfleet.travel.travel_times import TravelTimes
from antfleet.v1.plan_pb2 import STATUS_UNASSIGNED
from antfleet.v1.quote_pb2 import QuotedSlot
from antfleet.v1.state_pb2 import OrderState

LATER_DAY_ITERATIONS = 20
# The ants that rearrange tours bound a quote's time.
ANTS_PER_QUOTE = (1_000, 18_000)
MOST_ORDERS_FOR_ALL_ANTS = 100


class PlannedDay:
    """Today goes by the announced tours. A later day has none yet, so it searches for some."""

    def __init__(self, ledger: Ledger, day: WorkingDay, roads: Roads | None) -> None:
        self.day, self._ledger = day, ledger
        far, places = outside_the_area(ledger, ledger.open_orders())
        self._travel = TravelTimes(ledger.fleet, [*places, *places_of_vehicles(ledger)], roads)
        advance(ledger, self._travel)
        self._working = working_vehicles(ledger, day)
        self._entries = todays_orders(ledger, day, self._travel, far, ledger.open_orders())[0]
        if ledger.last_plan_time is not None:
            # What the last plan could not serve holds no room.
            self._entries = [e for e in self._entries if e.status != STATUS_UNASSIGNED]
        self._plans: dict[tuple[str, ...], tuple[FleetProblem, Sequence[Tour]]] = {}
        self._plan(dimensions_in_use(ledger, self._working, self._entries)[0])

    def quote(self, entries: Sequence[OrderState], share: float) -> list[QuotedSlot]:
        """`share` is these slots' part of the whole quote, and so of its ants."""
        ledger, day = self._ledger, self.day
        ants = share * _ants_per_quote(len(self._entries))
        far, places = outside_the_area(ledger, entries)
        travel = self._travel.including(places)
        todays, noes = todays_orders(ledger, day, travel, far, entries)
        dimensions, left_out = dimensions_in_use(
            ledger, self._working, chain(self._entries, todays)
        )
        noes |= dict.fromkeys(left_out, TOO_MANY_DIMENSIONS)
        yeses: dict[str, QuotedSlot] = {}
        if todays := [entry for entry in todays if entry.order.id not in noes]:
            asked = build_problem(ledger, day, travel, todays, self._working, dimensions)
            impossible = obstacles_to(ledger, asked, range(len(todays)))
            noes |= {
                asked.names[n]: impossible.get(n) or no_room_for(asked, n)
                for n in range(len(todays))
            }
            if possible := [n for n in range(len(todays)) if n not in impossible]:
                known, promised = self._plan(dimensions)
                orders = [len(known.entries) + number for number in possible]
                both = known.joined(asked, travel)
                rooms = zip(
                    orders, room_for_each(both.problem, promised, orders, ants), strict=True
                )
                yeses = {
                    both.names[order]: self._yes(both, promised, changed, order)
                    for order, changed in rooms
                    if changed
                }
        ledger.forget_parsed(entries)
        return [yeses.get(entry.order.id) or _no(noes[entry.order.id]) for entry in entries]

    def _plan(self, dimensions: Sequence[str]) -> tuple[FleetProblem, Sequence[Tour]]:
        if (key := tuple(dimensions)) not in self._plans:
            if len(self._plans) > 1:
                self._plans.popitem()
            known = build_problem(
                self._ledger, self.day, self._travel, self._entries, self._working, key
            )
            known = excuse_lateness(self._ledger, known)
            self._plans[key] = known, self._tours(known)
        return self._plans[key]

    def _tours(self, known: FleetProblem) -> Sequence[Tour]:
        if self._ledger.last_plan_time is not None:
            return promised_tours(known.problem, known.announced_tours(self._ledger))
        settings = Settings(Budget(iterations=LATER_DAY_ITERATIONS))
        return solve(known.problem, settings).memory.tours

    def _yes(
        self, both: FleetProblem, tours: Sequence[Tour], changed: Changes, order: int
    ) -> QuotedSlot:
        answer, meters = QuotedSlot(feasible=True), 0.0
        for vehicle, tour in changed.items():
            before, after = _timed(both, vehicle, tours[vehicle], tour)
            meters += sum(leg.distance for leg in after) - sum(leg.distance for leg in before)
            for leg in (leg for leg in after if leg.to == order):
                answer.vehicle_id = both.vehicles[vehicle].id
                answer.arrive.CopyFrom(timestamp(self._ledger.now + leg.arrive))
        answer.extra_meters = round(meters, 1)
        return answer


def _ants_per_quote(orders: int) -> float:
    """A larger fleet is asked more often, and has more places where an order fits as it is."""
    fewest, most = ANTS_PER_QUOTE
    return max(fewest, most * MOST_ORDERS_FOR_ALL_ANTS / max(orders, MOST_ORDERS_FOR_ALL_ANTS))


def _no(why: Explanation) -> QuotedSlot:
    return QuotedSlot(feasible=False, reason=why.reason, detail=why.detail)


def _timed(fleet_problem: FleetProblem, vehicle: int, *tours: Tour) -> list[list[Leg]]:
    """Times several tours of one vehicle, each leaving as early as it can."""
    alone = replace(fleet_problem.problem, vehicles=[fleet_problem.problem.vehicles[vehicle]])
    stops = sorted({stop for tour in tours for stop in tour} - {DEPOT})
    if not stops:
        return [[] for _ in tours]
    part, numbers = alone.with_only(stops), {stop: number for number, stop in enumerate(stops)}
    renumbered = [[numbers.get(stop, DEPOT) for stop in tour] for tour in tours]
    evaluator = Evaluator(part)
    routes = [evaluator.time([tour], EARLY)[0].legs for tour in renumbered]
    return [
        [leg._replace(to=stops[leg.to]) if leg.to >= 0 else leg for leg in legs] for legs in routes
    ]
