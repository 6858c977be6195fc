"""`antfleet demo`."""

import signal
import sys
import time
from contextlib import suppress
from typing import Annotated

import typer

from antfleet_services.cli.terminal import say

_SEARCH_MILLISECONDS = 300
_WATCHED_DAY_SECONDS = 180


def demo(
    watch: Annotated[
        bool, typer.Option("--watch", help="Play the day in three minutes, for the live page.")
    ] = False,
    seed: Annotated[int, typer.Option(min=0, help="Which day to generate.")] = 1,
) -> None:
    """Stream a generated city day through the real services."""
    from antfleet.simulation.generate import generate_day
    from antfleet.simulation.replay import live_through
    from antfleet_services.cli.checkout import WithCheckout
    from antfleet_services.cli.progress import progress_bar
    from antfleet_services.cli.report import print_journal
    from antfleet_services.cli.stream import stream_dispatcher

    day = generate_day(seed)
    day.fleet.search.time.FromMilliseconds(_SEARCH_MILLISECONDS)
    with stream_dispatcher() as dispatcher:
        say(f"Live page: {dispatcher.endpoints.publisher}")
        started = time.monotonic()
        with progress_bar("Driving the day") as show:

            def on_window(share_done: float) -> None:
                show(share_done)
                if watch:
                    due = started + share_done * _WATCHED_DAY_SECONDS
                    time.sleep(max(0, due - time.monotonic()))

            journal = live_through(day, checkout := WithCheckout(dispatcher, day), on_window)
        print_journal(day, journal)
        print("", *checkout.story(journal), sep="\n")
        if watch and sys.stdin.isatty():
            say("The page stays up until you press Ctrl-C.")
            with suppress(KeyboardInterrupt):
                signal.pause()
