"""Several threads on one plan.

Again and again the vehicles are split into regions, and each thread works on its own region.
A plan that will not split well is searched whole by every thread, and the best result wins.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from antfleet.colony.budget import BudgetMeter
from antfleet.colony.default.cooling import Cooling
from antfleet.colony.default.searcher import Searcher
from antfleet.colony.kernel.arrays import NONE, Ints
from antfleet.colony.kernel.network import measure
from antfleet.colony.kernel.tours import END
from antfleet.colony.problem import Coordinates, Matrix

ROUNDS = 60
FEWEST_VEHICLES_PER_REGION = 4


def search_in_parallel(
    space: Coordinates | Matrix,
    lead: Searcher,
    searchers: Sequence[Searcher],
    meter: BudgetMeter,
    cooling: Cooling,
    generator: np.random.Generator,
) -> None:
    """Improve the lead's plan, with a thread for each of the other searchers."""
    tours = best_tours = lead.best_tours()
    best_score = lead.score
    in_use = np.count_nonzero(lead.routes.of_vehicle["orders"])
    splits = in_use >= FEWEST_VEHICLES_PER_REGION * len(searchers)
    with ThreadPoolExecutor(len(searchers)) as pool:
        for until in np.linspace(0, 1, 1 + (ROUNDS if splits else 1))[1:]:
            if meter.spent(0) >= until:
                continue
            if splits:
                region_of = _split(space, lead, searchers, tours, generator)
            else:
                for searcher in searchers:
                    searcher.start_from(tours)
                for searcher in searchers[1:]:
                    searcher.ant = searcher.ant._replace(pheromone=searcher.ant.pheromone.copy())
            for job in [
                pool.submit(searcher.work, meter, cooling, until) for searcher in searchers
            ]:
                job.result()
            candidates = [searcher.best_tours() for searcher in searchers]
            if splits:
                tours = _join([searcher.current_tours() for searcher in searchers], region_of)
                candidates = [_join(candidates, region_of)]
            for candidate in candidates:
                lead.start_from(candidate)
                if lead.score < best_score:
                    best_tours, best_score = candidate, lead.score
    lead.start_from(best_tours)


def _vehicle_of_each(tours: Ints) -> Ints:
    ends = tours == END
    return np.asarray(np.cumsum(ends) - ends, np.int32)


def _split(
    space: Coordinates | Matrix,
    lead: Searcher,
    searchers: Sequence[Searcher],
    tours: Ints,
    generator: np.random.Generator,
) -> Ints:
    """Shares the vehicles out in bands between two random orders, and returns each one's region."""
    order_count, vehicle_count = len(lead.problem.orders), len(lead.problem.vehicles)
    served, vehicles = tours[tours >= 0], _vehicle_of_each(tours)[tours >= 0]
    poles = generator.choice(order_count, (2, 1), replace=False)
    from_one, from_other = measure(space, poles, served)[0]
    sizes = np.bincount(vehicles, minlength=vehicle_count)
    leanings = np.bincount(vehicles, from_one - from_other, vehicle_count) / np.maximum(sizes, 1)
    ranking = np.argsort(leanings)
    middles = np.cumsum(sizes[ranking]) - sizes[ranking] / 2
    region_of = np.empty(vehicle_count, np.int32)
    region_of[ranking] = middles * len(searchers) // len(served)
    region_of[sizes == 0] = generator.integers(len(searchers), size=np.count_nonzero(sizes == 0))

    region_of_order = generator.integers(len(searchers), size=order_count)
    region_of_order[served] = region_of[vehicles]
    origins = lead.problem.orders["origin"]
    destinations = np.flatnonzero(origins != NONE)
    region_of_order[origins[destinations]] = region_of_order[destinations]
    for region, searcher in enumerate(searchers):
        details = lead.problem.vehicles.copy()
        details["max_trips"][region_of != region] = 0
        details["under_way"][region_of != region] = False
        details["starts_away"][region_of != region] = False
        searcher.problem = lead.problem._replace(vehicles=details)
        searcher.start_from(tours, np.flatnonzero(region_of_order == region).astype(np.int32))
    return region_of


def _join(parts: Sequence[Ints], region_of: Ints) -> Ints:
    stops, vehicles = [], []
    for region, part in enumerate(parts):
        vehicle = _vehicle_of_each(part)
        own = region_of[vehicle] == region
        stops.append(part[own])
        vehicles.append(vehicle[own])
    return np.concatenate(stops)[np.argsort(np.concatenate(vehicles), kind="stable")]
