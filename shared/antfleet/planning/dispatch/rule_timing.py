"""When the vehicles of a fleet with further rules leave.

Each vehicle's next leg waits for as long as its whole tour can still be driven with the margin.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from math import inf

from antfleet.colony import BREAK, Leg, Problem, Solution, Tour, Vehicle
from antfleet.colony.timetable import TourTimer
from antfleet.planning.dispatch.anticipation import Outlook
from antfleet.planning.dispatch.holding import with_margin


def timed_under_rules(
    problem: Problem, solution: Solution, outlook: Outlook | None, stood: Sequence[float]
) -> list[list[Leg]]:
    """With no outlook, each leaves as soon as its costs and limits allow."""
    tours, timer = solution.memory.tours, TourTimer(problem)
    leaves = [vehicle.ready for vehicle in problem.vehicles]
    if outlook:
        cautious = TourTimer(_with_margins(problem, outlook))
        for index, (vehicle, tour) in enumerate(zip(problem.vehicles, tours, strict=True)):
            if legs := solution.legs[index]:
                wanted = _wanted_departure(problem, vehicle, tour, legs, outlook, stood[index])
                leaves[index] = _latest_safe(cautious, index, tour, vehicle.ready, wanted, outlook)
    return [timer.time(index, tour, leaves[index]).legs for index, tour in enumerate(tours)]


def _with_margins(problem: Problem, outlook: Outlook) -> Problem:
    orders = [with_margin(o, outlook.margin)._replace(max_lateness=0.0) for o in problem.orders]
    vehicles = [
        v._replace(shift_end=v.shift_end - outlook.margin, max_overtime=0.0)
        for v in problem.vehicles
    ]
    return replace(problem, orders=orders, vehicles=vehicles)


def _wanted_departure(
    problem: Problem,
    vehicle: Vehicle,
    tour: Tour,
    legs: Sequence[Leg],
    outlook: Outlook,
    stood: float,
) -> float:
    """`legs` leave as late as costs nothing."""
    is_paid = bool(vehicle.costs.work)
    if not vehicle.under_way:
        sets_off = next(leg.leave for leg in legs if leg.to != BREAK or leg.leave < leg.arrive)
        wanted = max(outlook.last_order, sets_off - outlook.margin)
    elif outlook.joins_under_way and not is_paid:
        wanted = min(outlook.last_order, vehicle.ready - stood + outlook.most_standing)
    else:
        wanted = vehicle.ready
    # A vehicle that waits takes its next break as a stop, and not as part of the wait.
    next_break = vehicle.breaks[0].windows[0][0] if vehicle.breaks else inf
    due = (problem.orders[stop].leave_by for stop in tour if stop >= 0)
    return min([wanted, next_break, *due])


def _latest_safe(
    timer: TourTimer, vehicle: int, tour: Tour, ready: float, wanted: float, outlook: Outlook
) -> float:
    """Nothing is learnt between two plans, so a vehicle waits for a plan or not at all."""
    plans = range(int(ready // outlook.interval) + 1, int((wanted + 1e-6) // outlook.interval) + 1)

    def is_too_late(plan: int) -> bool:
        return not timer.time(vehicle, tour, plan * outlook.interval).is_legal

    safe = bisect_left(plans, True, key=is_too_late)
    return plans[safe - 1] * outlook.interval if safe else ready
