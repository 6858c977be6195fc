"""Random numbers from explicit state, so that runs repeat and threads share nothing."""

import numpy as np
from numpy.typing import NDArray

from antfleet.colony.compiled import inlined, wide

Dice = NDArray[np.uint64]


def seeded_dice(*seeds: int) -> Dice:
    return np.random.default_rng(seeds).integers(2**64, size=1, dtype=np.uint64)


@inlined
def uniform(dice: Dice) -> float:
    """A number in [0, 1): the high bits of Knuth's MMIX congruential generator."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(wide(dice[0] >> np.uint64(11))) * 2.0**-53


@inlined
def below(dice: Dice, bound: int) -> int:
    return int(uniform(dice) * bound)
