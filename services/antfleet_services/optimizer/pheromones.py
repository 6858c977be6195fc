"""Each fleet's pheromones in Redis. It is a cache: without it, a search starts with none."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

from redis.asyncio import Redis
from redis.exceptions import RedisError

from antfleet.colony import Trails
from antfleet_services.runtime.names import Names
from antfleet_services.runtime.observability.metrics import PHEROMONE_LOADS, REDIS_ERRORS, Metrics

log = logging.getLogger(__name__)

_EXPIRY_SECONDS = 3 * 24 * 3600
_REST_SECONDS = 5.0

_LOAD = """
if redis.call('TYPE', KEYS[1]).ok ~= 'hash' then return redis.call('DEL', KEYS[1]) end
return redis.call('HMGET', KEYS[1], 'version', 'trails')
"""
# A worker that wakes from a pause must not replace its successor's trails.
_SAVE_IF_NEWER = """
local stored = tonumber(redis.pcall('HGET', KEYS[1], 'version'))
if stored and stored >= tonumber(ARGV[1]) then return end
redis.call('DEL', KEYS[1])
redis.call('HSET', KEYS[1], 'version', ARGV[1], 'trails', ARGV[2])
redis.call('EXPIRE', KEYS[1], ARGV[3])
"""


class PheromoneCache:
    """Loads and saves trails, and never raises.

    After a failure it leaves Redis alone for a few seconds, so that plans stay quick.
    """

    def __init__(self, client: Redis, metrics: Metrics, names: Names) -> None:
        self._key_of = names.trails_key
        self._client = client
        self._metrics = metrics
        self._load = client.register_script(_LOAD)
        self._save = client.register_script(_SAVE_IF_NEWER)
        self._resting_until = 0.0
        # Each series starts at 0, since Prometheus's rate() would miss a first value of 1.
        for result in ("hit", "miss", "unreadable", "error"):
            metrics[PHEROMONE_LOADS].labels(result)

    async def load(self, fleet_id: str, plan_version: int) -> Trails | None:
        """Returns the trails, or None if there are none, they are unusable or Redis is away."""
        result, trails = "error", None
        if self._is_worth_trying:
            with self._ignoring_errors():
                result, trails = await self._look_up(self._key_of(fleet_id), plan_version)
        self._metrics[PHEROMONE_LOADS].labels(result).inc()
        return trails

    async def save(self, fleet_id: str, plan_version: int, trails: Trails) -> None:
        """Stores the trails, unless Redis has those of this plan or a later one."""
        if self._is_worth_trying:
            with self._ignoring_errors():
                arguments = (plan_version, trails.to_bytes(), _EXPIRY_SECONDS)
                await self._save([self._key_of(fleet_id)], arguments)

    async def erase(self, fleet_id: str) -> None:
        """Trails that cannot be deleted now expire by themselves."""
        with self._ignoring_errors():
            await self._client.delete(self._key_of(fleet_id))

    async def _look_up(self, key: str, plan_version: int) -> tuple[str, Trails | None]:
        entry = await self._load([key])
        if not isinstance(entry, list):
            return "unreadable" if entry else "miss", None
        try:
            # Trails from beyond the last plan belong to some other history than Kafka's.
            if int(entry[0]) <= plan_version:
                return "hit", Trails.from_bytes(entry[1])
        except (TypeError, ValueError):
            pass
        await self._client.delete(key)
        return "unreadable", None

    @property
    def _is_worth_trying(self) -> bool:
        return time.monotonic() >= self._resting_until

    @contextmanager
    def _ignoring_errors(self) -> Iterator[None]:
        try:
            yield
        except (RedisError, OSError) as error:
            self._resting_until = time.monotonic() + _REST_SECONDS
            self._metrics[REDIS_ERRORS].inc()
            log.warning("going on without Redis", extra={"cause": str(error)})
