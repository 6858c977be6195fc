"""`antfleet status`."""

from typing import Annotated

import typer

from antfleet_services.cli.terminal import SystemFolder

_FLEETS_SHOWN = 15


def status(
    folder: SystemFolder = None,
    servers: Annotated[
        bool, typer.Option("--servers", help="Check only Kafka and Redis, as before a first start.")
    ] = False,
) -> None:
    """Tell whether each part is well, and how old each plan is.

    Exits with 1 if anything is wrong.
    """
    from antfleet_services.cli.environment import find_system, using_kafka
    from antfleet_services.cli.health_check import check

    settings, endpoints = find_system(folder)
    parts, plans = using_kafka(settings, check(settings, endpoints, servers_only=servers))
    width = max(len(result.name) for result in parts + plans)
    for title, results in (("Parts", parts), ("Fleets", plans)):
        typer.secho(title if results else f"{title}: none known", bold=True)
        shown = len(parts) if results is parts else _FLEETS_SHOWN
        for name, is_healthy, detail in results[:shown]:
            verdict = typer.style(
                "ok  " if is_healthy else "FAIL", fg="green" if is_healthy else "red"
            )
            typer.echo(f"  {verdict}  {name:{width}}  {detail}")
        if rest := results[shown:]:
            typer.echo(
                f"  and {len(rest)} more, of which {sum(not f.is_healthy for f in rest)} fail"
            )
    if not all(result.is_healthy for result in parts + plans):
        raise typer.Exit(1)
