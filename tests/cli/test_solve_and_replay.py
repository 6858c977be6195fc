"""`solve` and `replay`, as they are typed."""

import json

import pytest

from tests.planning.manual_fleet import van
from tests.simulation.instance_files import EXPLICIT, KILBY, VRPLIB
from tests.support.system import antfleet


def test_solve_prints_only_json_and_writes_its_files(tmp_path):
    (instance := tmp_path / "two.vrp").write_text(VRPLIB)
    solution, plot = tmp_path / "two.sol", tmp_path / "two.png"
    done = antfleet(
        "solve",
        instance,
        "--iterations",
        5,
        "--round",
        "nearest",
        "--json",
        "-o",
        solution,
        "--plot",
        plot,
    )
    result = json.loads(done.stdout)
    assert result.keys() == {"distance", "max_overtime", "unserved", "seconds", "vehicles"}
    assert (result["distance"], result["unserved"]) == (20, [])
    assert solution.read_text().endswith("Cost 20\n")
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_replay_sums_up_a_day(tmp_path):
    (instance := tmp_path / "three.vrp").write_text(KILBY)
    summary = antfleet("replay", instance, "--iterations", 5, "--cutoff", 0).stdout
    assert "three: 3 orders served (0 late), 0 unserved" in summary
    assert "Distance 30.00" in summary


def test_replay_draws_a_generated_day(tmp_path):
    plot = tmp_path / "day.svg"
    done = antfleet("replay", "--generate", 1, "--goods", "bulk", "--iterations", 1, "--plot", plot)
    assert "orders served" in done.stdout
    assert "van-1" in plot.read_text()


@pytest.mark.parametrize(
    ("command", "text", "flags", "cause"),
    [
        ("solve", VRPLIB, ["--time", 1, "--iterations", 1], "not both"),
        ("solve", VRPLIB, ["-o", "plan.csv"], "written as .sol"),
        ("replay", EXPLICIT, [], "needs coordinates"),
    ],
)
def test_a_mistake_gets_one_line(tmp_path, command, text, flags, cause):
    (instance := tmp_path / "day.vrp").write_text(text)
    done = antfleet(command, instance, *flags)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (1, "", 1)
    assert cause in done.stderr


def replay_with_history(tmp_path, history):
    fleet = {"depot": {"x": 0, "y": 0}, "vehicles": [van("V1")], "wait_cost": 0}
    (tmp_path / "fleet.json").write_text(json.dumps(fleet))
    (tmp_path / "orders.csv").write_text("id,x,y,kg\nA,1000,0,1\n")
    (tmp_path / "past.csv").write_text(history)
    files = [tmp_path / "orders.csv", "--fleet", tmp_path / "fleet.json"]
    flags = ["--date", "2027-03-02", "--windows", 8, "--iterations", 20, "--json"]
    return antfleet("replay", *files, *flags, "--history", tmp_path / "past.csv")


def test_history_makes_a_van_wait_for_the_orders_that_usually_come(tmp_path):
    rows = "id,x,y,kg,created\nP,1000,10,1,2027-03-01 09:30\nQ,1000,20,1,2027-03-03 09:30\n"
    done = replay_with_history(tmp_path, rows)
    [vehicle] = json.loads(done.stdout)["vehicles"]
    assert [leg["to"] for leg in vehicle["legs"]] == ["A", "depot"]
    assert vehicle["legs"][0]["leave"] >= "2027-03-02T10:00"
    assert "row 3: created: is not in the past" in done.stderr


def test_history_without_times_of_creation_is_an_error(tmp_path):
    done = replay_with_history(tmp_path, "id,x,y,kg\nP,1000,10,1\n")
    assert (done.returncode, done.stdout) == (1, "")
    assert "history needs a column `created`" in done.stderr
