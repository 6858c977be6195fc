from itertools import count

import numpy as np
import pytest

from antfleet.colony import (
    DEPOT,
    Budget,
    Coordinates,
    Matrix,
    Memory,
    Order,
    Problem,
    Settings,
    Trails,
    Vehicle,
    budget,
    solve,
)
from antfleet.colony.default import searcher as searcher_module
from antfleet.colony.default.ants import send_ants
from antfleet.colony.default.cooling import cooling_for
from antfleet.colony.default.searcher import Searcher
from antfleet.colony.kernel.packing import pack
from antfleet.colony.kernel.pheromone import fresh_levels
from antfleet.colony.kernel.random import seeded_random
from antfleet.colony.kernel.tours import flatten, unflatten
from antfleet.colony.settings import Parameters
from testkit.plan_checker import judge
from tests.colony.problems import on_a_plane, random_problem

BRIEFLY = Settings(Budget(iterations=20))

# Order 2 lies between two trips, a little nearer to that of order 0.
FORK = Problem(
    on_a_plane((10, 3), (10, -3.1), (10, 0), (0, 0)),
    [Order((2.0,)), Order((2.0,)), Order((1.0,))],
    [Vehicle((3.0,), max_trips=1)] * 2,
)


def searcher_of(problem, **parameters):
    packed = pack(problem, 10)
    return Searcher(
        packed, Parameters(**parameters), fresh_levels(packed, 10, 1.0), seeded_random(0)
    )


def slot(searcher, order, other):
    return order, searcher.problem.neighbours[order].tolist().index(other)


@pytest.mark.parametrize(("level", "trip"), [(1.0, 0), (1.1, 1)])
def test_pheromone_decides_between_two_positions_of_nearly_one_cost(level, trip):
    searcher = searcher_of(FORK)
    searcher.ant.pheromone[slot(searcher, 2, 1)] = level
    searcher.start_from(flatten([[DEPOT, 0], [DEPOT, 1]]), fill=True)
    assert 2 in unflatten(searcher.best_tours())[trip]


def test_ants_wear_down_the_arcs_they_use_and_the_best_plan_builds_its_own_up():
    searcher = searcher_of(FORK)
    searcher.start_from(flatten([[DEPOT, 0, 2], [DEPOT, 1]]))
    arc = slot(searcher, 2, 0)
    searcher.ant.pheromone[arc] = 1.1
    send_ants(searcher.problem, searcher.routes, searcher.ant, searcher.best, searcher.scope, 249)
    assert searcher.ant.pheromone[arc] == pytest.approx(1.0, abs=1e-3)
    send_ants(searcher.problem, searcher.routes, searcher.ant, searcher.best, searcher.scope, 1)
    assert searcher.ant.pheromone[arc] == pytest.approx(1.01, abs=1e-3)
    assert searcher.ant.pheromone[slot(searcher, 2, 1)] == 1.0


def test_trails_come_back_from_bytes_and_steer_the_next_search():
    trails = solve(FORK, BRIEFLY, names=["a", "b", "c", ""]).memory.trails
    stored = Trails.from_bytes(trails.to_bytes())
    assert len(stored.arcs) > 0
    assert (stored.arcs.tolist(), stored.names) == (trails.arcs.tolist(), ["a", "b", "c", ""])

    strong = Trails(["b", "c"], np.array([(1, 0, 1.1)], stored.arcs.dtype), 1.0, 1.0)
    memory = Memory([[DEPOT, 0], [DEPOT, 1]], strong)
    assert (
        2
        in solve(FORK, Settings(Budget(iterations=0)), memory, ["a", "b", "c", ""]).memory.tours[1]
    )


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda b: b[:5], "cut short"),
        (lambda b: b[:-1], "damaged"),
        (lambda b: b"\x09" + b[1:], "version 9"),
    ],
)
def test_damaged_trails_are_refused(damage, cause):
    with pytest.raises(ValueError, match=cause):
        Trails.from_bytes(damage(solve(FORK, BRIEFLY).memory.trails.to_bytes()))


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("seed", range(8))
def test_the_search_stops_when_its_clock_says_so_even_if_nothing_fits(monkeypatch, preset, seed):
    ticks = count()
    for module in (budget, searcher_module):
        monkeypatch.setattr(module, "perf_counter", lambda: next(ticks) / 1_000)
    solution = solve(random_problem(seed, 60, 1 + seed % 3), Settings(Budget(0.05), preset))
    assert solution.ants > 0
    assert solution.seconds <= 0.05 * 1.05 + 0.01


def test_one_order_of_high_priority_outranks_many_of_low():
    orders = [Order((3.0,), priority=1), *[Order((1.0,))] * 3]
    space = on_a_plane((50, 0), (1, 0), (1, 1), (0, 1), (0, 0))
    assert solve(Problem(space, orders, [Vehicle((3.0,), max_trips=1)]), BRIEFLY).unserved == [
        1,
        2,
        3,
    ]


def test_less_overtime_outranks_less_distance():
    vehicles = [Vehicle(shift_end=20, max_overtime=10)] * 2
    solution = solve(Problem(on_a_plane((10, 0), (6, 8), (0, 0)), [Order()] * 2, vehicles), BRIEFLY)
    assert (solution.max_overtime, solution.distance) == (0, 40)


def test_a_large_problem_given_by_coordinates_gets_no_square_array():
    size = 3_000
    space = Coordinates(np.random.default_rng(0).random((size + 1, 2)))
    searcher = searcher_of(Problem(space, [Order()] * size, [Vehicle()] * 10))
    arrays = [
        *searcher.problem,
        *searcher.problem.network,
        *searcher.routes,
        *searcher.ant,
        *searcher.best,
    ]
    assert sum(getattr(array, "nbytes", 0) for array in arrays) < 1_000 * size


def test_threads_that_split_the_plan_improve_it_and_keep_it_legal():
    space = Coordinates(np.random.default_rng(0).random((201, 2)))
    problem = Problem(space, [Order((1.0,))] * 200, [Vehicle((10.0,), max_trips=1)] * 25)
    first = solve(problem, Settings(Budget(iterations=0)))
    found = solve(problem, Settings(Budget(iterations=120), threads=2))
    assert judge(problem, found.memory.tours).unserved_by_priority == (0,)
    assert found.distance < first.distance


def test_a_matrix_with_a_hole_is_refused():
    cells = np.array([[0, np.inf], [1, 0]])
    with pytest.raises(ValueError, match="finite"):
        solve(Problem(Matrix(cells, cells), [Order()], [Vehicle()]), BRIEFLY)


@pytest.mark.parametrize(("depot", "is_priced"), [((50, 50), False), ((50, 900), True)])
def test_trips_have_a_price_only_where_the_depot_is_far(depot, is_priced):
    places = np.random.default_rng(1).uniform(0, 100, (60, 2)).tolist()
    orders = [Order((1.0,), windows=((0, 5000),))] * 60
    problem = Problem(on_a_plane(*places, depot), orders, [Vehicle((30.0,))] * 2)
    packed = pack(problem, 20)
    searcher = Searcher(packed, Parameters(), fresh_levels(packed, 7, 1.0), seeded_random(0, 0))
    searcher.start_from(flatten([]), fill=True)
    assert (cooling_for(searcher, Budget(1), 60).first_trip_price > 0) == is_priced
