"""What the planner asks of a road engine."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray


class RoadTable(NamedTuple):
    """From each place (row) to each (column). Infinite: no road. NaN: not known in time."""

    meters: NDArray[np.float64]
    seconds: NDArray[np.float64]


class Roads(Protocol):
    def table(self, lat_lon: NDArray[np.float64]) -> RoadTable:
        """Row 0 is the depot. Never raises, and returns within a deadline of its own."""
