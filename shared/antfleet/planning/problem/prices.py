"""What the planner wants of a plan beside its cost, as prices. By default a meter costs 1."""

from collections.abc import Sequence
from math import inf

from antfleet import colony
from antfleet.colony import Loading, Problem
from antfleet.colony.kernel.network import measure
from antfleet.colony.kernel.packing import cost_of_distance
from antfleet.model import fleet_settings
from antfleet.model.order_rules import ParsedOrder
from antfleet.planning.state.ledger import Ledger, is_under_way
from antfleet.travel.travel_times import TravelTimes
from antfleet.v1.fleet_pb2 import DISPATCH_IMMEDIATE, OBJECTIVE_FINISH, PRESET_PAPER, Fleet, Vehicle
from antfleet.v1.state_pb2 import VehicleState

# A fleet's costs are by the kilometre and the hour.
_PER_HOUR = 1000 / 3600

# By default an hour of a customer's waiting costs as much as a minute of driving.
DEFAULT_WAIT_PRICE = 1 / 60
# Every order pays this much more, so that of two plans which cost the same the prompter wins.
TIE_BREAK_PRICE = 0.0003

# Under `hold` a trip may stand on the road for this long in all; or else for `max_hold`, but at
# least for the second figure.
FREE_STANDING_SECONDS, LEAST_FREE_STANDING_SECONDS = 10_800.0, 5400.0
# An order that is past `max_hold` may still wait this long on the road for others' windows.
PATIENCE_SECONDS = 5400.0

# By default a stop moves to another vehicle only to save this share of the last plan's mean leg.
MOVE_PRICE_IN_LEGS = 0.03


def costs_of(terms: Vehicle, *, has_worked: bool) -> colony.Costs:
    per_km = terms.costs.per_km if terms.costs.HasField("per_km") else 1.0
    fixed = 0.0 if has_worked else 1000 * terms.costs.fixed
    return colony.Costs(fixed, per_km, work=_PER_HOUR * terms.costs.per_hour)


class WaitingPrices:
    def __init__(self, fleet: Fleet, vehicles: Sequence[colony.Vehicle]) -> None:
        speed = fleet_settings.meters_per_second(fleet)
        is_paper = fleet.search.preset == PRESET_PAPER
        self.cost_of_meter = cost_of_distance(vehicles, speed)
        self.driving = driving = 0.0 if is_paper else speed * self.cost_of_meter
        self.max_hold = inf if is_paper else fleet_settings.max_hold_seconds(fleet)
        self.tie_break = TIE_BREAK_PRICE * driving
        self._with_deadline = self._without = _PER_HOUR * fleet.wait_cost
        if not (fleet.HasField("wait_cost") or fleet_settings.may_wait_all_day(fleet)):
            self._without = DEFAULT_WAIT_PRICE * driving

    def wait_cost_of(self, order: ParsedOrder) -> float:
        if order.wait_cost is not None:
            return self.tie_break + _PER_HOUR * order.wait_cost
        return self.tie_break + (self._with_deadline if order.deadline < inf else self._without)


def never_waits(ledger: Ledger) -> bool:
    is_immediate = ledger.fleet.dispatch == DISPATCH_IMMEDIATE
    return ledger.is_paper or is_immediate or ledger.fleet.objective == OBJECTIVE_FINISH


def free_standing(ledger: Ledger, vehicle: VehicleState, travel: TravelTimes) -> float:
    """How long a trip may stand on the road before it is worth going back to the depot instead."""
    fleet = ledger.fleet
    can_come_back = vehicle.terms.max_trips != 1 and ledger.depot_ids
    if never_waits(ledger) or fleet_settings.may_wait_all_day(fleet) or not can_come_back:
        return inf
    there_and_back = 0.0
    if is_under_way(vehicle):
        there_and_back = 2 * travel.leg(ledger.last_place(vehicle), ledger.depot(vehicle))[1]
    seconds = fleet.max_hold.seconds if fleet.HasField("max_hold") else FREE_STANDING_SECONDS
    return max(LEAST_FREE_STANDING_SECONDS, seconds) + there_and_back


def carry_back_price(problem: Problem) -> float:
    """More than the longest detour to a parcel, so that none rides back just to save distance."""
    carried = [
        i for i, o in enumerate(problem.orders) if o.loading == Loading.ABOARD or o.origin >= 0
    ]
    depot = len(problem.orders)
    lengths = measure(problem.space, depot, carried)[0] + measure(problem.space, carried, depot)[0]
    return 1.0 + float(lengths.max(initial=0.0))


def move_price(ledger: Ledger) -> float:
    if ledger.fleet.HasField("move_price_meters"):
        return ledger.fleet.move_price_meters
    plan = ledger.state.plan
    legs = sum(len(assignment.stops) for assignment in plan.assignments)
    return MOVE_PRICE_IN_LEGS * plan.distance_meters / legs if legs else 0.0
