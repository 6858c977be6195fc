"""Random numbers from explicit state, so that runs repeat and threads share nothing."""

import numpy as np
from numpy.typing import NDArray

from antfleet.colony.compiled import inlined

Dice = NDArray[np.uint64]


def seeded_dice(*seeds: int) -> Dice:
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64)


@inlined
def uniform(dice: Dice) -> float:
    """A number in [0, 1): the high bits of Knuth's MMIX congruential generator."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(dice[0] >> np.uint64(11))) * 2.0**-53


@inlined
def below(dice: Dice, bound: int) -> int:
    return int(uniform(dice) * bound)
