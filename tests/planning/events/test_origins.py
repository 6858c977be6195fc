"""The life of an order that one vehicle collects and delivers."""

import pytest

from tests.planning.manual_fleet import PlaneFleet, at, clock, name_of, window, xy


def couriers(vans=1, **settings):
    fleet = PlaneFleet(vans, **{"dispatch": "immediate"} | settings)
    fleet.order("A", xy(10), origin={"location": xy(5), "service": "120s"}, kg=6)
    fleet.tick("08:00")
    return fleet


def carrier(fleet):
    return fleet.status("A")["vehicle_id"]


def collected(vans=1, **settings):
    fleet = couriers(vans, **settings)
    fleet.report(carrier(fleet), "collected", "A", "08:12")
    fleet.tick("08:12")
    return fleet


def test_the_origin_comes_first_and_the_status_is_of_the_delivery():
    fleet = couriers()
    assert fleet.route() == ["+A", "A", "depot"]
    assert [clock(stop["arrive"]) for stop in fleet.stops()] == ["08:10", "08:22", "08:47"]
    assert (fleet.status("A")["status"], clock(fleet.status("A")["arrive"])) == ("planned", "08:22")


def test_collected_then_done_completes_it():
    fleet = collected()
    assert fleet.route() == ["A", "depot"]
    fleet.report("V1", "collected", "A", "08:12")
    fleet.report("V1", "done", "A", "08:27")
    fleet.tick("08:27")
    assert (fleet.status("A")["status"], fleet.route(), fleet.refusals) == ("done", ["depot"], [])


def test_done_implies_a_collection_that_was_never_reported():
    fleet = couriers()
    fleet.report("V1", "done", "A", "08:27")
    fleet.tick("08:27")
    assert (fleet.status("A")["status"], fleet.route()) == ("done", ["depot"])


def test_a_failed_collection_fails_the_order_and_loads_nothing():
    fleet = couriers()
    fleet.report("V1", "failed", "A", "08:12")
    fleet.order("B", xy(8), origin={"location": xy(6)}, kg=10)
    fleet.tick("08:12")
    assert (fleet.status("A")["status"], fleet.route()) == ("failed", ["+B", "B", "depot"])


def test_collected_is_refused_for_an_order_from_the_depot():
    fleet = PlaneFleet()
    fleet.order("D", xy(3))
    fleet.tick("08:00")
    fleet.report("V1", "collected", "D")
    fleet.tick("08:01")
    assert fleet.refusals == ["invalid"]


def test_goods_take_up_room_only_between_their_two_stops():
    fleet = collected()
    fleet.order("B", xy(11), origin={"location": xy(7)}, kg=6)
    fleet.tick("08:13")
    assert fleet.route() == ["A", "+B", "B", "depot"]


def test_pairs_mix_with_orders_from_the_depot_in_one_trip():
    fleet = PlaneFleet(dispatch="immediate")
    fleet.order("D", xy(7), due="08:00-08:20")
    fleet.order("A", xy(10), origin={"location": xy(5)})
    fleet.tick("08:00")
    assert fleet.route() == ["+A", "D", "A", "depot"]


def test_cancelling_before_collection_removes_both_stops():
    fleet = couriers()
    fleet.cancel("A")
    fleet.tick("08:04")
    assert (fleet.status("A")["status"], fleet.route()) == ("cancelled", ["depot"])


def test_goods_that_are_cancelled_after_collection_take_up_room_until_the_depot():
    fleet = collected()
    fleet.cancel("A")
    fleet.order("B", xy(8), origin={"location": xy(6)}, kg=6)
    fleet.tick("08:13")
    assert fleet.route() == ["depot", "+B", "B", "depot"]


@pytest.mark.parametrize(("prepare", "route"), [(couriers, ["+A", "A"]), (collected, ["A"])])
def test_an_amended_origin_counts_only_before_collection(prepare, route):
    fleet = prepare()
    fleet.order("A", xy(10, 2), origin={"location": xy(4, 1)}, kg=6)
    fleet.tick("08:13")
    assert fleet.route() == [*route, "depot"]
    assert [stop["location"] for stop in fleet.stops()[:-1]] == [xy(4, 1), xy(10, 2)][-len(route) :]


def test_a_breakdown_before_collection_moves_the_order():
    fleet = couriers(2)
    fleet.set_status(first := carrier(fleet), "broken_down")
    fleet.tick("08:05")
    assert carrier(fleet) != first
    assert fleet.route(carrier(fleet)) == ["+A", "A", "depot"]


@pytest.mark.parametrize("to_depot", [False, True])
def test_a_breakdown_after_collection_strands_it_until_a_transfer(to_depot):
    fleet = collected(2)
    fleet.set_status(first := carrier(fleet), "broken_down")
    fleet.tick("08:15")
    assert fleet.reasons == {"A": "stranded"}
    other = ({"V1", "V2"} - {first}).pop()
    fleet.transfer(first, "" if to_depot else other)
    fleet.tick("08:40")
    assert fleet.route(other) == ["A", "depot"]


def test_the_geofence_collects_and_then_delivers():
    fleet = couriers(geofence_meters=100)
    for east, minutes in ((5, (10, 11, 12)), (7, (16,))):
        for minute in minutes:
            fleet.position("V1", xy(east), f"08:{minute}")
    fleet.tick("08:16")
    assert fleet.route() == ["A", "depot"]
    for minute in (22, 24, 26, 28):
        fleet.position("V1", xy(10), f"08:{minute}")
    fleet.tick("08:28")
    assert fleet.status("A")["status"] == "done"


def test_with_assumed_progress_it_is_driven_as_planned():
    fleet = couriers(progress="assumed")
    stops = fleet.tick_through("08:01", "09:00")["V1"]
    assert [name_of(stop) for stop in stops] == ["+A", "A", "depot"]
    assert fleet.status("A")["status"] == "done"


@pytest.mark.parametrize(
    ("origin", "kg", "reason", "words"),
    [
        (
            {"location": xy(20), "time_windows": window("08:00", "08:10")},
            1,
            "misses_time_window",
            "origin",
        ),
        (
            {"location": xy(5), "time_windows": window("09:00", "10:00", 1)},
            1,
            "later_day",
            "later day",
        ),
        ({"location": xy(5)}, 11, "exceeds_capacity", "kg"),
        ({"location": xy(900)}, 1, "out_of_area", "Its origin"),
    ],
)
def test_an_origin_that_cannot_be_served_gives_its_order_a_reason(origin, kg, reason, words):
    fleet = PlaneFleet(service_radius_km=100)
    fleet.order("A", xy(10), origin=origin, kg=kg)
    fleet.tick("08:00")
    assert fleet.reasons == {"A": reason}
    assert words in fleet.status("A")["detail"]


def test_ready_holds_back_the_collection():
    fleet = PlaneFleet(dispatch="immediate")
    fleet.order("A", xy(10), origin={"location": xy(5)}, ready=at("10:00"))
    fleet.tick("08:00")
    assert clock(fleet.stops()[0]["arrive"]) == "10:00"


def test_a_newcomer_does_not_make_collected_goods_late():
    fleet = PlaneFleet(dispatch="immediate", progress="assumed")
    fleet.order("A", xy(10), due="08:00-08:30", origin={"location": xy(0.1)})
    fleet.tick("08:00")
    fleet.report("V1", "collected", "A")
    fleet.order("B", xy(-10), due="08:00-08:30", origin={"location": xy(-1)})
    fleet.tick("08:00:10")
    assert (fleet.status("A")["late"], list(fleet.reasons)) == (False, ["B"])


def test_collected_goods_are_delivered_however_late():
    fleet = PlaneFleet(dispatch="immediate")
    fleet.order("A", xy(10), due="08:00-08:30", origin={"location": xy(5)})
    fleet.tick("08:00")
    fleet.report("V1", "collected", "A", "09:00")
    fleet.tick("09:00")
    assert (fleet.route(), fleet.status("A")["late"]) == (["A", "depot"], True)


def test_a_collection_is_called_off_once_its_goods_could_not_be_delivered():
    fleet = couriers()
    fleet.tick("16:50")
    assert (fleet.route(), fleet.reasons) == (["depot"], {"A": "exceeds_shift"})
