import json
import subprocess
import sys

import pytest

from antfleet.v1.event_pb2 import Rejection
from antfleet.v1.fleet_pb2 import CLOCK_MANUAL, CLOCK_WALL
from antfleet.v1.records_pb2 import PlanRecord
from antfleet_services.cli.health_check import check_plan
from antfleet_services.cli.main import COMMANDS
from antfleet_services.cli.topic_reader import as_sentence
from antfleet_services.local.ports import LOOPBACK, free_port
from tests.operations.fleets import Fleet, order
from tests.support.system import ANTFLEET, antfleet, environment

NOWHERE = f"{LOOPBACK}:{free_port()}"


def test_help_lists_every_command_without_loading_the_heavy_libraries():
    command = [sys.executable, "-X", "importtime", *ANTFLEET[1:], "--help"]

    result = subprocess.run(command, capture_output=True, text=True, check=True)

    assert all(f"\n  {name} " in result.stdout for name in COMMANDS)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numba", "faust", "fastapi", "aiokafka", "scipy", "matplotlib"}


@pytest.mark.parametrize(
    ("arguments", "settings", "cause"),
    [
        (["run", "ingest"], {"partitions": "many"}, "ANTFLEET_PARTITIONS: Input should be"),
        (["up"], {"redis": "hunter2@cache"}, "ANTFLEET_REDIS: must start with redis://"),
        (["up"], {"kafka": NOWHERE}, f"Kafka at {NOWHERE} does not answer"),
        (["up", "--dir", __file__], {}, "is a file, not a folder"),
        (["tail", "--dir", "elsewhere"], {}, "no system is up in elsewhere"),
    ],
    # The port differs between workers, which must agree on every test's name.
    ids=["partitions", "redis", "kafka", "file", "folder"],
)
def test_a_users_mistake_is_one_line_that_names_it(
    arguments, settings, cause, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)

    result = antfleet(*arguments, **settings)

    [line] = result.stderr.splitlines()
    assert result.returncode == 1
    assert cause in line
    assert "hunter2" not in line
    assert list(tmp_path.iterdir()) == []


def validated(result):
    rows = [line.split() for line in result.stdout.splitlines() if line.startswith("  ")]
    return {name: verdict for verdict, name, *_ in rows}


@pytest.mark.parametrize("found_by", ["folder", "settings"])
def test_status_shows_every_part_and_each_plans_age(system, found_by):
    Fleet(system, f"0-status-{found_by}").replan(order("fits"), order("too-heavy", kg=500))

    if found_by == "folder":
        result = antfleet("status", "--dir", system.folder)
    else:
        result = antfleet("status", kafka=system.endpoints.kafka, redis=system.endpoints.redis)

    assert {validated(result)[name] for name in system.endpoints.pids} == {"ok"}
    [line] = [line for line in result.stdout.splitlines() if f"0-status-{found_by}" in line]
    assert "plan 1 is" in line
    assert "s old, 1 assigned, 1 unassigned" in line


def test_status_fails_and_still_reports_the_rest_when_kafka_is_away(redis):
    result = antfleet("status", kafka=NOWHERE, redis=redis.address)

    assert result.returncode == 1
    assert (validated(result)["kafka"], validated(result)["redis"]) == ("FAIL", "ok")
    assert result.stderr == ""


@pytest.mark.parametrize(
    ("clock", "age_seconds", "well"),
    [(CLOCK_WALL, 59, True), (CLOCK_WALL, 61, False), (CLOCK_MANUAL, 9999, True)],
)
def test_a_plan_is_stale_half_a_minute_after_the_next_was_due(clock, age_seconds, well):
    record = PlanRecord(state={"fleet": {"clock": clock}, "plan": {"version": 1}})

    assert check_plan(record, now=age_seconds).is_healthy == well


def test_tail_prints_what_comes_after_it_starts(system):
    fleet = Fleet(system, "tailed")
    fleet.replan()
    command = [*ANTFLEET, "tail", "--dir", system.folder, "--fleet", fleet.id, "--count", "1"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}

    with subprocess.Popen(command, env=environment(), **pipes) as tail:
        try:
            assert tail.stderr.readline() == "Following antfleet.assignments.v1\n"
            fleet.replan(order("A17"))
            line, _ = tail.communicate(timeout=60)
        finally:
            tail.kill()

    assert line.startswith("2027-03-02T08:02:00Z  tailed/van-")
    assert "  v2  " in line
    assert "A17" in line


def test_tail_can_print_past_rejections_as_json(system):
    fleet = Fleet(system, "refused")
    fleet.send("/orders/never-sent", None, method="DELETE")
    fleet.replan()

    options = ["--dir", system.folder, "--fleet", fleet.id, "--from-start", "--count", 1, "--json"]
    result = antfleet("tail", "rejections", *options)

    assert json.loads(result.stdout)["order_id"] == "never-sent"


def test_an_outsiders_text_cannot_steer_the_terminal():
    line = as_sentence(Rejection(code="invalid", field="id", reason="\x1b[2J\nforged"))

    assert line.endswith(r"invalid  id: \x1b[2J\nforged")
