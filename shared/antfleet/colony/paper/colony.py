"""The paper's algorithm, iteration by iteration."""

from collections.abc import Sequence
from math import inf

import numpy as np

from antfleet.colony.budget import BudgetMeter
from antfleet.colony.kernel.allocation import allocate_loose_trips, allocate_trips, write_allocated
from antfleet.colony.kernel.ant import INITIAL_PHEROMONE
from antfleet.colony.kernel.arrays import NONE, Ints
from antfleet.colony.kernel.network import measure
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.pheromone import fresh_levels
from antfleet.colony.kernel.random import seeded_random
from antfleet.colony.kernel.retention import collect_trails, retain
from antfleet.colony.kernel.tours import tours_buffer, unflatten
from antfleet.colony.kernel.workspace import Score, Workspace
from antfleet.colony.paper.construction import allocate_walker, construct
from antfleet.colony.paper.local_search import STEPS, improve
from antfleet.colony.paper.rules import Constants, global_update, initial_pheromone, local_update
from antfleet.colony.problem import Order, Problem, Vehicle
from antfleet.colony.settings import Memory, Parameters, SearchResult, Settings

# The paper's ants see every order, as these do on problems of the paper's size.
NEIGHBOURS = 200

# The share of the budget after which a colony with no plan in normal time gives up on one.
PATIENCE = 0.5

# The fields that the paper's ants know nothing of.
_LACKING = {
    Order: ("origin", "setup", "max_lateness", "wait_cost", "depot"),
    Vehicle: Vehicle._fields[Vehicle._fields.index("depot") : Vehicle._fields.index("on_duty")],
}


def check_fields(problem: Problem) -> None:
    """Raises ValueError if any order or vehicle sets such a field."""
    used = {
        name
        for kind, items in ((Order, problem.orders), (Vehicle, problem.vehicles))
        for name in _LACKING[kind]
        if any(getattr(item, name) != kind._field_defaults[name] for item in items)
    }
    if used:
        raise ValueError(f"the paper's colony lacks these rules: {', '.join(sorted(used))}")


def search(
    problem: Problem,
    packed: PackedProblem,
    settings: Settings,
    meter: BudgetMeter,
    memory: Memory,
    names: Sequence[str],
) -> SearchResult:
    colony = Colony(problem, packed, settings.seed, memory, names)
    best_tours, best_score = colony.iterate(meter), colony.workspace.score
    iterations = 1
    while (spent := meter.spent(iterations)) < 1:
        if spent >= PATIENCE and not _in_normal_time(best_score):
            colony.minimising_overtime = True
        tours = colony.iterate(meter)
        if colony.workspace.score < best_score:
            best_tours, best_score = tours, colony.workspace.score
        iterations += 1
    trails = collect_trails(
        colony.packed, colony.pheromone, names, colony.constants.tau0, best_score.cost
    )
    switched = memory.minimising_overtime or best_score.max_overtime > 0
    return SearchResult(Memory(unflatten(best_tours), trails, switched), colony.ants_sent)


def _in_normal_time(score: Score) -> bool:
    return score.max_overtime == 0 and not any(score.waiting_by_rank)


class Colony:
    def __init__(
        self,
        problem: Problem,
        packed: PackedProblem,
        seed: int,
        memory: Memory,
        names: Sequence[str],
    ) -> None:
        self.space, self.packed = problem.space, packed
        previous_cost = memory.trails.plan_cost if memory.trails else None
        self.constants = Constants(tau0=initial_pheromone(len(problem.orders), previous_cost))
        self.pheromone = fresh_levels(packed, NEIGHBOURS, self.constants.tau0)
        if memory.trails:
            retain(packed, self.pheromone, names, memory.trails, self.constants.gamma)
        # The switch of objective: from then on ants may plan into overtime, and are judged by it.
        self.minimising_overtime = memory.minimising_overtime
        self.ants_sent = 0
        self.walker = allocate_walker(packed, seeded_random(seed))
        self.loose = allocate_loose_trips(packed)
        # The workspace checks and scores plans. Its own ant only adds orders that a plan left out.
        greedy = Parameters(deposit=INITIAL_PHEROMONE)
        self.workspace = Workspace(packed, greedy, self.pheromone, self.walker.random)

    def starts(self) -> list[tuple[int, int]]:
        """An ant on each fictitious depot or, with none, on each order: vehicle and order."""
        under_way = np.flatnonzero(self.packed.vehicles["under_way"]).tolist()
        on_orders = [(NONE, order) for order in range(len(self.packed.orders))]
        return [(vehicle, NONE) for vehicle in under_way] or on_orders

    def iterate(self, meter: BudgetMeter) -> Ints:
        """Sends the ants, then improves and rewards the best plan, which the workspace keeps."""
        by_priority = np.argsort(self.packed.orders["rank"], kind="stable").astype(np.int32)
        self.workspace.start_from(self._best_ants_tours(meter), by_priority, fill=True)
        for step in STEPS:
            improve(self.packed, self.workspace.routes, step)
        tours = self.workspace.current_tours()
        self.workspace.start_from(tours)
        arcs, total_time = self._arcs_in_workspace()
        global_update(self.packed, self.pheromone, arcs, self.constants.rho, total_time)
        return tours

    def _best_ants_tours(self, meter: BudgetMeter) -> Ints:
        packed, loose, flat = self.packed, self.loose, tours_buffer(self.packed)
        best, length = (inf, inf, inf), 0
        for vehicle, order in self.starts():
            count = construct(
                packed, self.pheromone, self.constants, self.walker, loose,
                vehicle, order, self.minimising_overtime,
            )  # fmt: skip
            overtime = allocate_trips(packed, loose, count)
            local_update(packed, self.pheromone, loose, count, self.constants, overtime)
            self.ants_sent += 1
            left_out = len(packed.orders) - np.count_nonzero(self.walker.visited)
            merit = (float(left_out), overtime, float(loose.trips["duration"][:count].sum()))
            if merit < best:
                best, length = merit, write_allocated(packed, loose, count, flat)
            if meter.spent(0) >= 1:
                break
        return flat[:length]

    def _arcs_in_workspace(self) -> tuple[Ints, float]:
        nodes, depot = self.workspace.routes.nodes, self.packed.depot
        served = np.flatnonzero(nodes["trip"][:depot] != NONE)
        lasts = served[nodes["next"][served] >= depot]
        origins = np.concatenate([nodes["place"][nodes["previous"][served]], lasts])
        destinations = np.concatenate([served, np.full(len(lasts), depot)])
        total_time = measure(self.space, origins, destinations)[1].sum()
        total_time += self.packed.orders["service"][served].sum()
        return np.column_stack([origins, destinations]).astype(np.int32), float(total_time)
