"""Whether a plan has room for one more order. Neither function changes what it is given."""

from collections.abc import Iterator, Sequence

import numpy as np

from antfleet.colony.default.ants import send_ants
from antfleet.colony.default.cooling import cost_per_order
from antfleet.colony.default.neighbours import pack_with_neighbours
from antfleet.colony.kernel.ant import INITIAL_PHEROMONE
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.packing import pack
from antfleet.colony.kernel.pheromone import fresh_levels
from antfleet.colony.kernel.random import seeded_random
from antfleet.colony.kernel.tours import END, flatten, unflatten
from antfleet.colony.kernel.workspace import Workspace
from antfleet.colony.problem import DEPOT, NO_ORIGIN, Problem, Tour
from antfleet.colony.settings import Parameters

ANTS_PER_BATCH = 25
MOST_BATCHES = 60
# In plan cost per order. Cost hardly matters here, so the ants may wander.
TEMPERATURE = 2_000.0


def insertions(
    problem: Problem, tours: Sequence[Tour], orders: Sequence[int]
) -> Iterator[tuple[int, Tour] | None]:
    """Yields, for each order alone, the vehicle that takes it most cheaply and its new tour.

    It yields None where every position would break a rule, or make any order later than allowed.
    """
    workspace, flat = _workspace(pack(problem, 1)), flatten(tours)
    served, routes = flat[flat > DEPOT], workspace.routes
    workspace.start_from(flat, served)
    lateness = workspace.score.lateness
    for order in orders:
        origin = problem.orders[order].origin
        added = np.array([order] if origin == NO_ORIGIN else [order, origin], np.int32)
        workspace.start_from(flat, np.append(served, added), fill=True)
        if routes.totals["waiting"][0] or workspace.score.lateness > lateness:
            yield None
            continue
        vehicle = int(routes.trips["vehicle"][routes.nodes["trip"][order]])
        found = workspace.current_tours()
        ends = np.append(-1, np.flatnonzero(found == END))
        yield vehicle, found[ends[vehicle] + 1 : ends[vehicle + 1]].tolist()


def rearrangements(problem: Problem, tours: Sequence[Tour]) -> Iterator[list[Tour] | None]:
    """Yields None after each batch of ants, until it has tours for all with no more lateness.

    It repeats exactly. An order gains a rank whenever a batch leaves it out, so that the room
    which is missing moves on to orders that are easier to place.
    """
    packed = pack_with_neighbours(problem)
    packed.orders["rank"] = MOST_BATCHES
    workspace = _workspace(packed)
    routes, ant, best = workspace.routes, workspace.ant, workspace.best
    workspace.start_from(flatten(tours))
    lateness = workspace.score.lateness
    ant.state["temperature"] = TEMPERATURE * cost_per_order(workspace)
    for _ in range(MOST_BATCHES):
        send_ants(packed, routes, ant, best, workspace.scope, ANTS_PER_BATCH)
        if not best.waiting_by_rank.any() and workspace.score.lateness <= lateness:
            yield unflatten(workspace.best_tours())
            return
        yield None
        packed.orders["rank"][routes.waiting[: routes.totals["waiting"][0]]] -= 1
        workspace.start_from(workspace.current_tours())


def _workspace(packed: PackedProblem) -> Workspace:
    parameters = Parameters(deposit=INITIAL_PHEROMONE)
    levels = fresh_levels(packed, 1, INITIAL_PHEROMONE)
    return Workspace(packed, parameters, levels, seeded_random(0, 0))
