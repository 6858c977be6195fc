"""`antfleet solve`."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from threading import Event, Thread
from time import perf_counter
from typing import Annotated, TypeVar

import typer

from antfleet import colony
from antfleet.formats.fleet_file import read_fleet
from antfleet.formats.instances.instance import read_instance
from antfleet.formats.orders.types import ReadOptions
from antfleet.formats.output.exports import write_plan
from antfleet.formats.output.schedule import solved_schedule
from antfleet.formats.vroom.answer import answer
from antfleet.model.times import seconds_of
from antfleet.planning.dispatch.budget import search_settings
from antfleet.simulation.filed_day import filed_day, plan_ahead
from antfleet.travel.osrm import Osrm
from antfleet_services.cli import options, outputs, progress
from antfleet_services.cli.order_files import read_order_file, with_read_options
from antfleet_services.cli.vroom_file import solve_vroom, vroom_text

Result = TypeVar("Result")


@with_read_options
def solve(
    file: Annotated[
        Path, typer.Argument(help="A benchmark instance, a file of orders, or VROOM's JSON.")
    ],
    read_options: ReadOptions,
    time: options.Time = None,
    iterations: options.Iterations = None,
    preset: options.Preset = None,
    seed: options.Seed = None,
    threads: options.Threads = None,
    vehicles: options.Vehicles = None,
    horizon: options.Horizon = None,
    max_overtime: options.MaxOvertime = None,
    rounding: options.Round = None,
    fleet_file: options.FleetFile = None,
    osrm: options.Osrm = None,
    output: options.Output = None,
    plot: options.Plot = None,
    as_json: options.AsJson = False,
    fixed_cost: options.FixedCost = None,
) -> None:
    """Plan a day with everything known at the start. The default budget is one second."""
    vroom = None if fleet_file else vroom_text(file)
    if not vroom:
        outputs.check_outputs(output, plot, of_instance=fleet_file is None)
    fleet = read_fleet(fleet_file) if fleet_file else None
    search = options.search_from(
        time,
        iterations,
        preset,
        seed,
        threads,
        fleet.search if fleet else None,
        default_seconds=1.0,
    )
    settings = search_settings(search, seconds_of(search.time))
    if fleet or vroom:
        options.refuse_flags(
            "VROOM's JSON" if vroom else "a file of orders",
            vehicles=vehicles,
            horizon=horizon,
            max_overtime=max_overtime,
            round=rounding,
            fixed_cost=fixed_cost,
        )
    roads = Osrm(osrm, options.OSRM_DEADLINE_SECONDS) if osrm and (fleet or vroom) else None
    if vroom:
        options.refuse_flags("VROOM's JSON", plot=plot)
        outputs.check_answer_path(output)
        progress.load_search(settings.preset)
        solve_vroom(vroom, lambda given: answer(given, settings, roads), output, as_json=as_json)
        return
    if fleet:
        fleet.search.CopyFrom(search)
        orders = read_order_file(file, fleet, read_options)
        day = filed_day(fleet, orders)
        progress.load_search(settings.preset)
        plan, schedule = _with_progress(lambda: plan_ahead(day, roads), settings.budget)
        schedule = replace(schedule, name=file.stem, refused=orders.refused)
        if output:
            write_plan(output, plan, fleet)
    else:
        options.require_instance(file)
        instance = read_instance(file).adjusted(
            vehicles=vehicles,
            horizon=horizon,
            max_overtime=max_overtime or 0.0,
            rounding=rounding or "none",
            fixed_cost=fixed_cost,
        )
        if plot and instance.points is None:
            raise ValueError(f"{file} has no coordinates to plot")
        problem = instance.problem()
        progress.load_search(settings.preset)
        solution = _with_progress(lambda: colony.solve(problem, settings), settings.budget)
        schedule = solved_schedule(instance, solution)
        if output:
            output.write_text(schedule.to_sol())
    outputs.present(schedule, plot, as_json=as_json)


def _with_progress(work: Callable[[], Result], budget: colony.Budget) -> Result:
    """Runs `work` under a progress bar, which has no end if the budget is in iterations."""
    started, done = perf_counter(), Event()
    with progress.progress_bar("Searching", is_measured=budget.iterations is None) as show:

        def follow() -> None:
            while not done.wait(0.1):
                show((perf_counter() - started) / (budget.seconds or 1))

        Thread(target=follow, daemon=True).start()
        try:
            return work()
        finally:
            done.set()
