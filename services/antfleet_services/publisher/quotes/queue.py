"""Hands quotes to their process one at a time, and keeps it supplied with the newest plans."""

import asyncio
import pickle
import sys
import time
from asyncio.subprocess import PIPE, Process
from contextlib import suppress
from math import inf
from typing import NamedTuple

from antfleet.model.fleet_settings import interval_seconds
from antfleet.v1.fleet_pb2 import CLOCK_MANUAL
from antfleet.v1.quote_pb2 import Quote, QuoteRequest
from antfleet_services.publisher.quotes import process
from antfleet_services.publisher.quotes.process import LENGTH, Job
from antfleet_services.publisher.store import PlanStore, StoredPlan
from antfleet_services.runtime.http.app import RETRY_AFTER, ApiError

MOST_WAITING = 64
# The process holds the plans of the fleets that were quoted last, up to this many orders in all.
_MOST_ORDERS_HELD = 100_000
_MOST_FLEETS_HELD = 200
# For this long after a quote, each new plan of its fleet is made ready ahead of the next.
_EXPECTANT_SECONDS = 600.0
# That first lets the plan's assignments go out.
_PREPARATION_DELAY_SECONDS = 0.05
# This is ample even if the search has to be compiled first.
_JOB_SECONDS = 600.0


class _Held(NamedTuple):
    plan: StoredPlan
    until: float


class QuoteQueue:
    def __init__(self, store: PlanStore) -> None:
        self._store = store
        self._process: Process | None = None
        self._turn = asyncio.Lock()
        self._waiting = 0
        self._held: dict[str, _Held] = {}
        self._quoted_at: dict[str, float] = {}
        self._changed: set[str] = set()
        self._has_changes = asyncio.Event()

    async def quote(self, fleet_id: str, request: QuoteRequest) -> Quote:
        """Raises ApiError if too many wait, if the fleet is gone, or if the process fails."""
        if self._waiting >= MOST_WAITING:
            raise ApiError(503, "busy", f"{MOST_WAITING} quotes are waiting", RETRY_AFTER)
        self._waiting += 1
        try:
            async with self._turn:
                stored = self._store.require(fleet_id)
                self._quoted_at[fleet_id] = time.monotonic()
                await self._supply(fleet_id, stored)
                answer = await self._run(Job(fleet_id, request=request.SerializeToString()))
        finally:
            self._waiting -= 1
        return Quote.FromString(answer)

    def note_change(self, fleet_id: str) -> None:
        if fleet_id in self._held:
            self._changed.add(fleet_id)
            self._has_changes.set()

    async def keep_prepared(self) -> None:
        while await self._has_changes.wait():
            await asyncio.sleep(_PREPARATION_DELAY_SECONDS)
            self._has_changes.clear()
            while self._changed:
                async with self._turn:
                    with suppress(ApiError):
                        await self._prepare(self._changed.pop())

    async def _prepare(self, fleet_id: str) -> None:
        is_expected = time.monotonic() - self._quoted_at.get(fleet_id, -inf) < _EXPECTANT_SECONDS
        if is_expected and (stored := self._store.get(fleet_id)):
            await self._supply(fleet_id, stored)
        else:
            await self._forget(fleet_id)

    async def _supply(self, fleet_id: str, stored: StoredPlan) -> None:
        held, state = self._held.get(fleet_id), stored.record.state
        if held and held.plan is stored and time.monotonic() < held.until:
            return
        await self._run(Job(fleet_id, state.SerializeToString()))
        # A plan that is overdue is quoted against as of the time that it has become.
        lasts = inf if state.fleet.clock == CLOCK_MANUAL else 2 * interval_seconds(state.fleet)
        self._held[fleet_id] = _Held(stored, time.monotonic() + lasts)
        while len(self._held) > 1 and self._holds_too_much():
            others = self._held.keys() - {fleet_id}
            await self._forget(min(others, key=self._quoted_at.__getitem__))

    def _holds_too_much(self) -> bool:
        orders = sum(len(held.plan.record.state.orders) for held in self._held.values())
        return orders > _MOST_ORDERS_HELD or len(self._held) > _MOST_FLEETS_HELD

    async def _forget(self, fleet_id: str) -> None:
        self._quoted_at.pop(fleet_id, None)
        if self._held.pop(fleet_id, None):
            await self._run(Job(fleet_id, state=b""))

    async def _run(self, job: Job) -> bytes:
        if not self._process:
            command = (sys.executable, "-P", "-m", process.__name__)
            self._process = await asyncio.create_subprocess_exec(*command, stdin=PIPE, stdout=PIPE)
        jobs, answers, sent = self._process.stdin, self._process.stdout, pickle.dumps(tuple(job))
        assert jobs
        assert answers
        try:
            async with asyncio.timeout(_JOB_SECONDS):
                jobs.write(LENGTH.pack(len(sent)) + sent)
                return await answers.readexactly(
                    *LENGTH.unpack(await answers.readexactly(LENGTH.size))
                )
        except (asyncio.IncompleteReadError, OSError):
            self._discard_process()
            raise ApiError(503, "unavailable", "the quote has failed", RETRY_AFTER) from None
        except asyncio.CancelledError:
            # Its answer would be taken for the next job's.
            self._discard_process()
            raise

    def _discard_process(self) -> None:
        if self._process:
            with suppress(ProcessLookupError):
                self._process.kill()
        self._process, self._held = None, {}
