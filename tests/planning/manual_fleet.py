"""A fleet on the manual clock, driven as its users would: events in, plans out.

Unless a test says otherwise: a depot at 52, 5; vans of capacity 10 that work from 08:00 to
16:00 and drive 1 km a minute; parcels of size 1.
"""

from datetime import UTC, datetime, timedelta
from math import cos, radians

from antfleet.formats.json.codec import from_json, to_json
from antfleet.planning import order_status, replan
from antfleet.v1.event_pb2 import Event, Window
from antfleet.v1.state_pb2 import FleetState

KM_PER_DEGREE = 111.195
DAY = datetime(2027, 3, 2, tzinfo=UTC)


def at(clock, day=0):
    hours, minutes, seconds = (*map(float, clock.split(":")), 0)[:3]
    return (DAY + timedelta(days=day, hours=hours, minutes=minutes, seconds=seconds)).isoformat()


def seconds_into_day(clock):
    return round((datetime.fromisoformat(at(clock)) - DAY).total_seconds())


def clock(time):
    return f"{datetime.fromisoformat(time) + timedelta(seconds=30):%H:%M}"


def km(north, east=0.0):
    return {"lat": 52 + north / KM_PER_DEGREE, "lon": 5 + east / KM_PER_DEGREE / cos(radians(52))}


def van(name, **terms):
    return {"id": name, "capacity": {"kg": 10}, "shift": {"start": "08:00", "end": "16:00"}} | terms


def window(start, end, day=0):
    return [{"start": at(start, day), "end": at(end, day)}]


def name_of(stop):
    """The order's id, with a + before it at its origin; or else "depot" or "break"."""
    return "+" * (stop["kind"] == "origin") + stop.get("order_id", stop["kind"])


class ManualFleet:
    def __init__(self, *vehicles, roads=None, **settings):
        self.state, self.roads, self.outcome = FleetState(), roads, None
        self.events = []
        self.definition = {
            "id": "test",
            "depot": km(0),
            "clock": "manual",
            "interval": "60s",
            "speed_kmh": 60,
            "detour_factor": 1,
            "search": {"iterations": 10},
            "vehicles": list(vehicles or [van("V1")]),
        } | settings
        self.send(fleet=self.definition)

    def send(self, **event):
        self.events.append(from_json(Event, event))

    def order(self, name, location, kg=1, **terms):
        goods = {} if "pickup" in terms else {"delivery": {"kg": kg}}
        self.send(order={"id": name, "location": location} | goods | terms)

    def past_order(self, name, location, created, kg=1, **terms):
        order = {"id": name, "location": location, "delivery": {"kg": kg}, "created": created}
        self.send(past_order=order | terms)

    def cancel(self, name):
        self.send(cancellation={"order_id": name})

    def set_status(self, vehicle, status):
        self.send(status_change={"vehicle_id": vehicle, "status": status})

    def position(self, vehicle, location, time, **terms):
        self.send(position={"vehicle_id": vehicle, "location": location, "time": at(time)} | terms)

    def transfer(self, vehicle, to="", orders=()):
        self.send(transfer={"vehicle_id": vehicle, "to_vehicle_id": to, "order_ids": [*orders]})

    def report(self, vehicle, kind, order="", time=None):
        report = {"vehicle_id": vehicle, "kind": kind, "order_id": order}
        self.send(report=report | ({"time": at(time)} if time else {}))

    def tick_through(self, start, end):
        """Ticks once an interval, and returns each vehicle's stops as they were last dispatched."""
        legs, step = {}, int(self.definition["interval"][:-1])
        for second in range(seconds_into_day(start), seconds_into_day(end) + 1, step):
            for assignment in self.tick(f"0:0:{second}")["assignments"]:
                for stop in assignment["stops"]:
                    if stop["status"] == "dispatched":
                        legs.setdefault(assignment["vehicle_id"], {})[stop["leave"]] = stop
        return {vehicle: list(stops.values()) for vehicle, stops in legs.items()}

    def tick(self, time, day=0):
        closed = from_json(Window, {"as_of": at(time, day)})
        closed.events.extend(self.events)
        self.events.clear()
        last = self.outcome
        trails, carryover = (last.trails, last.carryover) if last else (None, None)
        self.outcome = replan(self.state, closed, trails, self.roads, carryover=carryover)
        self.state = self.outcome.state
        return self.plan

    @property
    def plan(self):
        return to_json(self.state.plan)

    def assignment(self, vehicle):
        return next(each for each in self.plan["assignments"] if each["vehicle_id"] == vehicle)

    def stops(self, vehicle="V1"):
        return self.assignment(vehicle)["stops"]

    def route(self, vehicle="V1"):
        return [name_of(stop) for stop in self.stops(vehicle)]

    def status(self, order):
        answer = order_status(self.state, order)
        return answer and to_json(answer)

    @property
    def reasons(self):
        return {each["order_id"]: each["reason"] for each in self.plan["unassigned"]}

    @property
    def refusals(self):
        return [rejection.code for rejection in self.outcome.rejections]


def xy(east, north=0.0):
    """A place on a plane, in km."""
    return {"x": 1000 * east, "y": 1000 * north}


class PlaneFleet(ManualFleet):
    """A plane with the depot at its origin, 30 km/h, work from 08:00 to 17:00, 5 minutes a stop."""

    def __init__(self, vans=1, terms=(), **settings):
        usual = {"shift": {"start": "08:00", "end": "17:00"}} | dict(terms)
        vehicles = [van(f"V{number + 1}", **usual) for number in range(vans)]
        super().__init__(*vehicles, **{"depot": xy(0), "speed_kmh": 30} | settings)

    def order(self, name, location, due=None, **terms):
        """`due` is a time window such as "14:00-14:15"."""
        windows = {"time_windows": window(*due.split("-"))} if due else {}
        super().order(name, location, **{"service": "300s"} | windows | terms)
