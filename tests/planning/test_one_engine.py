"""What must hold for every fleet, whichever rules it uses."""

import re
from copy import deepcopy
from itertools import pairwise
from math import dist

import pytest

from antfleet.model import order_rules, sites
from antfleet.model.local_time import parse_local_time
from antfleet.model.times import seconds_of
from antfleet.v1.plan_pb2 import STOP_KIND_BREAK, STOP_KIND_DEPOT, STOP_KIND_ORDER, STOP_KIND_ORIGIN
from tests.planning.any_fleet import AnyFleet, clock_of, span
from tests.planning.manual_fleet import DAY, PlaneFleet, clock, van, window, xy

MIDNIGHT, ROUNDING = DAY.timestamp(), 0.01

LUNCH = {"start": "11:30", "end": "13:30", "duration": "1800s"}
IDLE_TERMS = [
    {"speed_factor": 1},
    {"max_stops": 400},
    {"max_distance_km": 5000},
    {"max_work": "86400s"},
    {"costs": {"per_km": 1}},
    {"start": xy(0), "end": xy(0), "returns": True},
    {"skills": ["unasked"]},
]


@pytest.mark.parametrize("terms", IDLE_TERMS, ids=lambda terms: next(iter(terms)))
@pytest.mark.parametrize("seed", range(3))
def test_terms_that_bind_nothing_change_no_plan_of_the_day(seed, terms):
    def plans(vehicles):
        fleet = AnyFleet(seed)
        fleet.send(
            fleet=fleet.definition
            | {"vehicles": vehicles, "cutoff": "12:00", "search": {"iterations": 20}}
        )
        for minutes in range(8 * 60, 12 * 60, 20):
            fleet.add_order(f"o{minutes}", minutes)
            plan = fleet.tick(clock_of(minutes))
            yield [
                (s.get("order_id"), s["leave"][:19])
                for a in plan["assignments"]
                for s in a["stops"]
            ]

    plain = [van("V1"), van("V2"), van("V3")]
    assert [*plans([plain[0] | terms, *plain[1:]])] == [*plans(plain)]


@pytest.mark.parametrize("seed", range(60))
def test_while_only_time_passes_no_order_loses_its_place_and_the_day_is_driven_legally(seed):
    fleet = AnyFleet(seed)
    for minutes in (7 * 60 + 50, 8 * 60 + 10 * fleet.chance.randint(1, 20)):
        for number in range(8):
            fleet.add_order(f"o{minutes}-{number}", minutes)
        fleet.tick(clock_of(minutes))
    promised = set()
    for now in range(minutes, 16 * 60 + 31, 10):
        fleet.tick(clock_of(now))
        assert promised.isdisjoint(fleet.reasons), f"at {clock_of(now)}"
        if now < 16 * 60:
            promised |= fleet.orders.keys() - fleet.reasons.keys()
    assert {fleet.status(name)["status"] for name in promised} <= {"done"}
    for vehicle in fleet.state.vehicles:
        check_day(fleet, vehicle)


def check_day(fleet, vehicle):
    """Holds the stops that were driven against the vehicle's terms, with its own arithmetic."""
    terms, stops = vehicle.terms, list(vehicle.driven)
    orders = {entry.order.id: entry.order for entry in fleet.state.orders}
    work = [stop for stop in stops if stop.kind != STOP_KIND_BREAK or stop.distance_meters]
    if not work:
        return
    start, end = seconds_of(work[0].leave), seconds_of(work[-1].finish)
    assert start >= MIDNIGHT + 8 * 3600 - ROUNDING
    assert end <= MIDNIGHT + 16 * 3600 + seconds_of(terms.max_overtime) + ROUNDING
    assert end - start <= (seconds_of(terms.max_work) or end) + ROUNDING
    assert sum(bool(stop.order_id) for stop in stops) <= (terms.max_stops or len(stops))
    assert sum(stop.distance_meters for stop in stops) <= 1000 * (terms.max_distance_km or 1e9) + 1
    assert all(seconds_of(a.finish) <= seconds_of(b.leave) + ROUNDING for a, b in pairwise(stops))
    for rest in terms.breaks:
        opens, closes = (MIDNIGHT + parse_local_time(time) for time in (rest.start, rest.end))
        frees = [0, *(seconds_of(stop.finish) for stop in stops)]
        pauses = [
            *zip(frees, [*(seconds_of(stop.leave) for stop in stops), end + 1e6], strict=True)
        ]
        pauses += [
            (seconds_of(s.arrive), seconds_of(s.finish)) for s in stops if s.kind == STOP_KIND_BREAK
        ]
        assert any(max(a, opens) <= min(closes, b - 1800) + ROUNDING for a, b in pauses)
    place = sites.start_of(fleet.state.fleet, terms)
    for stop in stops:
        meters = dist((place.x, place.y), (stop.location.x, stop.location.y))
        drive = meters / (30 / 3.6) / (terms.speed_factor or 1)
        assert seconds_of(stop.arrive) - seconds_of(stop.leave) >= drive - ROUNDING
        place = stop.location
        if stop.order_id:
            check_visit(stop, orders[stop.order_id], terms)
    check_load(stops, orders)


def check_visit(stop, order, terms):
    visit, arrival = (
        order.origin if stop.kind == STOP_KIND_ORIGIN else order,
        seconds_of(stop.arrive),
    )
    excused = seconds_of(order.max_lateness) if visit is order else 0
    windows = order_rules.time_windows(visit) or [(arrival, arrival)]
    assert any(start - ROUNDING <= arrival <= end + excused + ROUNDING for start, end in windows)
    assert arrival >= order_rules.ready_time(order) - ROUNDING
    assert set(order.skills) <= set(terms.skills)
    assert order.vehicle_id in ("", terms.id)
    assert order.depot_id in ("", terms.depot_id)


def check_load(stops, orders):
    """Counts only the goods that must be aboard for the trip that they are on."""
    depots = [turn for turn, stop in enumerate(stops) if stop.kind == STOP_KIND_DEPOT]
    collected = {
        stop.order_id: turn for turn, stop in enumerate(stops) if stop.kind == STOP_KIND_ORIGIN
    }
    loads = [0] * (len(stops) + 1)
    for turn, stop in enumerate(stops):
        if stop.kind == STOP_KIND_ORDER:
            order, loaded = orders[stop.order_id], max([-1, *(d for d in depots if d < turn)])
            for leg in range(max(loaded, collected.get(order.id, -1)) + 1, turn + 1):
                loads[leg] += order.delivery.get("kg", 0)
            for leg in range(turn + 1, min([len(stops), *(d for d in depots if d > turn)]) + 1):
                loads[leg] += order.pickup.get("kg", 0)
    assert max(loads) <= 10


def follow_advice(fleet, order, detail):
    """Does what the detail's last sentence says, and no more. Returns what that was."""
    vehicles = {each["id"]: each for each in fleet.definition["vehicles"]}
    advice = detail.split(". ")[-1]
    named = vehicles.get(next(iter(re.findall(r"V\d", advice)), ""))
    if "free the order" in advice or "give it to another vehicle" in advice:
        del order["vehicle_id"]
    elif limit := re.match(r"Raise the (\w+) of", advice):
        del named[limit[1]]
    elif advice.startswith("Give it one in a shift"):
        for visit in (order, order.get("origin", {})):
            visit["time_windows"] = window("08:00", "16:00", day=1)
    elif advice.startswith("Give it a later one"):
        visit = order["origin"] if "origin" in detail else order
        visit["time_windows"] = [span(8 * 60, 15 * 60)]
    elif advice.startswith("Extend the shift of"):
        named["shift"] = {"start": "08:00", "end": "23:59"}
    elif advice.startswith("Widen the hours of the breaks of"):
        named["breaks"] = [named["breaks"][0] | {"start": "08:00", "end": "15:30"}]
    elif advice.startswith("Split it"):
        order["pickup" if "pickup" in order else "delivery"] = {"kg": 1}
    elif advice.startswith("Give them to V"):
        named["skills"] = order["skills"]
    elif advice.startswith("Base V"):
        named["depot_id"] = order["depot_id"]
    elif advice.startswith(("Give them to a vehicle", "Base a vehicle", "Raise its priority")):
        terms = {key: order[key] for key in ("skills", "depot_id") if key in order}
        alike = vehicles.values() if advice.startswith("Raise") else [van("", **terms)]
        fleet.definition["vehicles"] += [
            each | {"id": f"new-{n}"} for n, each in enumerate([*alike] * 9)
        ]
    else:
        pytest.fail(f"no one could follow this: {detail}")
    fleet.send(fleet=fleet.definition)
    fleet.send(order=order)
    return re.sub(r"V\d", "V", advice)


def cause_of(status):
    """The reason and the rule that it names, whatever its times and vehicles."""
    return status.get("reason"), re.sub(r"V\d|new-\d+|\d\d:\d\d", "", status.get("detail", ""))


def test_following_a_reasons_advice_serves_the_order_or_leads_to_another_reason():
    followed = set()
    for seed in range(50):
        fleet = AnyFleet(seed, share=0.45, cutoff="")
        minutes = fleet.chance.choice([8 * 60, 11 * 60, 15 * 60])
        for number in range(6):
            fleet.add_order(f"o{number}", minutes)
        fleet.definition["interval"] = "1s"
        fleet.send(fleet=fleet.definition | {"dispatch": "hold"})
        fleet.tick(clock_of(minutes - 1))
        for name in (name for name, reason in fleet.reasons.items() if reason != "later_day"):
            trial, before = deepcopy(fleet), fleet.status(name)
            followed.add(follow_advice(trial, trial.orders[name], before["detail"]))
            trial.tick(clock_of(minutes - 1))
            assert cause_of(trial.status(name)) != cause_of(before), (seed, name)
    assert len(followed) >= 12


@pytest.mark.parametrize("due", [None, "08:00-16:00"])
@pytest.mark.parametrize("terms", [{}, {"speed_factor": 1}, {"breaks": [LUNCH]}], ids=str)
def test_four_full_loads_leave_at_once_on_four_vans(terms, due):
    fleet = PlaneFleet(4, terms)
    for name in "ABCD":
        fleet.order(name, xy(40), due, kg=10)
    fleet.tick("08:00")
    assert [clock(fleet.stops(f"V{n}")[0]["leave"]) for n in range(1, 5)] == ["08:00"] * 4


def test_a_setup_that_has_been_spent_is_not_charged_again():
    fleet = PlaneFleet(progress="assumed")
    for name in "ABC":
        fleet.order(name, xy(5), "08:00-08:28", pickup={"kg": 1}, setup="600s", service="120s")
    fleet.tick_through("08:00", "08:40")
    assert [(fleet.status(n)["status"], fleet.status(n)["late"]) for n in "ABC"] == [
        ("done", False)
    ] * 3


def test_a_break_after_the_last_stop_does_not_count_against_max_work():
    fleet = PlaneFleet(terms={"max_work": "14400s", "breaks": [LUNCH]}, progress="assumed")
    fleet.order("A", xy(10), "08:00-08:20", service="5550s")
    fleet.order("B", xy(10), service="5550s")
    stops = fleet.tick_through("08:00", "11:50")["V1"]
    assert [fleet.status(name)["status"] for name in "AB"] == ["done", "done"]
    assert stops[-1]["finish"].startswith("2027-03-02T11:45")


@pytest.mark.parametrize("dispatch", ["hold", "immediate"])
@pytest.mark.parametrize("terms", [{"costs": {"per_hour": 20}}, {"max_work": "14400s"}], ids=str)
def test_the_safety_margin_holds_for_a_driver_who_leaves_late_to_work_less(terms, dispatch):
    fleet = PlaneFleet(terms=terms, dispatch=dispatch)
    fleet.order("A", xy(5), "08:00-09:00")
    fleet.order("C", xy(5, 1), "11:00-11:30")
    fleet.tick("08:00")
    assert fleet.status("A")["arrive"] <= "2027-03-02T08:45:00Z"


def test_a_pair_aboard_a_bulk_van_takes_up_its_room():
    fleet = PlaneFleet(goods="bulk", dispatch="immediate", progress="assumed")
    fleet.order("A", xy(20), kg=9, origin={"location": xy(1), "service": "600s"})
    fleet.order("B", xy(21), kg=9, origin={"location": xy(2)})
    for time in ("08:00", "08:01", "08:10"):
        fleet.tick(time)
        assert [name for name in fleet.route() if name != "depot"] == ["+A", "A", "+B", "B"]


def test_pyvrp_1149_goods_from_an_origin_can_stay_aboard_while_the_van_loads_more():
    fleet = PlaneFleet(progress="assumed", interval="600s")
    origin = {"location": xy(-3), "time_windows": window("08:00", "08:15")}
    fleet.order("pair", xy(6), "11:00-11:30", origin=origin)
    fleet.order("parcel", xy(3), "08:00-10:00", ready="2027-03-02T09:00:00Z")
    fleet.tick("08:00")
    assert fleet.route() == ["+pair", "depot", "parcel", "pair", "depot"]
    fleet.tick_through("08:10", "12:00")
    assert [fleet.status(name)["status"] for name in ("pair", "parcel")] == ["done", "done"]


def test_an_order_that_is_given_to_the_wrong_van_says_so():
    fleet = PlaneFleet(vehicles=[van("V1"), van("V2", skills=["fridge"])])
    fleet.order("A", xy(5), skills=["fridge"], vehicle_id="V1")
    fleet.tick("08:00")
    assert fleet.reasons == {"A": "missing_skills"}
    assert re.match(r"It is bound to V1, .*fridge.* free the order", fleet.status("A")["detail"])


@pytest.mark.parametrize(
    ("due", "reason"),
    [
        (window("18:00", "19:00"), "exceeds_shift"),
        (window("18:00", "19:00", day=1), "exceeds_shift"),
        (window("18:00", "33:00"), "later_day"),
        (window("18:00", "19:00") + window("09:00", "10:00", day=3), "later_day"),
    ],
    ids=["tonight", "tomorrow night", "until the morning", "or another morning"],
)
def test_an_order_waits_for_a_later_day_only_if_a_shift_covers_it(due, reason):
    fleet = PlaneFleet()
    fleet.order("A", xy(5), time_windows=due)
    fleet.tick("08:00")
    assert fleet.reasons == {"A": reason}
