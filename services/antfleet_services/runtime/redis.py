"""The Redis client."""

from typing import Any

from redis.asyncio import Redis
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff

from antfleet_services.runtime.settings import Settings

_TIMEOUT_SECONDS = 1.0


def connect(settings: Settings) -> Redis:
    options: dict[str, Any] = {}
    if settings.redis_password:
        options["password"] = settings.redis_password.get_secret_value()
    if settings.redis_ca_file:
        options["ssl_ca_certs"] = str(settings.redis_ca_file)
    client: Redis = Redis.from_url(
        settings.redis.get_secret_value(),
        socket_timeout=_TIMEOUT_SECONDS,
        socket_connect_timeout=_TIMEOUT_SECONDS,
        # One retry replaces a connection that a restart left dead, so calls must be idempotent.
        retry=Retry(NoBackoff(), 1),
        **options,
    )
    return client
