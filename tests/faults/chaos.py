"""The faults, and a seeded schedule of them. They overlap, but not on one process."""

import asyncio
import os
import random
import signal
from collections import Counter, defaultdict
from contextlib import suppress

import redis

from antfleet_services.runtime.settings import SERVICES

# Longer than a session, so that the sleeper wakes to find its partitions gone.
LONG_PAUSE_SECONDS = 9

# By how often each is drawn once all have had a turn.
FAULTS = {
    **{("kill", name): 4 for name in SERVICES},
    **{("pause long", name): 2 for name in SERVICES},
    **{("pause", name): 5 for name in SERVICES},
    **{("restart", name): 2 for name in SERVICES},
    ("kill", "kafka"): 1,
    ("restart", "kafka"): 0.5,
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
    """Each fault as (action, target, replica)."""
    chance = random.Random(seed)
    faults = FIRST_FAULTS + [fault for fault in FAULTS if fault not in FIRST_FAULTS]
    faults += chance.choices(list(FAULTS), list(FAULTS.values()), k=max(0, count - len(faults)))
    return [(action, target, chance.randrange(2)) for action, target in faults[:count]]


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

    async def while_dead(self, service, measure):
        """Kills the service, awaits `measure`, and brings the service back."""
        async with self._busy[service]:
            service.kill()
            result = await measure()
            await asyncio.to_thread(service.start)
        return result

    async def _inflict(self, action, target, replica):
        if target == "input":
            await self._traffic.repeat_input()
        else:
            replicas = self._cluster.replicas.get(target)
            victim = replicas[replica] if replicas else getattr(self._cluster, target)
            async with self._busy[victim]:
                await self._strike(action, victim)
        self.done[action, target] += 1

    async def _strike(self, action, victim):
        if action == "empty":
            with redis.Redis.from_url(victim.address) as client:
                client.flushall()
        elif action.startswith("pause"):
            with suppress(ProcessLookupError):
                os.kill(victim.pid, signal.SIGSTOP)
                await asyncio.sleep(LONG_PAUSE_SECONDS if action == "pause long" else 2)
                os.kill(victim.pid, signal.SIGCONT)
        else:
            await asyncio.to_thread(victim.kill if action == "kill" else victim.stop)
            # A service is not waited for, so the next fault may find it starting.
            is_service = victim in self._cluster.services
            await asyncio.to_thread(victim.launch if is_service else victim.start)
