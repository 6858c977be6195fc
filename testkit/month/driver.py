"""A driver who is slow, skips, fails and reorders stops, and whose tracker is noisy."""

from collections.abc import Iterator, Mapping
from itertools import takewhile
from math import cos, hypot, pi, radians, sin
from random import Random

from antfleet.model import fleet_settings, order_rules
from antfleet.model.times import seconds_of, timestamp
from antfleet.travel.geometry import part_way, straight_meters
from antfleet.v1.event_pb2 import REPORT_KIND_DEPARTED, REPORT_KIND_FAILED, Event, Position, Report
from antfleet.v1.fleet_pb2 import Fleet
from antfleet.v1.location_pb2 import Location
from antfleet.v1.order_pb2 import Order
from antfleet.v1.plan_pb2 import STATUS_DISPATCHED, Stop

FIX_SECONDS = 10
NOISE_METERS = 15.0  # the standard deviation, both east and north
WILD_FIX_SHARE, WILD_FIX_METERS = 0.003, (100.0, 400.0)
METERS_PER_DEGREE = 111_195.0

SLOWNESS = (1.0, 1.25)
SERVICE_FACTOR = (0.6, 1.3)
SECONDS_BETWEEN_RED_LIGHTS, RED_LIGHT_SECONDS = 400.0, (10.0, 45.0)
# The shares of stops at which the driver goes to any other of the trip, or to the one after next,
# or finds no one at home.
REORDER_SHARE, SKIP_SHARE, FAIL_SHARE = 0.04, 0.03, 0.03


class Driver:
    """Reports only failures and some detours, and leaves the other stops to the geofence."""

    def __init__(self, fleet: Fleet, vehicle_id: str, orders: Mapping[str, Order], seed: str):
        self.id, self._fleet, self._orders = vehicle_id, fleet, orders
        self._chance = Random(seed)
        self.place = fleet.depot
        self.stops: list[Stop] = []  # as the last assignment has them
        self.is_broken_down = False
        self.began: dict[str, float] = {}  # when each order's service really began
        self.served: dict[str, float] = {}  # and when it ended, unless it failed
        self.longest_stand = 0.0
        self._slowness = self._chance.uniform(*SLOWNESS)
        self._target: Stop | None = None
        self._busy_until = self._last_moved = 0.0
        self._is_serving = self._is_at_home = False

    def live(self, since: float, until: float) -> Iterator[Event]:
        for time in range(int(since) + FIX_SECONDS, int(until) + 1, FIX_SECONDS):
            if time >= self._busy_until and not self.is_broken_down:
                yield from self._act(time)
            else:
                self._last_moved = time
            fix = Position(vehicle_id=self.id, location=self._fix(), time=timestamp(time))
            yield Event(position=fix)

    def _act(self, time: float) -> Iterator[Event]:
        if self._is_serving:
            yield from self._end_service(time)
        ahead = [s for s in self.stops if s.order_id not in self.began]
        if self._target and self._target.order_id not in {stop.order_id for stop in ahead}:
            self._target = None
        if not self._target:
            yield from self._choose(ahead, time)
        if self._target:
            self._go_on(self._target, time)
        if self.place == self._fleet.depot:
            self._last_moved = time
        self.longest_stand = max(self.longest_stand, time - self._last_moved)

    def _choose(self, ahead: list[Stop], time: float) -> Iterator[Event]:
        if ahead and not ahead[0].order_id and self.place == self._fleet.depot:
            ahead = ahead[1:]
        if not ahead or ahead[0].status != STATUS_DISPATCHED or seconds_of(ahead[0].leave) > time:
            return
        self._target, whim = ahead[0], self._chance.random()
        trip = list(takewhile(lambda stop: stop.order_id, ahead))
        others = [s for s in trip[1:] if order_rules.service_start(self._order(s), time) == time]
        if others and whim < SKIP_SHARE + REORDER_SHARE:
            self._target = others[0] if whim < SKIP_SHARE else self._chance.choice(others)
            if self._chance.random() < 0.5:
                yield self._report(REPORT_KIND_DEPARTED, self._target, time)

    def _go_on(self, target: Stop, time: float) -> None:
        fleet, chance = self._fleet, self._chance
        speed = fleet_settings.meters_per_second(fleet) / fleet_settings.detour_factor(fleet)
        step, left = (
            FIX_SECONDS * speed / self._slowness,
            straight_meters(self.place, target.location),
        )
        self._last_moved = time
        if left > step:
            self.place = part_way(self.place, target.location, step / left)
            if chance.random() < FIX_SECONDS / SECONDS_BETWEEN_RED_LIGHTS:
                self._busy_until = time + chance.uniform(*RED_LIGHT_SECONDS)
        elif not target.order_id:
            self.place, self._target = fleet.depot, None
            self._busy_until = time + seconds_of(fleet.reload)
        else:
            order, self.place = self._order(target), target.location
            start = self.began[order.id] = order_rules.service_start(order, time)
            self._is_serving, self._is_at_home = True, chance.random() >= FAIL_SHARE
            service = seconds_of(order.service) * chance.uniform(*SERVICE_FACTOR)
            self._busy_until = start + (service if self._is_at_home else 90.0)

    def _end_service(self, time: float) -> Iterator[Event]:
        assert self._target
        if self._is_at_home:
            self.served[self._target.order_id] = time
        else:
            yield self._report(REPORT_KIND_FAILED, self._target, time)
        self._is_serving, self._target = False, None

    def _order(self, stop: Stop) -> Order:
        return self._orders[stop.order_id]

    def _report(self, kind: int, stop: Stop, time: float) -> Event:
        report = Report(vehicle_id=self.id, kind=kind, order_id=stop.order_id, time=timestamp(time))
        return Event(report=report)

    def _fix(self) -> Location:
        chance = self._chance
        meters = hypot(chance.gauss(0, NOISE_METERS), chance.gauss(0, NOISE_METERS))
        if chance.random() < WILD_FIX_SHARE:
            meters = chance.uniform(*WILD_FIX_METERS)
        degrees, bearing = meters / METERS_PER_DEGREE, chance.uniform(0, 2 * pi)
        return Location(
            lat=self.place.lat + degrees * cos(bearing),
            lon=self.place.lon + degrees * sin(bearing) / cos(radians(self.place.lat)),
        )
