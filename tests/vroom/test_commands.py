"""`antfleet serve` and `antfleet solve`, as VROOM's users would call them."""

import json

import httpx
import openrouteservice
import pytest
from openrouteservice.optimization import Job, Shipment, ShipmentStep, Vehicle

from antfleet_services.local.ports import free_port
from tests.support.system import antfleet
from tests.support.vroom import serving

TOKEN = "a-token-for-the-solver"
HERE, THERE = [5.12, 52.09], [5.14, 52.1]
PROBLEM = {"vehicles": [{"id": 1, "start": HERE}], "jobs": [{"id": 7, "location": THERE}]}


@pytest.fixture(scope="module")
def server():
    with serving() as url:
        yield url


@pytest.fixture(scope="module")
def guarded():
    with serving(tokens=f"{TOKEN}:read") as url:
        yield url


@pytest.mark.parametrize("path", ["/", "/solve", "/optimization", "/vroom/v0"])
def test_each_clients_route_solves(server, path):
    response = httpx.post(server + path, json=PROBLEM | {"options": {"t": 4, "x": 1, "g": False}})
    [route] = response.json()["routes"]
    assert ([step.get("id") for step in route["steps"]], "geometry" in route) == (
        [None, 7, None],
        False,
    )


def test_health_is_an_empty_200(guarded):
    response = httpx.get(f"{guarded}/health")
    assert (response.status_code, response.content) == (200, b"")


def test_the_openrouteservice_client_works_unchanged(guarded):
    client = openrouteservice.Client(key=TOKEN, base_url=guarded)
    steps = ShipmentStep(1, THERE), ShipmentStep(2, HERE)
    found = client.optimization(
        jobs=[Job(1, location=THERE, amount=[1], service=300, time_windows=[[0, 9000]])],
        shipments=[Shipment(*steps, amount=[2], skills=[1], priority=1)],
        vehicles=[
            Vehicle(0, start=HERE, end=HERE, capacity=[2], skills=[1], time_window=[0, 9000])
        ],
        geometry=True,
    )
    [route] = found["routes"]
    assert [step["type"] for step in route["steps"]] == [
        "start",
        "job",
        "pickup",
        "delivery",
        "end",
    ]
    assert route["geometry"]


@pytest.mark.parametrize(
    ("path", "body", "status", "code", "cause"),
    [
        ("/", b"{", 400, 2, "Invalid JSON"),
        ("/plan", b"{}", 400, 2, "Plan mode"),
        ("/other", b"{}", 404, 2, "Not Found"),
        ("/", b" " * (10 * 2**20 + 1), 413, 4, "bytes at most"),
    ],
    ids=["broken", "plan mode", "no such route", "too large"],
)
def test_errors_have_vrooms_form(server, path, body, status, code, cause):
    response = httpx.post(server + path, content=body)
    assert (response.status_code, response.json()["code"]) == (status, code)
    assert cause in response.json()["error"]


def test_a_token_is_needed_where_tokens_are_set(guarded):
    refused = httpx.post(guarded, json=PROBLEM)
    assert (refused.status_code, refused.json()["code"]) == (401, 2)
    allowed = httpx.post(
        f"{guarded}/solve?api_key={TOKEN}", json=PROBLEM, headers={"Origin": "http://localhost"}
    )
    assert (allowed.status_code, allowed.headers["access-control-allow-origin"]) == (200, "*")


def test_without_tokens_no_other_sites_page_may_use_it(server):
    assert (
        httpx.post(server, json=PROBLEM, headers={"Sec-Fetch-Site": "cross-site"}).status_code
        == 403
    )


def test_it_does_not_leave_loopback_without_tokens():
    done = antfleet("serve", "--port", free_port(), host="0.0.0.0")
    assert (done.returncode, "without tokens" in done.stderr) == (1, True)


def test_solve_recognises_vrooms_json_and_prints_its_answer(tmp_path):
    (file := tmp_path / "problem.json").write_text(json.dumps(PROBLEM), "utf-16")
    assert json.loads(antfleet("solve", file, "--json", "--iterations", 1).stdout)["code"] == 0
    assert "Routes 1, unassigned 0" in antfleet("solve", file, "--iterations", 1).stdout


def test_solve_prints_an_error_in_vrooms_form_and_exits_with_its_code(tmp_path):
    (file := tmp_path / "problem.json").write_text(json.dumps(PROBLEM | {"options": {"c": True}}))
    done = antfleet("solve", file, "--json")
    assert (done.returncode, json.loads(done.stdout)["code"]) == (2, 2)
