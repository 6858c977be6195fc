"""Road times already fetched, so that a window asks only about its new places."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from threading import Lock

import numpy as np
from numpy.typing import NDArray

Place = tuple[float, float]


@dataclass(eq=False)
class KnownRoads:
    """A table between places, of which the first is a depot. NaN has not been fetched yet."""

    rows: dict[Place, int]
    meters: NDArray[np.float32]
    seconds: NDArray[np.float32]
    meters_off_road: NDArray[np.float32]


class RoadCache:
    """Each fleet's latest table, within a total size. The least recently used goes first.

    A fleet is recognised by its places, since several can share a depot. Thread-safe: a table is
    never changed once it is kept.
    """

    def __init__(self, max_cells: int) -> None:
        self._max_cells = max_cells
        self._tables: list[KnownRoads] = []
        self._lock = Lock()

    def recall(self, places: Sequence[Place]) -> KnownRoads:
        """A new table of these places, filled in as far as is known. Known places come first."""
        wanted = dict.fromkeys(places)
        earlier = self._closest(wanted)
        known = [place for place in earlier.rows if place in wanted] if earlier else []
        rows = {place: row for row, place in enumerate(dict.fromkeys(known) | wanted)}
        size, kept = len(rows), len(known)
        table = KnownRoads(
            rows,
            meters=np.full((size, size), np.nan, np.float32),
            seconds=np.full((size, size), np.nan, np.float32),
            meters_off_road=np.full(size, np.nan, np.float32),
        )
        if earlier:
            old = np.array([earlier.rows[place] for place in known])
            table.meters[:kept, :kept] = earlier.meters[np.ix_(old, old)]
            table.seconds[:kept, :kept] = earlier.seconds[np.ix_(old, old)]
            table.meters_off_road[:kept] = earlier.meters_off_road[old]
        return table

    def keep(self, table: KnownRoads) -> None:
        """Stores it in place of the table that it grew from."""
        earlier = self._closest(table.rows)
        is_successor = earlier and 2 * _overlap(earlier, table.rows) > len(earlier.rows)
        with self._lock:
            self._tables = [kept for kept in self._tables if not is_successor or kept != earlier]
            self._tables.append(table)
            cells = sum(kept.seconds.size for kept in self._tables)
            while cells > self._max_cells:
                cells -= self._tables.pop(0).seconds.size

    def _closest(self, places: Mapping[Place, object]) -> KnownRoads | None:
        depot = next(iter(places))
        with self._lock:
            tables = [table for table in reversed(self._tables) if table.rows.get(depot) == 0]
        return max(tables, key=lambda table: _overlap(table, places), default=None)


def _overlap(table: KnownRoads, places: Mapping[Place, object]) -> int:
    return len(table.rows.keys() & places.keys())
