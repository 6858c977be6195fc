"""How many orders the planner expects."""

from datetime import date

import pytest

from antfleet.planning.dispatch.forecast import QUARTER_SECONDS, expected_orders
from antfleet.planning.state.calendar import day_on
from antfleet.planning.state.history import MOST_ORDERS_A_DAY
from antfleet.planning.state.ledger import Ledger
from antfleet.v1.fleet_pb2 import Fleet
from antfleet.v1.state_pb2 import FleetState
from tests.planning.manual_fleet import ManualFleet, at, km

HOUR = 3600
TODAY = day_on(Fleet(), [], date(2027, 3, 2))


def expected(state, hour, backlog=0, today=0, day=TODAY):
    now = day.start + hour * HOUR
    return expected_orders(Ledger(state, now), day, now, backlog, today)


def after_rush_hours(orders_by_day):
    fleet = ManualFleet()
    for day, orders in orders_by_day.items():
        for number in range(orders):
            fleet.past_order(str(number), km(1), at("14:00", day))
    fleet.tick("00:01")
    return fleet.state


def test_the_first_guess_is_as_many_orders_again_and_gives_way_to_the_days_pace():
    state, day = FleetState(), day_on(Fleet(cutoff="10:00"), [], TODAY.date)
    assert expected(state, 0, backlog=40, day=day) == pytest.approx(40)
    assert expected(state, 5, backlog=40, day=day) < 5
    assert expected(state, 5, backlog=40, today=200, day=day) > 150


def test_earlier_days_foretell_a_rush_hour():
    state = after_rush_hours({-4: 20, -1: 40})
    assert expected(state, 13) == pytest.approx(30)
    assert expected(state, 15, today=30) == 0


def test_a_day_that_was_only_sampled_counts_for_all_its_orders():
    orders = 5 * MOST_ORDERS_A_DAY
    assert expected(after_rush_hours({-1: orders}), 13) == pytest.approx(orders, rel=0.15)


def test_the_counts_that_release_0_1_0_stored_still_foretell_it():
    yesterday_at_two = int(TODAY.start - 10 * HOUR) // QUARTER_SECONDS
    state = FleetState(arrivals={"first_quarter": yesterday_at_two, "counts": [40]})
    assert expected(state, 13) == pytest.approx(40)
    assert expected(state, 15, today=40) == 0
