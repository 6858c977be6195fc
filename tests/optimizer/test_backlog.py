from hypothesis import given, settings
from hypothesis import strategies as st

from antfleet.v1.records_pb2 import PlanRecord
from antfleet_services.optimizer.backlog import Backlog
from tests.support.workers import order_event, tick_event, window_of


def backlog_of(*windows, stored=None):
    backlog = Backlog(stored or PlanRecord())
    for offset, window in enumerate(windows):
        backlog.add(window, offset)
    return backlog


def drain(backlog):
    """Each piece of work as its order ids and its time."""
    while backlog:
        work = backlog.head()
        backlog.remove(work)
        yield "".join(event.order.id for event in work.window.events), work.window.as_of.seconds


def test_waiting_windows_of_the_wall_clock_fold_into_one():
    backlog = backlog_of(
        window_of("f", [order_event("A")], 0, as_of=30),
        window_of("f", [], as_of=60),
        window_of("f", [order_event("B")], 1, as_of=90),
        window_of("f", [order_event("C")], 2, as_of=None),
    )

    assert backlog.head().closed_windows == 3
    assert list(drain(backlog)) == [("AB", 90), ("C", 0)]
    assert backlog.bytes == 0


def test_each_tick_gets_its_own_plan():
    backlog = backlog_of(
        window_of("f", [order_event("A")], 0, as_of=None),
        window_of("f", [tick_event(30)], 1, as_of=30),
        window_of("f", [tick_event(30)], 2, as_of=30),
    )

    assert list(drain(backlog)) == [("A", 30), ("", 30)]


def test_what_the_stored_plan_has_taken_in_is_not_planned_again():
    stored = PlanRecord(next_window_offset=1, next_event_offset=2)
    stored.state.plan.as_of.seconds = 60

    backlog = backlog_of(
        window_of("f", [], as_of=90),
        window_of("f", [order_event("A"), tick_event()], 0, as_of=90),
        window_of("f", [], as_of=30),
        stored=stored,
    )

    assert not backlog


@settings(derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 5), st.integers(1, 5)), min_size=1))
def test_however_windows_overlap_each_event_is_applied_once_and_in_order(steps):
    letters = [chr(0x100 + number) for number in range(5 * len(steps))]
    windows, reached = [], 0
    for as_of, (rewind, length) in enumerate(steps, start=1):
        first = max(0, reached - rewind)
        events = map(order_event, letters[first : first + length])
        windows.append(window_of("f", events, first, as_of))
        reached = max(reached, first + length)

    assert "".join(ids for ids, _ in drain(backlog_of(*windows))) == "".join(letters[:reached])
