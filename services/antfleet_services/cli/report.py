"""A solved or replayed day as a table for the terminal."""

from datetime import datetime

from rich.console import Console
from rich.table import Table
from rich.text import Text

from antfleet.formats.output.schedule import Schedule
from antfleet.simulation.day import Day
from antfleet.simulation.journal import Journal

MOST_ROWS = 30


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
        table.add_row(
            Text(route.vehicle_id),
            str(route.trips),
            str(sum(visit.is_order for visit in route.visits)),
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
    visits = [visit for route in schedule.routes for visit in route.visits if visit.is_order]
    cost = "" if schedule.cost is None else f"cost {schedule.cost:,.2f}, "
    refused = f", {len(schedule.refused)} rows refused" if schedule.refused else ""
    print(
        f"\n{schedule.name}: {len(visits)} orders served ({sum(v.late for v in visits)} late), "
        f"{len(schedule.unserved)} unserved{refused}.\n"
        f"Distance {_distance(schedule, schedule.distance)}, {cost}"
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
