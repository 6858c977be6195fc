"""Which vehicles have a set of skills."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from antfleet.colony.problem import Vehicle


class SkillTable:
    def __init__(self, vehicles: Sequence[Vehicle]) -> None:
        self._count = len(vehicles)
        self._holders: defaultdict[str, list[int]] = defaultdict(list)
        self._columns: dict[str, NDArray[np.bool_]] = {}
        for index, vehicle in enumerate(vehicles):
            for skill in vehicle.skills:
                self._holders[skill].append(index)

    def having(self, skills: Iterable[str]) -> NDArray[np.bool_]:
        """Returns a new array with a flag for each vehicle."""
        flags = np.ones(self._count, np.bool_)
        for skill in skills:
            if skill not in self._holders:
                return np.zeros(self._count, np.bool_)
            if skill not in self._columns:
                self._columns[skill] = np.zeros(self._count, np.bool_)
                self._columns[skill][self._holders[skill]] = True
            flags &= self._columns[skill]
        return flags
