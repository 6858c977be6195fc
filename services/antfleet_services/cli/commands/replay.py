"""`antfleet replay`."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from antfleet.formats.fleet_file import read_fleet
from antfleet.formats.instances.instance import read_instance
from antfleet.formats.orders.types import ReadOptions
from antfleet.formats.output.exports import write_plan
from antfleet.planning.dispatch.budget import search_settings
from antfleet.simulation.couriers import generate_courier_day
from antfleet.simulation.filed_day import filed_day
from antfleet.simulation.generate import generate_day
from antfleet.simulation.instance_day import instance_day
from antfleet.simulation.replay import Dispatcher, InProcess, live_through
from antfleet.travel.osrm import Osrm
from antfleet.v1 import fleet_pb2
from antfleet_services.cli import options, outputs, progress
from antfleet_services.cli.order_files import (
    HistoryFile,
    read_history,
    read_order_file,
    with_read_options,
)


@with_read_options
def replay(
    read_options: ReadOptions,
    file: Annotated[
        Path | None, typer.Argument(help="A benchmark instance, or a file of orders.")
    ] = None,
    generate: Annotated[
        int | None,
        typer.Option(min=0, metavar="SEED", help="Replay a generated city day in place of a file."),
    ] = None,
    stream: Annotated[bool, typer.Option("--stream", help="Go through the real services.")] = False,
    time: options.Time = None,
    iterations: options.Iterations = None,
    preset: options.Preset = None,
    seed: options.Seed = None,
    threads: options.Threads = None,
    dispatch: Annotated[
        Literal["hold", "immediate"] | None, typer.Option(help="When vehicles leave.")
    ] = None,
    goods: Annotated[
        Literal["parcels", "bulk"] | None, typer.Option(help="What they carry.")
    ] = None,
    vehicles: options.Vehicles = None,
    horizon: options.Horizon = None,
    max_overtime: options.MaxOvertime = None,
    rounding: options.Round = None,
    no_service: Annotated[
        bool, typer.Option("--no-service", help="Instances: stops take no time.")
    ] = False,
    windows: Annotated[
        int | None,
        typer.Option(min=1, max=10_000, help="Plans in a day. Default: by the fleet or instance."),
    ] = None,
    cutoff: Annotated[
        float | None,
        typer.Option(min=0, max=1, help="Instances: the share of the day that takes orders."),
    ] = None,
    fleet_file: options.FleetFile = None,
    osrm: options.Osrm = None,
    output: options.Output = None,
    plot: options.Plot = None,
    as_json: options.AsJson = False,
    history: HistoryFile = None,
    couriers: Annotated[
        bool, typer.Option("--couriers", help="With --generate: a day of couriers with no depot.")
    ] = False,
) -> None:
    """Live through a day window by window. The default budget is 0.25 seconds a plan."""
    is_instance = fleet_file is None and generate is None
    outputs.check_outputs(output, plot, of_instance=is_instance)
    if not is_instance:
        options.refuse_flags(
            "a fleet's day", horizon=horizon, max_overtime=max_overtime, round=rounding,
            no_service=no_service, cutoff=cutoff,
        )  # fmt: skip
    if couriers and generate is None:
        raise ValueError("--couriers is for a generated day: give --generate SEED")
    refused: list[str] = []
    if generate is not None:
        options.refuse_flags("a generated day", fleet=fleet_file, windows=windows)
        if file:
            raise ValueError("give either a file or --generate, not both")
        day = (generate_courier_day if couriers else generate_day)(generate, vehicles=vehicles or 6)
    elif file is None:
        raise ValueError("give a file to replay, or --generate SEED")
    elif fleet_file:
        options.refuse_flags("a file of orders", vehicles=vehicles)
        fleet = read_fleet(fleet_file)
        orders = read_order_file(file, fleet, replace(read_options, purpose="replay"))
        day, refused = filed_day(fleet, orders, windows), orders.refused
    else:
        options.require_instance(file)
        options.refuse_flags("an instance", history=history)
        instance = read_instance(file).adjusted(
            vehicles=vehicles,
            horizon=horizon,
            max_overtime=max_overtime or 0.0,
            rounding=rounding or "none",
            service=not no_service,
        )
        day = instance_day(instance, windows, cutoff)

    fleet = day.fleet
    if history:
        past = read_history(history, fleet, read_options, before=day.start).orders
        day = day.with_history(filed.order for filed in past)
    fleet.search.CopyFrom(
        options.search_from(
            time, iterations, preset, seed, threads, fleet.search, default_seconds=0.25
        )
    )
    if dispatch:
        fleet.dispatch = fleet_pb2.Dispatch.Value(f"DISPATCH_{dispatch.upper()}")
    if goods:
        fleet.goods = fleet_pb2.Goods.Value(f"GOODS_{goods.upper()}")

    with (
        _dispatcher(fleet, osrm, stream=stream) as dispatcher,
        progress.progress_bar("Replaying") as show,
    ):
        journal = live_through(day, dispatcher, show)
    schedule = replace(journal.schedule(day), name=file.stem if file else fleet.id, refused=refused)
    if output and is_instance:
        output.write_text(schedule.to_sol())
    elif output:
        write_plan(output, journal.as_plan(day), fleet)
    outputs.present(schedule, plot, as_json=as_json)


def _dispatcher(
    fleet: fleet_pb2.Fleet, osrm: str | None, *, stream: bool
) -> AbstractContextManager[Dispatcher]:
    if stream:
        from antfleet_services.cli.stream import stream_dispatcher  # slow to import

        return stream_dispatcher(osrm)
    progress.load_search(search_settings(fleet.search, 0).preset)
    return nullcontext(InProcess(roads=Osrm(osrm, options.OSRM_DEADLINE_SECONDS) if osrm else None))
