"""When to leave: as late as the expected orders make worthwhile, and no later than is safe."""

from collections.abc import Container, Iterator, Sequence
from itertools import pairwise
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
    stops = sum(leg.to >= 0 for legs in routes for leg in legs)
    expected_work = outlook.orders * work / max(stops, 1)
    return slack >= expected_work + SPARE_SHARE * (work + expected_work)


def hold(
    problem: Problem,
    tours: Sequence[Tour],
    outlook: Outlook,
    stood: Sequence[float],
    leaving: Container[int] = (),
) -> list[list[Leg]]:
    """Times the tours as late as is useful and safe.

    `stood` is how long each vehicle has already waited since its last stop. Vehicles in `leaving`
    do not wait for company before their next trip.
    """
    routes = timetable(problem, tours)
    not_before = [
        list(_waits(problem, vehicle, legs, outlook, stood[index], index in leaving))
        for index, (vehicle, legs) in enumerate(zip(problem.vehicles, routes, strict=True))
    ]
    is_held = (
        time > leg.leave
        for times, legs in zip(not_before, routes, strict=True)
        for time, leg in zip(times, legs, strict=True)
    )
    return timetable(problem, tours, not_before) if any(is_held) else routes


def trips_of(legs: Sequence[Leg]) -> list[Sequence[Leg]]:
    """Each ends with its return to the depot."""
    ends = [index + 1 for index, leg in enumerate(legs) if leg.to == DEPOT]
    return [legs[start:end] for start, end in pairwise([0, *ends])]


def _waits(
    problem: Problem,
    vehicle: Vehicle,
    legs: Sequence[Leg],
    outlook: Outlook,
    stood: float,
    is_leaving: bool,
) -> Iterator[float]:
    """Yields the time until which each leg waits."""
    latest = iter(_latest_departures(problem, vehicle, legs, outlook))
    for number, trip in enumerate(trips_of(legs)):
        works = [leg.finish - leg.leave for leg in trip]
        if number == 0 and vehicle.under_way:
            free, first = vehicle.ready - stood, 0
        else:
            # Waiting at the depot for a later stop's time window beats waiting on the road.
            in_time_for_all = trip[-1].finish - sum(works) - outlook.margin
            in_time_for_all = in_time_for_all if outlook.most_standing < inf else 0.0
            for_company = 0.0 if is_leaving else outlook.last_order
            until = _last_plan(min(next(latest), max(for_company, in_time_for_all)), outlook)
            yield until
            free, first, is_leaving = max(until, trip[0].leave) + works[0], 1, False
        for leg, work in zip(trip[first:], works[first:], strict=True):
            until = min(next(latest), outlook.last_order, free + outlook.most_standing)
            until = (
                _last_plan(until, outlook) if outlook.joins_under_way and not is_leaving else 0.0
            )
            yield until
            free = max(free, until, leg.leave) + work


def _last_plan(time: float, outlook: Outlook) -> float:
    """Nothing is learnt between two plans, so a leg waits for a plan or not at all."""
    return (max(0.0, time) + 1e-6) // outlook.interval * outlook.interval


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
    """When each leg must start for the windows and the shift to keep their margin and reserve.

    No leg waits once an order of its own trip or of a later one has waited long enough.
    """
    latest, leave_by = vehicle.shift_end - outlook.margin + problem.reload, inf
    departures: list[float] = []
    for leg in reversed(legs):
        if leg.to == DEPOT:
            latest = min(latest, leave_by) - problem.reload
        else:
            order = problem.orders[leg.to]
            latest = _latest_start(order, latest - order.service * outlook.stretch, outlook.margin)
            leave_by = min(leave_by, order.leave_by)
        latest -= (leg.arrive - leg.leave) * outlook.stretch
        departures.append(min(latest, leave_by))
    return departures[::-1]


def _latest_start(order: Order, deadline: float, margin: float) -> float:
    if not order.windows:
        return deadline
    starts = (min(deadline, end - margin) for start, end in order.windows if start <= deadline)
    return max(starts, default=-inf)
