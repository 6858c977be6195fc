"""A judge of replayed instances, which shares none of the planner's code."""

from math import ceil

import numpy as np

from antfleet.formats.instances.instance import Instance
from antfleet.formats.output.schedule import Schedule


def check_day(
    instance: Instance, schedule: Schedule, windows: int = 25, cutoff: float = 0.5
) -> None:
    """Drives the legs again from the instance's own numbers, and asserts every rule."""
    served, total, latest = [], 0.0, instance.horizon
    for route in schedule.routes:
        here, free, load = 0, 0.0, 0.0
        for visit in route.visits:
            to = int(visit.order_id or 0)
            share = instance.arrival[to] if to and instance.arrival[to] <= cutoff else 0.0
            known = ceil(share * windows - 1e-9) * instance.horizon / windows
            assert visit.leave >= max(free, known) - 1e-3, (
                f"{route.vehicle_id} leaves for {to} too early"
            )
            length = float(np.linalg.norm(instance.points[here] - instance.points[to]))
            here, free, total = to, visit.leave + length + instance.service[to], total + length
            load = load + instance.delivery[to, 0] if to else 0.0
            assert load <= instance.capacities[0][0] + 1e-3, f"{route.vehicle_id} is overloaded"
            served += [to] if to else []
        assert here == 0, f"{route.vehicle_id} does not come home"
        latest = max(latest, free)
    assert sorted([*served, *map(int, schedule.unserved)]) == list(
        range(1, instance.order_count + 1)
    )
    assert latest - instance.horizon <= instance.max_overtime + 1e-3, "illegal overtime"
    assert np.allclose(
        [total, latest - instance.horizon], [schedule.distance, schedule.max_overtime], atol=0.01
    )


def check_courier_day(instance: Instance, schedule: Schedule) -> None:
    """Does the same for open routes of pairs, with hard time windows and nothing known ahead."""
    served, total, interval = [], 0.0, instance.horizon / instance.protocol[0]
    for route in schedule.routes:
        here, free, visited = 0, 0.0, []
        for visit in route.visits:
            to = int(visit.order_id or 0)
            known = ceil(instance.arrival[to] * instance.protocol[0] - 1e-9) * interval
            assert visit.leave >= max(free, known) - 1e-3, f"{to} is left for too early"
            length = float(np.linalg.norm(instance.points[here] - instance.points[to]))
            start = max(visit.leave + length, instance.windows[to, 0])
            assert start <= instance.windows[to, 1] + 1e-3, f"{to} is late"
            assert instance.rules.origins[to] in (0, *visited), f"{to} was never collected"
            here, free, total = to, start + instance.service[to], total + length
            visited.append(to)
        served += visited
    left_out = [int(node) for node in schedule.unserved]
    left_out += [instance.rules.origins[node] for node in left_out]
    assert sorted([*served, *left_out]) == list(range(1, instance.order_count + 1))
    assert np.isclose(total, schedule.distance, atol=0.01)
