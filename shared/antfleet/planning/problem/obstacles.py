"""Why no vehicle could serve an order, even with nothing else to do.

Orders are held against all kinds of vehicle at once, in arrays of [order, kind].
"""

from collections.abc import Sequence
from datetime import datetime
from math import inf

import numpy as np

from antfleet import colony
from antfleet.colony import Loading
from antfleet.colony.kernel.arrays import TOLERANCE, Flags, Floats
from antfleet.colony.kernel.network import measure
from antfleet.colony.problem import ANY_VEHICLE
from antfleet.colony.skills import SkillTable
from antfleet.model import fleet_settings
from antfleet.model.times import LAST_NAMEABLE_SECONDS
from antfleet.planning.problem.fleet_problem import ON_DUTY, FleetProblem
from antfleet.planning.problem.reasons import Explanation
from antfleet.planning.problem.rules import DEPOT_SKILL
from antfleet.planning.state.ledger import Ledger
from antfleet.v1 import plan_pb2

CELLS_AT_A_TIME = 250_000

# An order's skills, and the vehicle that it is bound to.
_Needs = tuple[frozenset[str], int]

_NO_TRIP_LEFT = Explanation(
    plan_pb2.REASON_NO_ROOM,
    "Every vehicle that could take it has made all its trips. Raise max_trips, or add a vehicle.",
)
_NO_ONE_ON_DUTY = Explanation(
    plan_pb2.REASON_NO_VEHICLE, "No vehicle is on duty. Add one, or make one available."
)


class Obstacles:
    """Under further rules it counts no travel, so it finds only the plainest obstacles."""

    def __init__(self, ledger: Ledger, fleet_problem: FleetProblem) -> None:
        self._ledger, self._fleet_problem = ledger, fleet_problem
        self._problem = problem = fleet_problem.problem
        numbers: dict[colony.Vehicle, int] = {}
        self._kind_of = [numbers.setdefault(each, len(numbers)) for each in problem.vehicles]
        self._kinds = kinds = list(numbers)
        self._first_of_kind = np.unique(self._kind_of, return_index=True)[1]
        self._skill_table = SkillTable(kinds)
        shape = (len(kinds), len(fleet_problem.dimensions))
        self._capacity = np.array([kind.capacity for kind in kinds], float).reshape(shape)
        # Caches around methods would form cycles, which keep the whole ledger alive past its plan.
        self._qualified_for: dict[_Needs, Flags] = {}
        self._largest_for: dict[_Needs, list[float]] = {}

    def of(self, orders: Sequence[int]) -> dict[int, Explanation]:
        found, step = {}, max(1, CELLS_AT_A_TIME // max(1, len(self._kinds)))
        for start in range(0, len(orders), step):
            block = orders[start : start + step]
            is_able = self._able(block)
            arrivals, returns, is_in_time = self._times(block, is_able)
            for row in np.flatnonzero(~is_in_time).tolist():
                order = self._problem.orders[block[row]]
                is_unfit = not is_able[row].any()
                found[block[row]] = (
                    self._unfit(order) if is_unfit else self._late(arrivals[row], returns[row])
                )
        return found

    def able_vehicles(self, order: int) -> list[int]:
        """One of each kind that has the order's skills, and room for it."""
        if (bound := self._problem.orders[order].vehicle) != ANY_VEHICLE:
            return [bound]
        return list(self._first_of_kind[self._able([order])[0]].tolist())

    def _able(self, block: Sequence[int]) -> Flags:
        orders = [self._problem.orders[index] for index in block]
        is_able = np.array([self._qualified(order.skills, order.vehicle) for order in orders])
        # A parcel that has been loaded asks for no skill, and for no room.
        needed = np.array([_needed(order) for order in orders], float)
        needed[[not order.skills for order in orders]] = 0
        for dimension in np.flatnonzero(needed.any(axis=0)):
            is_able &= needed[:, dimension, None] <= self._capacity[:, dimension] + TOLERANCE
        return is_able

    def _qualified(self, skills: frozenset[str], vehicle: int) -> Flags:
        if (skills, vehicle) not in self._qualified_for:
            flags = self._skill_table.having(skills)
            if vehicle != ANY_VEHICLE:
                flags &= np.arange(len(self._kinds)) == self._kind_of[vehicle]
            self._qualified_for[skills, vehicle] = flags
        return self._qualified_for[skills, vehicle]

    def _times(self, block: Sequence[int], is_able: Flags) -> tuple[Floats, Floats, Flags]:
        """Each order's earliest arrival and return, and whether any return is in legal time."""
        orders = [self._problem.orders[index] for index in block]
        arrival, back = self._drives(block)
        arrival = np.where(is_able, arrival, inf)
        home = _service_starts(orders, arrival) + (back + [o.service for o in orders])[:, None]
        legal_ends = np.array([kind.shift_end + kind.max_overtime for kind in self._kinds])
        is_in_time = (home <= legal_ends + TOLERANCE).any(axis=1)
        return arrival.min(axis=1, initial=inf), home.min(axis=1, initial=inf), is_in_time

    def _drives(self, block: Sequence[int]) -> tuple[Floats, Floats]:
        """When each kind could be at each order, and how long the way home from it takes."""
        problem, kinds, depot = self._problem, self._kinds, len(self._problem.orders)
        ready = np.array([kind.ready for kind in kinds])
        if self._fleet_problem.is_under_rules:
            return ready[None, :], np.zeros(len(block))
        orders, rows = [problem.orders[index] for index in block], np.array(block)
        is_out = np.array([kind.under_way is not None for kind in kinds], bool)
        places = np.array([k.under_way.place if k.under_way else depot for k in kinds], int)
        loaded = ready + is_out * (measure(problem.space, places, depot)[1] + problem.reload)
        loaded[[kind.max_trips == 0 for kind in kinds]] = inf
        release = np.array([order.release for order in orders])[:, None]
        arrival = np.maximum(loaded, release) + measure(problem.space, depot, rows[:, None])[1]
        may_join = np.array([order.loading != Loading.AT_DEPOT for order in orders])
        if is_out.any() and may_join.any():
            direct = ready + measure(problem.space, places, rows[:, None])[1]
            arrival = np.where(may_join[:, None] & is_out & (release <= ready), direct, arrival)
        return arrival, measure(problem.space, rows, depot)[1]

    def _unfit(self, order: colony.Order) -> Explanation:
        depots = {skill for skill in order.skills if skill.startswith(DEPOT_SKILL)}
        if not self._qualified(frozenset((ON_DUTY,)), order.vehicle).any():
            return _NO_ONE_ON_DUTY
        if not self._qualified(frozenset((ON_DUTY, *depots)), order.vehicle).any():
            name = depots.pop().removeprefix(DEPOT_SKILL) or "the default depot"
            return Explanation(plan_pb2.REASON_NO_VEHICLE, f"No vehicle on duty loads at {name}.")
        if not self._qualified(order.skills, order.vehicle).any():
            skills = ", ".join(sorted(order.skills - depots - {ON_DUTY}))
            detail = f"No vehicle on duty has all of these skills: {skills}. Add one that does."
            return Explanation(plan_pb2.REASON_MISSING_SKILLS, detail)
        largest, names = self._largest(order.skills, order.vehicle), self._fleet_problem.dimensions
        excesses = [
            f"{need:g} {name} where the most is {room:g}"
            for name, need, room in zip(names, _needed(order), largest, strict=True)
            if need > room
        ]
        cause = (
            f"It needs {' and '.join(excesses)}"
            if excesses
            else "No one vehicle has room for it in every dimension"
        )
        return Explanation(
            plan_pb2.REASON_EXCEEDS_CAPACITY, f"{cause}. Split it, or add a larger vehicle."
        )

    def _largest(self, skills: frozenset[str], vehicle: int) -> list[float]:
        if (skills, vehicle) not in self._largest_for:
            capacities = self._capacity[self._qualified(skills, vehicle)]
            self._largest_for[skills, vehicle] = capacities.max(axis=0).tolist()
        return self._largest_for[skills, vehicle]

    def _late(self, first_arrival: float, first_return: float) -> Explanation:
        if first_arrival == inf:
            return _NO_TRIP_LEFT
        if first_return == inf:
            detail = (
                f"No vehicle can be there before {self._clock(first_arrival)}, "
                "which is after its last time window. Give it a later one."
            )
            return Explanation(plan_pb2.REASON_MISSES_TIME_WINDOW, detail)
        detail = (
            f"No vehicle could serve it and be home before {self._clock(first_return)}, "
            "which is past its legal overtime. Extend a shift, or raise max_overtime."
        )
        return Explanation(plan_pb2.REASON_EXCEEDS_SHIFT, detail)

    def _clock(self, seconds_from_now: float) -> str:
        seconds = min(self._ledger.now + seconds_from_now, LAST_NAMEABLE_SECONDS)
        zone = fleet_settings.time_zone(self._ledger.fleet)
        return f"{datetime.fromtimestamp(seconds, zone):%H:%M}"


def _needed(order: colony.Order) -> tuple[float, ...]:
    return tuple(map(max, order.delivery, order.pickup)) if order.pickup else order.delivery


def _service_starts(orders: Sequence[colony.Order], arrival: Floats) -> Floats:
    """Infinite where the last time window has closed, and the lateness allowed has passed."""
    start = np.full(arrival.shape, inf)
    for turn in range(max(1, *(len(order.windows) for order in orders))):
        windows = [o.windows[turn % len(o.windows)] if o.windows else (-inf, inf) for o in orders]
        opens, closes = np.array(windows).T[:, :, None]
        closes += np.array([order.max_lateness for order in orders])[:, None] + 2 * TOLERANCE
        start = np.minimum(start, np.where(arrival <= closes, np.maximum(arrival, opens), inf))
    return start
