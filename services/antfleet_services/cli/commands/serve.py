"""`antfleet serve`."""

from typing import Annotated

import typer
import uvicorn

from antfleet.model.times import seconds_of
from antfleet.planning.dispatch.budget import search_settings
from antfleet.travel.osrm import Osrm
from antfleet_services.cli import options, progress
from antfleet_services.cli.environment import read_settings
from antfleet_services.cli.terminal import say
from antfleet_services.local.errors import LocalError
from antfleet_services.runtime.http.server import api_tokens
from antfleet_services.runtime.observability.probes import listen
from antfleet_services.runtime.settings import SetupError
from antfleet_services.vroom.api import create_api


def serve(
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 3000,
    time: options.Time = None,
    iterations: options.Iterations = None,
    seed: options.Seed = None,
    threads: options.Threads = None,
    osrm: options.Osrm = None,
) -> None:
    """Answer VROOM's problems over HTTP, as vroom-express does. The default budget is one second.

    It listens on ANTFLEET_HOST, which is loopback by default, and asks for ANTFLEET_TOKENS if set.
    """
    settings = read_settings()
    search = options.search_from(time, iterations, None, seed, threads, default_seconds=1.0)
    roads = Osrm(osrm, options.OSRM_DEADLINE_SECONDS) if osrm else None
    try:
        tokens = api_tokens(settings)
        listener = listen(settings.host, port)
    except SetupError as error:
        raise LocalError(str(error)) from None
    progress.load_search("default")
    app = create_api(tokens, search_settings(search, seconds_of(search.time)), roads)
    say(f"Answering VROOM's problems on {settings.host}, port {port}.")
    # A URL can hold a token, so there is no log of requests.
    config = uvicorn.Config(app, log_level="warning", access_log=False, server_header=False)
    uvicorn.Server(config).run([listener])
