"""`antfleet send`."""

import time
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import quote

import httpx
import typer

from antfleet.formats.fleet_file import read_fleet
from antfleet.formats.json.codec import from_json, to_json
from antfleet.formats.orders.file import OrderFile
from antfleet.formats.orders.types import FiledOrder, ReadOptions
from antfleet.v1.fleet_pb2 import Fleet
from antfleet_services.cli.order_files import (
    HistoryFile,
    read_history,
    read_order_file,
    with_read_options,
)
from antfleet_services.cli.terminal import say
from antfleet_services.local.endpoints import Endpoints

_BATCH_ORDERS = 250
_ATTEMPTS = 15
_RETRY_SECONDS = 2


@with_read_options
def send(
    fleet: Annotated[
        str,
        typer.Option(
            metavar="ID|FILE",
            help="A fleet's id, or a .json or .yaml file to create or replace the fleet from.",
        ),
    ],
    read_options: ReadOptions,
    file: Annotated[Path | None, typer.Argument(help="Orders as CSV, xlsx or JSON Lines.")] = None,
    url: Annotated[str, typer.Option(help="Where ingest listens.")] = "http://127.0.0.1:8080",
    folder: Annotated[
        Path | None, typer.Option("--dir", help="The folder of `antfleet up`, in place of --url.")
    ] = None,
    token: Annotated[
        str | None, typer.Option(envvar="ANTFLEET_TOKEN", help="A token that may write.")
    ] = None,
    history: HistoryFile = None,
) -> None:
    """Send a file of orders to a running system.

    The good rows are sent even if others are refused, and it then exits with 1.
    Sending a file twice does no harm.
    """
    if not (file or history):
        raise ValueError("give a file of orders, or --history FILE")
    is_file = Path(fleet).suffix.lower() in (".json", ".yaml", ".yml")
    with _connect(Endpoints.read(folder).ingest if folder else url, token) as api:
        if is_file:
            target = read_fleet(Path(fleet))
        else:
            target = from_json(Fleet, _call(api, "GET", quote(fleet, safe="")))
        files = {}
        if history:
            files["history"] = read_history(history, target, read_options, before=time.time())
        if file:
            files["orders"] = read_order_file(file, target, read_options)
        if is_file and (rejected := _call(api, "PUT", target.id, to_json(target))["rejected"]):
            raise ValueError(f"{fleet}: {rejected[0]['field']}: {rejected[0]['reason']}")
        whole = [_send_file(api, target.id, route, found) for route, found in files.items()]
    if not all(whole):
        raise typer.Exit(1)


def _connect(url: str, token: str | None) -> httpx.Client:
    headers = {"Authorization": f"Bearer {token.strip()}"} if token else {}
    try:
        return httpx.Client(base_url=f"{url.rstrip('/')}/v1/fleets/", headers=headers, timeout=30)
    except httpx.InvalidURL as error:
        raise ValueError(f"--url is malformed: {error}") from None


def _send_file(api: httpx.Client, fleet_id: str, route: str, found: OrderFile) -> bool:
    """Prints how many orders were accepted, and tells whether all were."""
    accepted = sum(
        _send_batch(api, f"{fleet_id}/{route}", found.orders[start : start + _BATCH_ORDERS])
        for start in range(0, len(found.orders), _BATCH_ORDERS)
    )
    total, kind = (
        len(found.orders) + len(found.refused),
        "past orders" if route == "history" else route,
    )
    typer.echo(f"Fleet {fleet_id} accepted {accepted:,} of {total:,} {kind}.")
    return accepted == total


def _send_batch(api: httpx.Client, path: str, batch: list[FiledOrder]) -> int:
    receipt = _call(api, "POST", path, [to_json(filed.order) for filed in batch])
    for refusal in receipt["rejected"]:
        say(f"Refused row {batch[refusal['index']].row}: {refusal['field']}: {refusal['reason']}")
    return int(receipt["accepted"])


def _call(api: httpx.Client, method: str, path: str, body: object = None) -> Any:
    """Returns the answer's JSON. It retries a 503 for a while, and raises ValueError on failure."""
    address = api.base_url.netloc.decode()
    try:
        for attempts_left in reversed(range(_ATTEMPTS)):
            response = api.request(method, path, json=body)
            if response.status_code != 503 or not attempts_left:
                break
            say("Ingest cannot take it yet; trying again.")
            time.sleep(_RETRY_SECONDS)
    except httpx.HTTPError as error:
        raise ValueError(f"no answer from ingest at {address} ({error}); see --url") from None
    if response.headers.get("content-type") != "application/json":
        raise ValueError(f"{address} answered {response.status_code}, and not as ingest does")
    answer = response.json()
    if response.status_code == 401:
        raise ValueError("ingest wants a token that it knows: set ANTFLEET_TOKEN")
    if response.is_error and response.status_code != 422:
        raise ValueError(f"ingest answered {response.status_code}: {answer.get('reason')}")
    return answer
