"""`antfleet solve` on a problem in VROOM's JSON."""

import json
from collections.abc import Callable
from pathlib import Path

import typer

from antfleet.formats.text_file import decode_text
from antfleet.formats.vroom.errors import VroomError
from antfleet.formats.vroom.reading import is_vroom_problem, read_request
from antfleet.formats.vroom.request import Request
from antfleet.formats.vroom.steps import Json
from antfleet_services.cli.report import MOST_ROWS
from antfleet_services.cli.terminal import say


def vroom_text(file: Path) -> bytes | None:
    """Returns the file as UTF-8 if it is a JSON object with any of VROOM's keys."""
    try:
        text = decode_text(file.read_bytes()).content.lstrip().encode()
    except ValueError:
        return None
    return text if text.startswith(b"{") and is_vroom_problem(text) else None


def solve_vroom(
    text: bytes, solve: Callable[[Request], Json], output: Path | None, *, as_json: bool
) -> None:
    """With `as_json` an error is printed in VROOM's form too, and its code is the exit code."""
    try:
        found = solve(read_request(text))
    except VroomError as error:
        if not as_json:
            raise
        print(json.dumps(error.to_json()))
        raise typer.Exit(error.code) from None
    for warning in found.get("warnings", ()):
        say(warning)
    if output:
        output.write_text(json.dumps(found) + "\n")
    print(json.dumps(found) if as_json else _in_words(found))


def _in_words(found: Json) -> str:
    lines = [
        f"Vehicle {route['vehicle']}: {sum('job' in step for step in route['steps'])} tasks, "
        f"{route['duration'] / 60:.0f} min of driving, cost {route['cost']:,}"
        for route in found["routes"][:MOST_ROWS]
    ]
    lines += [
        f"Unassigned: {task['type']} {task['id']}. {task['detail']}"
        for task in found["unassigned"][:MOST_ROWS]
    ]
    summary = found["summary"]
    total = (
        f"Routes {summary['routes']}, unassigned {summary['unassigned']}, cost {summary['cost']:,}."
    )
    return "\n".join([*lines, "", f"{total} --json prints VROOM's answer."])
