"""A fleet's sample of its past orders."""

from antfleet.planning.state.history import DAYS_REMEMBERED, MOST_BYTES_A_DAY, MOST_ORDERS_A_DAY
from tests.planning.manual_fleet import DAY, ManualFleet, at, km


def send_day(fleet, day, numbers, **terms):
    for number in numbers:
        fleet.past_order(str(number), km(number / 1000), at("10:00", day), **terms)


def days_of(fleet):
    return {day.date - DAY.toordinal(): day for day in fleet.state.history.days}


def test_the_history_fills_by_itself_and_keeps_no_ids():
    fleet = ManualFleet()
    fleet.order("backlog", km(1))
    fleet.tick("08:00")
    fleet.order("A", km(2), kg=3)
    fleet.tick("09:00")
    assert not days_of(fleet), "one order is not worth storing the history again"

    fleet.tick("08:00", day=1)
    [order] = days_of(fleet)[0].orders
    assert (order.id, order.delivery) == ("", {"kg": 3})


def test_a_past_order_is_never_planned():
    fleet = ManualFleet()
    send_day(fleet, -1, range(3))
    fleet.tick("08:00")
    assert (fleet.route(), fleet.status("0"), len(days_of(fleet)[-1].orders)) == ([], None, 3)


def test_a_past_order_from_the_future_is_refused():
    fleet = ManualFleet()
    send_day(fleet, 0, [1])
    fleet.tick("08:00")
    assert [(each.order_id, each.field) for each in fleet.outcome.rejections] == [("1", "created")]
    assert not fleet.state.recent_orders


def test_only_the_latest_days_are_kept():
    fleet = ManualFleet()
    for day in range(-20, 0, 2):
        send_day(fleet, day, [1])
    fleet.tick("08:00")
    assert list(days_of(fleet)) == list(range(-2 * DAYS_REMEMBERED, 0, 2))


def test_the_sample_is_bounded_and_the_same_however_often_and_in_whatever_parts_it_is_sent():
    whole, in_parts = ManualFleet(), ManualFleet()
    send_day(whole, -1, range(1000))
    whole.tick("08:00")
    for minute, numbers in enumerate([range(500, 1000), range(700), range(1000)]):
        send_day(in_parts, -1, numbers)
        in_parts.tick(f"08:0{minute}")

    assert len(days_of(whole)[-1].orders) == MOST_ORDERS_A_DAY
    assert days_of(in_parts) == days_of(whole)


def test_large_orders_are_bounded_by_their_bytes():
    fleet = ManualFleet()
    send_day(fleet, -1, range(300), skills=[f"{number:0100}" for number in range(10)])
    fleet.tick("08:00")
    assert 0.9 < fleet.state.history.ByteSize() / MOST_BYTES_A_DAY < 1.1
