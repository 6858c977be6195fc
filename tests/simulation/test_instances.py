import os
from math import inf
from pathlib import Path

import pytest

from antfleet.colony import Budget, Settings, solve
from antfleet.formats.instances.instance import read_instance
from antfleet.formats.instances.text import InstanceError
from antfleet.formats.output.schedule import solved_schedule
from antfleet.simulation.instance_day import instance_day
from antfleet.simulation.replay import InProcess, live_through
from antfleet.v1.fleet_pb2 import DISPATCH_IMMEDIATE, PRESET_DEFAULT, PRESET_PAPER
from testkit.day_checker import check_day
from tests.simulation.instance_files import EXPLICIT, KILBY, SOLOMON, VRPLIB


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "day.vrp").write_bytes(text.encode(encoding))
        return read_instance(tmp_path / "day.vrp")

    return read


def solved(instance):
    return solved_schedule(instance, solve(instance.problem(), Settings(Budget(iterations=5))))


def replayed(instance, **search):
    day = instance_day(instance)
    day.fleet.search.MergeFrom(type(day.fleet.search)(iterations=5, **search))
    return live_through(day, InProcess()).schedule(day)


def legs(schedule):
    return [
        [(leg["to"], leg["leave"]) for leg in each["legs"]]
        for each in schedule.to_json()["vehicles"]
    ]


@pytest.mark.parametrize(
    ("rounding", "distance"), [("none", 20.8167), ("nearest", 20), ("dimacs", 20.8)]
)
def test_distances_are_rounded_as_asked_in_solve_and_replay(read, rounding, distance):
    instance = read(VRPLIB).adjusted(rounding=rounding)
    assert solved(instance).distance == pytest.approx(distance, abs=1e-4)
    assert replayed(instance).distance == pytest.approx(distance, abs=1e-4)


def test_only_a_horizon_allows_reloads(read):
    assert solved(read(VRPLIB).adjusted(vehicles=1)).unserved == ["2"]
    reloading = solved(
        read(VRPLIB).adjusted(vehicles=1, horizon=18, max_overtime=5, rounding="nearest")
    )
    assert reloading.max_overtime == 2
    assert reloading.to_sol() in ("Route #1: 1 0 2\nCost 20\n", "Route #1: 2 0 1\nCost 20\n")


def test_an_explicit_matrix_keeps_its_direction(read):
    assert legs(solved(read(EXPLICIT))) == [[("2", 0), ("1", 1), ("depot", 2)]]


def test_solomons_windows_and_service_times_hold(read):
    expected = [[("2", 0), ("1", 45), ("depot", 52)]]
    assert legs(solved(read(SOLOMON))) == legs(replayed(read(SOLOMON))) == expected


def test_a_route_limit_counts_service_and_a_release_holds_the_trip(read):
    limited = VRPLIB.replace("CAPACITY", "DISTANCE : 12.5\nSERVICE_TIME : 2\nCAPACITY")
    assert solved(read(limited)).unserved == ["2"]
    released = read(
        VRPLIB.replace("DEPOT_SECTION", "RELEASE_TIME_SECTION\n1 0\n2 7\n3 0\nDEPOT_SECTION")
    )
    assert [("1", 7), ("depot", 12)] in legs(solved(released))
    assert released.horizon == inf


def test_an_order_is_known_from_the_window_after_it_came_or_from_the_start_if_after_the_cutoff(
    read,
):
    day = instance_day(read(KILBY))
    day.fleet.dispatch, day.fleet.search.iterations = DISPATCH_IMMEDIATE, 5
    leaves = dict(
        leg for route in legs(live_through(day, InProcess()).schedule(day)) for leg in route
    )
    assert max(leaves["1"], leaves["3"]) < leaves["2"] == 32


@pytest.mark.parametrize("text", [VRPLIB, SOLOMON, KILBY])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(read, text, encoding):
    assert (
        read(text.replace("\n", "\r\n"), encoding).problem().orders == read(text).problem().orders
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        (VRPLIB.replace("3 7\n", ""), "DEMAND_SECTION has 2 values where 3"),
        (VRPLIB.replace("2 6", "2 -6"), "DEMAND_SECTION has a negative"),
        (VRPLIB.replace("2 3 4", "2 3 north"), "NODE_COORD_SECTION"),
        (VRPLIB.replace("CAPACITY : 10\n", ""), "no CAPACITY"),
        (VRPLIB.replace("EUC_2D", "GEO"), "GEO is not supported"),
        (VRPLIB.replace("DEPOT_SECTION\n1", "DEPOT_SECTION\n2"), "first node"),
        (VRPLIB.replace("DEPOT_SECTION", "PRIZE_SECTION\n1 0\n2 1\n3 1\nDEPOT_SECTION"), "PRIZE"),
        (KILBY.split("TIME_AVAIL")[0], "no TIME_AVAIL_SECTION"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(read, text, cause):
    with pytest.raises(InstanceError, match=f"day.vrp: .*{cause}"):
        read(text)


@pytest.mark.skipif("ANTFLEET_DATA" not in os.environ, reason="ANTFLEET_DATA names no public data")
@pytest.mark.parametrize("preset", [PRESET_DEFAULT, PRESET_PAPER])
@pytest.mark.parametrize(
    "terms", [{}, {"vehicles": 2, "horizon": 289, "max_overtime": 72, "service": False}]
)
def test_a_public_day_is_driven_legally(preset, terms):
    instance = read_instance(Path(os.environ["ANTFLEET_DATA"], "kilby", "c50D.vrp")).adjusted(
        **terms
    )
    schedule = replayed(instance, preset=preset)
    check_day(instance, schedule)
    assert preset == PRESET_PAPER or (not schedule.unserved and schedule.distance > 524.6)
