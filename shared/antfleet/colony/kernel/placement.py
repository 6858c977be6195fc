"""The transition rule under further rules: where an ant puts an order, and its origin with it.

A position's travel cost and the routes' summaries rule out most positions in constant time. One
that would be the best so far is then assessed as a whole tour, if the problem's rules need that.
"""

from math import inf
from typing import NamedTuple

from antfleet.colony.kernel.ant import Ant, new_stamp
from antfleet.colony.kernel.arrays import NONE, TOLERANCE
from antfleet.colony.kernel.assessment import assess, lateness_cost, travel, travel_cost
from antfleet.colony.kernel.compiled import as_int64, compiled, inlined
from antfleet.colony.kernel.delay import cost_of_finishing
from antfleet.colony.kernel.edits import insert, open_trip
from antfleet.colony.kernel.feasibility import (
    load_fits,
    may_join_under_way,
    new_trip_accepts,
    service_start,
    trip_accepts,
)
from antfleet.colony.kernel.network import distance
from antfleet.colony.kernel.packing import PackedProblem
from antfleet.colony.kernel.random import uniform
from antfleet.colony.kernel.routes import (
    Routes,
    carry_back_price,
    end_of,
    is_loading,
    is_order,
    move_price,
    next_of,
    place_of,
    previous_of,
    site_of,
    start_of,
    trip_of,
    vehicle_of,
)
from antfleet.colony.kernel.summaries import refresh_route
from antfleet.colony.kernel.timing_costs import added_waiting_cost
from antfleet.colony.kernel.transition import (
    CANDIDATES,
    FAR_SEARCH_SHARE,
    attraction,
    price_of_joining,
)
from antfleet.colony.problem import DEPOT

# The vehicle that is cheapest for one order is seldom the cheapest for the trip that it becomes.
# So this share of ants, and a first plan, choose the one that is cheapest for its size.
BY_SIZE_SHARE = 0.5


class Placement(NamedTuple):
    after: int  # NONE if the order fits nowhere
    origin_after: int  # the same node if nothing lies between the order and its origin
    opens_trip: bool
    score: float


@compiled
def place(
    problem: PackedProblem, routes: Routes, ant: Ant, order: int, q0: float, most_cost: float
) -> bool:
    """Inserts a waiting order, with the other end of its pair. Returns whether it found room."""
    if problem.rules.orders[order].destination != NONE:
        order = as_int64(problem.rules.orders[order].destination)
    best, stamp = Placement(NONE, NONE, False, most_cost), new_stamp(ant)
    count = _list_near_trips(problem, routes, ant, order, stamp)
    for is_far in (False, True):
        if is_far:
            # A problem that lists no neighbours has no near trips to make do with.
            has_one = best.after != NONE and problem.neighbours.shape[1] > 1
            if has_one or (most_cost < inf and uniform(ant.random) > FAR_SEARCH_SHARE):
                break
            count = _list_other_trips(problem, routes, stamp)
        for slot in range(count):
            trip = as_int64(routes.worksheet.trips[slot])
            best = _best_in_trip(problem, routes, ant, order, trip, q0, best)
    best = _best_new_trip(problem, routes, ant, order, q0, best)
    if best.after == NONE:
        return False

    origin, after = as_int64(problem.rules.orders[order].origin), best.after
    vehicle = vehicle_of(routes, trip_of(routes, after))
    if best.opens_trip:
        after = open_trip(problem, routes, after)
    insert(problem, routes, order, after)
    if origin != NONE:
        insert(problem, routes, origin, after if best.opens_trip else best.origin_after)
    refresh_route(problem, routes, vehicle)
    return True


@inlined
def _list_near_trips(
    problem: PackedProblem, routes: Routes, ant: Ant, order: int, stamp: int
) -> int:
    """The trips that the ant has cut, those of the neighbours, and those that start away."""
    count, origin = 0, as_int64(problem.rules.orders[order].origin)
    for slot in range(ant.state[0].cut_trips):
        trip = as_int64(ant.cut_trips[slot])
        # A crossing can have emptied a trip since it was cut.
        count = _list_trip(routes, trip if routes.trips[trip].size else NONE, stamp, count)
    for slot in range(1, min(CANDIDATES, problem.neighbours.shape[1])):
        stop = origin if origin != NONE and slot % 2 else order
        near = problem.neighbours[stop, (slot + 1) // 2 if origin != NONE else slot]
        count = _list_trip(routes, trip_of(routes, near), stamp, count)
    for vehicle in range(len(problem.vehicles) if problem.has.restrictions else 0):
        start = start_of(problem, vehicle)
        if routes.trips[start].size == 0 and may_join_under_way(problem, order, vehicle):
            count = _list_trip(routes, start, stamp, count)
    return count


@inlined
def _list_other_trips(problem: PackedProblem, routes: Routes, stamp: int) -> int:
    count = 0
    for vehicle in range(len(problem.vehicles)):
        node = end_of(problem, vehicle)
        while routes.of_vehicle[vehicle].orders and node != start_of(problem, vehicle):
            node = trip_of(routes, previous_of(routes, node))
            count = _list_trip(routes, node if routes.trips[node].size else NONE, stamp, count)
    return count


@inlined
def _list_trip(routes: Routes, trip: int, stamp: int, count: int) -> int:
    if trip == NONE or routes.trips[trip].seen == stamp:
        return count
    routes.trips[trip].seen, routes.worksheet.trips[count] = stamp, trip
    return count + 1


@inlined
def _best_in_trip(
    problem: PackedProblem,
    routes: Routes,
    ant: Ant,
    order: int,
    trip: int,
    q0: float,
    best: Placement,
) -> Placement:
    origin, vehicle = as_int64(problem.rules.orders[order].origin), vehicle_of(routes, trip)
    if not _admits(problem, routes, order, origin, trip):
        return best
    price = price_of_joining(problem, routes, ant, order, trip)
    slots, deposit = routes.worksheet.slots, ant.parameters.deposit
    count = _list_slots(problem, routes, order, trip)
    for first in range(count):
        if price + slots[first].least_from_here >= best.score * deposit:
            break
        before, last = as_int64(slots[first].node), first
        if origin == NONE:
            cost, free = slots[first].detour, -inf
            if cost == inf or (
                problem.has.pickups and not load_fits(problem, routes, order, before, trip)
            ):
                continue
            site, detour = NONE, 0.0
        else:
            if (
                problem.has.windows
                and routes.times[before].depart > problem.orders[origin].closes + TOLERANCE
            ):
                break
            detour, free = _detour(problem, routes, vehicle, origin, before)
            if price + detour >= best.score * deposit or not _has_room(
                problem, routes, origin, before
            ):
                continue
            cost, site = _cost_after_origin(problem, routes, vehicle, order, before), origin
        while True:
            after = as_int64(slots[last].node)
            if price + cost < best.score * deposit and (
                origin == NONE or _is_in_time(problem, routes, vehicle, order, site, free, after)
            ):
                placement = Placement(after, before, False, cost)
                best = _better(problem, routes, ant, order, placement, price, q0, best)
            last += 1
            if origin == NONE or last == count:
                break
            if price + detour + slots[last].least_from_here >= best.score * deposit:
                break
            # The goods ride on past one more stop, which they delay.
            passed = as_int64(slots[last].node)
            free = _free_after(problem, routes, vehicle, site, free, passed)
            if free == inf or not _has_room(problem, routes, origin, passed):
                break
            cost, site = detour + slots[last].detour, passed
    return best


@inlined
def _admits(problem: PackedProblem, routes: Routes, order: int, origin: int, trip: int) -> bool:
    vehicle = vehicle_of(routes, trip)
    stops = routes.of_vehicle[vehicle].orders + 1 + (origin != NONE)
    return bool(
        stops <= problem.rules.vehicles[vehicle].max_stops
        and trip_accepts(problem, routes, order, trip)
        and (origin == NONE or trip_accepts(problem, routes, origin, trip))
    )


@inlined
def _list_slots(problem: PackedProblem, routes: Routes, order: int, trip: int) -> int:
    """Notes the order's own detour at each position up to the last that may be in time."""
    slots, vehicle, details = (
        routes.worksheet.slots,
        vehicle_of(routes, trip),
        problem.orders[order],
    )
    count, after = 0, trip
    while not (problem.has.windows and routes.times[after].depart > details.closes + TOLERANCE):
        following, detour = next_of(routes, after), inf
        earliest_end = details.opens + details.service - TOLERANCE
        if not problem.has.windows or routes.times[following].latest >= earliest_end:
            detour = _detour(problem, routes, vehicle, order, after)[0]
        slots[count].node, slots[count].detour = after, detour
        count, after = count + 1, following
        if not is_order(problem, following):
            break
    least = inf
    for slot in range(count - 1, -1, -1):
        least = slots[slot].least_from_here = min(least, slots[slot].detour)
    return count


@inlined
def _detour(
    problem: PackedProblem, routes: Routes, vehicle: int, order: int, after: int
) -> tuple[float, float]:
    """What one stop adds to the cost of travel, and when it ends. Infinite if it is too late."""
    terms, following = problem.rules.vehicles[vehicle], next_of(routes, after)
    length, drive = travel(problem, terms, site_of(problem, vehicle, after), order)
    on, drive_on = travel(problem, terms, order, site_of(problem, vehicle, following))
    free = -inf
    if problem.has.windows:
        free = service_start(problem, order, routes.times[after].depart + drive)
        free += problem.orders[order].service
        if free == inf or free + drive_on > routes.times[following].latest + TOLERANCE:
            return inf, inf
        if terms.max_work < inf and _overworks(
            problem, routes, order, after, drive, free + drive_on
        ):
            return inf, inf
    return travel_cost(terms, length + on, drive + drive_on) - routes.nodes[after].leg, free


@inlined
def _overworks(
    problem: PackedProblem, routes: Routes, order: int, after: int, drive: float, arrival: float
) -> bool:
    """Whether the summaries already show too much work, given the arrival at the next stop."""
    trip, times = trip_of(routes, after), routes.times
    vehicle, ahead = vehicle_of(routes, trip), times[next_of(routes, after)]
    finish = max(arrival + ahead.remaining, routes.of_vehicle[vehicle].finish)
    to_order = times[after].elapsed + drive
    latest = problem.orders[order].closes - to_order
    if is_loading(problem, trip):
        latest = min(latest, times[trip].latest + problem.reload)
    # The time from its start to that arrival is its service and the drive on.
    started = service_start(problem, order, times[after].depart + drive)
    latest = min(
        latest, min(ahead.latest, finish - ahead.remaining) - (arrival - started) - to_order
    )
    return bool(finish - latest > problem.rules.vehicles[vehicle].max_work + TOLERANCE)


@inlined
def _cost_after_origin(
    problem: PackedProblem, routes: Routes, vehicle: int, order: int, after: int
) -> float:
    """What the origin and the order add to the cost of travel, one right after the other."""
    terms, origin = problem.rules.vehicles[vehicle], as_int64(problem.rules.orders[order].origin)
    there, drive_there = travel(problem, terms, site_of(problem, vehicle, after), origin)
    across, drive_across = travel(problem, terms, origin, order)
    on, drive_on = travel(problem, terms, order, site_of(problem, vehicle, next_of(routes, after)))
    cost = travel_cost(terms, there + across + on, drive_there + drive_across + drive_on)
    return float(cost - routes.nodes[after].leg)


@inlined
def _free_after(
    problem: PackedProblem, routes: Routes, vehicle: int, site: int, free: float, stop: int
) -> float:
    if not problem.has.windows:
        return free
    drive = travel(problem, problem.rules.vehicles[vehicle], site, stop)[1]
    return float(service_start(problem, stop, free + drive) + problem.orders[stop].service)


@inlined
def _is_in_time(
    problem: PackedProblem,
    routes: Routes,
    vehicle: int,
    order: int,
    site: int,
    free: float,
    after: int,
) -> bool:
    """Whether the rest of the route can follow the order, if that is driven to from `site`."""
    if not problem.has.windows:
        return True
    free, following = (
        _free_after(problem, routes, vehicle, site, free, order),
        next_of(routes, after),
    )
    terms = problem.rules.vehicles[vehicle]
    drive = travel(problem, terms, order, site_of(problem, vehicle, following))[1]
    return bool(free < inf and free + drive <= routes.times[following].latest + TOLERANCE)


@inlined
def _has_room(problem: PackedProblem, routes: Routes, origin: int, after: int) -> bool:
    """Whether the origin's goods fit in beside what is aboard after that node."""
    for dimension in range(routes.spare.shape[1] if problem.has.pickups else 0):
        if problem.pickup[origin, dimension] > max(routes.spare[after, dimension], 0.0) + TOLERANCE:
            return False
    return True


@inlined
def _best_new_trip(
    problem: PackedProblem, routes: Routes, ant: Ant, order: int, q0: float, best: Placement
) -> Placement:
    origin = as_int64(problem.rules.orders[order].origin)
    first, chosen, least_key = order if origin == NONE else origin, best, inf
    is_by_size = q0 == 1 or uniform(ant.random) < BY_SIZE_SHARE
    for kind in range(len(problem.rules.kinds)):
        vehicle, has_tried_idle = as_int64(problem.rules.kinds[kind]), False
        terms = problem.rules.vehicles[vehicle]
        out, drive_out = travel(problem, terms, terms.depot, first)
        across, drive_across = travel(problem, terms, first, order)
        price = ant.state[0].trip_price * routes.fragmentation_step[0]
        price += move_price(problem, order, vehicle) + carry_back_price(problem, order, True)
        cost = travel_cost(terms, out + across, drive_out + drive_across)
        if not problem.has.reloads and not problem.vehicles[vehicle].starts_away:
            on, drive_on = travel(problem, terms, order, terms.end)
            least = cost + travel_cost(terms, on, drive_on) + terms.fixed_cost
            vehicle = vehicle if price + least < best.score * ant.parameters.deposit else NONE
        while vehicle != NONE and not (has_tried_idle and not problem.has.reloads):
            is_idle = routes.of_vehicle[vehicle].orders == 0
            if (
                not (is_idle and has_tried_idle)
                and new_trip_accepts(problem, routes, order, vehicle)
                and new_trip_accepts(problem, routes, first, vehicle)
            ):
                found = _best_turn(problem, routes, ant, order, vehicle, cost, price, q0, best)
                key = found.score / (terms.size if is_by_size else 1.0)
                if found.opens_trip and key < least_key:
                    chosen, least_key = found, key
                has_tried_idle |= is_idle
            vehicle = as_int64(problem.rules.vehicles[vehicle].next_twin)
    return chosen


@inlined
def _best_turn(
    problem: PackedProblem,
    routes: Routes,
    ant: Ant,
    order: int,
    vehicle: int,
    from_depot: float,
    price: float,
    q0: float,
    best: Placement,
) -> Placement:
    """Tries a new trip before each of the vehicle's trips, and after the last."""
    terms, head = problem.rules.vehicles[vehicle], end_of(problem, vehicle)
    while True:
        after = previous_of(routes, head)
        back, drive_back = travel(problem, terms, site_of(problem, vehicle, after), terms.depot)
        on, drive_on = travel(problem, terms, order, site_of(problem, vehicle, head))
        cost = from_depot + travel_cost(terms, back + on, drive_back + drive_on)
        cost -= routes.nodes[after].leg
        if price + cost < best.score * ant.parameters.deposit:
            placement = Placement(after, after, True, cost)
            best = _better(problem, routes, ant, order, placement, price, q0, best)
        head = trip_of(routes, after)
        if not is_loading(problem, head):
            return best


@inlined
def _better(
    problem: PackedProblem,
    routes: Routes,
    ant: Ant,
    order: int,
    placement: Placement,
    price: float,
    q0: float,
    best: Placement,
) -> Placement:
    """Returns the better of the two. The new one's score is so far only its cost of travel."""
    after, cost = placement.after, placement.score
    vehicle = vehicle_of(routes, trip_of(routes, after))
    terms, route = problem.rules.vehicles[vehicle], routes.of_vehicle[vehicle]
    appeal = attraction(
        problem, ant, order, place_of(routes, after), place_of(routes, next_of(routes, after))
    )
    if (price + cost) / appeal >= best.score:
        return best
    has_terms = min(terms.max_distance, terms.max_driving) < inf or terms.service_cost > 0
    if problem.has.unsummarised_rules or has_terms or placement.opens_trip or route.orders == 0:
        cost = _assessed_cost(problem, routes, ant, order, vehicle, placement)
    if problem.has.priced_waiting and cost < inf and not placement.opens_trip:
        there = distance(problem.network, place_of(routes, after), order)
        onward = distance(problem.network, order, place_of(routes, next_of(routes, after)))
        cost += added_waiting_cost(problem, routes, order, after, there, onward)
    score = (price + cost) / appeal
    if score < best.score and uniform(ant.random) < q0:
        return Placement(after, placement.origin_after, placement.opens_trip, score)
    return best


@compiled
def _assessed_cost(
    problem: PackedProblem, routes: Routes, ant: Ant, order: int, vehicle: int, placement: Placement
) -> float:
    """What the placement adds to the plan's cost; infinite if it breaks a rule."""
    tour, origin, size = routes.worksheet.tour, problem.rules.orders[order].origin, 0
    node = start_of(problem, vehicle)
    while node != end_of(problem, vehicle):
        if node != start_of(problem, vehicle):
            tour[size], size = node if is_order(problem, node) else DEPOT, size + 1
        if node == placement.after and placement.opens_trip:
            tour[size], size = DEPOT, size + 1
        if node == placement.origin_after and origin != NONE:
            tour[size], size = origin, size + 1
        if node == placement.after:
            tour[size], size = order, size + 1
        node = next_of(routes, node)
    found, route = assess(problem, routes.worksheet, vehicle, size), routes.of_vehicle[vehicle]
    if not found.is_legal:
        return inf
    cost = found.travel_cost + found.other_cost + lateness_cost(problem, found.lateness)
    cost += cost_of_finishing(problem, routes, ant, vehicle, found.finish)
    return float(cost - route.travel_cost - route.rule_cost)
