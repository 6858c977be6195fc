"""Random numbers from explicit state, so that runs repeat and threads share nothing."""

import numpy as np
from numpy.typing import NDArray

from antfleet.colony.kernel.compiled import as_int64, inlined

RandomState = NDArray[np.uint64]


def seeded_random(*seeds: int) -> RandomState:
    return np.random.default_rng(seeds).integers(2**64, size=1, dtype=np.uint64)


@inlined
def uniform(random: RandomState) -> float:
    """A number in [0, 1): the high bits of Knuth's MMIX congruential generator."""
    random[0] = random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(as_int64(random[0] >> np.uint64(11))) * 2.0**-53


@inlined
def below(random: RandomState, bound: int) -> int:
    return int(uniform(random) * bound)
