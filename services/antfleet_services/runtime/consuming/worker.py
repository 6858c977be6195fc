"""What a service does with one partition while it owns it."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AsyncExitStack

from aiokafka import ConsumerRecord


class Worker(ABC):
    """Lives from a partition's assignment until its loss, or until the first Kafka error.

    After a Kafka error a new worker takes its place. Any other exception ends the process.
    """

    async def restore(self, resources: AsyncExitStack) -> int | None:
        """Rebuilds its state from Kafka, and returns the offset to read on from.

        None means where the group left off, which suits a worker whose work is done once
        `handle` returns. What is put on `resources` is closed when the worker ends.
        """
        return None

    @abstractmethod
    async def handle(self, records: Sequence[ConsumerRecord]) -> None:
        """Takes the next committed records: in order, without gaps, each once per worker."""

    async def wait_for_room(self) -> None:
        """Blocks until the worker can take more records. Override it in one that queues them."""
        return

    async def run(self) -> None:
        """Works in the background from when the backlog is handled until it is cancelled."""
        await asyncio.Future()

    async def drain(self) -> None:
        """Finishes the work in hand before a handover. It is given a few seconds."""
        return
