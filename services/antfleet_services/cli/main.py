"""The `antfleet` command."""

import sys
from importlib import import_module, metadata
from typing import Annotated

import typer

from antfleet.model.text import printable
from antfleet_services.local.errors import LocalError

# Each is the function of that name in commands/NAME.py.
COMMANDS = {
    "demo": "Stream a generated city day through the real services.",
    "up": "Run the whole system until stopped.",
    "run": "Run one service against your Kafka and Redis.",
    "status": "Tell whether each part is well, and how old each plan is.",
    "tail": "Print assignments or rejections as they come.",
    "send": "Send a file of orders to a running system.",
    "solve": "Plan a file with everything known at the start.",
    "replay": "Live through a day window by window.",
    "serve": "Answer VROOM's problems over HTTP.",
}


def main() -> None:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_antfleet)
    asked = next((word for word in sys.argv[1:] if not word.startswith("-")), None)
    for name, summary in COMMANDS.items():
        # The others are only listed, which spares `--help` and `status` the wait for Numba.
        command = (
            getattr(import_module(f"{__package__}.commands.{name}"), name)
            if name == asked
            else _listed
        )
        app.command(name, short_help=summary)(command)
    try:
        app(prog_name="antfleet")
    except (LocalError, OSError, ValueError) as error:
        sys.exit(f"antfleet: {printable(_in_one_line(error))}")


def _listed() -> None:
    """Stands in the help for a command that is not loaded."""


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
