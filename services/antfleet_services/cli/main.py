"""The `antfleet` command."""

import sys
from importlib import import_module, metadata
from typing import Annotated

import typer

from antfleet_services.local.errors import LocalError

# Each is the function of that name in the module of that name.
COMMANDS = ("demo", "up", "run", "status", "tail", "send", "solve", "replay")


def main() -> None:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_antfleet)
    # Importing only the command that was asked for spares `status` the wait for Numba.
    for name in [name for name in sys.argv[1:2] if name in COMMANDS] or COMMANDS:
        app.command()(getattr(import_module(f"{__package__}.{name}"), name))
    try:
        app(prog_name="antfleet")
    except (LocalError, OSError, ValueError) as error:
        sys.exit(f"antfleet: {_in_one_line(error)}")


def _in_one_line(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return " ".join(str(error).splitlines())


def _print_version(wanted: bool) -> None:
    if wanted:
        print(metadata.version("antfleet"))
        raise typer.Exit


def _antfleet(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """A streaming dispatch engine: orders and positions in, vehicle assignments out."""
