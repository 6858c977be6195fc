"""Whether a service is ready for work, what it waits for, and whether it is getting anywhere."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

log = logging.getLogger(__name__)

_REPEAT_SECONDS = 30.0


class _Wait(NamedTuple):
    cause: str
    makes_unready: bool


class _Work(NamedTuple):
    task: str
    due: float
    needs_kafka: bool


class Health:
    """A service's readiness and liveness.

    The probes read it on a thread of their own, so they can report a stuck event loop.
    """

    def __init__(self, stall_seconds: float) -> None:
        self._stall_seconds = stall_seconds
        self._conditions: dict[str, bool] = {}
        self._waits: dict[str, _Wait] = {}
        self._logged_at: dict[str, float] = {}
        self._work: dict[object, _Work] = {}
        self._excused_until = 0.0

    def set_ready(self, condition: str, met: bool) -> None:
        """The service is ready while every condition that was ever named is met."""
        self._conditions[condition] = met

    def wait(self, what: str, cause: str, *, makes_unready: bool = False) -> None:
        """Shows a wait on Kafka in the probes until `resume`, and logs it now and then."""
        now = time.monotonic()
        self._waits[what] = _Wait(cause, makes_unready)
        self._excused_until = now + self._stall_seconds
        if now - self._logged_at.get(what, -_REPEAT_SECONDS) >= _REPEAT_SECONDS:
            self._logged_at[what] = now
            log.warning(f"waiting for {what}", extra={"cause": cause})

    def resume(self, what: str) -> None:
        if self._waits.pop(what, None):
            self._excused_until = time.monotonic() + self._stall_seconds

    @contextmanager
    def working(
        self, task: str, budget_seconds: float = 0.0, *, needs_kafka: bool = False
    ) -> Iterator[None]:
        """Liveness fails while the block has overrun its budget by the stall time.

        A block that needs Kafka is excused while there is a wait, since no restart would help.
        """
        ticket, due = object(), time.monotonic() + budget_seconds + self._stall_seconds
        self._work[ticket] = _Work(task, due, needs_kafka)
        try:
            yield
        finally:
            del self._work[ticket]

    def unmet(self) -> list[str]:
        conditions = [condition for condition, met in self._conditions.copy().items() if not met]
        return conditions + [
            what for what, wait in self._waits.copy().items() if wait.makes_unready
        ]

    def waits(self) -> list[str]:
        return [f"{what}: {wait.cause}" for what, wait in self._waits.copy().items()]

    def stalled(self) -> list[str]:
        now = time.monotonic()
        is_excused = bool(self._waits) or now < self._excused_until
        overdue = (work for work in self._work.copy().values() if work.due < now)
        return sorted({work.task for work in overdue if not (work.needs_kafka and is_excused)})
