"""Every rule goes through one evaluation and one insertion, so none disturbs another."""

from dataclasses import replace
from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from antfleet.colony import DEPOT, Break, Budget, Order, Problem, Settings, Vehicle, solve
from antfleet.colony.kernel import rules
from antfleet.colony.problem import NO_ORIGIN
from antfleet.colony.timetable import Evaluator
from testkit.plan_checker import IllegalPlanError, drive
from tests.colony.problems import on_a_plane, random_problem

quick = settings(max_examples=300, deadline=None, derandomize=True, database=None)
seeds, FAR = st.integers(0, 2**32 - 1), 1e6

# For a field at its default: a value that no plan of these problems can reach.
IDLE_TERMS = {
    "max_stops": 9999,
    "max_distance": FAR,
    "max_driving": FAR,
    "max_work": FAR,
    "work_until": FAR,
    "breaks": (Break(0.0, ((-FAR, FAR),)),),
    "skills": frozenset(["unasked"]),
}


def with_idle_terms(vehicle, names):
    defaults = Vehicle._field_defaults
    return vehicle._replace(
        **{n: IDLE_TERMS[n] for n in names if getattr(vehicle, n) == defaults[n]}
    )


@quick
@given(seeds, st.integers(2, 30), st.integers(1, 6), st.booleans(), st.booleans(), st.data())
def test_terms_that_bind_nothing_change_no_plan(seed, orders, vehicles, priced, ruled, data):
    problem = random_problem(seed, orders, vehicles, metric=True, priced=priced, ruled=ruled)
    names = st.sets(st.sampled_from(sorted(IDLE_TERMS)))
    other = replace(
        problem, vehicles=[with_idle_terms(v, data.draw(names)) for v in problem.vehicles]
    )

    one, two = (solve(each, Settings(Budget(iterations=3))) for each in (problem, other))

    assert one.memory.tours == two.memory.tours
    assert one.cost == pytest.approx(two.cost)


@quick
@given(seeds, st.integers(1, 8), st.integers(1, 4))
def test_an_order_has_no_obstacle_just_if_some_vehicle_could_serve_it_alone(seed, orders, vehicles):
    problem = random_problem(seed, orders, vehicles, metric=True, ruled=True)
    # An obstacle ignores what is aboard, and breaks are placed exactly only for the finish.
    vehicles = [
        v._replace(under_way=v.under_way and v.under_way._replace(load=(0.0,) * len(v.capacity)))
        for v in problem.vehicles
    ]
    problem = replace(
        problem, vehicles=[v._replace(breaks=()) if v.max_work < inf else v for v in vehicles]
    )
    asked = sorted({*range(orders)} - {order.origin for order in problem.orders})
    for order, obstacle in zip(asked, Evaluator(problem).obstacles(asked), strict=True):
        stops = [stop for stop in (problem.orders[order].origin, order) if stop != NO_ORIGIN]
        tries = [(v, tour) for v in range(len(vehicles)) for tour in (stops, [DEPOT, *stops])]
        assert (obstacle.rule == rules.LEGAL) == any(is_legal(problem, *each) for each in tries)


def is_legal(problem, vehicle, tour):
    try:
        drive(problem, vehicle, tour)
    except IllegalPlanError:
        return False
    return True


@pytest.mark.parametrize(("wait_cost", "vehicles_used"), [(0.0, 1), (0.4, 1), (0.6, 2)])
def test_a_second_vehicle_goes_once_the_wait_that_it_saves_costs_more(wait_cost, vehicles_used):
    """It drives 20 more, and one customer is served 40 sooner."""
    orders = [Order(service=40, wait_cost=wait_cost)] * 2
    problem = Problem(on_a_plane((10, 0), (10, 0), (0, 0)), orders, [Vehicle()] * 2)
    solution = solve(problem, Settings(Budget(iterations=10)))
    assert (sum(map(bool, solution.legs)), solution.cost) == (vehicles_used, 20 * vehicles_used)


@pytest.mark.parametrize("seed", range(4))
def test_a_round_trip_begins_at_the_end_where_more_customers_wait(seed):
    points = [(x, 0) for x in range(1, 21)] + [(20, 20), (0, 0)]
    problem = Problem(on_a_plane(*points), [Order(wait_cost=0.001)] * 21, [Vehicle()])
    assert solve(problem, Settings(Budget(iterations=20), seed=seed)).memory.tours == [
        [DEPOT, *range(21)]
    ]


def test_a_negative_wait_cost_is_an_error():
    with pytest.raises(ValueError, match="order 0: its wait_cost"):
        solve(Problem(on_a_plane((1, 0), (0, 0)), [Order(wait_cost=-1)], [Vehicle()]), Settings())
