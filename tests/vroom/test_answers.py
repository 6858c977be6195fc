"""Problems in VROOM's JSON, and their answers."""

import json
import os
from pathlib import Path

import pytest
from openrouteservice.convert import decode_polyline

from antfleet.colony import Budget, Settings
from antfleet.formats.vroom.answer import answer
from antfleet.formats.vroom.errors import VroomError
from antfleet.formats.vroom.reading import read_request
from testkit.vroom_checker import check_answer
from testkit.vroom_problems import generate_problem

# Four places on a line, 100 s apart.
LINE = [[100 * abs(a - b) for b in range(4)] for a in range(4)]
HERE, THERE = [5.12, 52.09], [5.14, 52.1]


def answered(problem):
    return answer(read_request(json.dumps(problem).encode()), Settings(Budget(iterations=10)))


def on_the_line(vehicle=(), job=(), **keys):
    return {
        "vehicles": [{"id": 0, "start_index": 0, "end_index": 0} | dict(vehicle)],
        "jobs": [{"id": 0, "location_index": 3} | dict(job)],
        "matrices": {"car": {"durations": LINE, "distances": LINE}},
    } | keys


def keys_of(found):
    routes = found["routes"]
    steps = {(step["type"], key) for route in routes for step in route["steps"] for key in step}
    return {*found, *found["summary"], *(("route", key) for each in routes for key in each), *steps}


@pytest.mark.parametrize("seed", range(12))
def test_generated_problems_get_answers_that_keep_every_rule(seed):
    problem = generate_problem(seed, jobs=25, shipments=10, vehicles=2 + seed % 4)
    found = answered(problem)
    assert check_answer(problem, found) > 0
    assert found["summary"]["unassigned"] == len(found["unassigned"]) < 25


def test_the_checker_notices_a_route_that_is_too_quick():
    problem = on_the_line()
    found = answered(problem)
    found["routes"][0]["steps"][1]["arrival"] -= 5
    with pytest.raises(AssertionError, match="too fast"):
        check_answer(problem, found)


@pytest.mark.parametrize("number", [1, 2])
def test_vrooms_own_examples_get_answers_with_its_keys(number):
    if not (data := os.environ.get("ANTFLEET_DATA")):
        pytest.skip("ANTFLEET_DATA does not name the folder of public data")
    problem, theirs = (
        json.loads(Path(data, "vroom", f"example_{number}{end}.json").read_text())
        for end in ("", "_sol")
    )
    for vehicle in problem["vehicles"] if number == 1 else ():
        vehicle["speed_factor"] = 2.5  # Its roads are motorways, and here they are estimated.

    ours = answered(problem)

    assert keys_of(ours) >= keys_of(theirs)
    assert ours["unassigned"] == []
    assert number == 1 or check_answer(problem, ours) == theirs["summary"]["cost"]


def test_a_break_on_the_road_and_one_after_the_work_are_both_steps():
    breaks = [{"id": i, "service": 50, "time_windows": [[t, t]]} for i, t in ((7, 100), (8, 900))]
    vehicle = {"time_window": [0, 2000], "breaks": breaks, "capacity": [5]}
    [route] = answered(on_the_line(vehicle, {"amount": [2], "time_windows": [[0, 350]]}))["routes"]
    figures = ("type", "arrival", "waiting_time", "duration", "distance", "load")
    assert [[step[key] for key in figures] for step in route["steps"]] == [
        ["start", 0, 0, 0, 0, [2]],
        ["break", 100, 0, 100, 100, [2]],
        ["job", 350, 0, 300, 300, [0]],
        ["break", 650, 250, 600, 600, [0]],
        ["end", 950, 0, 600, 600, [0]],
    ]


@pytest.mark.parametrize(("missing", "ends"), [("start_index", [3, 0]), ("end_index", [0, 3])])
def test_a_route_with_no_start_or_end_has_its_task_in_that_place(missing, ends):
    [route] = answered(on_the_line({missing: None}))["routes"]
    assert [route["steps"][at]["location_index"] for at in (0, -1)] == ends
    assert route["cost"] == route["duration"] == 300


def test_each_profile_has_its_own_matrices_and_a_costs_matrix_replaces_time():
    problem = on_the_line({"profile": "truck"})
    problem["vehicles"].append(
        {"id": 2**40, "start_index": 0, "profile": "bike", "description": "B"}
    )
    cheap = [[cell // 10 for cell in row] for row in LINE]
    problem["matrices"] = {
        "truck": {"durations": LINE},
        "bike": {"durations": LINE, "costs": cheap},
    }
    [route] = (found := answered(problem))["routes"]
    assert (route["vehicle"], route["description"], check_answer(problem, found)) == (
        2**40,
        "B",
        30,
    )


def test_coordinates_alone_get_estimates_and_a_geometry_that_was_not_asked_for():
    vehicle = {"id": 1, "start": HERE, "profile": "driving", "colour": "red"}
    found = answered(
        {"vehicles": [vehicle], "jobs": [{"id": 1, "location": THERE}], "shipments": []}
    )
    assert decode_polyline(found["routes"][0]["geometry"])["coordinates"] == [HERE, THERE, THERE]
    assert found["summary"]["distance"] == pytest.approx(2290, abs=5)
    assert ["estimated" in found["warnings"][0], "colour" in found["warnings"][1]] == [True, True]


@pytest.mark.parametrize(
    ("vehicle", "job", "reason"),
    [
        ({}, {"skills": [2**31]}, "missing_skills"),
        ({"capacity": [1]}, {"pickup": [2]}, "exceeds_capacity"),
        ({}, {"time_windows": [[0, 299]]}, "misses_time_window"),
        ({"time_window": [0, 599]}, {}, "exceeds_shift"),
        ({"max_distance": 599}, {}, "exceeds_shift"),
        ({"max_tasks": 1}, {}, "no_room"),
    ],
)
def test_an_unassigned_task_has_our_reason(vehicle, job, reason):
    problem = on_the_line(vehicle, job | {"description": "far"})
    problem["jobs"].append({"id": 1, "location_index": 1, "priority": 1})
    [left] = answered(problem)["unassigned"]
    assert (left["id"], left["type"], left["description"], left["reason"]) == (
        0,
        "job",
        "far",
        reason,
    )


def test_a_shipment_whose_pickup_opens_after_its_delivery_closes_is_unassigned_whole():
    pickup = {"id": 0, "location_index": 1, "time_windows": [[900, 1000]]}
    delivery = {"id": 0, "location_index": 2, "time_windows": [[0, 800]]}
    found = answered(on_the_line(shipments=[{"pickup": pickup, "delivery": delivery}]))
    assert [(each["type"], each["reason"]) for each in found["unassigned"]] == [
        ("pickup", "misses_time_window"),
        ("delivery", "misses_time_window"),
    ]


@pytest.mark.parametrize(
    ("problem", "code", "cause"),
    [
        (on_the_line(options={"c": True}), 2, "Plan mode"),
        (on_the_line({"steps": [{"type": "start"}]}), 2, "steps of vehicle 0"),
        (on_the_line({"breaks": [{"id": 1, "max_load": []}]}), 2, "max_load"),
        (on_the_line(job={"service_per_type": {"van": 1}}), 2, "service_per_type of job 0"),
        (on_the_line(vehicles=[]), 2, "Invalid vehicles"),
        (on_the_line(jobs=[]), 2, "jobs or shipments"),
        (on_the_line(jobs=[{"id": 1, "location_index": 1}] * 2), 2, "2 of job 1"),
        (on_the_line(job={"location_index": 4}), 2, "index for job 0"),
        (
            on_the_line(job={"time_windows": [[9, 1]]}),
            2,
            r"jobs\[0\].time_windows\[0\]: ends before",
        ),
        (on_the_line(job={"delivery": [1]}), 2, "Inconsistent amounts: job 0"),
        (on_the_line({"start_index": None, "end_index": None}), 2, "No start or end"),
        (on_the_line({"profile": "bike"}), 2, 'profile "bike" has no matrices'),
        (on_the_line({"time_window": [0, 9], "breaks": [{"id": 4, "service": 10}]}), 2, "break 4"),
        (on_the_line(matrices={"car": {"durations": [[0, 1], [1]]}}), 2, "square"),
        (
            on_the_line({"max_distance": 5}, matrices={}, matrix=LINE),
            2,
            "needs a matrix of distances",
        ),
        (on_the_line(options={"g": True}), 2, "geometry"),
        (on_the_line(jobs=[{"id": n} for n in range(2501)]), 4, "Too many tasks"),
        ([], 2, "Invalid problem"),
    ],
)
def test_what_is_wrong_or_not_supported_is_refused_by_name(problem, code, cause):
    with pytest.raises(VroomError, match=cause) as refusal:
        answered(problem)
    assert refusal.value.to_json()["code"] == code
