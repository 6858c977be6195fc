"""PyVRP, VROOM and OR-Tools, each given a problem of ours, on one thread.

They work in whole numbers. Building their matrices and models is not counted against their time.
"""

from collections.abc import Sequence
from datetime import timedelta
from math import ceil, floor, inf

import numpy as np
from numpy.typing import NDArray

from antfleet.colony import DEPOT, Coordinates, Problem
from antfleet.colony.kernel.network import measure
from antfleet.colony.problem import Tour


class WholeNumbers:
    """Scales a problem, rounding so that what is legal for a peer is legal for us."""

    def __init__(self, problem: Problem) -> None:
        space = problem.space
        rounding = space.rounding if isinstance(space, Coordinates) else "nearest"
        self.scale = {"nearest": 1, "dimacs": 10, "none": 1000}[rounding]
        places = np.arange(space.size)
        self.matrix: NDArray[np.int64] = np.array(
            [np.ceil(self.scale * measure(space, place, places)[0] - 1e-6) for place in places],
            np.int64,
        )
        self.forever = 2**31 - 1

    def up(self, time: float) -> int:
        return ceil(max(0.0, time) * self.scale - 1e-6)

    def down(self, time: float) -> int:
        return self.forever if time == inf else floor(max(0.0, time) * self.scale + 1e-6)

    def window(self, windows: Sequence[tuple[float, float]]) -> tuple[int, int]:
        opens, closes = windows[0] if windows else (0.0, inf)
        return self.up(opens), self.down(closes)


def pyvrp_tours(
    problem: Problem, seconds: float, seed: int, start: Sequence[Tour] = ()
) -> list[Tour]:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    whole, depot = WholeNumbers(problem), len(problem.orders)
    distances = whole.matrix.copy()
    # PyVRP charges nothing for an unused vehicle, but one under way has its way home in any case.
    for place in range(depot + 1, problem.space.size):
        distances[place] -= whole.matrix[place, depot]
        distances[place, place] = 0
    kinds: dict[object, list[int]] = {}
    for index, vehicle in enumerate(problem.vehicles):
        kinds.setdefault(vehicle, []).append(index)
    vehicle_types = []
    for indices in kinds.values():
        vehicle = problem.vehicles[indices[0]]
        under_way, ready = vehicle.under_way, whole.up(vehicle.ready)
        sold = np.subtract(vehicle.capacity, under_way.stock) if under_way else []
        vehicle_types.append(
            pyvrp.VehicleType(
                len(indices),
                capacity=[round(room) for room in vehicle.capacity],
                initial_load=[round(amount) for amount in sold],
                start_depot=under_way.place - depot if under_way else 0,
                tw_early=ready,
                tw_late=max(ready, whole.down(vehicle.shift_end + vehicle.max_overtime)),
                reload_depots=[0] if vehicle.max_trips is None else [],
                **_overtime_terms(whole, ready, vehicle.shift_end, vehicle.max_overtime),
            )
        )
    clients = [
        pyvrp.Client(
            place,
            [round(amount) for amount in order.delivery],
            [],
            whole.up(order.service),
            *whole.window(order.windows),
            release_time=whole.up(order.release),
        )
        for place, order in enumerate(problem.orders)
    ]
    locations = [pyvrp.Location(0, 0) for _ in range(problem.space.size)]
    depots = [pyvrp.Depot(place) for place in range(depot, problem.space.size)]
    data = pyvrp.ProblemData(locations, clients, depots, vehicle_types, [distances], [whole.matrix])
    groups = list(kinds.values())

    def route(index: int, tour: Tour) -> pyvrp.Route:
        stops = tour if problem.vehicles[index].under_way else tour[1:]
        activities = [pyvrp.Activity("D0" if stop == DEPOT else f"C{stop}") for stop in stops]
        return pyvrp.Route(
            data, activities, next(k for k, group in enumerate(groups) if index in group)
        )

    warm = [route(index, tour) for index, tour in enumerate(start) if tour]
    initial = pyvrp.Solution(data, warm) if warm else None
    result = pyvrp.solve(
        data, MaxRuntime(seconds), seed, collect_stats=False, initial_solution=initial
    )
    tours: list[Tour] = [[] for _ in problem.vehicles]
    for found in result.best.routes():
        index = groups[found.vehicle_type()].pop()
        stops = [DEPOT if stop.is_depot() else stop.idx for stop in found.schedule()][1:-1]
        tours[index] = stops if problem.vehicles[index].under_way else [DEPOT, *stops]
    return tours


def _overtime_terms(
    whole: WholeNumbers, ready: int, shift_end: float, most: float
) -> dict[str, int]:
    """PyVRP prices the sum of overtime, which is the nearest it has to the maximum."""
    if not most:
        return {}
    normal = max(0, whole.down(shift_end) - ready)
    return {
        "start_late": ready,
        "shift_duration": normal,
        "max_overtime": max(0, whole.down(shift_end + most) - ready - normal),
        "unit_overtime_cost": 5,
    }


def vroom_tours(problem: Problem, seconds: float, seed: int) -> list[Tour]:
    import vroom

    whole, depot, model = WholeNumbers(problem), len(problem.orders), vroom.Input()
    is_timed = any(order.windows for order in problem.orders)
    model.set_durations_matrix("car", whole.matrix.astype(np.uint32))
    for index, vehicle in enumerate(problem.vehicles):
        hours = (
            vroom.TimeWindow(whole.up(vehicle.ready), whole.down(vehicle.shift_end))
            if is_timed
            else None
        )
        capacity = [round(room) for room in vehicle.capacity]
        model.add_vehicle(
            vroom.Vehicle(index, start=depot, end=depot, capacity=capacity, time_window=hours)
        )
    for place, order in enumerate(problem.orders):
        job = vroom.Job(
            place,
            location=place,
            default_service=whole.up(order.service),
            delivery=vroom.Amount([round(amount) for amount in order.delivery]),
            time_windows=[vroom.TimeWindow(*whole.window(order.windows))] if is_timed else [],
        )
        model.add_job(job)
    steps = model.solve(
        exploration_level=5, nb_threads=1, timeout=timedelta(seconds=seconds)
    ).routes
    tours: list[Tour] = [[] for _ in problem.vehicles]
    for index, jobs in steps[steps["type"] == "job"].groupby("vehicle_id"):
        tours[index] = [DEPOT, *jobs["location_index"].tolist()]
    return tours


def ortools_tours(problem: Problem, seconds: float, seed: int) -> list[Tour]:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    whole, depot = WholeNumbers(problem), len(problem.orders)
    manager = pywrapcp.RoutingIndexManager(depot + 1, len(problem.vehicles), depot)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(whole.matrix.tolist()))
    loads = model.RegisterUnaryTransitVector([*(round(o.delivery[0]) for o in problem.orders), 0])
    model.AddDimension(loads, 0, round(problem.vehicles[0].capacity[0]), True, "load")
    if any(order.windows for order in problem.orders):
        service = np.array([*(whole.up(order.service) for order in problem.orders), 0])
        times = model.RegisterTransitMatrix((whole.matrix + service[:, None]).tolist())
        horizon = whole.down(problem.vehicles[0].shift_end)
        model.AddDimension(times, horizon, horizon, False, "time")
        for place, order in enumerate(problem.orders):
            clock = model.GetDimensionOrDie("time").CumulVar(manager.NodeToIndex(place))
            clock.SetRange(*whole.window(order.windows))
    search = pywrapcp.DefaultRoutingSearchParameters()
    search.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    search.time_limit.FromMilliseconds(round(1000 * seconds))
    solution = model.SolveWithParameters(search)
    tours: list[Tour] = [[] for _ in problem.vehicles]
    for vehicle, tour in enumerate(tours if solution else []):
        index = model.Start(vehicle)
        while not model.IsEnd(index := solution.Value(model.NextVar(index))):
            tour.append(manager.IndexToNode(index))
    return [[DEPOT, *tour] if tour else [] for tour in tours]
