"""The evaluation as Python sees it: tours with their times, and what keeps an order out of any."""

from collections.abc import Sequence
from itertools import chain, pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from antfleet.colony.kernel.ant import new_ant
from antfleet.colony.kernel.arrays import Flags, Floats
from antfleet.colony.kernel.obstacles import OBSTACLE, find_obstacles
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.packing import pack
from antfleet.colony.kernel.random import seeded_random
from antfleet.colony.kernel.routes import allocate_routes
from antfleet.colony.kernel.rules import LEGAL
from antfleet.colony.kernel.timetable import CHEAPEST, EARLY, LEG, TIMED_TOUR, write_timetable
from antfleet.colony.kernel.tours import flatten
from antfleet.colony.problem import Problem, Tour
from antfleet.colony.settings import Parameters


class Leg(NamedTuple):
    """A break has no length, and its time before `arrive` is driving towards the next stop."""

    to: int  # an order, DEPOT, BREAK or FINISH
    leave: float
    arrive: float
    finish: float  # when service ends
    distance: float


class TimedTour(NamedTuple):
    legs: list[Leg]  # none if it misses a time window, and none for breaks after its end
    cost: float
    is_legal: bool  # given that its trips may take its orders


class Obstacle(NamedTuple):
    """Its fields are those of `kernel.obstacles.OBSTACLE`."""

    rule: int
    vehicle: int
    stop: int
    time: float


class Evaluator:
    """Judges one problem's tours just as the search does. Each call is one into compiled code."""

    def __init__(self, problem: Problem | PackedProblem) -> None:
        packed = pack(problem) if isinstance(problem, Problem) else problem
        self._packed = packed._replace(has=packed.has._replace(sums=True, timing=True))
        self._routes = allocate_routes(packed)

    def time(self, tours: Sequence[Tour], departure: int = CHEAPEST) -> list[TimedTour]:
        """Once a vehicle has set off, it goes on as early as it usefully can."""
        return self._write(self._packed, tours, (), departure)[0]

    def hold(self, tours: Sequence[Tour], not_before: Sequence[Sequence[float]]) -> list[TimedTour]:
        """Times the tours with a time to wait until for each leg that is not a break."""
        return self._write(self._packed, tours, [*chain.from_iterable(not_before)], EARLY)[0]

    def latest_leaves(
        self, tours: Sequence[Tour], margins: Floats, margin: float, stretch: float
    ) -> Floats:
        """Returns when each leg that is not a break must leave for nothing to be late or overtime.

        Everything is taken to last `stretch` times as long, and to be due `margin` earlier.
        """
        packed = self._packed
        orders, vehicles, gaps = packed.orders.copy(), packed.vehicles.copy(), packed.gaps.copy()
        orders["closes"] = orders["due"] - margins
        gaps[:, 0] -= margin
        orders["service"] *= stretch
        vehicles["pace"] *= stretch
        vehicles["latest_return"] = vehicles["shift_end"] - margin
        vehicles["work_until"] -= margin
        cautious = packed._replace(orders=orders, vehicles=vehicles, gaps=gaps)
        return self._write(cautious, tours, (), EARLY, wants_legs=False)[1]

    def obstacles(self, orders: Sequence[int]) -> list[Obstacle]:
        """A vehicle under way counts as having delivered all that is aboard, in no time."""
        packed = self._packed._replace(headroom=self._packed.capacity)
        ant = new_ant(packed, Parameters(), np.zeros((0, 0)), seeded_random(0))
        found, scope = np.zeros(len(orders), OBSTACLE), np.arange(packed.depot, dtype=np.int32)
        find_obstacles(packed, self._routes, ant, scope, np.array(orders, np.int32), found)
        return list(map(Obstacle._make, found.tolist()))

    def qualified(self, order: int) -> Flags:
        """By vehicle: whether it is on duty, and has the order's depot and skills."""
        return np.asarray(self._packed.refusals[self._packed.orders["needs"][order]] == LEGAL)

    def _write(
        self,
        packed: PackedProblem,
        tours: Sequence[Tour],
        holds: Sequence[float],
        departure: int,
        *,
        wants_legs: bool = True,
    ) -> tuple[list[TimedTour], Floats]:
        flat, timed = flatten(tours), np.zeros(len(packed.vehicles), TIMED_TOUR)
        rows, latest = np.zeros(len(flat) + len(packed.breaks), LEG), np.zeros(len(flat))
        not_before = np.concatenate([holds, np.full(len(flat), -inf)])
        timed["broken"], packed = LEGAL, packed._replace(has=packed.has._replace(rests=True))
        write_timetable(packed, self._routes, flat, not_before, departure, rows, latest, timed)
        legs = list(map(Leg._make, rows[: timed["end"].max(initial=0) * wants_legs].tolist()))
        spans = zip(pairwise([0, *timed["end"].tolist()]), timed.tolist(), strict=True)
        return [
            TimedTour(legs[a:b], cost, rule == LEGAL) for (a, b), (_, cost, rule) in spans
        ], latest
