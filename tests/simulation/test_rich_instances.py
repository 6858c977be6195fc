"""Instances with pairs, several depots, costs and limits."""

import pytest

from antfleet.colony import Budget, Settings, solve
from antfleet.formats.instances.instance import read_instance
from antfleet.formats.instances.text import InstanceError
from antfleet.formats.output.schedule import solved_schedule
from antfleet.simulation.instance_day import instance_day
from antfleet.simulation.replay import InProcess, live_through
from testkit.day_checker import check_courier_day

# Goods go from 2, which is 10 out, back to 1, which is 5 out.
NODES = "0 0 0 0 0 99 0 0 0\n1 3 4 -5 0 99 1 2 0\n2 6 8 5 0 99 1 0 1\n"
LI_LIM = "2\t10\t1\n" + NODES
SARTORI = f"NAME: two\nCAPACITY: 10\nNODES\n{NODES}EDGES\n0 1 7\n2 0 1\n1 4 0\nEOF\n"
COURIERS = "Number of requests is 1\n\nReq no. Time-in\n 0 5 0 23 34 5 99 0 26 38 9 99\n"

# Depots at 0 and 100, and a customer 10 from each.
RICH = """NAME: rich
DIMENSION: 4
VEHICLES: 3
CAPACITY: 10
EDGE_WEIGHT_TYPE: EUC_2D
{header}NODE_COORD_SECTION
1 0 0
2 100 0
3 10 0
4 90 0
DEMAND_SECTION
1 0
2 0
3 1
4 1
VEHICLES_DEPOT_SECTION
1 1
2 1
3 2
{sections}DEPOT_SECTION
1
2
EOF
"""


def rich(header="", sections=""):
    return RICH.format(header=header, sections=sections)


@pytest.fixture
def solved(tmp_path):
    def solved(text, **changes):
        (path := tmp_path / "instance").write_text(text)
        instance = read_instance(path).adjusted(**changes)
        return solved_schedule(instance, solve(instance.problem(), Settings(Budget(iterations=20))))

    return solved


@pytest.mark.parametrize(
    ("text", "sol"),
    [
        (LI_LIM, "Route #1: 2 1\nCost 20\n"),
        (SARTORI, "Route #1: 2 1\nCost 13\n"),
        (COURIERS, "Route #1: 1 2\nCost 10\n"),
        (
            rich(sections="VEHICLES_FIXED_COST_SECTION\n1 9\n2 5\n3 1\n"),
            "Route #1:\nRoute #2: 2\nRoute #3: 3\nCost 46\n",
        ),
        (rich(sections="VEHICLES_ALLOWED_CLIENTS_SECTION\n1 4\n2 4\n3 3 4\n"), "Cost 180\n"),
        (rich(sections="VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 1\n2 1\n3 3\n"), "Cost 80\n"),
    ],
)
def test_each_format_is_solved_under_its_own_rules(solved, text, sol):
    assert solved(text).to_sol().endswith(sol)


def test_a_courier_day_is_replayed_with_a_plan_every_quarter_of_an_hour(tmp_path):
    (path := tmp_path / "day").write_text(COURIERS)
    day = instance_day(instance := read_instance(path))
    schedule = live_through(day, InProcess()).schedule(day)
    check_courier_day(instance, schedule)
    first, second = schedule.to_json()["vehicles"][0]["legs"]
    assert (first["to"], first["kind"], second["to"], schedule.distance) == ("1", "origin", "2", 10)
    assert first["leave"] >= 15


def test_a_limit_on_duration_holds(solved):
    assert solved(rich("VEHICLES_MAX_DURATION: 19\n")).unserved == ["2", "3"]


def test_a_fixed_cost_can_be_given(solved):
    assert solved(LI_LIM, fixed_cost=1000).to_json()["cost"] == pytest.approx(1020)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LI_LIM.replace("-5", "-4"), "node 1 and its partner"),
        (LI_LIM.rpartition("2 6 8")[0], "all be there"),
        (COURIERS.replace("is 1", "is 2"), "not the number that it states"),
        (rich().replace("3 2\nDEPOT", "3 3\nDEPOT"), "one of the depots"),
        (rich(sections="VEHICLES_FIXED_COST_SECTION\n1 9\n2 5\n"), "a number for each vehicle"),
    ],
)
def test_a_file_that_contradicts_itself_says_how(solved, text, cause):
    with pytest.raises(InstanceError, match=cause):
        solved(text)
