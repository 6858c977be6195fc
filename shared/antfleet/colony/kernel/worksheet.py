"""Room to work out one tour, or one order's positions, under the further rules."""

from typing import NamedTuple

import numpy as np

from antfleet.colony.kernel.arrays import Ints, record
from antfleet.colony.kernel.compiled import Records
from antfleet.colony.kernel.packing import PackedProblem

# A stop of the tour and the leg that leads to it. The last is the tour's end.
STEP = record(
    distance=np.float64,
    drive=np.float64,
    cost=np.float64,  # of the leg
    stay=np.float64,
    release=np.float64,  # of the trip, where the stop is its loading
    breaks=np.int64,  # how many have been taken by then
)
# The earliest time to leave for a step, with a given number of breaks taken.
PROGRESS = record(time=np.float64, lateness=np.float64, earlier_breaks=np.int64)
# A position in a trip, and what an order's own stop would cost there.
SLOT = record(detour=np.float64, least_from_here=np.float64, node=np.int64)


class Worksheet(NamedTuple):
    tour: Ints
    steps: Records
    progress: Records  # [step, breaks]
    slots: Records
    trips: Ints


def allocate_worksheet(problem: PackedProblem) -> Worksheet:
    size = 2 * len(problem.orders) + 6 if problem.has.rules else 0
    most_breaks = problem.rules.vehicles["break_count"].max(initial=0)
    return Worksheet(
        tour=np.zeros(size, np.int32),
        steps=np.zeros(size, STEP),
        progress=np.zeros((size, most_breaks + 1), PROGRESS),
        slots=np.zeros(size, SLOT),
        trips=np.zeros(size and size + len(problem.vehicles), np.int32),
    )
