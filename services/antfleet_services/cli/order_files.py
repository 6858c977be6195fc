"""The flags of the commands that read a file of orders, and the reading itself."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from antfleet.formats.orders.file import OrderFile, read_orders
from antfleet.formats.orders.types import DateOrder, DecimalMark, FiledOrder, ReadOptions
from antfleet.model.times import set_seconds
from antfleet.v1.fleet_pb2 import Fleet
from antfleet_services.cli.terminal import say

HistoryFile = Annotated[
    Path | None,
    typer.Option("--history", help="An order file of earlier days, with a column `created`."),
]


def _read_options(
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="FIELD=HEADER", help="Read this column as that field. Repeatable."),
    ] = None,
    default: Annotated[
        list[str] | None,
        typer.Option(metavar="FIELD=VALUE", help="For rows that give none, as in service=5min."),
    ] = None,
    date: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], help="The orders' day. Default: the file's, or today."),
    ] = None,
    date_order: Annotated[DateOrder | None, typer.Option(help="How to read 02/03/27.")] = None,
    decimal: Annotated[DecimalMark | None, typer.Option(help="How to read 1.234.")] = None,
    encoding: Annotated[str | None, typer.Option(help="A code page, such as cp1250.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The workbook's sheet to read.")] = None,
) -> ReadOptions:
    day = date.date() if date else None
    return ReadOptions(column or (), default or (), day, date_order, decimal, encoding, sheet)


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the flags above, and passes them to it as its `read_options`."""
    flags = inspect.signature(_read_options).parameters
    own = dict(inspect.signature(command).parameters)
    del own["read_options"]

    @wraps(command)
    def run(**arguments: Any) -> None:
        read_options = _read_options(**{name: arguments.pop(name) for name in flags})
        command(**arguments, read_options=read_options)

    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (own | flags.copy()).values()]
    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def read_order_file(path: Path, fleet: Fleet, read_options: ReadOptions) -> OrderFile:
    """Reads the file, and prints how it was understood and which rows were refused.

    Raises ValueError if it gives no order.
    """
    file = read_orders(path, fleet, read_options)
    for note in file.notes:
        say(note)
    for refusal in file.refused:
        say(f"Refused {refusal}")
    if not file.orders:
        raise ValueError(f"{path}: {'every row was refused' if file.refused else 'has no orders'}")
    if read_options.purpose != "history":
        say(f"The orders' day is {file.day:%A} {file.day}. --date chooses another.")
    return file


def read_history(path: Path, fleet: Fleet, read_options: ReadOptions, before: float) -> OrderFile:
    """Reads past orders, each with its `created` set. One that is not `before` is refused.

    Raises ValueError if no order is left.
    """
    # `--date` names the day that is planned, and these are of others.
    file = read_order_file(path, fleet, replace(read_options, day=None, purpose="history"))
    past: list[FiledOrder] = []
    refused: list[str] = []
    for filed in file.orders:
        if filed.created_seconds is None:
            refused.append(f"row {filed.row}: created: is required in history")
        elif filed.created_seconds >= before:
            refused.append(f"row {filed.row}: created: is not in the past")
        else:
            set_seconds(filed.order.created, filed.created_seconds)
            past.append(filed)
    if not past:
        raise ValueError(
            f"{path}: no order has a time of creation in the past; "
            "history needs a column `created`, or --column created=HEADER"
        )
    for refusal in refused:
        say(f"Refused {refusal}")
    return replace(file, orders=past, refused=[*file.refused, *refused])
