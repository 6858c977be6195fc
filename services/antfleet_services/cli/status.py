"""`antfleet status`."""

import typer

from antfleet_services.cli.tail import SystemFolder

_FLEETS_SHOWN = 15


def status(folder: SystemFolder = None) -> None:
    """Tell whether each part is well, and how old each plan is.

    Exits with 1 if anything is wrong.
    """
    from antfleet_services.cli.checkup import check
    from antfleet_services.cli.environment import find_system, using_kafka

    settings, endpoints = find_system(folder)
    parts, plans = using_kafka(settings, check(settings, endpoints))
    width = max(len(finding.name) for finding in parts + plans)
    for title, findings in (("Parts", parts), ("Fleets", plans)):
        typer.secho(title if findings else f"{title}: none known", bold=True)
        for name, well, detail in findings[:_FLEETS_SHOWN]:
            verdict = typer.style("ok  " if well else "FAIL", fg="green" if well else "red")
            typer.echo(f"  {verdict}  {name:{width}}  {detail}")
        if rest := findings[_FLEETS_SHOWN:]:
            typer.echo(f"  and {len(rest)} more, of which {sum(not f.well for f in rest)} fail")
    if not all(finding.well for finding in parts + plans):
        raise typer.Exit(1)
