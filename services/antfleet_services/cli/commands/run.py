"""`antfleet run`."""

from importlib import import_module
from typing import Annotated, Literal

import typer

ServiceName = Literal["ingest", "aggregator", "optimizer", "publisher"]


def run(service: Annotated[ServiceName, typer.Argument(help="The service to run.")]) -> None:
    """Run one service against your Kafka and Redis.

    The ANTFLEET_* environment variables name them.
    """
    from antfleet_services.cli.environment import read_settings

    settings = read_settings()
    import_module(f"antfleet_services.{service}.service").run(settings)
