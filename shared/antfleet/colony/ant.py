"""What an ant carries while it rebuilds a part of the plan."""

from typing import NamedTuple

import numpy as np

from antfleet.colony.arrays import Floats, Ints, record
from antfleet.colony.chance import Dice
from antfleet.colony.compiled import Records, inlined
from antfleet.colony.feasibility import haste_cost, overtime
from antfleet.colony.network import typical_speed
from antfleet.colony.packed import PackedProblem

INITIAL_PHEROMONE = 1.0


class Parameters(NamedTuple):
    """The Ant Colony System's constants, as the default colony sets them."""

    q0: float = 0.99  # the chance that an ant takes a position that beats all it has seen
    rho: float = 0.1  # the rate of the local and the global update
    deposit: float = 1.1  # the level that the best plan's arcs tend to; 1 turns pheromone off
    gamma: float = 0.3  # the share of pheromone that is forgotten between windows


MOOD = record(
    temperature=np.float64,
    overtime_price=np.float64,  # in distance per unit of time
    free_overtime=np.float64,  # overtime up to here has no price
    speed=np.float64,  # the scale of that price
    ants_sent=np.int64,
    stamp=np.int64,  # marks the trips that the present step has seen
    in_hand=np.int64,
    next_to_reinforce=np.int64,
)


class Ant(NamedTuple):
    parameters: Parameters
    dice: Dice
    pheromone: Floats
    in_hand: Ints  # the orders that it has yet to place
    sort_keys: Floats
    waiting_before: Ints  # by rank, as the ant found the plan
    mood: Records  # one record


def hatch(problem: PackedProblem, parameters: Parameters, pheromone: Floats, dice: Dice) -> Ant:
    mood = np.zeros(1, MOOD)
    mood["overtime_price"] = mood["speed"] = typical_speed(problem.network)
    return Ant(
        parameters=parameters,
        dice=dice,
        pheromone=pheromone,
        in_hand=np.zeros(len(problem.orders), np.int32),
        sort_keys=np.zeros(len(problem.orders)),
        waiting_before=np.zeros(problem.orders["rank"].max(initial=0) + 1, np.int32),
        mood=mood,
    )


@inlined
def take(ant: Ant, order: int) -> None:
    mood = ant.mood[0]
    ant.in_hand[mood.in_hand] = order
    mood.in_hand += 1


@inlined
def new_stamp(ant: Ant) -> int:
    ant.mood[0].stamp += 1
    return int(ant.mood[0].stamp)


@inlined
def finishing_cost(
    problem: PackedProblem, ant: Ant, vehicle: int, finish: float, order_count: int
) -> float:
    mood, driver = ant.mood[0], problem.vehicles[vehicle]
    priced_overtime = max(0.0, overtime(driver, finish, order_count) - mood.free_overtime)
    return float(mood.overtime_price * priced_overtime + haste_cost(problem, driver, finish))
