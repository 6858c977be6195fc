"""`antfleet tail`."""

from contextlib import suppress
from typing import Annotated, Literal

import typer

from antfleet_services.cli.terminal import SystemFolder


def tail(
    topic: Annotated[
        Literal["assignments", "updates", "rejections"], typer.Argument(help="What to follow.")
    ] = "assignments",
    folder: SystemFolder = None,
    fleet: Annotated[str | None, typer.Option(help="Only this fleet's.")] = None,
    from_start: Annotated[
        bool, typer.Option("--from-start", help="Begin with what Kafka still holds.")
    ] = False,
    count: Annotated[int | None, typer.Option(min=1, help="Stop after this many.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="One JSON object per line.")] = False,
) -> None:
    """Print assignments, updates of orders or rejections as they come."""
    from antfleet_services.cli.environment import find_system, using_kafka
    from antfleet_services.cli.topic_reader import as_json_line, as_sentence, follow

    settings, _ = find_system(folder)
    to_line = as_json_line if as_json else as_sentence

    async def print_lines() -> None:
        printed = 0
        async with follow(settings, topic, from_start) as messages:
            async for message in messages:
                if fleet in (None, message.fleet_id):
                    print(to_line(message), flush=True)
                    if (printed := printed + 1) == count:
                        return

    with suppress(KeyboardInterrupt):
        using_kafka(settings, print_lines())
