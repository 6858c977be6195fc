"""What the commands that start a system share: progress messages and a clean way out."""

import signal
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from antfleet.model.text import printable


def say(message: str) -> None:
    """Prints to standard error, leaving standard output to results. Ignores a closed terminal."""
    with suppress(OSError):
        print(*map(printable, message.split("\n")), sep="\n", file=sys.stderr, flush=True)


def interrupt_on_termination() -> None:
    """Have SIGTERM and a hang-up unwind the program as Ctrl-C does."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, _interrupt)
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # As it is under nohup.
        signal.signal(signal.SIGHUP, _interrupt)


def _interrupt(*_: object) -> None:
    # A real SIGINT, since asyncio has a handler of its own that cancels the running task first.
    signal.raise_signal(signal.SIGINT)


SystemFolder = Annotated[
    Path | None,
    typer.Option(
        "--dir", help="The folder of a running `antfleet up`. Default: the ANTFLEET_* settings."
    ),
]
