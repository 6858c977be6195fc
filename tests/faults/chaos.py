"""The faults, and a seeded schedule of them.

They overlap, but not on one process, and only one broker is down at a time.
"""

import asyncio
import os
import random
import signal
from collections import Counter, defaultdict
from contextlib import AsyncExitStack, suppress

import redis

from antfleet_services.runtime.settings import SERVICES
from tests.faults.brokers import leaders_of_events, until_all_copies_are_in_sync

# Longer than a session, so that the sleeper wakes to find its partitions gone.
LONG_PAUSE_SECONDS = 9
# The same for a broker, which the others give up on after 9 s.
LONG_BROKER_PAUSE_SECONDS = 14

# By how often each is drawn once all have had a turn.
FAULTS = {
    **{("kill", name): 4 for name in SERVICES},
    **{("pause long", name): 2 for name in SERVICES},
    **{("pause", name): 5 for name in SERVICES},
    **{("restart", name): 2 for name in SERVICES},
    ("kill", "kafka"): 1.5,
    ("pause long", "kafka"): 1,
    ("restart", "kafka"): 0.5,
    ("roll", "kafka"): 0.5,
    ("pause", "kafka"): 3,
    ("kill", "redis"): 6,
    ("pause", "redis"): 6,
    ("empty", "redis"): 8,
    ("repeat", "input"): 8,
}
# A short run has no time for the others.
FIRST_FAULTS = [
    ("pause long", "optimizer"),
    ("pause long", "aggregator"),
    ("pause long", "publisher"),
    ("kill", "ingest"),
    ("empty", "redis"),
    ("repeat", "input"),
    ("kill", "redis"),
    ("restart", "ingest"),
    ("kill", "aggregator"),
    ("kill", "optimizer"),
    ("kill", "publisher"),
    ("kill", "kafka"),
]


def schedule(count, seed):
    """Each fault as (action, target, a number that picks the victim)."""
    chance = random.Random(seed)
    faults = FIRST_FAULTS + [fault for fault in FAULTS if fault not in FIRST_FAULTS]
    faults += chance.choices(list(FAULTS), list(FAULTS.values()), k=max(0, count - len(faults)))
    return [(action, target, chance.randrange(840)) for action, target in faults[:count]]


class Chaos:
    def __init__(self, cluster, traffic):
        self.done = Counter()
        self.crashes = []
        self._cluster = cluster
        self._traffic = traffic
        self._busy = defaultdict(asyncio.Lock)

    async def run(self, faults, seconds):
        async with asyncio.TaskGroup() as tasks:
            for fault in faults:
                await asyncio.sleep(seconds / len(faults))
                tasks.create_task(self._inflict(*fault))

    async def restart_what_crashes(self):
        while True:
            await asyncio.sleep(0.5)
            for service in self._cluster.services:
                if not service.running and not self._busy[service].locked():
                    self.crashes.append(service.last_log_line())
                    service.launch()

    async def while_dead(self, victims, measure):
        """Kills the processes, awaits `measure`, and brings them back."""
        async with AsyncExitStack() as held:
            for victim in victims:
                await held.enter_async_context(self._busy[victim])
                victim.kill()
            result = await measure()
            await asyncio.gather(*(asyncio.to_thread(victim.start) for victim in victims))
        return result

    async def _inflict(self, action, target, pick):
        if target == "input":
            await self._traffic.repeat_input()
        elif target == "kafka":
            async with self._busy[target]:
                await self._strike_brokers(action, pick)
        else:
            replicas = self._cluster.replicas.get(target) or [self._cluster.redis]
            async with self._busy[victim := replicas[pick % len(replicas)]]:
                await self._strike(action, victim)
        self.done[action, target] += 1

    async def _strike_brokers(self, action, pick):
        leaders = list((await leaders_of_events(self._cluster)).values())
        for broker in self._cluster.brokers if action == "roll" else [leaders[pick % len(leaders)]]:
            await self._strike(action, broker)
            await until_all_copies_are_in_sync(self._cluster)

    async def _strike(self, action, victim):
        if action == "empty":
            with redis.Redis.from_url(victim.address) as client:
                client.flushall()
        elif action.startswith("pause"):
            is_broker = victim in self._cluster.brokers
            long = LONG_BROKER_PAUSE_SECONDS if is_broker else LONG_PAUSE_SECONDS
            with suppress(ProcessLookupError):
                os.kill(victim.pid, signal.SIGSTOP)
                await asyncio.sleep(long if action == "pause long" else 2)
                os.kill(victim.pid, signal.SIGCONT)
        else:
            await asyncio.to_thread(victim.kill if action == "kill" else victim.stop)
            # A service is not waited for, so the next fault may find it starting.
            is_service = victim in self._cluster.services
            await asyncio.to_thread(victim.launch if is_service else victim.start)
