"""Serves a service's API on its event loop."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn
from fastapi import FastAPI
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from antfleet_services.runtime.http.app import RETRY_AFTER, ApiError
from antfleet_services.runtime.http.auth import Tokens
from antfleet_services.runtime.observability.probes import listen
from antfleet_services.runtime.process import Runtime
from antfleet_services.runtime.settings import API_PORTS, Settings, SetupError


def api_tokens(settings: Settings) -> Tokens:
    """Returns the API's tokens. Raises SetupError if they are malformed, or needed and absent."""
    try:
        tokens = Tokens(settings.tokens.get_secret_value(), settings.allow_anonymous)
        tokens.check_exposure(settings.host)
    except ValueError as error:
        raise SetupError(str(error)) from None
    return tokens


async def serve_api(runtime: Runtime, app: FastAPI) -> None:
    """Serves until the service is stopping and the requests under way are answered."""
    settings = runtime.settings
    config = uvicorn.Config(
        _answering_when_cut_off(app),
        log_config=None,
        access_log=False,  # a URL can hold a token
        lifespan="off",
        server_header=False,
        timeout_graceful_shutdown=5,
    )
    server = _Server(config)
    listener = listen(settings.host, settings.port or API_PORTS[runtime.service])
    async with asyncio.TaskGroup() as tasks:
        tasks.create_task(server.serve([listener]))
        await runtime.stopping.wait()
        await asyncio.sleep(settings.api_delay_seconds)
        server.should_exit = True


def _answering_when_cut_off(app: ASGIApp) -> ASGIApp:
    """Uvicorn cancels a request that outlasts the drain. Its own 500 would not be sent again."""

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        has_begun = False

        async def note_and_send(message: Message) -> None:
            nonlocal has_begun
            has_begun = True
            await send(message)

        try:
            await app(scope, receive, note_and_send)
        except asyncio.CancelledError:
            if has_begun:
                raise
            reason = "this replica is stopping: send this again"
            await ApiError(503, "unavailable", reason, RETRY_AFTER).response(scope, receive, send)

    return answer


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Installs no handlers, since `runtime.process` handles the signals."""
        yield
