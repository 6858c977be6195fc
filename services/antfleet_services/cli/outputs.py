"""The outputs of `solve` and `replay`: checked before the work, and written after it."""

import json
from pathlib import Path

from antfleet.formats.output.exports import check_export_path
from antfleet.formats.output.schedule import Schedule
from antfleet_services.cli.report import (
    print_schedule,
)

PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def check_outputs(output: Path | None, plot: Path | None, *, of_instance: bool) -> None:
    """Raises ValueError if a path has the wrong ending or no folder. Call it before the search."""
    if output and of_instance and output.suffix.lower() != ".sol":
        raise ValueError(f"{output}: the solution of an instance is written as .sol")
    if output and not of_instance:
        check_export_path(output)
    if plot and plot.suffix.lower() not in PLOT_SUFFIXES:
        raise ValueError(f"{plot}: a plot is written as {', '.join(PLOT_SUFFIXES)}")
    _check_folders(output, plot)


def check_answer_path(output: Path | None) -> None:
    if output and output.suffix.lower() != ".json":
        raise ValueError(f"{output}: VROOM's answer is written as .json")
    _check_folders(output)


def _check_folders(*paths: Path | None) -> None:
    for path in filter(None, paths):
        if not path.parent.is_dir():
            raise ValueError(f"{path}: there is no folder {path.parent}")


def present(schedule: Schedule, plot: Path | None, *, as_json: bool) -> None:
    if as_json:
        print(json.dumps(schedule.to_json()))
    else:
        print_schedule(schedule)
    if plot:
        from antfleet.formats.output.plot import draw  # matplotlib is slow to import

        draw(schedule, plot)
