"""What `solve`, `replay` and `demo` show and write."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from rich.console import Console
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

from antfleet.colony import compile_search
from antfleet.colony.settings import Preset
from antfleet.formats.exports import check_export_path
from antfleet.formats.schedule import Schedule
from antfleet.simulation.day import Day
from antfleet.simulation.journal import Journal

MOST_ROWS = 30
PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def check_outputs(output: Path | None, plot: Path | None, *, of_instance: bool) -> None:
    """Before the work, so that none is wasted."""
    if output and of_instance and output.suffix.lower() != ".sol":
        raise ValueError(f"{output}: the solution of an instance is written as .sol")
    if output and not of_instance:
        check_export_path(output)
    if plot and plot.suffix.lower() not in PLOT_SUFFIXES:
        raise ValueError(f"{plot}: a plot is written as {', '.join(PLOT_SUFFIXES)}")
    for path in filter(None, (output, plot)):
        if not path.parent.is_dir():
            raise ValueError(f"{path}: there is no folder {path.parent}")


def load_search(preset: Preset) -> None:
    with Console(stderr=True).status("Loading the search; the first time, it is compiled"):
        compile_search((preset,))


@contextmanager
def progress_bar(title: str, *, is_measured: bool = True) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the share done. Draws only on a terminal."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task(title, total=1 if is_measured else None)
        yield lambda share: progress.update(task, completed=share)


def present(schedule: Schedule, plot: Path | None, *, as_json: bool) -> None:
    if as_json:
        print(json.dumps(schedule.to_json()))
    else:
        print_schedule(schedule)
    if plot:
        from antfleet.formats.plot import draw  # matplotlib is slow to import

        draw(schedule, plot)


def print_journal(day: Day, journal: Journal) -> None:
    print_schedule(journal.schedule(day))
    print(
        f"{journal.windows} plans; an announced stop changed vehicle {journal.moved_stops} times."
    )


def print_schedule(schedule: Schedule) -> None:
    console = Console(highlight=False, markup=False)
    table = Table("Vehicle", box=None, pad_edge=False)
    for heading in ("Trips", "Orders", "Distance", "Leaves", "Home", "Overtime"):
        table.add_column(heading, justify="right")
    for route in schedule.routes[:MOST_ROWS]:
        orders = sum(1 for visit in route.visits if visit.order_id)
        table.add_row(
            Text(route.vehicle_id),
            str(len(route.visits) - orders),
            str(orders),
            _distance(schedule, sum(visit.distance for visit in route.visits)),
            _time(schedule, route.visits[0].leave),
            _time(schedule, route.visits[-1].finish),
            _span(schedule, route.overtime) if route.overtime else "",
        )
    if schedule.routes:
        console.print(table)
    if len(schedule.routes) > MOST_ROWS:
        print(f"and {len(schedule.routes) - MOST_ROWS} more vehicles")
    for order_id in schedule.unserved[:MOST_ROWS]:
        print(f"Unserved: {order_id}. {schedule.reasons.get(order_id, '')}".rstrip())
    visits = [visit for route in schedule.routes for visit in route.visits if visit.order_id]
    refused = f", {len(schedule.refused)} rows refused" if schedule.refused else ""
    print(
        f"\n{schedule.name}: {len(visits)} orders served ({sum(v.late for v in visits)} late), "
        f"{len(schedule.unserved)} unserved{refused}.\n"
        f"Distance {_distance(schedule, schedule.distance)}, "
        f"most overtime {_span(schedule, schedule.max_overtime)}, "
        f"planned in {schedule.seconds:.2f} s."
    )


def _distance(schedule: Schedule, distance: float) -> str:
    return f"{distance / 1000:,.1f} km" if schedule.zone else f"{distance:,.2f}"


def _time(schedule: Schedule, time: float) -> str:
    return (
        f"{datetime.fromtimestamp(time, schedule.zone):%H:%M}" if schedule.zone else f"{time:,.1f}"
    )


def _span(schedule: Schedule, span: float) -> str:
    return f"{span / 60:.0f} min" if schedule.zone else f"{span:,.2f}"
