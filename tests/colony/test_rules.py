"""Worked cases of the rules that the paper lacks, on a line."""

import pytest

from antfleet.colony import (
    BREAK,
    DEPOT,
    FINISH,
    NOWHERE,
    Break,
    Budget,
    Costs,
    Order,
    Problem,
    Settings,
    Vehicle,
    solve,
)
from tests.colony.problems import on_a_plane


def solved(places, orders, *vehicles, preset="default"):
    problem = Problem(on_a_plane(*((x, 0) for x in places)), orders, vehicles)
    return solve(problem, Settings(Budget(iterations=20), preset))


def stops(solution, vehicle=0):
    return [leg.to for leg in solution.legs[vehicle]]


@pytest.mark.parametrize(("capacity", "sequence"), [(2, [0, 2, 1, 3]), (1, [0, 1, 2, 3])])
def test_goods_take_up_room_from_their_origin_to_their_order(capacity, sequence):
    orders = [Order(), Order((1,), origin=0), Order(), Order((1,), origin=2)]
    solution = solved([1, 8, 2, 9, 0], orders, Vehicle((capacity,), end=NOWHERE, max_trips=1))
    assert stops(solution) == sequence


def test_a_pair_is_left_out_whole():
    orders = [Order(windows=((50, 60),)), Order(origin=0, windows=((0, 40),)), Order()]
    assert solved([1, 2, 3, 0], orders, Vehicle()).unserved == [0, 1]


def test_a_driver_from_home_fetches_parcels_at_the_depot_but_need_not_for_a_pickup():
    home = Vehicle((5,), start=2, end=2)
    assert stops(solved([9, 0, 10], [Order((1,))], home)) == [DEPOT, 0, FINISH]
    assert stops(solved([9, 0, 10], [Order(pickup=(1,))], home)) == [0, FINISH]


def test_a_break_interrupts_a_long_leg():
    [legs] = solved(
        [100, 0], [Order()], Vehicle(breaks=(Break(10, ((30, 40),)),), shift_end=215)
    ).legs
    assert [leg[:4] for leg in legs] == [
        (BREAK, 0, 30, 40),
        (0, 40, 110, 110),
        (DEPOT, 110, 210, 210),
    ]


def test_no_one_waits_for_a_break_after_the_work_is_done():
    assert stops(solved([5, 0], [Order()], Vehicle(breaks=(Break(10, ((30, 40),)),)))) == [0, DEPOT]


def test_work_is_counted_and_paid_from_a_departure_that_is_as_late_as_can_be():
    vehicle = Vehicle(max_work=25, costs=Costs(fixed=7, distance=0, work=2))
    solution = solved([10, 0], [Order(service=5, windows=((100, 110),))], vehicle)
    assert (solution.legs[0][0].leave, solution.cost) == (90, pytest.approx(57))


@pytest.mark.parametrize(("place", "used"), [(10, 0), (100, 1)])
def test_the_cheaper_vehicle_depends_on_the_distance(place, used):
    vehicles = Vehicle(costs=Costs(distance=2)), Vehicle(costs=Costs(fixed=50))
    assert stops(solved([place, 0], [Order()], *vehicles), used) == [0, DEPOT]


def test_setup_is_spent_once_at_one_place():
    assert solved([5, 5, 0], [Order(service=1, setup=10)] * 2, Vehicle()).legs[0][-1].finish == 22


def test_lateness_is_a_last_resort_however_much_distance_it_would_save():
    orders = [Order(service=5, windows=((0, 50),), max_lateness=30)] * 2
    assert solved([50, 50, 0], orders, Vehicle(), Vehicle()).distance == 200
    assert solved([50, 50, 0], orders, Vehicle()).unserved == []


def test_the_papers_colony_names_the_rules_that_it_lacks():
    with pytest.raises(ValueError, match="lacks these rules: max_stops, setup"):
        solved([1, 0], [Order(setup=1)], Vehicle(max_stops=3), preset="paper")


@pytest.mark.parametrize(
    ("order", "vehicle", "cause"),
    [
        (Order(origin=5), Vehicle(), "origin 5"),
        (Order(origin=0), Vehicle(), "origin 0"),
        (Order(), Vehicle(depot=2), "place 2"),
        (Order(), Vehicle(profile=1), "no profile 1"),
        (Order(), Vehicle(speed_factor=0), "speed"),
    ],
)
def test_a_number_that_leads_nowhere_is_an_error(order, vehicle, cause):
    with pytest.raises(ValueError, match=cause):
        solved([1, 0], [order], vehicle)
