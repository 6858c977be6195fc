"""python -m benchmarks.limits: the first plan of inputs that are within the limits, but extreme."""

import resource
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from time import perf_counter

from antfleet.colony import compile_search
from antfleet.formats.json.codec import from_json
from antfleet.planning import replan
from antfleet.v1.event_pb2 import Event, Window
from antfleet.v1.state_pb2 import FleetState
from benchmarks.report import print_table
from benchmarks.services.rig import MORNING, City, rfc3339

VEHICLES, BUDGET_SECONDS = 2_000, 2
ORDERS = {
    "Too heavy": lambda n: {"delivery": {"kg": 10_000 + n}},
    "Too late": lambda n: {"time_windows": [{"end": rfc3339(MORNING + 1)}]},
    "Too long": lambda n: {"service": f"{40_000 + n / 10}s"},
    "15 dimensions of each vehicle's own": lambda n: {},
}


def first_plan(kind: str, count: int) -> tuple[float, float, int]:
    """Returns its seconds, the process's peak megabytes, and the orders left unassigned."""
    compile_search(("default",))
    city = City()
    fleet = city.fleet(VEHICLES, clock="manual", search={"time": f"{BUDGET_SECONDS}s"})
    for number, van in enumerate(fleet["vehicles"]):
        van["shift"] = {"start": "08:00", "end": f"17:{number % 60:02}:{number // 60:02}"}
        van["capacity"] = {"kg": 800 + number}
        if "dimensions" in kind:
            van["capacity"] |= {f"own-{number}-{n}": 9 for n in range(15)}
    window = from_json(Window, {"as_of": rfc3339(MORNING), "events": [{"fleet": fleet}]})
    for number in range(count):
        order = city.order(str(number)) | ORDERS[kind](number)
        window.events.append(from_json(Event, {"order": order}))
    started = perf_counter()
    plan = replan(FleetState(), window).state.plan
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    return perf_counter() - started, megabytes, len(plan.unassigned)


def main() -> None:
    lines = []
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for kind in ORDERS:
            few, many = (pool.submit(first_plan, kind, n).result() for n in (5_000, 50_000))
            lines.append(
                [kind, f"{few[0]:.1f} s", f"{many[0]:.1f} s", f"{many[1]:.0f} MB", many[2]]
            )
    print_table("First plans", ["", "5,000 orders", "50,000", "Peak memory", "Unassigned"], lines)


if __name__ == "__main__":
    main()
