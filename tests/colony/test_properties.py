from contextlib import suppress
from dataclasses import replace
from itertools import permutations, product

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from antfleet.colony import DEPOT, Budget, Memory, Settings, solve
from antfleet.colony.paper.colony import check_fields
from antfleet.colony.problem import NO_ORIGIN
from testkit.plan_checker import IllegalPlanError, drive, judge
from tests.colony.problems import random_problem

seeds = st.integers(0, 2**32 - 1)
problems = st.builds(
    random_problem,
    seeds,
    st.integers(0, 40),
    st.integers(1, 12),
    priced=st.booleans(),
    ruled=st.booleans(),
)
quick = settings(max_examples=250, deadline=None, derandomize=True, database=None)


def with_exact_breaks(problem):
    """The search places breaks for the earliest finish, which need not be best by these rules."""
    may_be_late = any(order.max_lateness for order in problem.orders)
    vehicles = [
        v._replace(breaks=()) if may_be_late or v.costs.work or v.max_work < float("inf") else v
        for v in problem.vehicles
    ]
    return replace(problem, vehicles=vehicles)


def assert_agrees_with_checker(problem, solution):
    verdict = judge(problem, solution.memory.tours, solution.legs)
    assert solution.cost == pytest.approx(verdict.cost, abs=1e-4)
    assert solution.distance == pytest.approx(verdict.distance)
    assert solution.max_overtime == pytest.approx(verdict.max_overtime, abs=1e-4)
    assert len(solution.unserved) == sum(verdict.unserved_by_priority)
    return verdict


@quick
@given(problems, st.sampled_from([("default", 1), ("default", 2), ("paper", 1)]))
def test_the_checker_accepts_every_plan_and_agrees_on_its_cost(problem, method):
    preset, threads = method
    if preset == "paper":
        try:
            check_fields(problem)
        except ValueError:
            reject()
    solution = solve(problem, Settings(Budget(iterations=3), preset, threads=threads))
    assert_agrees_with_checker(problem, solution)


@quick
@given(problems, st.data())
def test_any_tours_at_all_are_a_warm_start(problem, data):
    stops = st.lists(st.integers(DEPOT, len(problem.orders) - 1))
    tours = data.draw(st.lists(stops, max_size=len(problem.vehicles)))
    assert_agrees_with_checker(
        problem, solve(problem, Settings(Budget(iterations=1)), Memory(tours))
    )


@quick
@given(problems)
def test_our_own_plan_is_taken_up_whole_as_a_warm_start(problem):
    first = solve(problem, Settings(Budget(iterations=2)))
    again = solve(problem, Settings(Budget(iterations=0)), first.memory)
    if len(again.unserved) == len(first.unserved):
        assert again.memory.tours == first.memory.tours
    assert set(again.unserved) <= set(first.unserved)


@quick
@given(
    st.builds(
        random_problem,
        seeds,
        st.integers(1, 30),
        st.integers(1, 12),
        metric=st.just(True),
        ruled=st.booleans(),
    )
)
def test_no_order_waits_while_an_idle_vehicle_could_serve_it(problem):
    problem = with_exact_breaks(problem)
    solution = solve(problem, Settings(Budget(iterations=1)))
    idle = [index for index, tour in enumerate(solution.memory.tours) if not tour]
    for order, vehicle in product(solution.unserved, idle):
        origin = problem.orders[order].origin
        with pytest.raises(IllegalPlanError):
            drive(problem, vehicle, [DEPOT, *[origin] * (origin != NO_ORIGIN), order])


def every_tour(order_count):
    for size in range(order_count + 1):
        for sequence in permutations(range(order_count), size):
            for reloads in product(([], [DEPOT]), repeat=size):
                yield [
                    stop
                    for before, order in zip(reloads, sequence, strict=True)
                    for stop in (*before, order)
                ]


def exhaustive_best(problem):
    choices = []
    for vehicle in range(len(problem.vehicles)):
        legal = {}
        for tour in every_tour(len(problem.orders)):
            with suppress(IllegalPlanError):
                cost = drive(problem, vehicle, tour)
                legal.setdefault(frozenset(tour) - {DEPOT}, []).append((cost, tour))
        choices.append(
            [(orders, tour) for orders, tours in legal.items() for tour in undominated(tours)]
        )
    plans = (plan for plan in product(*choices) if len(plan) == 1 or not plan[0][0] & plan[1][0])
    return min(judge(problem, [tour for _, tour in plan]) for plan in plans)


def undominated(tours):
    """Of the least late, those that have less overtime than any that costs no more."""
    least_lateness, least_overtime = min(tours)[0].lateness, float("inf")
    for outcome, tour in sorted(tours, key=lambda each: each[0].cost):
        if outcome.lateness <= least_lateness + 1e-5 and outcome.overtime < least_overtime:
            least_overtime = outcome.overtime
            yield tour


@settings(quick, max_examples=120)
@given(seeds, st.integers(1, 5), st.integers(1, 2), st.booleans())
def test_tiny_problems_match_exhaustive_search(seed, order_count, vehicle_count, ruled):
    order_count = min(order_count, 4) if ruled else order_count
    problem = with_exact_breaks(
        random_problem(seed, order_count, vehicle_count, metric=True, ruled=ruled)
    )
    found = judge(problem, solve(problem, Settings(Budget(iterations=100))).memory.tours)
    best = exhaustive_best(problem)
    assert found.unserved_by_priority == best.unserved_by_priority
    assert found[1:4] == pytest.approx(best[1:4], abs=1e-3)


@settings(quick, max_examples=40)
@given(seeds, st.integers(1, 5), st.integers(1, 2))
def test_no_price_ever_costs_an_order(seed, order_count, vehicle_count):
    problem = random_problem(seed, order_count, vehicle_count, metric=True, priced=True)
    found = judge(problem, solve(problem, Settings(Budget(iterations=100))).memory.tours)
    assert found.unserved_by_priority == exhaustive_best(problem).unserved_by_priority


@pytest.mark.parametrize(("preset", "threads"), [("default", 1), ("default", 2), ("paper", 1)])
def test_a_budget_of_iterations_repeats_exactly_and_follows_the_seed(preset, threads):
    problem = random_problem(3, 150, 30)

    def tours(seed):
        return solve(problem, Settings(Budget(iterations=4), preset, seed, threads)).memory.tours

    assert tours(1) == tours(1) != tours(2)
