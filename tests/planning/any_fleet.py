"""Fleets and orders drawn from a seed, with every rule mixed in."""

from random import Random

from tests.planning.manual_fleet import PlaneFleet, at, van, xy

NORTH = {"id": "north", "location": xy(0, 8)}


def clock_of(minutes):
    return f"{minutes // 60:02}:{minutes % 60:02}"


def span(start, length):
    return {"start": at(clock_of(start)), "end": at(clock_of(start + length))}


class AnyFleet(PlaneFleet):
    def __init__(self, seed, share=0.3, **settings):
        """Each rule is on about that share of the vehicles and orders."""
        self.chance, self.share = Random(seed), share
        vehicles = [self._vehicle(f"V{number}") for number in range(1, self.chance.randint(2, 4))]
        drawn = {
            "goods": self.chance.choice(["parcels", "parcels", "bulk"]),
            "dispatch": self.chance.choice(["hold", "hold", "immediate"]),
            "cutoff": self.chance.choice(["", "13:00"]),
            "safety_margin": self.chance.choice(["0s", "900s"]),
            "max_hold": self.chance.choice([None, "3600s", "86400s"]),
        }
        usual = {"progress": "assumed", "interval": "600s", "reload": "300s", "depots": [NORTH]}
        super().__init__(vehicles=vehicles, search={"iterations": 2}, **drawn | usual | settings)
        self.orders = {}

    def place(self):
        # A coarse grid, so that stops share places and times fall on the dot.
        return xy(3 * self.chance.randint(-3, 3), 4 * self.chance.randint(-2, 2))

    def _some(self, **choices):
        return {key: value for key, value in choices.items() if self.chance.random() < self.share}

    def _vehicle(self, name):
        terms = self._some(
            depot_id="north",
            start=self.place(),
            end=self.place(),
            breaks=[
                {
                    "start": "11:30",
                    "end": self.chance.choice(["11:40", "13:30"]),
                    "duration": "1800s",
                }
            ],
            costs={"fixed": 10, "per_km": 0.3, "per_hour": 20},
            max_work=f"{3600 * self.chance.randint(1, 6)}s",
            max_stops=self.chance.randint(1, 8),
            max_distance_km=self.chance.randint(20, 120),
            max_trips=self.chance.randint(1, 2),
            max_overtime="1800s",
            speed_factor=0.7,
            skills=["fridge"],
        )
        return van(name, **terms | ({} if "end" in terms else self._some(returns=False)))

    def add_order(self, name, minutes):
        """`minutes` is the time of day at which it comes."""
        opens, kg = minutes + 10 * self.chance.randint(-3, 40), self.chance.randint(1, 11)
        origin = {"location": self.place(), "service": "120s"}
        origin |= self._some(time_windows=[span(minutes, 10 * self.chance.randint(1, 20))])
        order = {"id": name, "location": self.place(), "service": "300s", "delivery": {"kg": kg}}
        order |= self._some(
            time_windows=[span(opens, 30), span(opens + 120, 30)][: self.chance.randint(1, 2)],
            setup="600s",
            ready=at(clock_of(minutes + 10 * self.chance.randint(0, 20))),
            wait_cost=self.chance.choice([0, 5]),
            origin=origin,
        )
        rare = self._some(skills=["fridge"], depot_id="north", vehicle_id="V1", max_lateness="900s")
        order |= dict(list(rare.items())[:1])
        if "origin" in order:
            order.pop("depot_id", None)
        elif self.chance.random() < self.share:
            order["pickup"] = order.pop("delivery")
        self.orders[name] = order
        self.send(order=order)
