"""A generated day with no HTTP at all: commands in, and assignments and updates out."""

import asyncio
import json
from collections import defaultdict

from antfleet.formats.json.codec import from_json, to_json
from antfleet.model.times import seconds_of
from antfleet.planning import order_status
from antfleet.simulation.generate import generate_day
from antfleet.simulation.replay import live_through
from antfleet.v1.event_pb2 import Event, Tick
from antfleet.v1.plan_pb2 import Assignment, OrderUpdate
from antfleet.v1.records_pb2 import PlanRecord
from antfleet_services.runtime.kafka.follower import TopicFollower
from antfleet_services.runtime.kafka.records import Record
from antfleet_services.runtime.names import json_twin
from antfleet_services.runtime.settings import Settings
from testkit.cluster import NAMES
from tests.support.workers import send, until, watching

FLEET = "by-kafka"


class KafkaDispatcher:
    """It reads the inner topic of plans only to know what to expect on the public ones."""

    unassigned = ()

    def __init__(self, settings, loop, plans, assignments):
        self._settings, self._loop = settings, loop
        self._plans, self._assignments = plans, assignments

    def close_window(self, events, as_of):
        commands = [to_json(event) for event in (*events, Event(tick=Tick(time=as_of)))]
        for command in commands:
            del command["offset"]
        return asyncio.run_coroutine_threadsafe(self._close(commands), self._loop).result()

    async def _close(self, commands):
        version = len(self._plans) + 1
        await send(
            self._settings,
            [Record(NAMES.commands, None, FLEET.encode(), json.dumps(commands).encode())],
        )
        await until(lambda: len(self._plans) == version)
        owed = [a for a in self._plans[-1].state.plan.assignments if a.version == version]
        await until(lambda: not owed or self._assignments[-len(owed) :] == owed)
        return owed


async def live_a_day(settings):
    day = generate_day(5, orders=40, vehicles=3)
    day.fleet.id, day.fleet.search.iterations, day.fleet.interval.seconds = FLEET, 2, 1800
    async with (
        watching(settings, NAMES.plans, PlanRecord, FLEET) as plans,
        watching(settings, NAMES.assignments, Assignment, FLEET) as assignments,
        watching(settings, NAMES.updates, OrderUpdate, FLEET) as updates,
    ):
        dispatcher = KafkaDispatcher(settings, asyncio.get_running_loop(), plans, assignments)
        journal = await asyncio.to_thread(live_through, day, dispatcher)
        newest = max(entry.last_update.version for entry in plans[-1].state.orders)
        await until(lambda: updates and updates[-1].version == newest)
    twins = []
    follower = TopicFollower(settings, json_twin(NAMES.updates), twins.append)
    following = asyncio.create_task(follower.run())
    await follower.catch_up()
    following.cancel()
    mine = (json.loads(each.value) for each in twins if each.key.startswith(f"{FLEET}/".encode()))
    return journal, plans, updates, [from_json(OrderUpdate, each) for each in mine]


def gist(status):
    return status.status, status.vehicle_id, status.reason


def test_each_orders_history_from_the_updates_alone_agrees_with_the_plans(system):
    journal, plans, updates, twins = asyncio.run(live_a_day(Settings(kafka=system.endpoints.kafka)))

    assert len(journal.served) > 30
    assert twins == updates
    history = defaultdict(list)
    for update in updates:
        history[update.order_id].append(update)
    for state in (record.state for record in plans):
        for entry in state.orders:
            told = [u for u in history[entry.order.id] if u.version <= state.plan.version][-1]
            status = order_status(state, entry.order.id)
            assert gist(told) == gist(status)
            assert told.late == status.late
            assert abs(seconds_of(told.arrive) - seconds_of(status.arrive)) < 60
