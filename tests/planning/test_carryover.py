"""What one plan leaves for the next saves time, and changes nothing else."""

import gc

import pytest

from antfleet.colony import solve
from antfleet.model import order_rules
from antfleet.planning import Policy, replan
from antfleet.planning.dispatch.budget import CLOSINGS_REMEMBERED, closing_allowance
from antfleet.planning.state.ledger import Ledger
from antfleet.v1.event_pb2 import Window
from tests.planning.manual_fleet import PlaneFleet, xy


def planned_fleet(**settings):
    fleet = PlaneFleet(**settings)
    for number, name in enumerate("ABC"):
        fleet.order(name, xy(3, number), "14:00-15:00")
    fleet.tick("08:00")
    return fleet


def next_window(fleet):
    return Window(as_of={"seconds": fleet.state.plan.as_of.seconds + 60}, events=fleet.events)


def test_only_an_order_that_has_changed_is_parsed_again_and_the_plan_is_the_same(monkeypatch):
    fleet, parse, parsed = planned_fleet(), order_rules.parse, []
    fleet.order("B", xy(-9), "10:00-11:00")
    afresh = replan(fleet.state, next_window(fleet))
    monkeypatch.setattr(order_rules, "parse", lambda order: parsed.append(order.id) or parse(order))

    carried = replan(fleet.state, next_window(fleet), carryover=fleet.outcome.carryover)

    assert parsed == ["B"]
    assert carried.state == afresh.state
    assert carried.state.plan.assignments[0].stops[0].location.x == -9000
    assert len(carried.carryover.parsed_orders) == 3


@pytest.mark.parametrize(
    ("recent", "expected"),
    [
        ((0.002,), 0.004),
        ((0.2, 0.3, 0.25), 0.28),
        ((0.020, 3.0, 0.021), 0.042),  # one stall does not starve the searches after it
    ],
)
def test_the_time_kept_for_closing_is_the_usual_time_with_some_to_spare(recent, expected):
    assert closing_allowance(recent) == pytest.approx(expected)


def test_the_search_ends_early_by_the_time_kept_for_closing():
    fleet, budgets = planned_fleet(search={"iterations": 10, "time": "60s"}), []

    def noting_solve(problem, settings, *rest):
        budgets.append(settings.budget.seconds)
        return solve(problem, settings, *rest)

    slow = fleet.outcome.carryover._replace(closing_seconds=(30.0,) * CLOSINGS_REMEMBERED)
    policy = Policy(solve=noting_solve)
    outcome = replan(fleet.state, next_window(fleet), policy=policy, carryover=slow)

    assert budgets == [pytest.approx(25, abs=5)]
    assert outcome.carryover.closing_seconds.count(30.0) == CLOSINGS_REMEMBERED - 1


def test_a_plans_working_copy_is_freed_without_the_garbage_collector():
    fleet = planned_fleet(vehicles=[{"id": "van", "capacity": {"kg": 10}}])
    fleet.order("heavy", xy(1), delivery={"kg": 11})
    gc.collect()
    gc.disable()
    try:
        before = count_ledgers()
        outcome = replan(fleet.state, next_window(fleet))
        assert count_ledgers() == before
    finally:
        gc.enable()
    assert len(outcome.state.plan.unassigned) == 1


def count_ledgers():
    return sum(type(each) is Ledger for each in gc.get_objects())
