"""The ingest service, wired together."""

import asyncio

from fastapi import Depends, FastAPI

from antfleet.v1.event_pb2 import Position, Report, StatusChange, Tick
from antfleet.v1.fleet_pb2 import Fleet
from antfleet.v1.order_pb2 import Order
from antfleet_services.ingest.directory import Directory
from antfleet_services.ingest.door import Door
from antfleet_services.ingest.inbound import KINDS, InboundWorker
from antfleet_services.ingest.outlet import Outlet
from antfleet_services.ingest.routes import fleet_routes
from antfleet_services.ingest.tracker_routes import tracker_routes
from antfleet_services.runtime.auth import Tokens
from antfleet_services.runtime.group import consume
from antfleet_services.runtime.http import create_app
from antfleet_services.runtime.process import Runtime, run_service
from antfleet_services.runtime.server import api_tokens, serve_api
from antfleet_services.runtime.settings import Settings
from antfleet_services.runtime.tasks import in_background

_DESCRIPTION = (
    "Takes fleets, orders and what happens on the road. Times are RFC 3339 with an offset, "
    'durations are seconds such as `"300s"`, distances are meters, and places are WGS 84 degrees.'
)


def run(settings: Settings) -> None:
    run_service("ingest", settings, _main)


async def _main(runtime: Runtime) -> None:
    tokens = api_tokens(runtime.settings)
    directory, outlet = Directory(runtime.settings), Outlet(runtime)
    app = _create_app(Door(directory, outlet, runtime.health), tokens)
    async with in_background(directory.follow(), outlet.run()):
        await directory.catch_up()
        await asyncio.gather(
            serve_api(runtime, app),
            consume(runtime, list(KINDS), lambda _: InboundWorker(directory, outlet)),
        )


def _create_app(door: Door, tokens: Tokens) -> FastAPI:
    messages = (Fleet, Order, Position, Report, StatusChange, Tick)
    app = create_app("antfleet ingest", _DESCRIPTION, messages)
    for router in (fleet_routes(door), tracker_routes(door)):
        app.include_router(router, dependencies=[Depends(tokens.require("write"))])
    return app
