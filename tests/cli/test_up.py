import os
import signal

import psutil

from tests.operations.fleets import Fleet, order
from tests.support.system import antfleet, eventually, is_gone, system_up


def stop_and_find_survivors(system, how):
    family = psutil.Process(system.process.pid).children(recursive=True)
    assert set(system.endpoints.pids.values()) <= {process.pid for process in family}
    system.process.send_signal(how)
    assert system.process.wait(90) == 0
    assert not (system.folder / "endpoints.json").exists()
    return [process for process in family if not is_gone(process)]


def test_a_system_mends_itself_stops_cleanly_and_comes_back_with_its_plans(tmp_path):
    folder = tmp_path / "data, kept"
    with system_up(folder) as system:
        plan = Fleet(system, "durable").replan(order("A17"))

        dead = system.endpoints.pids["redis"]
        os.kill(dead, signal.SIGKILL)
        eventually(lambda: system.endpoints.pids["redis"] != dead)
        assert psutil.pid_exists(system.endpoints.pids["redis"])

        assert stop_and_find_survivors(system, signal.SIGTERM) == []

    with system_up(folder) as system:
        assert Fleet(system, "durable").plan() == plan
        assert stop_and_find_survivors(system, signal.SIGINT) == []


def test_endpoints_name_every_part(system):
    services = {"ingest", "aggregator", "optimizer", "publisher"}

    assert system.endpoints.metrics.keys() == services
    assert system.endpoints.pids.keys() == services | {"kafka", "redis"}


def test_everything_listens_on_loopback_only(system):
    for name, pid in system.endpoints.pids.items():
        sockets = psutil.Process(pid).net_connections()
        addresses = {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN}
        assert addresses == {"127.0.0.1"}, name


def test_a_second_up_on_the_folder_is_refused_and_the_first_goes_on(system):
    before = system.endpoints

    second = antfleet("up", "--dir", system.folder, "--free-ports")

    assert second.returncode == 1
    assert second.stderr == f"antfleet: {system.folder} is in use by another `antfleet up`\n"
    assert system.endpoints == before
