"""What an insertion does to a vehicle's return, found in constant time."""

from math import inf

from antfleet.colony.kernel.ant import Ant, finishing_cost
from antfleet.colony.kernel.arrays import TOLERANCE
from antfleet.colony.kernel.compiled import inlined
from antfleet.colony.kernel.feasibility import service_start
from antfleet.colony.kernel.network import duration, travel_time
from antfleet.colony.kernel.packing import PackedProblem
from antfleet.colony.kernel.routes import Routes, next_of, place_of


@inlined
def finish_with(
    problem: PackedProblem,
    routes: Routes,
    order: int,
    after: int,
    vehicle: int,
    release: float,
    there: float,
    onward: float,
) -> float:
    """When the vehicle gets home with the order added; infinite if a window is missed."""
    following, finish = next_of(routes, after), routes.of_vehicle[vehicle].finish
    origin, destination = place_of(routes, after), place_of(routes, following)
    drive_there = duration(problem.network, origin, order, there)
    stay_and_go = problem.orders[order].service + duration(
        problem.network, order, destination, onward
    )
    if not problem.has.windows:
        return float(finish + drive_there + stay_and_go - routes.nodes[after].drive)
    depart = max(routes.times[after].depart, release + routes.times[after].elapsed)
    arrival = service_start(problem, order, depart + drive_there) + stay_and_go
    return _finish_after_arrival(routes, following, arrival, finish)


@inlined
def _finish_after_arrival(routes: Routes, node: int, arrival: float, finish: float) -> float:
    if arrival > routes.times[node].latest + TOLERANCE:
        return inf
    return float(max(finish, arrival + routes.times[node].remaining))


@inlined
def cost_of_finishing(
    problem: PackedProblem, routes: Routes, ant: Ant, vehicle: int, finish: float
) -> float:
    driver, route = problem.vehicles[vehicle], routes.of_vehicle[vehicle]
    if finish == inf or finish > driver.latest_return + TOLERANCE:
        return inf
    if finish <= min(driver.shift_end, driver.preferred_end):
        return 0.0
    before = finishing_cost(problem, ant, vehicle, route.finish, route.orders)
    return finishing_cost(problem, ant, vehicle, finish, route.orders + 1) - before


@inlined
def finish_with_trip(
    problem: PackedProblem, routes: Routes, order: int, after: int, vehicle: int
) -> float:
    network, details, finish = (
        problem.network,
        problem.orders[order],
        routes.of_vehicle[vehicle].finish,
    )
    drive_there = travel_time(network, problem.depot, order)
    stay_and_return = details.service + travel_time(network, order, problem.depot)
    if not problem.has.windows:
        return float(finish + problem.reload + drive_there + stay_and_return)
    home = routes.times[after].depart + travel_time(network, place_of(routes, after), problem.depot)
    depart = max(home + problem.reload, details.release)
    arrival = service_start(problem, order, depart + drive_there) + stay_and_return
    return _finish_after_arrival(routes, next_of(routes, after), arrival, finish)
