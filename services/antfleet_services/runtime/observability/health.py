"""Whether a service is ready for work, and whether it is still getting anywhere."""

import time
from collections.abc import Iterator
from contextlib import contextmanager


class Health:
    """A service's readiness and liveness.

    The probes read it on a thread of their own, so they can report a stuck event loop.
    """

    def __init__(self, stall_seconds: float) -> None:
        self._stall_seconds = stall_seconds
        self._conditions: dict[str, bool] = {}
        self._deadlines: dict[object, tuple[str, float]] = {}

    def set_ready(self, condition: str, met: bool) -> None:
        """The service is ready while every condition that was ever named is met."""
        self._conditions[condition] = met

    @contextmanager
    def working(self, task: str, budget_seconds: float = 0.0) -> Iterator[None]:
        """Liveness fails while the block has overrun its budget by the stall time."""
        ticket = object()
        self._deadlines[ticket] = (task, time.monotonic() + budget_seconds + self._stall_seconds)
        try:
            yield
        finally:
            del self._deadlines[ticket]

    def unmet(self) -> list[str]:
        return [condition for condition, met in self._conditions.copy().items() if not met]

    def stalled(self) -> list[str]:
        now = time.monotonic()
        return sorted({task for task, due in self._deadlines.copy().values() if due < now})
