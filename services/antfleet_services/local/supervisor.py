"""Restarts the processes that die."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from antfleet_services.local.errors import LocalError
from antfleet_services.local.process import Process

# Launches of one process are this far apart, so one that cannot start does not spin.
RELAUNCH_GAP_SECONDS = 3.0


@dataclass
class Supervisor:
    """Restarts any of its processes that has stopped, and rotates their logs."""

    processes: Sequence[Process]
    on_restart: Callable[[], object]
    report: Callable[[str], None]
    clock: Callable[[], float] = time.monotonic
    _next_launch: dict[Process, float] = field(default_factory=dict)

    def check(self) -> None:
        """Look at each process once. Failures are reported, and tried again next time."""
        for process in self.processes:
            try:
                process.rotate_log()
                if not process.running and self.clock() >= self._next_launch.get(process, 0):
                    self._restart(process)
            except (LocalError, OSError) as error:
                self.report(f"Cannot look after {process.name}: {error}")

    def _restart(self, process: Process) -> None:
        self._next_launch[process] = self.clock() + RELAUNCH_GAP_SECONDS
        process.launch()
        self.on_restart()
        self.report(f"Restarted {process.name}, which had stopped (log: {process.log})")

    @contextmanager
    def watching(self) -> Iterator[None]:
        done = threading.Event()

        def watch() -> None:
            while not done.wait(0.2):
                self.check()

        thread = threading.Thread(target=watch, name="supervisor", daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()
