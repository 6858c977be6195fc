"""The shipped rules and dashboard, against a real Prometheus that scrapes a running system."""

import json
import os
import re
import signal
import subprocess
from pathlib import Path

import pytest
import yaml

from antfleet_services.runtime.observability import metrics
from tests.operations.fleets import Fleet, order
from tests.support.prometheus import CONFIG, RULES_FOLDER, Prometheus
from tests.support.system import eventually, require_program

ROOT = Path(__file__).parents[2]
RULES = [
    rule
    for name in CONFIG["rule_files"]
    for group in yaml.safe_load((RULES_FOLDER / name).read_text())["groups"]
    for rule in group["rules"]
]
ALERTS = {rule["alert"]: rule for rule in RULES if "alert" in rule}
DASHBOARD = json.loads((ROOT / "deploy/grafana/dashboards/antfleet.json").read_text())
PANEL_QUERIES = [
    target["expr"].replace("$fleet", ".*")
    for panel in DASHBOARD["panels"]
    for target in panel.get("targets", [])
]


@pytest.fixture(scope="module")
def prometheus(system, tmp_path_factory):
    fleet = Fleet(system, "scraped", clock="wall", interval="2s")
    fleet.send("/orders", [order("fits"), order("too-heavy", kg=500), {"id": "no-location"}])
    folder = tmp_path_factory.mktemp("prometheus")
    with Prometheus(folder, system.endpoints.metrics.items()) as server:
        eventually(lambda: server.query('antfleet_unassigned_orders{fleet="scraped"} == 1'))
        yield server


def names_in(expression):
    """What is left of PromQL without its labels, ranges, functions and operators."""
    bare = re.sub(r"\{.*?\}|\[.*?\]|\bby \(.*?\)|\w+\(", " ", expression)
    return set(re.findall(r"[a-z][\w:]*", bare)) - {"and", "or", "sum", "min", "max", "count"}


def test_every_alert_has_a_promtool_case_and_a_runbook_entry():
    cases = yaml.safe_load((RULES_FOLDER / "alerts_test.yml").read_text())["tests"]
    checks = [check for case in cases for check in case["alert_rule_test"]]
    runbook = (ROOT / "docs/runbook.md").read_text()

    assert {check["alertname"] for check in checks if check["exp_alerts"]} == ALERTS.keys()
    assert set(re.findall(r"^## (Antfleet\w+)$", runbook, re.MULTILINE)) == ALERTS.keys()
    for name, alert in ALERTS.items():
        assert alert["annotations"]["runbook"] == f"docs/runbook.md#{name.lower()}"


def test_the_alerts_pass_their_promtool_cases():
    command = [require_program("promtool"), "test", "rules", RULES_FOLDER / "alerts_test.yml"]

    subprocess.run(command, check=True)


def test_prometheus_finds_every_metric_that_the_code_declares(prometheus):
    declared = {metric.name for metric in metrics.ALL}

    eventually(lambda: declared <= prometheus.get("metadata").keys())


def test_every_rule_evaluates_and_every_recording_rule_gives_a_series(prometheus):
    for rule in RULES:
        if "record" in rule:
            eventually(lambda name=rule["record"]: prometheus.query(name))

    loaded = [rule for group in prometheus.get("rules")["groups"] for rule in group["rules"]]
    assert [rule["health"] for rule in loaded] == ["ok"] * len(RULES)


def test_every_query_names_only_metrics_that_exist(prometheus):
    named = set().union(*map(names_in, PANEL_QUERIES + [rule["expr"] for rule in RULES]))

    eventually(lambda: named <= set(prometheus.get("label/__name__/values")))


def test_every_panel_of_the_dashboard_has_data(prometheus):
    for query in PANEL_QUERIES:
        eventually(lambda query=query: prometheus.query(query))


def test_stopping_the_optimizer_fires_the_stale_plan_alert(prometheus, system):
    firing = 'ALERTS{alertname="AntfleetPlanStale", alertstate="firing", fleet="scraped"}'
    optimizer = system.endpoints.pids["optimizer"]
    assert not prometheus.query(firing)

    # Paused rather than killed, or the supervisor would bring it straight back.
    os.kill(optimizer, signal.SIGSTOP)
    try:
        eventually(lambda: prometheus.query(firing), timeout_seconds=90)
    finally:
        os.kill(optimizer, signal.SIGCONT)

    eventually(lambda: not prometheus.query(firing), timeout_seconds=90)
