"""Ants in futures, and the plan that follows their consensus."""

import pytest

from antfleet.colony import DEPOT, Budget, Loading, Order, Problem, Settings, Vehicle
from antfleet.colony.default.futures import Futures, follow, live_through
from tests.colony.problems import on_a_plane

URGENT, PATIENT, ITS_NEIGHBOUR, ELSEWHERE = range(4)
TOURS = [[DEPOT, URGENT, PATIENT], [], []]


def consensus(draws, neighbours_window=(0, 1000)):
    """The urgent order must leave now. The patient one lies 50 off its way."""
    problem = Problem(
        on_a_plane((0, 100), (50, 50), (50, 50), (0, -100), (0, 0)),
        [
            Order(windows=((0, 105),), loading=Loading.AT_DEPOT),
            Order(loading=Loading.AT_DEPOT),
            Order(release=10, windows=(neighbours_window,)),
            Order(release=10),
        ],
        [Vehicle(max_trips=1)] * 3,
    )
    futures = Futures(problem, 2, draws, 10, turnover=1.0, has_history=True)
    return live_through(futures, Settings(Budget(iterations=30)), TOURS)


@pytest.mark.parametrize(
    ("with_company", "leaving"), [(4, [URGENT]), (1, [URGENT, PATIENT])], ids=["most", "few"]
)
def test_an_order_waits_if_enough_futures_bring_it_company(with_company, leaving):
    found = consensus([[ITS_NEIGHBOUR]] * with_company + [[ELSEWHERE]] * (5 - with_company))
    assert found.leaving == set(leaving)
    tours = follow(found, Settings(Budget(iterations=5)), TOURS)
    assert [sorted(tour) for tour in tours if URGENT in tour] == [[DEPOT, *leaving]]


def test_company_that_no_vehicle_could_serve_is_not_waited_for():
    found = consensus([[ITS_NEIGHBOUR]] * 3, neighbours_window=(0, 20))
    assert found.leaving == {URGENT, PATIENT}
