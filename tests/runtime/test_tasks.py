import asyncio
from contextlib import suppress

import pytest

from antfleet_services.runtime.tasks import in_background
from tests.support.workers import on_event_loop


@on_event_loop
async def test_a_job_that_swallows_a_cancellation_still_ends_with_the_block():
    steps = []

    async def stubborn():
        with suppress(asyncio.CancelledError):
            await asyncio.Event().wait()
        steps.append("swallowed one")
        try:
            await asyncio.Event().wait()
        finally:
            steps.append("ended")

    async with in_background(stubborn()):
        await asyncio.sleep(0)
    assert steps == ["swallowed one", "ended"]


@on_event_loop
async def test_a_job_that_fails_takes_the_block_with_it():
    async def failing():
        raise ConnectionError

    with pytest.RaisesGroup(ConnectionError):
        async with in_background(failing()):
            await asyncio.Event().wait()
