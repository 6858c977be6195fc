"""What Kafka's clients raise, and how that is put to an operator."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from aiokafka import errors

# What a client raises when Kafka is away, or when it has been fenced or has lost its partition.
KAFKA_FAULTS: tuple[type[Exception], ...] = (errors.KafkaError, ConnectionError, TimeoutError)

# Those of them that last until someone grants a right.
REFUSALS: tuple[type[Exception], ...] = (
    errors.TopicAuthorizationFailedError,
    errors.GroupAuthorizationFailedError,
    errors.TransactionalIdAuthorizationFailed,
    errors.ClusterAuthorizationFailedError,
)

# This outlasts one request to a broker that has hung, and the retry at its successor.
_PATIENCE_SECONDS = 25.0


def describe(fault: BaseException) -> str:
    advice = "; `antfleet status` names the right that is missing" * isinstance(fault, REFUSALS)
    return (str(fault) or type(fault).__name__) + advice


@asynccontextmanager
async def patiently(what: str) -> AsyncIterator[None]:
    """Bounds a call that the client would retry for ever, with a TimeoutError that says which."""
    try:
        async with asyncio.timeout(_PATIENCE_SECONDS):
            yield
    except TimeoutError:
        raise TimeoutError(
            f"Kafka has not {what} in {_PATIENCE_SECONDS:g} s: "
            "check its leaders and in-sync replicas"
        ) from None
