"""The times of a tour under further rules, just as its assessment has them."""

from math import inf

import numpy as np

from antfleet.colony.kernel.arrays import record
from antfleet.colony.kernel.assessment import assess, latest_departure, schedule, start_of_stay
from antfleet.colony.kernel.breaks import break_start
from antfleet.colony.kernel.compiled import Records, as_int64, entry_point, inlined
from antfleet.colony.kernel.packing import PackedProblem
from antfleet.colony.kernel.worksheet import Worksheet
from antfleet.colony.problem import BREAK, DEPOT, FINISH, NOWHERE

LEG = record(
    to=np.int64, leave=np.float64, arrive=np.float64, finish=np.float64, distance=np.float64
)


@entry_point
def write_legs(
    problem: PackedProblem, sheet: Worksheet, vehicle: int, size: int, is_eager: bool, legs: Records
) -> tuple[int, float, float, bool]:
    """Times the tour on the worksheet. It leaves as late as costs nothing, unless it is eager.

    Returns the number of its legs, which is 0 if it misses a time window; its cost; its lateness;
    and whether it keeps all the rules but those of its load.
    """
    terms, driver = problem.rules.vehicles[vehicle], problem.vehicles[vehicle]
    found = assess(problem, sheet, vehicle, size)
    finish, departure = schedule(problem, sheet, vehicle, size)[0], driver.ready
    if finish == inf or not (size or driver.under_way):
        return 0, 0.0, 0.0, found.is_legal
    if not is_eager or terms.work_cost or terms.max_work < inf:
        departure = max(departure, latest_departure(problem, sheet, vehicle, size, finish))
    count, taken, free = 0, 0, driver.ready
    for index in range(size + 1):
        step, stop = sheet.steps[index], as_int64(sheet.tour[index]) if index < size else DEPOT
        if index == (not driver.starts_away):
            free = max(free, departure)
        drive = step.drive
        while taken < step.breaks:
            rest = terms.first_break + taken
            start = break_start(problem, rest, free)
            driven, free = min(drive, start - free), start + problem.rules.breaks[rest].duration
            count = _add_leg(legs, count, BREAK, start - driven, start, free, 0.0)
            drive, taken = drive - driven, taken + 1
        start = start_of_stay(problem, step, stop, free + drive)
        if stop != DEPOT:
            count = _add_leg(
                legs, count, stop, start - drive, start, start + step.stay, step.distance
            )
        elif (index or driver.starts_away) and not (index == size and terms.end == NOWHERE):
            to = DEPOT if index < size or terms.end == terms.depot else FINISH
            count = _add_leg(legs, count, to, free, free + drive, free + drive, step.distance)
        free = start + step.stay
    cost = (found.travel_cost + found.other_cost) * problem.rules.cost_scale
    return count, cost, found.lateness, found.is_legal


@inlined
def _add_leg(
    legs: Records, count: int, to: int, leave: float, arrive: float, finish: float, length: float
) -> int:
    leg = legs[count]
    leg.to, leg.leave, leg.arrive, leg.finish, leg.distance = to, leave, arrive, finish, length
    return count + 1
