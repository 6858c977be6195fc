"""A short form of the simulated month, and proof that its audit can fail."""

import pytest

from antfleet.model import fleet_settings
from antfleet.planning.events import geofence
from antfleet.planning.problem import orders, remaining
from testkit.month.run import INTERVAL_SECONDS, Month

LONGEST_WAIT = 3600 + INTERVAL_SECONDS


@pytest.mark.parametrize("pickup_share", [0.15, 0.8])
def test_two_days_with_unreliable_drivers_give_a_dispatcher_no_cause_for_complaint(pickup_share):
    found = Month(seed=2, pickup_share=pickup_share).run(days=2)

    assert found.visits > 150
    assert found.refused
    assert "BROKEN_BY_UNSPECIFIED" not in found.broken_promises
    assert (found.broken_by_choice, found.refused_beside_idle_van) == (set(), set())
    assert found.longest_wait <= LONGEST_WAIT
    assert len(found.missed_stops | found.false_stops) < 0.01 * found.visits


def test_the_audit_notices_a_planner_that_knows_no_promises(monkeypatch):
    monkeypatch.setattr(orders, "precedence", lambda *_, is_aboard: int(is_aboard))
    assert Month(seed=2).run(days=1).broken_by_choice


def test_the_audit_notices_orders_that_wait_and_stops_that_are_missed(monkeypatch):
    monkeypatch.setattr(fleet_settings, "may_wait_all_day", lambda _: True)
    monkeypatch.setattr(geofence, "SHORTEST_VISIT_SECONDS", 200)
    found = Month(seed=3).run(days=1)
    assert found.longest_wait > LONGEST_WAIT
    assert found.missed_stops


def test_the_audit_notices_a_planner_that_leaves_a_van_unused(monkeypatch):
    working = remaining.working_vehicles
    monkeypatch.setattr(remaining, "working_vehicles", lambda *given: working(*given)[:1])
    assert Month(seed=2).run(days=1).refused_beside_idle_van
