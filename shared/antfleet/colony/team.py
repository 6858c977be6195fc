"""Several threads on one plan.

Again and again the vehicles are split into regions, and each thread works on its own region.
A plan that will not split well is searched whole by every thread, and the best result wins.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from antfleet.colony.arrays import Ints
from antfleet.colony.budget import Meter
from antfleet.colony.nest import Cooling, Nest
from antfleet.colony.network import measure
from antfleet.colony.problem import Coordinates, Matrix
from antfleet.colony.tours import END

ROUNDS = 60
FEWEST_VEHICLES_PER_REGION = 4


def work_as_team(
    space: Coordinates | Matrix,
    lead: Nest,
    nests: Sequence[Nest],
    meter: Meter,
    cooling: Cooling,
    chance: np.random.Generator,
) -> None:
    """Improve the lead's plan, with a thread for each of the other nests."""
    tours = best_tours = lead.best_tours()
    best_score = lead.score
    in_use = np.count_nonzero(lead.routes.of_vehicle["orders"])
    splits = in_use >= FEWEST_VEHICLES_PER_REGION * len(nests)
    with ThreadPoolExecutor(len(nests)) as pool:
        for until in np.linspace(0, 1, 1 + (ROUNDS if splits else 1))[1:]:
            if meter.spent(0) >= until:
                continue
            if splits:
                region_of = _split(space, lead, nests, tours, chance)
            else:
                for nest in nests:
                    nest.begin(tours)
                for nest in nests[1:]:
                    nest.ant = nest.ant._replace(pheromone=nest.ant.pheromone.copy())
            for job in [pool.submit(nest.work, meter, cooling, until) for nest in nests]:
                job.result()
            candidates = [nest.best_tours() for nest in nests]
            if splits:
                tours = _join([nest.current_tours() for nest in nests], region_of)
                candidates = [_join(candidates, region_of)]
            for candidate in candidates:
                lead.begin(candidate)
                if lead.score < best_score:
                    best_tours, best_score = candidate, lead.score
    lead.begin(best_tours)


def _vehicle_of_each(tours: Ints) -> Ints:
    ends = tours == END
    return np.asarray(np.cumsum(ends) - ends, np.int32)


def _split(
    space: Coordinates | Matrix,
    lead: Nest,
    nests: Sequence[Nest],
    tours: Ints,
    chance: np.random.Generator,
) -> Ints:
    """Give each nest the vehicles of one band between two random orders; return whose is whose."""
    order_count, vehicle_count = len(lead.problem.orders), len(lead.problem.vehicles)
    served, vehicles = tours[tours >= 0], _vehicle_of_each(tours)[tours >= 0]
    poles = chance.choice(order_count, (2, 1), replace=False)
    from_one, from_other = measure(space, poles, served)[0]
    sizes = np.bincount(vehicles, minlength=vehicle_count)
    leanings = np.bincount(vehicles, from_one - from_other, vehicle_count) / np.maximum(sizes, 1)
    ranking = np.argsort(leanings)
    middles = np.cumsum(sizes[ranking]) - sizes[ranking] / 2
    region_of = np.empty(vehicle_count, np.int32)
    region_of[ranking] = middles * len(nests) // len(served)
    region_of[sizes == 0] = chance.integers(len(nests), size=np.count_nonzero(sizes == 0))

    region_of_order = chance.integers(len(nests), size=order_count)
    region_of_order[served] = region_of[vehicles]
    for region, nest in enumerate(nests):
        terms = lead.problem.vehicles.copy()
        terms["max_trips"][region_of != region] = 0
        terms["under_way"][region_of != region] = False
        nest.problem = lead.problem._replace(vehicles=terms)
        nest.begin(tours, np.flatnonzero(region_of_order == region).astype(np.int32))
    return region_of


def _join(parts: Sequence[Ints], region_of: Ints) -> Ints:
    stops, vehicles = [], []
    for region, part in enumerate(parts):
        vehicle = _vehicle_of_each(part)
        own = region_of[vehicle] == region
        stops.append(part[own])
        vehicles.append(vehicle[own])
    return np.concatenate(stops)[np.argsort(np.concatenate(vehicles), kind="stable")]
