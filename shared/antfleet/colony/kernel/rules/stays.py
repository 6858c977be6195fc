"""How long a vehicle stays at a node: for service and setup, or to reload."""

import numpy as np

from antfleet.colony.kernel.compiled import Records, inlined
from antfleet.colony.kernel.packed import PackedProblem
from antfleet.colony.kernel.routes import is_loading, is_order
from antfleet.colony.kernel.travel import Way


@inlined
def stay_at(problem: PackedProblem, driver: Records, node: int, previous: int, way: Way) -> float:
    is_first = not (is_order(problem, previous) or is_loading(problem, previous))
    if not is_order(problem, node):
        # A vehicle that is parked at its depot is ready when loaded.
        is_loaded = is_first and not driver.starts_away
        return problem.reload if is_loading(problem, node) and not is_loaded else 0.0
    details = problem.orders[np.uint32(node)]
    if not problem.has.setups:
        return float(details.service)
    follows_stop = driver.is_set_up if is_first else is_order(problem, previous)
    is_set_up = follows_stop and way.length == 0 and way.drive == 0
    return float(details.service + (0.0 if is_set_up else details.setup))
