"""A server run as a child process that cannot outlive its parent."""

import json
import shutil
import signal
import subprocess
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Self

from antfleet_services.local.errors import LocalError

MAX_LOG_BYTES = 50 * 2**20

# Long enough for a slow machine to compile the search.
_START_SECONDS = 900
_REPORT_SECONDS = 30

# Leads the server's process group and waits on a pipe from us. However we end, even by
# SIGKILL, the pipe closes and the group dies. Being in a group of its own also keeps Ctrl-C
# from reaching the server, so that we can stop things in order.
_LIFELINE = ("/bin/sh", "-c", "read _; kill -s KILL 0")


class Process(ABC):
    """A server that can be started again after it has stopped or died.

    As a context manager, it blocks on entry until the server is ready, and stops it on exit.
    """

    def __init__(
        self,
        name: str,
        log: Path,
        *,
        cwd: Path | None = None,
        environment: Mapping[str, str] | None = None,
    ) -> None:
        self.name = name
        self.log = log
        self._cwd = cwd
        self._environment = environment
        self._server: subprocess.Popen[bytes] | None = None
        self._lifeline: subprocess.Popen[bytes] | None = None

    @abstractmethod
    def prepare(self) -> Sequence[str | Path]:
        """Put in place what the server needs, and return the command that runs it."""

    @abstractmethod
    def is_ready(self) -> bool:
        """Whether the server answers now."""

    @property
    def pid(self) -> int:
        if self._server is None:
            raise LocalError(f"{self.name} has not been started")
        return self._server.pid

    @property
    def running(self) -> bool:
        return self._server is not None and self._server.poll() is None

    def launch(self) -> None:
        """Start the process without waiting for it to be ready."""
        self.kill()
        self.log.parent.mkdir(parents=True, exist_ok=True)
        command = self.prepare()
        with self.log.open("ab") as log:
            self._lifeline = subprocess.Popen(
                _LIFELINE, stdin=subprocess.PIPE, stdout=log, stderr=log, process_group=0
            )
            self._server = subprocess.Popen(
                command,
                cwd=self._cwd,
                env=self._environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                process_group=self._lifeline.pid,
            )

    def wait_until_ready(self, report: Callable[[str], None] | None = None) -> None:
        """Blocks until the server answers. Raises LocalError if it stops or takes too long.

        During a long wait, `report` is called now and then with the last line of the log.
        """
        started = reported = time.monotonic()
        while not self.is_ready():
            if not self.running:
                raise LocalError(f"{self.name} stopped while starting: {self.last_log_line()}")
            now = time.monotonic()
            if now - started > _START_SECONDS:
                raise LocalError(f"{self.name} is still not ready: {self.last_log_line()}")
            if report and now - reported > _REPORT_SECONDS:
                reported = now
                report(f"Waiting for {self.name}: {self.last_log_line()}")
            time.sleep(0.1)

    def start(self) -> None:
        """Start the process and block until it is ready. Raises LocalError if it never is."""
        try:
            self.launch()
            self.wait_until_ready()
        except BaseException:
            self.kill()
            raise

    def ask_to_stop(self) -> None:
        if self._server is not None:
            self._server.terminate()
            self._server.send_signal(signal.SIGCONT)

    def wait_until_stopped(self, grace_seconds: float = 20) -> None:
        """Give the process this long to end, then kill it."""
        try:
            if self._server is not None:
                self._server.wait(grace_seconds)
        except subprocess.TimeoutExpired:
            pass
        finally:
            self.kill()

    def stop(self) -> None:
        self.ask_to_stop()
        self.wait_until_stopped()

    def kill(self) -> None:
        if self._server is not None:
            self._server.kill()
            self._server.wait()
        if self._lifeline is not None:
            self._lifeline.communicate()
            self._lifeline = None

    def last_log_line(self) -> str:
        """Returns the log's last line that is not part of a stack trace, and the log's path."""
        lines = self.log.read_bytes()[-20_000:].decode(errors="replace").splitlines()
        said = [line for line in lines if line and not line[0].isspace()]
        return f"{_message(said[-1]) if said else 'nothing logged'} (log: {self.log})"

    def rotate_log(self) -> None:
        """Keep the log bounded. The server appends, so it can be emptied in place."""
        if self.log.exists() and self.log.stat().st_size > MAX_LOG_BYTES:
            shutil.copyfile(self.log, self.log.with_suffix(".log.1"))
            self.log.write_bytes(b"")

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()


def _message(log_line: str) -> str:
    """Returns the message of a service's JSON line, or else the start of the line."""
    try:
        return str(json.loads(log_line)["message"])
    except (ValueError, TypeError, KeyError):
        return log_line[:500]
