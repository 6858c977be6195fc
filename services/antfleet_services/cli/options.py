"""The flags that `solve` and `replay` share."""

from math import isfinite
from pathlib import Path
from typing import Annotated, Literal

import typer

from antfleet.model import limits
from antfleet.model.times import duration
from antfleet.v1 import fleet_pb2

ORDER_FILE_SUFFIXES = {".csv", ".tsv", ".xlsx", ".xls", ".jsonl", ".ndjson", ".json"}
OSRM_DEADLINE_SECONDS = 120.0


def _finite(value: float | None) -> float | None:
    if value is not None and not isfinite(value):
        raise typer.BadParameter("must be a finite number")
    return value


Time = Annotated[
    float | None,
    typer.Option(
        min=0.001, max=limits.MAX_SEARCH_SECONDS, callback=_finite, help="Seconds for each plan."
    ),
]
Iterations = Annotated[
    int | None,
    typer.Option(
        min=0, max=limits.MAX_SEARCH_ITERATIONS, help="In place of --time: repeats exactly."
    ),
]
Preset = Annotated[Literal["default", "paper"] | None, typer.Option(help="Which colony plans.")]
Seed = Annotated[int | None, typer.Option(min=0, max=2**32 - 1, help="The search's seed.")]
Threads = Annotated[
    int | None, typer.Option(min=1, max=limits.MAX_SEARCH_THREADS, help="Cores to search on.")
]
Vehicles = Annotated[int | None, typer.Option(min=1, help="Instances: the number of vehicles.")]
Horizon = Annotated[
    float | None,
    typer.Option(min=1e-3, callback=_finite, help="Instances: the working time. Allows reloads."),
]
MaxOvertime = Annotated[
    float | None,
    typer.Option(min=0, callback=_finite, help="Instances: the legal overtime. Default 0."),
]
FixedCost = Annotated[
    float | None,
    typer.Option(min=0, callback=_finite, help="Instances: what each vehicle costs if it is used."),
]
Round = Annotated[
    Literal["none", "nearest", "dimacs"] | None,
    typer.Option("--round", help="Instances: how distances are rounded. Default none."),
]
FleetFile = Annotated[
    Path | None, typer.Option("--fleet", help="The fleet, as JSON or YAML, for a file of orders.")
]
Osrm = Annotated[
    str | None,
    typer.Option(envvar="ANTFLEET_OSRM_URL", metavar="URL", help="An OSRM server for road times."),
]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", help="Write a .sol file of an instance, or .csv or .geojson of orders."
    ),
]
Plot = Annotated[
    Path | None, typer.Option(help="Draw routes and timelines to a .png, .svg or .pdf.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON, and nothing else.")]


def search_from(
    time: float | None,
    iterations: int | None,
    preset: str | None,
    seed: int | None,
    threads: int | None,
    base: fleet_pb2.Search | None = None,
    *,
    default_seconds: float,
) -> fleet_pb2.Search:
    """Returns `base`, a fleet file's search settings, with the given flags in their place."""
    if time is not None and iterations is not None:
        raise ValueError("give either --time or --iterations, not both")
    search = fleet_pb2.Search()
    if base:
        search.CopyFrom(base)
    if time is not None or iterations is not None:
        search.ClearField("time")
        search.ClearField("iterations")
    if iterations is not None:
        search.iterations = iterations
    elif not (search.HasField("time") or search.HasField("iterations")):
        search.time.CopyFrom(duration(time or default_seconds))
    if preset:
        search.preset = fleet_pb2.Preset.Value(f"PRESET_{preset.upper()}")
    search.seed = search.seed if seed is None else seed
    search.threads = threads or search.threads or 1
    return search


def require_instance(file: Path) -> None:
    if file.suffix.lower() in ORDER_FILE_SUFFIXES:
        raise ValueError(f"{file}: a file of orders needs its fleet; give --fleet FILE")


def refuse_flags(kind: str, **flags: object) -> None:
    """Raises ValueError if any of these flags was given, as none applies to `kind`."""
    for name, value in flags.items():
        if value is not None and value is not False:
            raise ValueError(f"--{name.replace('_', '-')} does not apply to {kind}")
