"""PyVRP and VROOM on problems with pairs, depots and costs, each on one thread."""

import json
from datetime import timedelta
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from antfleet.colony import DEPOT, Problem, Tour, Vehicle
from antfleet.colony.problem import NO_ORIGIN
from benchmarks.peers import WholeNumbers

# Longer than any route. With its own largest value, PyVRP's local search can loop for ever.
FAR_AWAY = 10**9


def _pairs(problem: Problem) -> list[tuple[int, int]]:
    return [(o.origin, stop) for stop, o in enumerate(problem.orders) if o.origin != NO_ORIGIN]


def pyvrp_tours(problem: Problem, seconds: float, seed: int) -> list[Tour]:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    whole, orders, pairs = WholeNumbers(problem), problem.orders, _pairs(problem)
    singles = sorted({*range(len(orders))} - {stop for pair in pairs for stop in pair})
    kinds: dict[Vehicle, list[int]] = {}
    for index, vehicle in enumerate(problem.vehicles):
        kinds.setdefault(vehicle, []).append(index)
    # PyVRP has no skills. As in its own reader, a vehicle's profile puts barred orders far away.
    skill_sets = list(dict.fromkeys(vehicle.skills for vehicle in kinds))
    matrices = [whole.matrix.copy() for _ in skill_sets]
    for skills, matrix in zip(skill_sets, matrices, strict=True):
        barred = [stop for stop, order in enumerate(orders) if not order.skills <= skills]
        matrix[barred, :] = matrix[:, barred] = FAR_AWAY
        np.fill_diagonal(matrix, 0)

    def vehicle_type(vehicle: Vehicle, count: int) -> Any:
        depot = 0 if vehicle.depot is None else vehicle.depot - len(orders)
        return pyvrp.VehicleType(
            count,
            [whole.down(room) for room in vehicle.capacity],
            depot,
            depot,
            whole.up(vehicle.costs.fixed),
            whole.up(vehicle.ready),
            whole.down(vehicle.shift_end),
            unit_distance_cost=round(vehicle.costs.distance),
            profile=skill_sets.index(vehicle.skills),
            **({"shift_duration": whole.down(vehicle.max_work)} if vehicle.max_work < inf else {}),
        )

    def times(stop: int) -> tuple[int, int, int]:
        return *whole.window(orders[stop].windows), whole.up(orders[stop].service)

    def amounts(stop: int) -> list[int]:
        return [whole.up(amount) for amount in orders[stop].delivery]

    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in range(problem.space.size)],
        [
            pyvrp.Client(stop, amounts(stop), [], times(stop)[2], *times(stop)[:2])
            for stop in singles
        ],
        [pyvrp.Depot(place) for place in range(len(orders), problem.space.size)],
        [vehicle_type(vehicle, len(indices)) for vehicle, indices in kinds.items()],
        matrices,
        matrices,
        shipments=[pyvrp.Shipment(a, b, *times(a), *times(b), amounts(b)) for a, b in pairs],
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).best
    tours: list[Tour] = [[] for _ in problem.vehicles]
    for route in best.routes():
        stops = [
            singles[stop.idx] if stop.is_client() else pairs[stop.idx][stop.is_delivery()]
            for stop in route.schedule()
            if not stop.is_depot()
        ]
        tours[list(kinds.values())[route.vehicle_type()].pop()] = [DEPOT, *stops]
    return tours


def vroom_answer(problem: dict[str, Any], seconds: float) -> dict[str, Any]:
    import vroom

    with TemporaryDirectory() as folder:
        (path := Path(folder, "problem.json")).write_text(json.dumps(problem))
        model = vroom.Input.from_json(path)
    found = model.solve(exploration_level=5, nb_threads=1, timeout=timedelta(seconds=seconds))
    return dict(found.to_dict())


def vroom_tours(problem: Problem, seconds: float, seed: int) -> list[Tour]:
    """For a problem of pairs alone, with one depot."""
    whole, orders, depot = WholeNumbers(problem), problem.orders, len(problem.orders)

    def task(stop: int) -> dict[str, Any]:
        window, service = whole.window(orders[stop].windows), whole.up(orders[stop].service)
        return {"id": stop, "location_index": stop, "service": service, "time_windows": [window]}

    vehicles = [
        {
            "id": index,
            "start_index": depot,
            "end_index": depot,
            "capacity": [round(room) for room in vehicle.capacity],
            "time_window": [whole.up(vehicle.ready), whole.down(vehicle.shift_end)],
        }
        for index, vehicle in enumerate(problem.vehicles)
    ]
    shipments = [
        {"pickup": task(a), "delivery": task(b), "amount": [round(orders[b].delivery[0])]}
        for a, b in _pairs(problem)
    ]
    matrices = {"car": {"durations": whole.matrix.tolist()}}
    given = {"vehicles": vehicles, "shipments": shipments, "matrices": matrices}
    tours: list[Tour] = [[] for _ in problem.vehicles]
    for route in vroom_answer(given, seconds)["routes"]:
        tours[route["vehicle"]] = [DEPOT, *(step["id"] for step in route["steps"] if "id" in step)]
    return tours
