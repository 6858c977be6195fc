"""What a plan is judged by beside its routes' own costs, and the prices that steer an ant."""

from antfleet.colony.kernel.ant import Ant
from antfleet.colony.kernel.compiled import Records, as_int64, inlined
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.routes import ABOARD, Routes
from antfleet.colony.problem import ANY_VEHICLE


@inlined
def price_on_trip(problem: PackedProblem, order: int, vehicle: int, is_new_load: bool) -> float:
    """What an order pays for leaving its announced vehicle, or for riding back to the depot."""
    price = 0.0
    if problem.move_price:
        announced = as_int64(problem.orders[order].announced_vehicle)
        price += 0.0 if announced in (ANY_VEHICLE, vehicle) else problem.move_price
    if problem.has.restrictions and is_new_load and problem.orders[order].loading == ABOARD:
        price += problem.carry_back_price
    return price


@inlined
def overtime(driver: Records, finish: float, order_count: int) -> float:
    if order_count == 0 and not driver.under_way:
        return 0.0
    return float(max(0.0, finish - driver.shift_end))


@inlined
def max_overtime(problem: PackedProblem, routes: Routes) -> float:
    most = 0.0
    for vehicle in range(len(problem.vehicles)):
        route = routes.of_vehicle[vehicle]
        most = max(most, overtime(problem.vehicles[vehicle], route.finish, route.orders))
    return most


@inlined
def overtime_price(ant: Ant, driver: Records, finish: float, order_count: int) -> float:
    excess = overtime(driver, finish, order_count) - ant.state[0].free_overtime
    return float(ant.state[0].overtime_price * max(0.0, excess))


@inlined
def priced_cost(problem: PackedProblem, routes: Routes, ant: Ant) -> float:
    """The plan's cost, plus the prices of its fragmentation and of the overtime just added."""
    totals = routes.totals[0]
    cost = totals.cost + ant.state[0].trip_price * totals.fragmentation
    for slot in range(totals.touched if problem.has.overtime else 0):
        vehicle = as_int64(routes.touched[slot])
        driver, route = problem.vehicles[vehicle], routes.of_vehicle[vehicle]
        cost += overtime_price(ant, driver, route.finish, route.orders)
        cost -= overtime_price(ant, driver, route.finish_before, route.orders_before)
    return float(cost)
