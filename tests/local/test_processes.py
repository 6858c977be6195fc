import os
import signal
import socket
import subprocess
import sys

import psutil
import pytest
import redis

from antfleet_services.local import process
from antfleet_services.local.errors import LocalError
from antfleet_services.local.ports import LOOPBACK, require_free
from antfleet_services.local.redis import Redis, installed_server
from antfleet_services.local.supervisor import RELAUNCH_GAP_SECONDS, Supervisor
from tests.support.system import eventually, is_gone

PARENT = """
import pathlib, signal, sys
from antfleet_services.local.redis import Redis
with Redis(pathlib.Path(sys.argv[1])):
    print("ready", flush=True)
    signal.pause()
"""


@pytest.fixture
def server(tmp_path):
    with Redis(tmp_path / "a folder, oddly named") as running:
        yield running


def test_a_server_does_not_outlive_a_parent_that_is_killed(tmp_path):
    with subprocess.Popen(
        [sys.executable, "-c", PARENT, tmp_path], stdout=subprocess.PIPE
    ) as parent:
        parent.stdout.readline()
        children = psutil.Process(parent.pid).children()
        parent.kill()

    assert children
    eventually(lambda: all(map(is_gone, children)))


def test_a_paused_server_still_stops_cleanly_and_keeps_its_data(server):
    redis.Redis.from_url(server.address).set("trail", "kept")
    os.kill(server.pid, signal.SIGSTOP)

    server.stop()
    server.start()

    assert redis.Redis.from_url(server.address).get("trail") == b"kept"


def test_a_server_that_cannot_start_says_why_and_where_its_log_is(tmp_path):
    with pytest.raises(
        LocalError, match=r"redis stopped while starting: Bad directive.*redis\.log"
    ):
        Redis(tmp_path, config={"no-such-directive": "1"}).start()


def test_a_port_in_use_is_named_with_the_way_out():
    with socket.create_server((LOOPBACK, 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(LocalError, match=f"port {port}, for ingest, is in use.*--free-ports"):
            require_free(port, "ingest")


def test_a_dead_server_is_restarted_at_once_but_a_crash_loop_is_paced(server):
    now, pids = [100.0], []
    supervisor = Supervisor([server], lambda: pids.append(server.pid), print, lambda: now[0])

    server.kill()
    supervisor.check()
    assert server.running

    server.kill()
    supervisor.check()
    assert not server.running

    now[0] += RELAUNCH_GAP_SECONDS
    supervisor.check()
    assert server.running
    assert len(set(pids)) == 2


def test_a_log_does_not_grow_without_end(server, monkeypatch):
    monkeypatch.setattr(process, "MAX_LOG_BYTES", 10)

    Supervisor([server], print, print).check()

    assert b"Ready to accept" not in server.log.read_bytes()
    assert b"Ready to accept" in server.log.with_suffix(".log.1").read_bytes()


@pytest.mark.parametrize(("version", "is_used"), [("8.1.1", False), ("9.1.0", True), ("", False)])
def test_the_machines_own_valkey_is_used_if_it_can_open_our_snapshots(
    tmp_path, monkeypatch, version, is_used
):
    program = tmp_path / "valkey-server"
    program.write_text(f"#!/bin/sh\necho Valkey server v={version} bits=64\n")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert installed_server() == (program if is_used else None)
