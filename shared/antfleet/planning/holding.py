"""When to leave: as late as the expected orders make worthwhile, and no later than is safe."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from antfleet.colony import DEPOT, Leg, Order, Problem, Vehicle
from antfleet.colony.problem import Tour
from antfleet.colony.timetable import timetable


@dataclass(frozen=True)
class Outlook:
    """What is still to come. Times count from now, as the problem's do."""

    last_order: float  # the first plan that knows all of today's orders
    work: float  # the driving and service that the expected orders will take
    joins_under_way: bool  # whether they can join a trip that has left
    interval: float
    margin: float


def strip_expected(tour: Tour, real_count: int) -> Tour:
    """The tour's real orders, without the trips that have none."""
    stops = [stop for stop in tour if stop < real_count]
    return [
        stop
        for stop, following in zip(stops, [*stops[1:], DEPOT], strict=False)
        if stop != DEPOT or following != DEPOT
    ]


def hold(
    problem: Problem, tours: Sequence[Tour], real_count: int, outlook: Outlook, x
) -> list[list[Leg]]:
    """The legs of the real orders, each leaving when the policy says."""
    real_tours = [strip_expected(tour, real_count) for tour in tours]
    with_expected, at_once = timetable(problem, tours), timetable(problem, real_tours)
    relaxed = _slack(problem, with_expected, outlook) >= x.get("k", 1.0) * outlook.work
    if not relaxed and not x.get("follow", 0):
        return at_once
    not_before = []
    for vehicle, full, real in zip(problem.vehicles, with_expected, at_once, strict=True):
        limits = _limits_with_expected(problem, vehicle, full, real, outlook.margin, relaxed, x)
        safe = _latest_departures(problem, vehicle, real, outlook.margin)
        times, at_depot = [], vehicle.under_way is None
        for leg, limit, latest in zip(real, limits, safe, strict=True):
            until = min(limit, latest, outlook.last_order)
            # Nothing new is learnt between two plans, so a leg waits for a plan or not at all.
            until = (until + 1e-6) // outlook.interval * outlook.interval if until > 0 else -inf
            times.append(until if at_depot or outlook.joins_under_way else -inf)
            at_depot = leg.to == DEPOT
        not_before.append(times)
    return timetable(problem, real_tours, not_before)


def _slack(problem: Problem, routes: Sequence[Sequence[Leg]], outlook: Outlook) -> float:
    """The fleet's time that neither real nor expected orders take."""
    slack = 0.0
    for vehicle, legs in zip(problem.vehicles, routes, strict=True):
        if legs or vehicle.max_trips != 0:
            busy = sum(
                leg.finish - leg.leave + (problem.reload if leg.to == DEPOT else 0) for leg in legs
            )
            slack += max(0.0, vehicle.shift_end - outlook.margin - vehicle.ready - busy)
    return slack


def _limits_with_expected(problem, vehicle, full, real, margin, relaxed, x) -> list[float]:
    """For each real leg, the latest start that leaves room for the expected orders after it."""
    latest = (
        _latest_departures(problem, vehicle, full, margin)
        if relaxed
        else [leg.leave for leg in full]
    )
    limits, position = [], 0
    for leg in real:
        first = position
        while full[position].to != leg.to:
            position += 1
        # Trips of expected orders alone, which come before this leg's, are no reason to hurry.
        for index in range(first, position):
            if full[index].to == DEPOT:
                first = index + 1
        limits.append(latest[position if x.get("pos", 0) else first])
        position += 1
    return limits


def _latest_departures(
    problem: Problem, vehicle: Vehicle, legs: Sequence[Leg], margin: float
) -> list[float]:
    """When each leg must start for every later window and the shift's end to keep their margin."""
    latest, departures = vehicle.shift_end - margin + problem.reload, []
    for leg in reversed(legs):
        if leg.to == DEPOT:
            latest -= problem.reload
        else:
            order = problem.orders[leg.to]
            latest = _latest_start(order, latest - order.service, margin)
        latest -= leg.arrive - leg.leave
        departures.append(latest)
    return departures[::-1]


def _latest_start(order: Order, deadline: float, margin: float) -> float:
    if not order.windows:
        return deadline
    starts = (min(deadline, end - margin) for start, end in order.windows if start <= deadline)
    return max(starts, default=-inf)
