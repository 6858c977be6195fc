import pytest

from antfleet.v1.event_pb2 import Event
from antfleet.v1.fleet_pb2 import CLOCK_WALL, VEHICLE_STATUS_BROKEN_DOWN
from antfleet.v1.records_pb2 import EventBatch
from antfleet_services.aggregator.open_window import HOLD_SECONDS, OpenWindow
from antfleet_services.runtime.kafka.records import MAX_VALUE_BYTES
from antfleet_services.runtime.windows import is_closed
from tests.support.workers import NOON, fleet_event, order_event, tick_event


def add(window, offset, *events, now=1000):
    kinds = {event.WhichOneof("kind") for event in events}
    return list(window.add(EventBatch(events=events), offset, kinds, now))


def position(vehicle_id, seconds):
    return Event(position={"vehicle_id": vehicle_id, "time": {"seconds": seconds}})


@pytest.fixture
def wall():
    """Its first window closed at 1000, and the interval is 30."""
    window = OpenWindow("f")
    add(window, 0, fleet_event(clock=CLOCK_WALL))
    window.on_deadline(1000)
    return window


def test_an_order_waits_for_the_interval(wall):
    assert add(wall, 1, order_event("A"), now=1005) == []
    assert wall.deadline == 1030

    closed = wall.on_deadline(1030)

    assert [(event.order.id, event.offset) for event in closed.events] == [("A", 1)]
    assert closed.as_of.seconds == 1030


def test_a_window_closes_even_when_nothing_has_arrived(wall):
    assert is_closed(wall.on_deadline(1030))
    assert wall.deadline == 1060


def test_missed_intervals_make_one_window_and_keep_the_rhythm(wall):
    wall.on_deadline(1100)

    assert wall.deadline == 1120


@pytest.mark.parametrize(
    "change",
    [
        fleet_event(clock=CLOCK_WALL),
        Event(vehicle={"id": "new"}),
        Event(status_change={"vehicle_id": "van", "status": VEHICLE_STATUS_BROKEN_DOWN}),
    ],
)
def test_a_change_to_the_vehicles_closes_the_window_at_once(wall, change):
    add(wall, 1, change, now=1005)

    assert wall.deadline == 1005


def test_on_the_manual_clock_only_a_tick_closes_a_window():
    window = OpenWindow("f")
    assert add(window, 0, fleet_event(), order_event("A")) == []

    [closed] = add(window, 1, tick_event(NOON))

    assert closed.as_of.seconds == NOON
    assert (closed.first_offset, closed.last_offset, len(closed.events)) == (0, 1, 3)
    assert window.deadline == float("inf")


def test_events_that_wait_long_for_a_tick_are_sent_ahead():
    window = OpenWindow("f")
    add(window, 0, fleet_event(), now=1000)

    part = window.on_deadline(1000 + HOLD_SECONDS)

    assert not is_closed(part)
    assert len(part.events) == 1
    assert window.first_offset is None


def test_each_vehicle_keeps_a_fix_every_few_seconds_and_its_newest_in_the_order_of_time(wall):
    add(wall, 1, *(position("van", seconds) for seconds in range(15, 0, -1)), position("bike", 1))

    kept = [(e.position.vehicle_id, e.position.time.seconds) for e in wall.on_deadline(1030).events]

    assert kept == [*(("van", seconds) for seconds in (1, 5, 10, 13, 14, 15)), ("bike", 1)]


def test_a_window_beyond_a_records_size_goes_in_parts(wall):
    orders = [order_event(f"{number:0100}") for number in range(2000)]

    parts = [part for offset in range(1, 11) for part in add(wall, offset, *orders)]
    parts.append(wall.on_deadline(1030))

    assert max(part.ByteSize() for part in parts) <= MAX_VALUE_BYTES
    assert [is_closed(part) for part in parts] == [False] * (len(parts) - 1) + [True]
    assert sum(len(part.events) for part in parts) == 20_000
