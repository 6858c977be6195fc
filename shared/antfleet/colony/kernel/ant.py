"""What an ant carries while it rebuilds a part of the plan."""

from typing import NamedTuple

import numpy as np

from antfleet.colony.kernel.arrays import Floats, Ints, record
from antfleet.colony.kernel.compiled import Records, inlined
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.random import RandomState
from antfleet.colony.kernel.reference import by_reference
from antfleet.colony.settings import Parameters

INITIAL_PHEROMONE = 1.0


ANT_STATE = record(
    temperature=np.float64,
    overtime_price=np.float64,  # in distance per unit of time
    free_overtime=np.float64,  # overtime up to here has no price
    trip_price=np.float64,  # of a unit of the plan's fragmentation
    ants_sent=np.int64,
    removed=np.int64,
    cut_trips=np.int64,
    next_to_reinforce=np.int64,
)


@by_reference
class Ant(NamedTuple):
    parameters: Parameters
    random: RandomState
    pheromone: Floats
    removed: Ints  # the orders that it has yet to place
    cut_trips: Ints  # the trips that it took them from
    candidates: Ints  # a node of each trip in which it tries the order at hand
    sort_keys: Floats
    waiting_before: Ints  # by rank, as the ant found the plan
    state: Records  # one record


def new_ant(
    problem: PackedProblem, parameters: Parameters, pheromone: Floats, random: RandomState
) -> Ant:
    state = np.zeros(1, ANT_STATE)
    state["overtime_price"] = problem.speed
    return Ant(
        parameters=parameters,
        random=random,
        pheromone=pheromone,
        removed=np.zeros(len(problem.orders), np.int32),
        cut_trips=np.zeros(len(problem.orders), np.int32),
        candidates=np.zeros(len(problem.orders) + len(problem.vehicles) + 1, np.int32),
        sort_keys=np.zeros(len(problem.orders)),
        waiting_before=np.zeros(problem.orders["rank"].max(initial=0) + 1, np.int32),
        state=state,
    )


@inlined
def take(ant: Ant, order: int) -> None:
    state = ant.state[0]
    ant.removed[state.removed] = order
    state.removed += 1
