"""The ingest service, wired together."""

import asyncio
from functools import partial

from fastapi import Depends, FastAPI

from antfleet.v1.event_pb2 import Position, Report, StatusChange, Tick, Transfer
from antfleet.v1.fleet_pb2 import Fleet
from antfleet.v1.order_pb2 import Order
from antfleet_services.ingest.inbound import InboundWorker
from antfleet_services.ingest.producer import EventProducer
from antfleet_services.ingest.registry import FleetRegistry
from antfleet_services.ingest.requests import RequestHandler
from antfleet_services.ingest.routes import fleet_routes
from antfleet_services.ingest.tracker_routes import tracker_routes
from antfleet_services.runtime.consuming.group import consume
from antfleet_services.runtime.http.app import create_app
from antfleet_services.runtime.http.auth import Tokens
from antfleet_services.runtime.http.server import api_tokens, serve_api
from antfleet_services.runtime.process import Runtime, run_service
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
    names = runtime.settings.names
    registry = FleetRegistry(runtime.settings, partial(runtime.note_fault, names.fleets))
    producer = EventProducer(runtime, registry)
    app = _create_app(RequestHandler(registry, producer, runtime.health), tokens)
    async with in_background(registry.follow(), producer.run()):
        if not await runtime.unless_stopped(registry.catch_up()):
            return
        await asyncio.gather(
            serve_api(runtime, app),
            consume(runtime, names.inbound, lambda _: InboundWorker(names, registry, producer)),
        )


def _create_app(handler: RequestHandler, tokens: Tokens) -> FastAPI:
    messages = (Fleet, Order, Position, Report, StatusChange, Tick, Transfer)
    app = create_app("antfleet ingest", _DESCRIPTION, messages)
    for router in (fleet_routes(handler), tracker_routes(handler)):
        app.include_router(router, dependencies=[Depends(tokens.require("write"))])
    return app
