"""Whatever is thrown at the planner, over several days, its promises hold."""

from collections import Counter
from datetime import datetime
from itertools import accumulate, pairwise, takewhile

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from antfleet.planning.state.ledger import is_uncollected
from antfleet.v1.plan_pb2 import Status, StopKind
from tests.planning.manual_fleet import DAY, ManualFleet, at, km, van

VANS = ("V1", "V2", "V3")
CAPACITY, OVERTIME_SECONDS = 10, 1800
OPEN = ("unassigned", "planned", "dispatched")

order_ids = st.sampled_from([f"o{number}" for number in range(14)])
places = st.builds(km, st.integers(-20, 20), st.integers(-20, 20))
vans = st.sampled_from(VANS)

MOST_STOPS, MOST_KM = 6, 120
VEHICLE_RULES = (
    {"depot_id": "north"},
    {"start": km(-3, 2)},
    {"end": km(2, -4)},
    {"returns": False},
    {"breaks": [{"start": "11:00", "end": "12:30", "duration": "1800s"}]},
    {"costs": {"fixed": 10, "per_km": 0.3, "per_hour": 20}},
    {"max_work": "18000s"},
    {"max_stops": MOST_STOPS},
    {"max_distance_km": MOST_KM},
    {"speed_factor": 0.7},
)
vehicle_rules = (
    st.lists(st.sampled_from(VEHICLE_RULES), max_size=4)
    .map(lambda rules: {key: value for each in rules for key, value in each.items()})
    .filter(lambda rules: not {"end", "returns"} <= rules.keys())
)
order_rules = st.one_of(
    st.just({}),
    st.builds(lambda place: {"origin": {"location": place, "service": "300s"}}, places),
    st.sampled_from([{"depot_id": "north"}, {"setup": "300s"}, {"max_lateness": "1800s"}]),
)


def seconds(text):
    return (datetime.fromisoformat(text) - DAY).total_seconds()


class AnyDay(RuleBasedStateMachine):
    @initialize(
        goods=st.sampled_from(["parcels", "bulk"]),
        progress=st.sampled_from(["reported", "assumed"]),
        cutoff=st.sampled_from(["", "13:00"]),
        geofence=st.sampled_from([0, 500]),
        rules=st.none() | st.tuples(vehicle_rules, vehicle_rules, vehicle_rules),
        objective=st.sampled_from(["cost", "cost", "cost", "finish"]),
    )
    def define_fleet(self, goods, progress, cutoff, geofence, rules, objective):
        vehicles = [van(name, max_overtime=f"{OVERTIME_SECONDS}s") for name in VANS]
        vehicles[2]["max_trips"] = 1
        for vehicle, terms in zip(vehicles, rules or (), strict=False):
            vehicle |= terms
        self.is_ruled = rules is not None
        self.fleet = ManualFleet(
            *vehicles, goods=goods, progress=progress, cutoff=cutoff, geofence_meters=geofence,
            interval="900s", reload="300s", keep_finished="2000000s", search={"iterations": 1},
            objective=objective, depots=[{"id": "north", "location": km(9)}] * self.is_ruled,
        )  # fmt: skip
        self.minutes = 7 * 60
        self.sent, self.disturbed, self.detoured = set(), set(), set()
        self.fleet.tick(self.clock)

    @property
    def clock(self):
        return f"0:{self.minutes}"

    @rule(
        orders=st.lists(
            st.tuples(
                order_ids,
                places,
                st.integers(0, 11),
                st.booleans(),
                st.none() | st.integers(-60, 600),
                order_rules,
            ),
            min_size=1,
            max_size=5,
        )
    )
    def send_or_amend_orders(self, orders):
        for name, place, size, is_pickup, opens_in, rules in orders:
            terms = {"service": "600s"} | ({"pickup": {"kg": size}} if is_pickup else {})
            terms |= rules if self.is_ruled else {}
            if opens_in is not None:
                opens = self.minutes + opens_in
                terms["time_windows"] = [{"start": at(f"0:{opens}"), "end": at(f"0:{opens + 90}")}]
            self.fleet.order(name, place, size, **terms)
            if name in self.sent:
                self.disturb(name)
            self.sent.add(name)

    @rule(name=order_ids)
    def cancel(self, name):
        self.fleet.cancel(name)
        self.disturb(name)

    @rule(
        vehicle=vans, status=st.sampled_from(["available", "available", "off_duty", "broken_down"])
    )
    def change_status(self, vehicle, status):
        self.fleet.set_status(vehicle, status)
        if status == "broken_down":
            self.disturbed |= {vehicle, *self.orders_of(vehicle)}

    @rule(vehicle=vans, place=places, minutes_ago=st.integers(-20, 60), at_next_stop=st.booleans())
    def send_position(self, vehicle, place, minutes_ago, at_next_stop):
        stops = self.fleet.stops(vehicle)
        place = stops[0]["location"] if at_next_stop and stops else place
        self.fleet.position(vehicle, place, f"0:{self.minutes - minutes_ago}")
        if self.fleet.definition["geofence_meters"]:
            self.detoured.add(vehicle)

    @rule(
        vehicle=vans,
        turn=st.sampled_from([0, 0, 0, 1, 2]),
        kind=st.sampled_from(["done", "done", "failed", "departed"]),
    )
    def report(self, vehicle, turn, kind):
        for stop in self.fleet.stops(vehicle)[turn : turn + 1]:
            if stop["kind"] == "break":
                continue
            kind = "collected" if (kind, stop["kind"]) == ("done", "origin") else kind
            self.fleet.report(vehicle, kind, stop.get("order_id", ""))
            if turn or kind == "failed" or stop["status"] == "planned":
                self.disturbed.add(vehicle)
            if turn or stop["status"] == "planned" or stop.get("order_id") in self.disturbed:
                self.detoured.add(vehicle)

    @rule(giver=vans, taker=st.sampled_from(["", *VANS]), count=st.integers(0, 2))
    def transfer(self, giver, taker, count):
        if giver != taker:
            self.fleet.transfer(giver, taker, self.orders_of(giver)[:count])
            self.disturbed |= {giver, taker, *self.sent}

    def orders_of(self, vehicle):
        return [stop["order_id"] for stop in self.fleet.stops(vehicle) if stop["kind"] == "order"]

    def disturb(self, order):
        """Its vehicle's load is no longer of our choosing."""
        self.disturbed |= {order, (self.fleet.status(order) or {}).get("vehicle_id")}

    @rule(minutes=st.sampled_from([1, 15, 15, 15, 40, 200, 900]))
    def tick(self, minutes):
        before, plan_before = self.fleet.state, self.fleet.plan
        self.minutes += minutes
        plan = self.fleet.tick(self.clock)
        self.each_order_is_in_one_state(plan)
        self.each_broken_promise_has_its_cause(plan, plan_before)
        for assignment, told, vehicle, earlier in zip(
            plan["assignments"],
            plan_before["assignments"],
            self.fleet.state.vehicles,
            before.vehicles,
            strict=True,
        ):
            self.no_limit_is_broken(assignment, vehicle)
            self.no_term_of_a_vehicle_is_broken(assignment, vehicle)
            # A new shift takes back what was never reported.
            if (
                vehicle.shift_start == earlier.shift_start
                or self.fleet.definition["progress"] == "assumed"
            ):
                if vehicle.id not in self.detoured:
                    self.no_dispatched_leg_is_taken_back(told)
                self.no_parcel_changes_vehicle(earlier, vehicle)
        if not any(vehicle.HasField("stay") for vehicle in self.fleet.state.vehicles):
            self.detoured.clear()
        self.disturbed = {
            v.id for v in self.fleet.state.vehicles if v.id in self.disturbed and v.trips
        }

    def each_order_is_in_one_state(self, plan):
        stops = [
            stop
            for each in plan["assignments"]
            for stop in each["stops"]
            if stop["kind"] == "order"
        ]
        listed = Counter(
            (each["order_id"], each.get("status", "unassigned"))
            for each in stops + plan["unassigned"]
        )
        statuses = [(name, self.fleet.status(name)["status"]) for name in self.sent]
        assert listed == Counter(pair for pair in statuses if pair[1] in OPEN)
        assert all(each["detail"] for each in plan["unassigned"])

    def each_broken_promise_has_its_cause(self, plan, before):
        promised = {
            stop.get("order_id") for each in before["assignments"] for stop in each["stops"]
        }
        for order in plan["unassigned"]:
            if order["order_id"] in promised - self.disturbed:
                assert order["broken_by"] != "priority", "all have the same priority"

    def no_limit_is_broken(self, assignment, vehicle):
        stops, orders = assignment["stops"], {e.order.id: e.order for e in self.fleet.state.orders}
        times = [
            seconds(stop[moment]) for stop in stops for moment in ("leave", "arrive", "finish")
        ]
        assert all(later >= earlier - 1e-4 for earlier, later in pairwise(times))
        if any(stop["status"] == "planned" and "order_id" in stop for stop in stops):
            assert float(assignment["overtime"][:-1]) <= OVERTIME_SECONDS + 1e-3
        if self.is_ruled:
            return
        if vehicle.id == "V3" and vehicle.id not in self.disturbed:
            assert self.fleet.route("V3").count("depot") <= 1

        trips = "".join(f"{stop.get('order_id', '|')} " for stop in stops).split("|")
        for number, trip in enumerate(trips):
            served = [orders[name] for name in trip.split()]
            load = sum(order.delivery.get("kg", 0) for order in served)
            if number == 0 and vehicle.trips:
                if vehicle.id in self.disturbed:
                    continue
                done = takewhile(lambda stop: stop.order_id, reversed(vehicle.driven))
                load += sum(
                    orders[s.order_id].pickup.get("kg", 0)
                    for s in done
                    if s.status == Status.STATUS_DONE
                )
            changes = (order.pickup.get("kg", 0) - order.delivery.get("kg", 0) for order in served)
            assert (
                vehicle.id in self.disturbed
                or max(accumulate(changes, initial=load)) <= CAPACITY + 1e-6
            )

    def no_term_of_a_vehicle_is_broken(self, assignment, vehicle):
        entries = {entry.order.id: entry for entry in self.fleet.state.orders}
        route, terms = self.fleet.route(vehicle.id), vehicle.terms
        planned = [s for s in assignment["stops"] if s["status"] == "planned" and "order_id" in s]
        for turn, name in enumerate(route):
            if name.startswith("+"):
                assert name[1:] in route[turn:], "what is collected is delivered"
            elif (entry := entries.get(name)) and entry.order.HasField("origin"):
                assert entry.collected != (f"+{name}" in route[:turn])
        today = [
            stop for stop in vehicle.driven if stop.leave.seconds >= vehicle.shift_start.seconds
        ]
        if vehicle.id in self.disturbed | self.detoured:
            return
        rests = [s for s in today if s.kind == StopKind.STOP_KIND_BREAK]
        assert len(rests) + route.count("break") <= len(terms.breaks)
        if planned and terms.HasField("max_stops"):
            made = sum(bool(stop.order_id) for stop in today)
            assert made + sum("order_id" in stop for stop in assignment["stops"]) <= MOST_STOPS
        if planned and terms.HasField("max_distance_km"):
            driven = sum(stop.distance_meters for stop in today)
            assert driven + assignment["distance_meters"] <= 1000 * MOST_KM + 1

    def no_dispatched_leg_is_taken_back(self, told):
        for stop in told["stops"]:
            is_sure = stop["status"] == "dispatched" and stop["kind"] == "order"
            if is_sure and stop["order_id"] not in self.disturbed:
                status = self.fleet.status(stop["order_id"])
                assert status["status"] in ("dispatched", "done", "failed")
                assert status["vehicle_id"] == told["vehicle_id"]

    def no_parcel_changes_vehicle(self, earlier, vehicle):
        has_been_home = any(
            stop.kind == StopKind.STOP_KIND_DEPOT and stop not in earlier.driven
            for stop in vehicle.driven
        )
        if earlier.HasField("origin") and earlier.trips and not has_been_home and vehicle.trips:
            uncollected = {e.order.id for e in self.fleet.state.orders if is_uncollected(e)}
            for name in set(earlier.trips[0].parcel_ids) - uncollected:
                status = self.fleet.status(name)
                is_free = name in self.disturbed or status["status"] == "cancelled"
                assert is_free or status["vehicle_id"] == vehicle.id


AnyDay.TestCase.settings = settings(
    phases=[Phase.generate],  # shrinking such long runs takes minutes
    max_examples=200,
    stateful_step_count=60,
    deadline=None,
    derandomize=True,
    database=None,
)
TestAnyDay = AnyDay.TestCase
