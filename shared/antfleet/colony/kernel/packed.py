"""The arrays in which compiled code reads a problem. A unit of distance costs about 1 in them."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from antfleet.colony.kernel.arrays import Floats, Ints, record
from antfleet.colony.kernel.compiled import Records
from antfleet.colony.kernel.network import Network
from antfleet.colony.kernel.reference import by_reference

ORDER = record(
    opens=np.float64,  # the start of its first time window
    closes=np.float64,  # the end of its last, and of the lateness that it allows
    first_gap=np.int32,  # its rows of `PackedProblem.gaps`
    end_gap=np.int32,
    service=np.float64,
    release=np.float64,
    least_trip_cost=np.float64,  # no trip of its own adds less
    origin=np.int32,  # NONE unless it is collected at another order's place
    destination=np.int32,  # NONE unless it is such a place
    rank=np.int32,  # 0 is the highest priority
    needs=np.int32,  # its row of `PackedProblem.refusals`
    loading=np.int32,
    announced_vehicle=np.int32,
    setup=np.float64,
    due=np.float64,  # after which it is late
    wait_cost=np.float64,
    waits_from=np.float64,
    leave_by=np.float64,
    leaving_price=np.float64,  # paid if it leaves before the next plan; if negative, if it waits
)
BREAK = record(
    opens=np.float64, closes=np.float64, first_gap=np.int32, end_gap=np.int32, duration=np.float64
)
VEHICLE = record(
    ready=np.float64,
    shift_end=np.float64,
    latest_return=np.float64,
    preferred_end=np.float64,
    free_standing=np.float64,
    fixed_cost=np.float64,
    distance_cost=np.float64,
    driving_cost=np.float64,
    service_cost=np.float64,
    work_cost=np.float64,
    max_work=np.float64,
    work_until=np.float64,
    max_stops=np.float64,
    max_distance=np.float64,
    max_driving=np.float64,
    pace=np.float64,  # its travel times over the network's
    size=np.float64,  # its capacity over the largest, in the dimension where that is least
    max_trips=np.int32,
    start=np.int32,
    depot=np.int32,
    end=np.int32,
    first_row=np.int32,  # of its profile in the network's tables
    first_break=np.int32,
    break_count=np.int32,
    kind=np.int32,  # the first vehicle that would drive any tour just as it does
    under_way=np.bool_,
    starts_away=np.bool_,  # under way, or parked elsewhere than at its depot
    is_set_up=np.bool_,
)


class Features(NamedTuple):
    """What a problem uses."""

    # Each of these spares a problem work that could not change its result.
    sums: bool  # of each route's length and time
    timing: bool  # a vehicle may wait, or a stop's time has a price
    releases: bool
    setups: bool
    pickups: bool
    pairs: bool
    restrictions: bool
    driving_costs: bool
    overtime: bool
    rests: bool  # breaks, or legs that are held back
    work: bool
    priced_times: bool
    # These steer the ants, so a term that binds nothing sets none of them.
    windows: bool
    reloads: bool
    wait_costs: bool
    mixed_fleet: bool
    movable_trips: bool


@by_reference
class PackedProblem(NamedTuple):
    network: Network
    neighbours: Ints  # [place, slot]
    orders: Records
    delivery: Floats  # [order, dimension]
    pickup: Floats
    gaps: Floats  # from and until when an order or a break is closed between two of its windows
    refusals: NDArray[np.int8]  # [needs, vehicle]: the rule that keeps them apart, or LEGAL
    vehicles: Records
    breaks: Records
    capacity: Floats  # [vehicle, dimension]
    stock: Floats  # of the trip under way
    headroom: Floats  # the free capacity of the trip under way; negative if it is overloaded
    depot: int  # its place, which is also the number of orders
    reload: float
    move_price: float
    haste_price: float
    carry_back_price: float
    patience: float
    speed: float  # typical of the network; it turns prices of time into distance
    cost_scale: float  # what a packed cost of 1 is in the problem's own
    has: Features
    next_plan: float = -inf  # finite where departures have a price
