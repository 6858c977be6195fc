"""Background tasks that are certain to end with the block that started them."""

import asyncio
from collections.abc import AsyncIterator, Coroutine
from contextlib import asynccontextmanager
from typing import Any

_CANCEL_AGAIN_SECONDS = 2.0


@asynccontextmanager
async def in_background(*jobs: Coroutine[Any, Any, None]) -> AsyncIterator[None]:
    """Runs the jobs for as long as the block. If one of them raises, so does the block."""
    async with asyncio.TaskGroup() as group:
        tasks = [group.create_task(job) for job in jobs]
        try:
            yield
        finally:
            await cancel_all(*tasks)


async def cancel_all(*tasks: asyncio.Task[None]) -> None:
    """Cancels the tasks, and returns once all have ended.

    It cancels repeatedly, because the Kafka and Redis clients can swallow a cancellation.
    """
    while running := [task for task in tasks if task.cancel()]:
        await asyncio.wait(running, timeout=_CANCEL_AGAIN_SECONDS)


def first_error(error: BaseException) -> BaseException:
    """Returns the error itself, or the first that a group of them holds."""
    return first_error(error.exceptions[0]) if isinstance(error, BaseExceptionGroup) else error
