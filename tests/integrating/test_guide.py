"""The commands of the manual and the files in examples/, run as they are written.

Blocks marked `bash` run here. Those marked `sh` never end, or assume the default ports.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from tests.support.system import antfleet, environment, eventually, require_program

ROOT = Path(__file__).parents[2]


def follow(page, folder, **variables):
    script = "".join(
        re.findall(r"```bash\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    )
    (folder / "examples").symlink_to(ROOT / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    result = subprocess.run(
        ["bash", "-euc", script],
        cwd=folder,
        env=environment() | variables | {"PATH": path},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert result.returncode == 0, result.stderr
    return result.stdout


def status(system, fleet_id, order_id):
    url = f"{system.endpoints.publisher}/v1/fleets/{fleet_id}/orders/{order_id}"
    return httpx.get(url, timeout=30).json()


@pytest.fixture(scope="module")
def guide(system, tmp_path_factory):
    ends = system.endpoints
    variables = {"INGEST": ends.ingest, "PUBLISHER": ends.publisher, "KAFKA": ends.kafka}
    yield follow("integrating.md", tmp_path_factory.mktemp("guide"), **variables)
    # Later tests share the system, and need no fleet that is planned every two seconds.
    idle = {"depot": {"lat": 52.09, "lon": 5.12}, "clock": "manual"}
    httpx.put(f"{ends.ingest}/v1/fleets/city", json=idle, timeout=30)


def test_the_guide_does_what_it_says(system, guide):
    assert guide.count('{"accepted":1,"rejected":[]}') == 9
    assert '{"accepted":3,"rejected":[{"index":3,"field":"delivery.kg"' in guide
    # The good orders of a list with a bad one in it are planned.
    eventually(lambda: status(system, "city", "A1").get("status") == "done")
    eventually(lambda: status(system, "city", "A3").get("status") == "cancelled")
    eventually(lambda: status(system, "city", "A2").get("vehicle_id") == "van-2")
    eventually(lambda: status(system, "trial", "0002").get("vehicle_id") == "van-1")


def printed_until(text, example, *arguments, folder):
    command = [sys.executable, ROOT / "examples" / example, *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=folder) as program:
        os.set_blocking(program.stdout.fileno(), False)
        printed = bytearray()
        try:
            eventually(lambda: printed.extend(program.stdout.read() or b"") or text in printed)
        finally:
            program.kill()
    return printed


def test_the_example_consumer_sees_the_example_producers_orders(system, guide, tmp_path):
    printed = printed_until(b"K1", "consumer.py", "city", system.endpoints.kafka, folder=tmp_path)
    assert re.search(rb"^van-2 v\d+: .*K1.* > depot", printed, re.MULTILINE)


def test_the_example_agent_sees_an_orders_updates(system, guide, tmp_path):
    printed = printed_until(
        b"city/A1: STATUS_DONE", "agent.py", system.endpoints.kafka, folder=tmp_path
    )
    assert printed.index(b"city/A1: STATUS_DISPATCHED") < printed.index(b"city/A1: STATUS_DONE")


def test_the_example_checkout_gets_the_slot_that_it_was_quoted(system, guide):
    script, ends = ROOT / "examples/checkout.mjs", system.endpoints
    command = [require_program("node"), script, "city", ends.ingest, ends.publisher]
    result = subprocess.run(command, capture_output=True, text=True, timeout=300, env=environment())
    assert result.stdout.startswith("Corner bakery: planned for van-2, "), result.stderr


def test_the_example_files_are_planned_in_full(tmp_path):
    printed = follow("files.md", tmp_path)

    assert printed.count("16 orders served") == 2
    assert "'0016" in (tmp_path / "plan.csv").read_text()
    assert '"0016"' in (tmp_path / "day.geojson").read_text()


def test_send_delivers_the_good_rows_and_names_the_bad_one(system, tmp_path):
    fleet, orders = tmp_path / "sent.yaml", tmp_path / "orders.csv"
    fleet.write_text("{depot: {lat: 52, lon: 5}, clock: manual, vehicles: [{id: van}]}")
    orders.write_text("id;lat;lon;kg\n007;52,01;5,01;abc\n008;52,02;5,01;2,5\n")

    result = antfleet("send", orders, "--fleet", fleet, "--dir", system.folder)

    assert (result.returncode, result.stdout) == (1, "Fleet sent accepted 1 of 2 orders.\n")
    assert 'Refused row 2, column "kg": "abc" is not a number' in result.stderr
    tick = {"time": "2027-03-02T08:00:00Z"}
    httpx.post(f"{system.endpoints.ingest}/v1/fleets/sent/ticks", json=tick, timeout=30)
    eventually(lambda: status(system, "sent", "008").get("vehicle_id") == "van")


def test_send_takes_history_alone(system, tmp_path):
    fleet, past = tmp_path / "seeded.yaml", tmp_path / "past.csv"
    fleet.write_text("{depot: {lat: 52, lon: 5}, vehicles: [{id: van}]}")
    past.write_text("id,lat,lon,created\nA,52.01,5.01,2020-03-02 09:30\n")

    result = antfleet("send", "--history", past, "--fleet", fleet, "--dir", system.folder)

    assert (result.returncode, result.stdout) == (0, "Fleet seeded accepted 1 of 1 past orders.\n")


def test_send_to_an_unknown_fleet_says_so(system):
    orders = ROOT / "examples/orders.csv"
    result = antfleet("send", orders, "--fleet", "nowhere", "--dir", system.folder)
    assert result.returncode == 1
    assert 'there is no fleet "nowhere"' in result.stderr
