"""Ants in futures, and the pheromone that they lay on orders."""

from dataclasses import replace

import pytest

from antfleet.colony import DEPOT, Budget, Order, Problem, Settings, Trails, Vehicle
from antfleet.colony.default.futures import Futures, live_through
from antfleet.colony.trails import NO_TRAILS
from tests.colony.problems import on_a_plane

URGENT, PATIENT, ITS_NEIGHBOUR, ELSEWHERE = range(4)


def consensus(draws, pheromone=None, *, aside=50, turnover=1.0, neighbours_window=(0, 1000)):
    """The urgent order must leave now. The patient one lies `aside` off its way."""
    problem = Problem(
        on_a_plane((0, 100), (aside, 50), (aside, 50), (0, -100), (0, 0)),
        [
            Order(windows=((0, 105),)),
            Order(),
            Order(release=10, windows=(neighbours_window,)),
            Order(release=10),
        ],
        [Vehicle(max_trips=1)] * 3,
    )
    futures = Futures(problem, ["urgent", "patient"], draws, 10, turnover, has_history=True)
    tours = [[DEPOT, URGENT, PATIENT], [], []]
    return live_through(futures, Settings(Budget(iterations=30)), tours, pheromone or {})


@pytest.mark.parametrize(
    ("with_company", "leaving"), [(4, [URGENT]), (1, [URGENT, PATIENT])], ids=["most", "few"]
)
def test_an_order_waits_if_enough_futures_bring_it_company(with_company, leaving):
    found = consensus([[ITS_NEIGHBOUR]] * with_company + [[ELSEWHERE]] * (5 - with_company))
    assert found.leaving == leaving
    assert [sorted(tour) for tour in found.tours if tour] == [[DEPOT, *leaving]]


def test_company_that_no_vehicle_could_serve_is_not_waited_for():
    found = consensus([[ITS_NEIGHBOUR]] * 3, neighbours_window=(0, 20))
    assert found.leaving == [URGENT, PATIENT]


@pytest.mark.parametrize(
    ("turnover", "leaving"), [(0.01, [URGENT, PATIENT]), (1.0, [URGENT])], ids=["fresh", "stale"]
)
def test_pheromone_of_earlier_windows_sways_a_close_choice_until_it_evaporates(turnover, leaving):
    draws, pheromone = [[ITS_NEIGHBOUR]] * 3, {"urgent": -0.5, "patient": 0.5}
    assert consensus(draws, turnover=turnover, aside=25).leaving == [URGENT]
    assert consensus(draws, pheromone, turnover=turnover, aside=25).leaving == leaving


def test_pheromone_on_orders_comes_back_from_bytes():
    trails = replace(NO_TRAILS, leaving=consensus([[ITS_NEIGHBOUR]] * 3).pheromone)
    leaving = Trails.from_bytes(trails.to_bytes()).leaving
    assert leaving == trails.leaving
    assert leaving["urgent"] > 0 > leaving["patient"]
