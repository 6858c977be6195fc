"""A real `antfleet up`, as tests drive it."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil
import pytest

from antfleet_services.local.endpoints import FILENAME, Endpoints

ANTFLEET = [sys.executable, "-P", "-m", "antfleet_services.cli"]


def environment(**settings):
    """This process's environment, with `settings` in place of the developer's own."""
    inherited = {
        variable: value
        for variable, value in os.environ.items()
        if not variable.startswith("ANTFLEET_") or variable == "ANTFLEET_CACHE_DIR"
    }
    return inherited | {f"ANTFLEET_{name.upper()}": str(value) for name, value in settings.items()}


def antfleet(*arguments, **settings):
    """Run the command to its end."""
    return subprocess.run(
        [*ANTFLEET, *map(str, arguments)],
        env=environment(**settings),
        capture_output=True,
        text=True,
        timeout=600,
    )


def eventually(condition, timeout_seconds=60):
    """The first true value that `condition` returns."""
    deadline = time.monotonic() + timeout_seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still not so after {timeout_seconds} s"
        time.sleep(0.05)
    return value


def is_gone(process):
    """An orphan that has ended stays a zombie where no init collects it."""
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def require_program(name):
    """The program's path. Without it the test is skipped, but in CI it fails."""
    if path := shutil.which(name):
        return path
    return (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not on PATH")


@dataclass
class System:
    folder: Path
    process: subprocess.Popen

    @property
    def endpoints(self):
        """Read anew each time, since a restart changes a pid."""
        return Endpoints.read(self.folder)


@contextmanager
def system_up(folder, command=ANTFLEET, **settings):
    process = subprocess.Popen(
        [*command, "up", "--dir", folder, "--free-ports"], env=environment(**settings)
    )
    try:
        eventually(lambda: (folder / FILENAME).exists() or process.poll() is not None, 900)
        assert process.poll() is None, "antfleet up failed; see its standard error"
        yield System(folder, process)
    finally:
        process.terminate()
        try:
            process.wait(90)
        finally:
            process.kill()
