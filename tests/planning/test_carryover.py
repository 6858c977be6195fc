"""What one plan leaves for the next saves time, and changes nothing else."""

import pytest

from antfleet.colony import solve
from antfleet.model import order_rules
from antfleet.planning import Policy, replan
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


def test_the_search_leaves_as_much_time_for_closing_as_the_last_plan_took():
    fleet, budgets = planned_fleet(search={"iterations": 10, "time": "60s"}), []

    def noting_solve(problem, settings, *rest):
        budgets.append(settings.budget.seconds)
        return solve(problem, settings, *rest)

    slow = fleet.outcome.carryover._replace(closing_seconds=30.0)
    replan(fleet.state, next_window(fleet), policy=Policy(solve=noting_solve), carryover=slow)

    assert budgets == [pytest.approx(25, abs=5)]
