"""For how long a trip's customers should wait for the orders that might come to share it.

A trip grows only by the square root of its orders, so each one that joins makes all cheaper. That
gain shrinks as orders gather, while the price of their waiting grows. The trip leaves when the two
meet, as in the economic order quantity of inventory theory.
"""

from collections.abc import Sequence

from antfleet.colony import Leg, Loading, Vehicle
from antfleet.planning.dispatch.anticipation import Outlook
from antfleet.planning.problem.fleet_problem import FleetProblem

# The share of a trip's cost per order that one more order saves by joining it, at the depot and
# where orders can join on the road.
SAVING, SAVING_ON_THE_ROAD = 0.55, 1.2
# Even a full trip could be recomposed, so it counts as having this much room.
LEAST_ROOM = 0.6


class Company:
    def __init__(self, known: FleetProblem, outlook: Outlook) -> None:
        self._orders, self._prices, self._outlook = known.problem.orders, known.prices, outlook
        self._gathered = max(1, sum(order.loading != Loading.ABOARD for order in self._orders))

    def delay_price(self, legs: Sequence[Leg]) -> float:
        """What a second of delay costs the customers of these legs."""
        costs = (self._orders[leg.to].wait_cost for leg in legs if leg.to >= 0)
        return sum(max(0.0, cost - self._prices.tie_break) for cost in costs)

    def on_the_road(self, vehicle: Vehicle, rest: Sequence[Leg], wage: float) -> float:
        may_grow = self._outlook.joins_under_way and rest[0].leave < self._outlook.last_order
        return self.worth_until(vehicle, rest, wage) if may_grow else 0.0

    def worth_until(self, vehicle: Vehicle, legs: Sequence[Leg], wage: float) -> float:
        """Returns the time until which the rest of a trip gains by waiting."""
        outlook = self._outlook
        if not (outlook.orders and (price := self.delay_price(legs) + wage)):
            return outlook.last_order
        share = SAVING_ON_THE_ROAD if outlook.joins_under_way else SAVING
        cost = self._prices.cost_of_meter * sum(leg.distance for leg in legs)
        age = self._gathered / outlook.rate
        gain = share * self._room(vehicle, legs) * cost / age
        # Orders should gather for a round of this length. What is left is cut into whole rounds.
        round_seconds = max(1.0, age * (gain / price) ** (2 / 3))
        left = age + outlook.last_order - outlook.revised
        return outlook.revised - age + left / max(1, round(left / round_seconds))

    def _room(self, vehicle: Vehicle, legs: Sequence[Leg]) -> float:
        orders, fullest = [self._orders[leg.to] for leg in legs if leg.to >= 0], 0.0
        for dimension, capacity in enumerate(vehicle.capacity):
            off = sum(o.delivery[dimension] for o in orders if o.origin < 0 and o.delivery)
            on = sum(o.pickup[dimension] for o in orders if o.pickup)
            fullest = max(fullest, max(off, on) / max(capacity, 1e-9))
        return max(LEAST_ROOM, 1 - fullest)
