"""Names for the array types of the search."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Flags = NDArray[np.bool_]

NONE = -1

# Sums of floats drift, so a limit counts as met within this much.
TOLERANCE = 1e-6


def record(**fields: type) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)
