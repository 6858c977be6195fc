"""Problems in VROOM's JSON that mix homes, open routes, breaks, costs, setup and pairs."""

from typing import Any

import numpy as np

Json = dict[str, Any]
HOUR = 3600
MORNING = 1_804_000_000
METERS_PER_SECOND = 9.0


def generate_problem(seed: int, jobs: int, shipments: int, vehicles: int) -> Json:
    """A city of 30 km with its own matrices, in which some tasks share an address."""
    chance = np.random.default_rng(seed)
    size = (jobs + 2 * shipments) * 9 // 10 + vehicles + 2
    points = chance.normal(chance.choice(chance.uniform(0, 30_000, (6, 2)), size), 3_000)
    heights = chance.uniform(0, 400, size)
    meters = 1.3 * np.linalg.norm(points[:, None] - points, axis=2)
    meters += np.maximum(0, heights - heights[:, None])
    ids = iter(range(jobs + 2 * shipments))

    def task(opens: int | None) -> Json:
        found = {"id": next(ids), "location_index": int(chance.integers(vehicles + 1, size))}
        found |= {
            "service": 60 * int(chance.integers(2, 8)),
            "setup": 120 * int(chance.integers(2)),
        }
        if opens is not None:
            starts = [opens, opens + 4][: 1 + (chance.random() < 0.2)]
            found["time_windows"] = [[MORNING + HOUR * h, MORNING + HOUR * (h + 2)] for h in starts]
        return found

    def opening() -> int | None:
        return int(chance.integers(0, 6)) if chance.random() < 0.5 else None

    def needs() -> Json:
        return {"skills": [1]} if chance.random() < 0.1 else {}

    def job() -> Json:
        side = "pickup" if chance.random() < 0.2 else "delivery"
        return task(opening()) | {side: [int(chance.integers(1, 15)), 1]} | needs()

    def shipment() -> Json:
        opens = opening()
        ends = {"pickup": task(opens), "delivery": task(None if opens is None else opens + 1)}
        return ends | {"amount": [int(chance.integers(1, 15)), 1]} | needs()

    return {
        "vehicles": [_vehicle(chance, number) for number in range(vehicles)],
        "jobs": [job() for _ in range(jobs)],
        "shipments": [shipment() for _ in range(shipments)],
        "matrices": {
            "car": {
                "durations": np.ceil(meters / METERS_PER_SECOND).astype(int).tolist(),
                "distances": np.ceil(meters).astype(int).tolist(),
            }
        },
    }


def _vehicle(chance: np.random.Generator, number: int) -> Json:
    home, is_large = number + 1, chance.random() < 0.4
    ends = [
        {"start_index": 0, "end_index": 0},
        {"start_index": home, "end_index": home},
        {"start_index": 0, "end_index": home},
        {"start_index": home},
        {"end_index": 0},
    ]
    vehicle = {
        "id": number,
        **ends[chance.integers(len(ends))],
        "capacity": [200, 30] if is_large else [110, 20],
        "skills": [1] if number % 3 == 0 else [],
        "time_window": [MORNING, MORNING + HOUR * int(chance.integers(7, 10))],
        "costs": {
            "fixed": 5000 if is_large else 3000,
            "per_hour": 3000,
            "per_km": 40 + 20 * is_large,
        },
    }
    if chance.random() < 0.7:
        lunch = [[MORNING + 3 * HOUR, MORNING + 5 * HOUR]]
        vehicle["breaks"] = [{"id": 1, "service": 1800, "time_windows": lunch}]
    limits = [{}, {}, {"max_tasks": 18}, {"max_travel_time": 3 * HOUR}, {"speed_factor": 0.8}]
    return vehicle | limits[chance.integers(len(limits))]
