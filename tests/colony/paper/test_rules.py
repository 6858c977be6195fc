"""Each of the paper's rules, on a case small enough to work out on paper."""

from collections import Counter

import numpy as np
import pytest

from antfleet.colony import (
    DEPOT,
    Budget,
    Memory,
    Order,
    Problem,
    Settings,
    UnderWay,
    Vehicle,
    solve,
)
from antfleet.colony.budget import BudgetMeter
from antfleet.colony.kernel.allocation import allocate_loose_trips, allocate_trips
from antfleet.colony.kernel.arrays import NONE
from antfleet.colony.kernel.packing import pack
from antfleet.colony.kernel.random import seeded_random
from antfleet.colony.kernel.retention import collect_trails
from antfleet.colony.kernel.tours import flatten, unflatten
from antfleet.colony.paper import local_search, rules
from antfleet.colony.paper.colony import NEIGHBOURS, Colony
from antfleet.colony.paper.construction import construct
from tests.colony.problems import on_a_plane

PAPER = Settings(Budget(iterations=10), "paper")
ONE = Order((1.0,))

# Three orders east of the depot, at 1, 2 and 4.
ROW = on_a_plane((1, 0), (2, 0), (4, 0), (0, 0))


def colony_of(problem, memory=Memory(), names=None):  # noqa: B008
    names = names or [str(place) for place in range(problem.space.size)]
    return Colony(problem, pack(problem, NEIGHBOURS), 0, memory, names)


def tau(colony, one, other):
    packed = colony.packed
    slot = -1 if other == packed.depot else packed.neighbours[one].tolist().index(other)
    return colony.pheromone[one, slot]


def greedy_trips(colony, vehicle=NONE, order=NONE, *, use_overtime=False):
    constants, loose = colony.constants._replace(q0=1.0), colony.loose
    count = construct(
        colony.packed,
        colony.pheromone,
        constants,
        colony.walker,
        loose,
        vehicle,
        order,
        use_overtime,
    )
    return [loose.stops[trip["first"] : trip["end"]].tolist() for trip in loose.trips[:count]]


def test_the_constants_are_the_papers():
    constants = colony_of(Problem(ROW, [ONE] * 3, [Vehicle()])).constants
    assert (constants.q0, constants.beta, constants.rho, constants.tau0) == (0.9, 1, 0.1, 0.1)


def test_later_problems_start_from_one_over_orders_times_the_previous_cost():
    problem = Problem(ROW, [ONE] * 3, [Vehicle()])
    memory = solve(problem, PAPER).memory
    assert colony_of(problem, memory).constants.tau0 == pytest.approx(1 / (3 * 8))


def test_an_ant_takes_the_best_arc_with_chance_q0_and_otherwise_draws_in_proportion():
    random = seeded_random(1)
    draws = Counter(rules.transition_rule(np.array([1.0, 3.0]), 0.6, random) for _ in range(20_000))
    assert draws[0] / 20_000 == pytest.approx(0.4 * 1 / 4, abs=0.01)


@pytest.mark.parametrize(("level", "trip"), [(0.39, [0, 1, 2]), (0.41, [2, 1, 0])])
def test_an_arc_attracts_by_pheromone_over_distance(level, trip):
    colony = colony_of(Problem(ROW, [ONE] * 3, [Vehicle()]))
    colony.pheromone[2, -1] = level  # against 0.1 / 1 for the nearest order
    assert greedy_trips(colony) == [trip]


def test_an_ant_returns_for_a_new_trip_when_the_truck_is_empty():
    assert greedy_trips(colony_of(Problem(ROW, [ONE] * 3, [Vehicle((2.0,))]))) == [[0, 1], [2]]


def test_an_ant_keeps_to_normal_time_until_the_objective_switches():
    colony = colony_of(Problem(ROW, [ONE] * 3, [Vehicle(shift_end=6, max_overtime=2)]))
    assert greedy_trips(colony) == [[0, 1]]
    assert greedy_trips(colony, use_overtime=True) == [[0, 1, 2]]


@pytest.mark.parametrize(("shift_end", "switched", "overtime"), [(8, False, 0), (6, True, 2)])
def test_the_objective_switches_when_no_plan_fits_normal_time(shift_end, switched, overtime):
    solution = solve(Problem(ROW, [ONE] * 3, [Vehicle(shift_end=shift_end, max_overtime=2)]), PAPER)
    assert (solution.memory.minimising_overtime, solution.max_overtime) == (switched, overtime)


def test_the_objective_stays_switched():
    problem = Problem(ROW, [ONE] * 3, [Vehicle()])
    assert solve(problem, PAPER, Memory(minimising_overtime=True)).memory.minimising_overtime


def test_overtime_stops_at_the_legal_limit():
    solution = solve(Problem(ROW, [ONE] * 3, [Vehicle(shift_end=6, max_overtime=1.9)]), PAPER)
    assert solution.unserved == [2]


def test_static_ants_start_on_each_order():
    colony = colony_of(Problem(ROW, [ONE] * 3, [Vehicle()]))
    assert colony.starts() == [(NONE, 0), (NONE, 1), (NONE, 2)]
    assert greedy_trips(colony, order=2) == [[2, 1, 0]]


def test_dynamic_ants_start_on_fictitious_depots_with_the_load_and_time_left():
    space = on_a_plane((1, 0), (2, 0), (4, 0), (0, 0), (5, 0), (0, 3))
    one_left = Vehicle((3.0,), under_way=UnderWay(4, (1.0,), (1.0,)))
    no_time = Vehicle((3.0,), ready=7, shift_end=10, under_way=UnderWay(5, (3.0,), (3.0,)))
    colony = colony_of(Problem(space, [ONE] * 3, [one_left, no_time]))
    assert colony.starts() == [(0, NONE), (1, NONE)]
    assert greedy_trips(colony, vehicle=0) == [[2], [], [0, 1]]


@pytest.mark.parametrize(("overtime", "level"), [(0.0, 0.1), (4.0, 0.09 + 0.01 / 5)])
def test_the_local_update_lays_less_the_more_overtime_the_ant_made(overtime, level):
    colony = colony_of(Problem(ROW, [ONE] * 3, [Vehicle()]))
    greedy_trips(colony)
    rules.local_update(colony.packed, colony.pheromone, colony.loose, 1, colony.constants, overtime)
    used = [tau(colony, 0, 3), tau(colony, 0, 1), tau(colony, 1, 0), tau(colony, 2, 3)]
    assert used == pytest.approx([level] * 4)
    assert tau(colony, 0, 2) == tau(colony, 1, 3) == 0.1


def test_the_global_update_lays_one_over_the_total_time_on_the_best_plan():
    square = on_a_plane((0, 1), (1, 1), (1, 0), (0, 0))
    colony = colony_of(Problem(square, [Order(service=2)] * 3, [Vehicle()]))
    colony.pheromone[:] = colony.constants.tau0 / 2
    colony.constants = colony.constants._replace(tau0=0.05)  # so local updates change nothing
    colony.iterate(BudgetMeter(PAPER.budget))
    sides = [tau(colony, 0, 1), tau(colony, 1, 2), tau(colony, 0, 3), tau(colony, 2, 3)]
    assert sides == pytest.approx([0.9 * 0.05 + 0.1 / (4 + 3 * 2)] * 4)
    assert tau(colony, 0, 2) == pytest.approx(0.05)


def test_retention_follows_order_ids_and_new_orders_start_at_tau0():
    before = colony_of(Problem(ROW, [ONE] * 3, [Vehicle()]))
    before.pheromone[0, before.packed.neighbours[0].tolist().index(1)] = 0.5
    trails = collect_trails(before.packed, before.pheromone, ["a", "b", "gone", ""], 0.1, 10.0)

    after = colony_of(
        Problem(ROW, [ONE] * 3, [Vehicle()]), Memory(trails=trails), ["new", "b", "a", ""]
    )
    tau0 = 1 / (3 * 10)
    assert tau(after, 2, 1) == pytest.approx(0.7 * 0.5 + 0.3 * tau0)
    assert tau(after, 1, 3) == pytest.approx(0.7 * 0.1 + 0.3 * tau0)
    assert tau(after, 0, 1) == tau(after, 1, 0) == pytest.approx(tau0)


def test_the_longest_trip_goes_to_the_least_busy_truck():
    out = Vehicle(shift_end=10, under_way=UnderWay(3, (), ()))
    packed = pack(Problem(ROW, [ONE] * 3, [out, Vehicle(shift_end=10)]), 3)
    loose = allocate_loose_trips(packed)
    loose.trips[:4] = [
        (4, 0, 0, 0, True),
        (3, 0, 1, 0, False),
        (8, 1, 2, 0, False),
        (5, 2, 3, 0, False),
    ]
    assert allocate_trips(packed, loose, 4) == 1
    assert loose.trips["vehicle"][:4].tolist() == [0, 1, 1, 0]
    assert loose.busy_until.tolist() == [4 + 5, 8 + 3]


# A house: the depot and order 3 on the ground, 0 and 2 at the eaves, 1 at the ridge.
HOUSE = on_a_plane((0, 2), (1, 3), (2, 2), (2, 0), (0, 0))
# Two orders to the east, two to the west.
EAST_AND_WEST = on_a_plane((5, 0), (5, 1), (-5, 0), (-5, 1), (0, 0))


@pytest.mark.parametrize(
    ("step", "space", "capacity", "before", "distance"),
    [
        (local_search.UNCROSS, HOUSE, 4, [[0, 3, 2, 1]], 6 + 2 * 2**0.5),
        (local_search.SWAP_WITHIN, HOUSE, 4, [[2, 1, 0, 3]], 6 + 2 * 2**0.5),
        (local_search.REINSERT, HOUSE, 4, [[1, 2, 3, 0]], 6 + 2 * 2**0.5),
        (local_search.EXCHANGE_BETWEEN, EAST_AND_WEST, 2, [[0, 2], [3, 1]], 2 * (6 + 26**0.5)),
        (local_search.MOVE_BETWEEN, EAST_AND_WEST, 3, [[0, 1, 3], [2]], 2 * (6 + 26**0.5)),
    ],
)
def test_each_step_of_the_local_search_mends_its_kind_of_fault(
    step, space, capacity, before, distance
):
    colony = colony_of(Problem(space, [ONE] * 4, [Vehicle((float(capacity),))] * len(before)))
    colony.workspace.start_from(flatten([[DEPOT, *trip] for trip in before]))
    assert colony.workspace.score.cost > distance + 0.1
    local_search.improve(colony.packed, colony.workspace.routes, step)
    assert colony.workspace.routes.totals["cost"][0] == pytest.approx(distance)


def test_the_local_search_overloads_no_truck():
    colony = colony_of(Problem(ROW, [ONE] * 3, [Vehicle((2.0,))] * 2))
    colony.workspace.start_from(flatten([[DEPOT, 1, 2], [DEPOT, 0]]))
    local_search.improve(colony.packed, colony.workspace.routes, local_search.MOVE_BETWEEN)
    assert unflatten(colony.workspace.current_tours()) == [[DEPOT, 1, 2], [DEPOT, 0]]


def test_orders_at_one_address_stay_separate():
    solution = solve(Problem(on_a_plane((3, 4), (3, 4), (0, 0)), [ONE] * 2, [Vehicle()]), PAPER)
    assert (solution.unserved, solution.distance) == ([], 10)
