"""Whether a tour keeps the further rules, and what it costs. Each of them is decided here alone.

The tour is the first `size` stops on the worksheet, with DEPOT before each trip to be loaded.
"""

from math import inf
from typing import NamedTuple

from antfleet.colony.kernel.arrays import TOLERANCE
from antfleet.colony.kernel.breaks import break_start, latest_break_start
from antfleet.colony.kernel.compiled import Records, as_int64, inlined
from antfleet.colony.kernel.feasibility import latest_service_start, service_start
from antfleet.colony.kernel.network import distance, duration
from antfleet.colony.kernel.packing import PackedProblem
from antfleet.colony.kernel.worksheet import Worksheet
from antfleet.colony.problem import DEPOT, NOWHERE

# A second of lateness costs as much as driving for this many, which is more than one of overtime.
LATENESS_PRICE = 100.0


class Assessment(NamedTuple):
    is_legal: bool
    travel_cost: float
    other_cost: float  # without the price of lateness
    lateness: float
    finish: float


@inlined
def travel(problem: PackedProblem, terms: Records, origin: int, to: int) -> tuple[float, float]:
    """The distance and the time of a leg, for the vehicle with these terms."""
    if origin == NOWHERE or to == NOWHERE:
        return 0.0, 0.0
    length = distance(problem.network, origin + terms.first_row, to)
    return length, duration(problem.network, origin + terms.first_row, to, length) * terms.pace


@inlined
def travel_cost(terms: Records, length: float, drive: float) -> float:
    return float(terms.distance_cost * length + terms.driving_cost * drive)


@inlined
def _within_limits(terms: Records, stops: int, length: float, driving: float) -> bool:
    return bool(
        stops <= terms.max_stops
        and length <= terms.max_distance + TOLERANCE
        and driving <= terms.max_driving + TOLERANCE
    )


@inlined
def lateness_cost(problem: PackedProblem, lateness: float) -> float:
    return LATENESS_PRICE * problem.speed * lateness


@inlined
def assess(problem: PackedProblem, sheet: Worksheet, vehicle: int, size: int) -> Assessment:
    """Also leaves the tour's steps on the worksheet."""
    terms, driver = problem.rules.vehicles[vehicle], problem.vehicles[vehicle]
    if size == 0 and not driver.under_way:
        sheet.steps[0].drive = sheet.steps[0].cost = 0.0
        return Assessment(True, 0.0, 0.0, 0.0, driver.ready)
    stops, length, driving, service = _lay_out_steps(problem, sheet, vehicle, size)
    is_legal = _within_limits(terms, stops, length, driving)
    cost = terms.fixed_cost * (not driver.under_way) + terms.service_cost * service
    finish, lateness = driver.ready, 0.0
    if problem.has.windows:
        finish, lateness = schedule(problem, sheet, vehicle, size)
        is_legal &= finish < inf and finish <= driver.latest_return + TOLERANCE
    if finish < inf and (terms.work_cost or terms.max_work < inf):
        work = finish - latest_departure(problem, sheet, vehicle, size, finish)
        is_legal &= work <= terms.max_work + TOLERANCE
        cost += terms.work_cost * work
    on_the_road = travel_cost(terms, length, driving)
    return Assessment(is_legal, on_the_road, cost, lateness, finish)


@inlined
def _lay_out_steps(
    problem: PackedProblem, sheet: Worksheet, vehicle: int, size: int
) -> tuple[int, float, float, float]:
    """Returns the number of orders, and the sums of distance, driving and service."""
    terms = problem.rules.vehicles[vehicle]
    stops, length, driving, service = 0, 0.0, 0.0, 0.0
    place, loading, follows_order = as_int64(terms.start), size, False
    for index in range(size + 1):
        step, stop = sheet.steps[index], _stop_at(sheet, index, size)
        to = stop if stop != DEPOT else as_int64(terms.depot if index < size else terms.end)
        step.distance, step.drive = travel(problem, terms, place, to)
        step.cost = travel_cost(terms, step.distance, step.drive)
        step.stay, step.release = 0.0, -inf
        if stop != DEPOT:
            is_same_place = follows_order and step.distance == 0 and step.drive == 0
            step.stay = problem.orders[stop].service
            step.stay += 0.0 if is_same_place else problem.rules.orders[stop].setup
            stops, service = stops + 1, service + step.stay
            if loading < size:
                trip = sheet.steps[loading]
                trip.release = max(trip.release, problem.orders[stop].release)
        elif index < size:
            # A vehicle that is parked at its depot is ready when loaded.
            is_loaded = index == 0 and not problem.vehicles[vehicle].starts_away
            step.stay, loading = 0.0 if is_loaded else problem.reload, index
        length, driving = length + step.distance, driving + step.drive
        place, follows_order = to, stop != DEPOT
    return stops, length, driving, service


@inlined
def _stop_at(sheet: Worksheet, index: int, size: int) -> int:
    return as_int64(sheet.tour[index]) if index < size else DEPOT


@inlined
def start_of_stay(problem: PackedProblem, step: Records, stop: int, arrival: float) -> float:
    """Infinite once the order's last window has closed."""
    if stop == DEPOT:
        return float(max(arrival, step.release - step.stay))
    return service_start(problem, stop, arrival)


@inlined
def schedule(
    problem: PackedProblem, sheet: Worksheet, vehicle: int, size: int
) -> tuple[float, float]:
    """Returns the earliest finish and its lateness, and notes each step's breaks.

    It keeps the earliest time for every number of breaks taken, so it finds a place for them
    whenever there is one.
    """
    terms, progress = problem.rules.vehicles[vehicle], sheet.progress
    for taken in range(terms.break_count + 1):
        progress[0, taken].time = inf if taken else problem.vehicles[vehicle].ready
        progress[0, taken].lateness = 0.0
    for index in range(size + 1):
        for taken in range(terms.break_count + 1):
            progress[index + 1, taken].time = inf
        # Of equal schedules the one with earlier breaks stays, as it lets the vehicle leave later.
        for before in range(terms.break_count, -1, -1):
            _take_step(problem, sheet, terms, index, _stop_at(sheet, index, size), before)

    finish, lateness, breaks = inf, 0.0, 0
    for taken in range(terms.break_count + 1):
        end = progress[size + 1, taken]
        if end.time < finish and _can_rest_afterwards(problem, vehicle, taken, end.time):
            finish, lateness, breaks = end.time, end.lateness, taken
    for index in range(size if finish < inf else -1, -1, -1):
        sheet.steps[index].breaks = breaks
        breaks = progress[index + 1, breaks].earlier_breaks
    return finish, lateness


@inlined
def _take_step(
    problem: PackedProblem, sheet: Worksheet, terms: Records, index: int, stop: int, before: int
) -> None:
    """Drives one leg with each number of further breaks on it."""
    step, earlier = sheet.steps[index], sheet.progress[index, before]
    free, arrival, taken = earlier.time, earlier.time + step.drive, before
    while free < inf:
        start, best = start_of_stay(problem, step, stop, arrival), sheet.progress[index + 1, taken]
        if start == inf:
            return
        time, lateness = start + step.stay, earlier.lateness
        if stop != DEPOT and start > problem.rules.orders[stop].due + TOLERANCE:
            lateness += start - problem.rules.orders[stop].due
        if time < best.time - TOLERANCE or (time <= best.time and lateness < best.lateness):
            best.time, best.lateness, best.earlier_breaks = time, lateness, before
        if taken == terms.break_count:
            return
        # The vehicle drives on until the break can start.
        rest = terms.first_break + taken
        free = break_start(problem, rest, free) + problem.rules.breaks[rest].duration
        arrival, taken = max(arrival + problem.rules.breaks[rest].duration, free), taken + 1


@inlined
def _can_rest_afterwards(problem: PackedProblem, vehicle: int, taken: int, time: float) -> bool:
    terms = problem.rules.vehicles[vehicle]
    if taken == terms.break_count:
        return True
    for rest in range(terms.first_break + taken, terms.first_break + terms.break_count):
        time = break_start(problem, rest, time) + problem.rules.breaks[rest].duration
    return bool(time < inf and time <= problem.vehicles[vehicle].latest_return + TOLERANCE)


@inlined
def latest_departure(
    problem: PackedProblem, sheet: Worksheet, vehicle: int, size: int, finish: float
) -> float:
    """The latest that a scheduled tour can leave without finishing later or being more late."""
    terms, driver, leave = problem.rules.vehicles[vehicle], problem.vehicles[vehicle], finish
    if driver.under_way:
        return float(driver.ready)
    for index in range(size, -1 if driver.starts_away else 0, -1):
        step, stop = sheet.steps[index], _stop_at(sheet, index, size)
        arrival = leave - step.stay
        if stop != DEPOT:
            earliest = sheet.progress[index + 1, step.breaks].time - step.stay
            in_time = max(earliest, problem.rules.orders[stop].due)
            arrival = latest_service_start(problem, stop, min(arrival, in_time))
        leave, rest_by = arrival - step.drive, arrival
        for taken in range(step.breaks, sheet.steps[index - 1].breaks if index else 0, -1):
            rest = terms.first_break + taken - 1
            length = problem.rules.breaks[rest].duration
            rest_by = latest_break_start(problem, rest, rest_by - length)
            leave = min(leave - length, rest_by)
    return float(leave)
