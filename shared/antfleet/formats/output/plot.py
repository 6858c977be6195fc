"""A schedule as a picture: the routes, and a timeline for each vehicle."""

from datetime import datetime
from math import cos, inf, radians
from pathlib import Path

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MultipleLocator
from matplotlib.typing import ColorType

from antfleet.formats.output.schedule import Point, Route, Schedule

MOST_LABELLED_VEHICLES = 40
OVERTIME_COLOUR = "crimson"


def draw(schedule: Schedule, path: Path) -> None:
    """Saves the picture in the format that the file's name ends in: .png, .svg or .pdf."""
    figure = Figure(figsize=(14, 6.5), layout="constrained")
    figure.suptitle(_title(schedule), parse_math=False)
    ground, timeline = figure.subplots(1, 2)
    for row, route in enumerate(schedule.routes):
        colour = colormaps["tab10"]((0, 1, 2, 4, 5, 6, 8, 9)[row % 8])  # red is for overtime
        _draw_route(ground, schedule, route, colour)
        _draw_hours(timeline, row, route, colour)
    for depot in {route.depot or schedule.depot for route in schedule.routes} or [schedule.depot]:
        ground.plot(*depot, "ks", markersize=9)
    ground.set_aspect(1 / cos(radians(schedule.depot[1])) if schedule.is_geographic else 1)
    ground.set_title("Routes (dashed to and from the depot)")
    _label_timeline(timeline, schedule)
    figure.savefig(path, dpi=120)


def _title(schedule: Schedule) -> str:
    distance = (
        f"{schedule.distance / 1000:,.1f} km"
        if schedule.zone
        else f"distance {schedule.distance:,.2f}"
    )
    return f"{schedule.name}: {distance}, {len(schedule.unserved)} unserved"


def _draw_route(axes: Axes, schedule: Schedule, route: Route, colour: ColorType) -> None:
    here, was_at_order = route.depot or schedule.depot, False
    between_orders: list[tuple[Point, Point]] = []
    others: list[tuple[Point, Point]] = []
    for visit in (each for each in route.visits if each.kind != "break"):
        (between_orders if was_at_order and visit.order_id else others).append((here, visit.point))
        here, was_at_order = visit.point, bool(visit.order_id)
    axes.add_collection(LineCollection(between_orders, color=colour, linewidth=1.2))
    axes.add_collection(LineCollection(others, color=colour, linewidth=0.6, alpha=0.6, ls="--"))
    for kind, marker in (("", "o"), ("origin", "^")):
        if points := [v.point for v in route.visits if v.order_id and v.kind == kind]:
            axes.plot(*zip(*points, strict=True), marker, color=colour, markersize=3)


def _draw_hours(axes: Axes, row: int, route: Route, colour: ColorType) -> None:
    band = (row - 0.35, 0.7)
    axes.broken_barh(
        [(v.leave, v.arrive - v.leave) for v in route.visits],
        band,
        color=colour,
        alpha=0.4,
        linewidth=0,
    )
    axes.broken_barh(
        [(v.arrive, v.finish - v.arrive) for v in route.visits], band, color=colour, linewidth=0
    )
    axes.vlines([v.arrive for v in route.visits if v.is_depot], row - 0.45, row + 0.45, "black")
    if route.shift_end < inf:
        axes.vlines(route.shift_end, row - 0.5, row + 0.5, OVERTIME_COLOUR, linestyles="dotted")
    if route.overtime:
        axes.broken_barh(
            [(route.shift_end, route.overtime)],
            band,
            facecolor="none",
            edgecolor=OVERTIME_COLOUR,
            hatch="///",
        )


def _label_timeline(axes: Axes, schedule: Schedule) -> None:
    axes.set_title("Driving (light), service (dark), depot (black), overtime (red)")
    axes.invert_yaxis()
    labelled = schedule.routes if len(schedule.routes) <= MOST_LABELLED_VEHICLES else []
    axes.set_yticks(
        range(len(labelled)), [route.vehicle_id for route in labelled], parse_math=False
    )
    if zone := schedule.zone:
        axes.xaxis.set_major_locator(MultipleLocator(7200))
        axes.xaxis.set_major_formatter(
            FuncFormatter(lambda time, _: f"{datetime.fromtimestamp(time, zone):%H:%M}")
        )
