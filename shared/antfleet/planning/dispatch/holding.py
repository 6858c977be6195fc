"""When to leave: as late as the expected orders make worthwhile, and no later than is safe."""

from collections.abc import Container, Sequence
from math import inf

from antfleet.colony import DEPOT, Leg, Order, Problem, Vehicle
from antfleet.colony.problem import Tour
from antfleet.colony.timetable import timetable
from antfleet.planning.dispatch.anticipation import Outlook

# Trips never fill a day exactly, so waiting also needs this share of all the work as slack.
SPARE_SHARE = 0.6


def can_afford_to_wait(problem: Problem, routes: Sequence[Sequence[Leg]], outlook: Outlook) -> bool:
    """Whether the fleet's slack covers the work still expected, with some to spare."""
    slack = work = 0.0
    for vehicle, legs in zip(problem.vehicles, routes, strict=True):
        busy = sum(leg.finish - leg.leave + problem.reload * (leg.to == DEPOT) for leg in legs)
        work += busy
        if vehicle.max_trips != 0:
            slack += max(
                0.0, vehicle.shift_end - outlook.margin - vehicle.ready - busy - outlook.interval
            )
    stops = sum(leg.to != DEPOT for legs in routes for leg in legs)
    expected_work = outlook.orders * work / max(stops, 1)
    return slack >= expected_work + SPARE_SHARE * (work + expected_work)


def hold(
    problem: Problem, tours: Sequence[Tour], outlook: Outlook, leaving: Container[int] = ()
) -> list[list[Leg]]:
    """Times the tours as late as is safe. Vehicles in `leaving` begin their next trip at once."""
    not_before = []
    for index, legs in enumerate(timetable(problem, tours)):
        vehicle, may_wait = problem.vehicles[index], index not in leaving
        times, at_depot = [], vehicle.under_way is None
        for leg, latest in zip(
            legs, _latest_departures(problem, vehicle, legs, outlook), strict=True
        ):
            until = max(0.0, min(latest, outlook.last_order))
            # Nothing is learnt between two plans, so a leg waits for a plan or not at all.
            last_plan = (until + 1e-6) // outlook.interval * outlook.interval
            times.append(last_plan if may_wait and (at_depot or outlook.joins_under_way) else -inf)
            may_wait |= at_depot
            at_depot = leg.to == DEPOT
        not_before.append(times)
    return timetable(problem, tours, not_before)


def with_margin(order: Order, margin: float, planned_start: float = -inf) -> Order:
    """Closes the order's time windows a safety margin early, but not before its planned start."""
    if not order.windows:
        return order
    windows = tuple(
        (start, max(start, end - margin, min(planned_start, end))) for start, end in order.windows
    )
    return order._replace(windows=windows)


def _latest_departures(
    problem: Problem, vehicle: Vehicle, legs: Sequence[Leg], outlook: Outlook
) -> list[float]:
    """When each leg must start for the windows and the shift to keep their margin and reserve."""
    latest, departures = vehicle.shift_end - outlook.margin + problem.reload, []
    for leg in reversed(legs):
        if leg.to == DEPOT:
            latest -= problem.reload
        else:
            order = problem.orders[leg.to]
            latest = _latest_start(order, latest - order.service * outlook.stretch, outlook.margin)
        latest -= (leg.arrive - leg.leave) * outlook.stretch
        departures.append(latest)
    return departures[::-1]


def _latest_start(order: Order, deadline: float, margin: float) -> float:
    if not order.windows:
        return deadline
    starts = (min(deadline, end - margin) for start, end in order.windows if start <= deadline)
    return max(starts, default=-inf)
