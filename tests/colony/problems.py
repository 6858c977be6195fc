"""Generated problems that mix every constraint."""

from dataclasses import replace
from math import inf

import numpy as np

from antfleet.colony import (
    NOWHERE,
    Break,
    Coordinates,
    Costs,
    Loading,
    Matrix,
    Order,
    Problem,
    UnderWay,
    Vehicle,
)
from antfleet.colony.problem import ANY_VEHICLE

# For further depots, and for drivers' homes.
SPARE_PLACES = 3


def on_a_plane(*points):
    """Orders first, then the depot, then fictitious depots."""
    return Coordinates(np.array(points, float))


def random_problem(seed, order_count, vehicle_count, *, metric=False, priced=False, ruled=False):
    """Each constraint is in about half of the problems, so they meet in every combination."""
    generator = np.random.default_rng(seed)
    names = "windows releases pickups skills priorities bound under_way shifts overtime trips"
    uses = {name: generator.random() < 0.5 for name in names.split()}
    dimensions = int(generator.integers(1, 4))

    def sometimes(name):
        return uses[name] and generator.random() < 0.4

    def amounts(low, high):
        return tuple(generator.integers(low, high, dimensions).astype(float).tolist())

    vehicles, places = [], order_count + 1
    for _ in range(vehicle_count):
        capacity, under_way = amounts(8, 20), None
        if sometimes("under_way"):
            stock = amounts(0, 7)
            under_way = UnderWay(places, tuple(amount + 1 for amount in stock), stock)
            places += 1
        vehicles.append(
            Vehicle(
                capacity=capacity,
                ready=generator.uniform(0, 40),
                shift_end=generator.uniform(150, 400) if uses["shifts"] else inf,
                max_overtime=generator.uniform(0, 150) if uses["overtime"] else 0.0,
                max_trips=int(generator.integers(0, 3)) if uses["trips"] else None,
                skills=frozenset("c" if generator.random() < 0.6 else ""),
                under_way=under_way,
            )
        )

    orders = []
    for _ in range(order_count):
        starts = generator.uniform(0, 300, generator.integers(1, 4) if sometimes("windows") else 0)
        vehicle = int(generator.integers(vehicle_count)) if sometimes("bound") else ANY_VEHICLE
        is_aboard = vehicle != ANY_VEHICLE and vehicles[vehicle].under_way
        orders.append(
            Order(
                delivery=amounts(0, 7),
                pickup=amounts(0, 7) if sometimes("pickups") else (),
                service=generator.uniform(0, 10),
                windows=tuple((start, start + generator.uniform(0, 80)) for start in starts),
                release=generator.uniform(0, 200) if sometimes("releases") else -inf,
                priority=int(generator.integers(3)) if uses["priorities"] else 0,
                skills=frozenset("c" if sometimes("skills") else ""),
                vehicle=vehicle,
                loading=Loading.ABOARD if is_aboard else Loading(int(generator.integers(2))),
            )
        )

    places += SPARE_PLACES * ruled
    points = generator.uniform(0, 60, (places, 2))
    if ruled and order_count > 2:
        points[2] = points[1]
    space = Coordinates(points, time_per_distance=generator.uniform(0.5, 1.5))
    if generator.random() < 0.5:
        straight = np.linalg.norm(points[:, None] - points, axis=2)
        if metric:
            # Climbing costs more than descending, which keeps the triangle inequality.
            climbs = [np.maximum(0, h - h[:, None]) for h in generator.uniform(0, 20, (2, places))]
            space = Matrix(straight + climbs[0], straight + climbs[1])
        else:
            space = Matrix(*(straight * generator.uniform(0.5, 2, (2, places, places))))
    problem = Problem(space, orders, vehicles, reload=float(generator.choice([0, 15])))
    problem = with_rules(problem, generator) if ruled else problem
    return with_prices(problem, generator) if priced else problem


def with_rules(problem, generator):
    """Each rule that the paper lacks is in about half of the problems too."""
    names = "pairs setup late depots homes breaks costs wages work limits speed profiles"
    uses = {name: generator.random() < 0.5 for name in names.split()}
    size, orders = problem.space.size, list(problem.orders)

    def maybe(name, value, otherwise):
        return value if uses[name] and generator.random() < 0.5 else otherwise

    def place(*others):
        return int(generator.choice([*range(size - SPARE_PLACES, size), *others]))

    def some_breaks():
        starts = np.sort(generator.uniform(40, 140, generator.integers(1, 3)))
        return tuple(Break(10, ((t, t + 15), (t + 30, t + 40))[: 1 + int(t) % 2]) for t in starts)

    for index, order in enumerate(orders):
        orders[index] = order._replace(
            setup=maybe("setup", 8, 0), max_lateness=maybe("late", 30, 0)
        )
        if index % 2 and maybe("pairs", True, False):
            orders[index] = orders[index]._replace(origin=index - 1, loading=Loading.ANY_TRIP)
            orders[index - 1] = orders[index - 1]._replace(
                delivery=(), pickup=(), loading=Loading.ANY_TRIP
            )
    profiles = []
    if isinstance(problem.space, Matrix) and uses["profiles"]:
        profiles = [Matrix(problem.space.duration, problem.space.distance)]
    vehicles = [
        vehicle._replace(
            depot=maybe("depots", place(), None),
            start=maybe("homes", place(NOWHERE), None),
            end=maybe("homes", place(NOWHERE), None),
            breaks=maybe("breaks", some_breaks(), ()),
            costs=Costs(
                *maybe("costs", generator.uniform(0, (60, 2, 1, 1)), (0, 1, 0, 0)),
                maybe("wages", 0.5, 0),
            ),
            max_work=maybe("work", generator.uniform(60, 200), inf),
            max_stops=maybe("limits", int(generator.integers(6)), None),
            max_distance=maybe("limits", generator.uniform(60, 200), inf),
            max_driving=maybe("limits", generator.uniform(60, 200), inf),
            speed_factor=maybe("speed", generator.uniform(0.5, 2), 1.0),
            profile=maybe("profiles", len(profiles), 0),
        )
        for vehicle in problem.vehicles
    ]
    return replace(problem, orders=orders, vehicles=vehicles, profiles=profiles)


def with_prices(problem, generator):
    """Waiting and carrying back have prices, so distance is no longer all that counts."""
    wait_cost = generator.choice([0, 0.5])
    return replace(
        problem,
        orders=[
            order._replace(
                leave_by=generator.choice([inf, generator.uniform(0, 200)]),
                wait_cost=wait_cost * generator.random(),
            )
            for order in problem.orders
        ],
        vehicles=[v._replace(free_standing=generator.choice([inf, 20])) for v in problem.vehicles],
        carry_back_price=generator.choice([inf, 50]),
    )
