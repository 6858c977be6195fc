"""Generated days of parcels with time windows, slow drivers and cancellations."""

from antfleet.colony import compile_search
from antfleet.model.times import duration
from antfleet.simulation.generate import generate_day
from antfleet.simulation.replay import InProcess, live_through
from antfleet.v1 import fleet_pb2
from benchmarks.days.runs import SECONDS


def city_day(seed: int, vehicles: int, dispatch: str) -> tuple[int, int, float, float]:
    """Orders served, how many of them late, kilometres, and minutes of the most overtime."""
    compile_search()
    day = generate_day(seed, vehicles=vehicles, breakdown=False)
    day.fleet.dispatch = fleet_pb2.Dispatch.Value(f"DISPATCH_{dispatch.upper()}")
    day.fleet.search.time.CopyFrom(duration(SECONDS))
    journal = live_through(day, InProcess())
    schedule, served = journal.schedule(day), journal.served
    return (
        len(served),
        sum(s.late for s in served),
        schedule.distance / 1000,
        schedule.max_overtime / 60,
    )
