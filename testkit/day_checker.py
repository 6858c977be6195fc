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
