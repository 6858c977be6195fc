"""Reads the outbound topics for a person at a terminal."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import orjson
from aiokafka import AIOKafkaConsumer

from antfleet.formats.json.codec import to_json
from antfleet.model.text import printable
from antfleet.v1.event_pb2 import Rejection
from antfleet.v1.plan_pb2 import (
    STATUS_DISPATCHED,
    STOP_KIND_BREAK,
    STOP_KIND_ORIGIN,
    Assignment,
    OrderUpdate,
    Stop,
)
from antfleet_services.cli.terminal import say
from antfleet_services.local.errors import LocalError
from antfleet_services.runtime.kafka import records
from antfleet_services.runtime.kafka.clients import assign_all, open_consumer
from antfleet_services.runtime.settings import Settings

Published = Assignment | OrderUpdate | Rejection

_STOPS_SHOWN = 8


@asynccontextmanager
async def follow(
    settings: Settings, what: str, from_start: bool
) -> AsyncIterator[AsyncIterator[Published]]:
    names = settings.names
    topics: dict[str, tuple[str, type[Published]]] = {
        "assignments": (names.assignments, Assignment),
        "updates": (names.updates, OrderUpdate),
        "rejections": (names.rejected, Rejection),
    }
    topic, message_type = topics[what]

    async def messages(consumer: AIOKafkaConsumer) -> AsyncIterator[Published]:
        async for record in consumer:
            if message := records.decode(message_type, record):
                yield message

    async with open_consumer(settings) as consumer:
        if topic not in await consumer.topics():
            raise LocalError(f"Kafka at {settings.kafka} has no {topic}: start the services first")
        await assign_all(consumer, topic)
        if not from_start:
            await consumer.seek_to_end()
        say(f"Following {topic}")
        yield messages(consumer)


def as_json_line(message: Published) -> str:
    return orjson.dumps(to_json(message)).decode()


def as_sentence(message: Published) -> str:
    match message:
        case Assignment():
            text = _assignment(message)
        case OrderUpdate():
            text = _update(message)
        case Rejection():
            text = _rejection(message)
    # A rejection quotes outsiders, who must not be able to steer the terminal.
    return printable(text)


def _assignment(assignment: Assignment) -> str:
    stops = [
        _name_of(stop) + ("*" if stop.status == STATUS_DISPATCHED else "")
        for stop in assignment.stops
    ]
    if len(stops) > _STOPS_SHOWN:
        stops[_STOPS_SHOWN:] = [f"{len(stops) - _STOPS_SHOWN} more"]
    return (
        f"{assignment.as_of.ToDatetime():%FT%TZ}  {assignment.fleet_id}/{assignment.vehicle_id}  "
        f"v{assignment.version}  {assignment.distance_meters / 1000:.1f} km  "
        f"{' > '.join(stops) or 'no stops'}"
    )


def _name_of(stop: Stop) -> str:
    if stop.kind == STOP_KIND_ORIGIN:
        return f"collect {stop.order_id}"
    return stop.order_id or ("break" if stop.kind == STOP_KIND_BREAK else "depot")


def _update(update: OrderUpdate) -> str:
    told = to_json(update)
    facts = (told.get(key) for key in ("status", "vehicle_id", "arrive", "reason"))
    subject = f"{update.as_of.ToDatetime():%FT%TZ}  {update.fleet_id}/{update.order_id}"
    return "  ".join([subject, f"v{update.version}", *filter(None, facts), *["late"] * update.late])


def _rejection(rejection: Rejection) -> str:
    about = (rejection.fleet_id, rejection.order_id or rejection.vehicle_id, rejection.code)
    field = f"{rejection.field}: " if rejection.field else ""
    when = f"{rejection.time.ToDatetime():%FT%TZ}"
    return "  ".join([when, *filter(None, about), field + rejection.reason])
