"""A small fleet in Utrecht, sent over HTTP."""

import httpx

from tests.support.system import eventually

DEPOT = {"lat": 52.09, "lon": 5.12}


def order(order_id, north=0.01, kg=1):
    location = {"lat": DEPOT["lat"] + north, "lon": DEPOT["lon"] + 0.01}
    return {"id": order_id, "location": location, "delivery": {"kg": kg}}


class Fleet:
    def __init__(self, system, fleet_id, **overrides):
        self.id = fleet_id
        self._system = system
        self._ticks = 0
        vehicles = [{"id": f"van-{number}", "capacity": {"kg": 100}} for number in (1, 2)]
        usual = {
            "depot": DEPOT,
            "vehicles": vehicles,
            "clock": "manual",
            "search": {"iterations": 5},
        }
        self.send("", usual | overrides, method="PUT")

    def send(self, route, body, method="POST"):
        url = f"{self._system.endpoints.ingest}/v1/fleets/{self.id}{route}"
        return httpx.request(method, url, json=body, timeout=30).raise_for_status()

    def plan(self):
        url = f"{self._system.endpoints.publisher}/v1/fleets/{self.id}/plan"
        return httpx.get(url, timeout=30).json()

    def replan(self, *orders):
        """Send the orders, tick, and wait for the plan."""
        if orders:
            self.send("/orders", orders)
        self._ticks += 1
        self.send("/ticks", {"time": f"2027-03-02T08:{self._ticks:02}:00Z"})
        eventually(lambda: self.plan().get("version") == self._ticks)
        return self.plan()
