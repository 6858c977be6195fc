"""`antfleet up`."""

import os
import signal
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from antfleet_services.cli.terminal import interrupt_on_termination, say
from antfleet_services.local.folder import DEFAULT_FOLDER


def up(
    folder: Annotated[
        Path, typer.Option("--dir", help="Where to keep the data and the logs.")
    ] = DEFAULT_FOLDER,
    free_ports: Annotated[
        bool, typer.Option("--free-ports", help="Pick unused ports; see DIR/endpoints.json.")
    ] = False,
) -> None:
    """Run the whole system until stopped.

    Kafka and Redis are started too, unless ANTFLEET_KAFKA or ANTFLEET_REDIS names your own.
    """
    from antfleet_services.cli.environment import read_settings, using_kafka
    from antfleet_services.local.system import running_system
    from antfleet_services.runtime.kafka.setup.cluster import prepare

    settings = {
        variable.upper().removeprefix("ANTFLEET_").lower(): value
        for variable, value in os.environ.items()
        if variable.upper().startswith("ANTFLEET_") and value
    }
    # A mistake in the settings is told here, not in four logs.
    checked = read_settings()
    if "kafka" in settings:
        using_kafka(checked, prepare(checked))
    interrupt_on_termination()
    with (
        suppress(KeyboardInterrupt),
        running_system(folder, settings, free_ports=free_ports, report=say) as endpoints,
    ):
        say(
            "Ready. Press Ctrl-C to stop.\n"
            f"  Write API            {endpoints.ingest}\n"
            f"  Read API, live page  {endpoints.publisher}\n"
            f"  Kafka                {endpoints.kafka}\n"
            f"  Data and logs        {folder}"
        )
        while True:
            signal.pause()
    say("Stopped.")
