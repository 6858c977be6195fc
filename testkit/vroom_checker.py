"""Checks an answer in VROOM's JSON by its problem's own matrices, with none of antfleet's code."""

from typing import Any

Json = dict[str, Any]

# Steps are rounded to seconds, and a speed factor makes legs fractional.
ROUNDING = 1.01


def check_answer(problem: Json, answer: Json) -> float:
    """Returns the answer's cost, worked out afresh. Raises AssertionError if it breaks a rule."""
    tasks = {("job", job["id"]): (job, job) for job in problem.get("jobs", [])}
    for shipment in problem.get("shipments", []):
        tasks |= {
            (end, shipment[end]["id"]): (shipment[end], shipment) for end in ("pickup", "delivery")
        }
    steps = [step for route in answer["routes"] for step in route["steps"]]
    listed = [(each["type"], each.get("id")) for each in steps + answer["unassigned"]]
    assert sorted(key for key in listed if key in tasks) == sorted(tasks), (
        "tasks are lost or doubled"
    )
    vehicles = {vehicle["id"]: vehicle for vehicle in problem["vehicles"]}
    costs = [_check_route(problem, vehicles.pop(r["vehicle"]), r, tasks) for r in answer["routes"]]
    assert abs(sum(costs) - answer["summary"]["cost"]) <= 5 * len(costs), "the cost is misstated"
    return sum(costs)


def _check_route(
    problem: Json, vehicle: Json, route: Json, tasks: dict[Any, tuple[Json, Json]]
) -> float:
    matrices = problem.get("matrices", {}).get(vehicle.get("profile", "car"))
    matrices = matrices or {"durations": problem["matrix"]}
    opens, closes = vehicle.get("time_window", (0, 2**32))
    first, *steps = route["steps"]
    assert opens <= first["arrival"] <= steps[-1]["arrival"] <= closes, "it works out of hours"
    breaks = list(vehicle.get("breaks", []))
    place, last_task, free = vehicle.get("start_index"), None, first["arrival"]
    sums = dict.fromkeys(("durations", "distances", "costs", "work", "tasks"), 0.0)
    time_to_drive = 0
    for step in steps:
        time_to_drive += step["arrival"] - free
        assert step["arrival"] >= free - ROUNDING, "steps overlap"
        start = step["arrival"] + step["waiting_time"]
        if step["type"] == "break":
            given, setup = breaks.pop(0), 0
            assert given["id"] == step["id"], "breaks are out of order"
        else:
            given = tasks[step["type"], step["id"]][0] if step["type"] != "end" else {}
            to = given.get("location_index", vehicle.get("end_index"))
            legs = {k: t[place][to] if None not in (place, to) else 0 for k, t in matrices.items()}
            legs["durations"] /= vehicle.get("speed_factor", 1)
            assert time_to_drive >= legs["durations"] - ROUNDING, "it drives too fast"
            setup = given.get("setup", 0) if to != last_task else 0
            for key, value in (
                legs | {"work": setup + given.get("service", 0), "tasks": bool(given)}
            ).items():
                sums[key] += value
            place, last_task, time_to_drive = to, to, 0
        windows = given.get("time_windows") or [(0, start)]
        assert any(a <= start <= b for a, b in windows), f"{step['type']} misses its window"
        free = start + setup + given.get("service", 0)
    assert not breaks, "a break is missing"
    _check_cargo(vehicle, steps, tasks)
    for limit, key in (
        ("max_tasks", "tasks"),
        ("max_travel_time", "durations"),
        ("max_distance", "distances"),
    ):
        assert sums[key] <= vehicle.get(limit, sums[key]) + 0.5, f"it passes {limit}"
    rates = {"fixed": 0, "per_hour": 3600, "per_km": 0, "per_task_hour": 0} | vehicle.get(
        "costs", {}
    )
    travel = (
        rates["per_hour"] * sums["durations"] / 3600 + rates["per_km"] * sums["distances"] / 1000
    )
    travel = sums["costs"] if "costs" in matrices else travel
    return float(rates["fixed"] + travel + rates["per_task_hour"] * sums["work"] / 3600)


def _check_cargo(vehicle: Json, steps: list[Json], tasks: dict[Any, tuple[Json, Json]]) -> None:
    served = [
        (s["type"], tasks[s["type"], s["id"]][1])
        for s in steps
        if (s["type"], s.get("id")) in tasks
    ]
    aboard = []
    for kind, owner in served:
        assert set(owner.get("skills", [])) <= set(vehicle.get("skills", [])), "a skill is missing"
        if kind == "pickup":
            aboard.append(owner)
        elif kind == "delivery":
            assert owner in aboard, "a shipment is delivered before it is picked up"
            aboard.remove(owner)
    assert not aboard, "a shipment is not delivered"
    for dimension, capacity in enumerate(vehicle.get("capacity", [])):
        changes = [_change(kind, owner, dimension) for kind, owner in served]
        load = sum(
            off for (kind, _), (off, _) in zip(served, changes, strict=True) if kind == "job"
        )
        for off, on in [(0, 0), *changes]:
            load += on - off
            assert load <= capacity, "it is overloaded"


def _change(kind: str, owner: Json, dimension: int) -> tuple[int, int]:
    """What is put down, and what is taken on."""
    keys = {"pickup": ("", "amount"), "delivery": ("amount", "")}.get(kind, ("delivery", "pickup"))
    if kind == "job" and not owner.keys() & set(keys):
        keys = ("amount", "")
    off, on = (owner[key][dimension] if key in owner else 0 for key in keys)
    return off, on
