"""Pheromone as it is kept between windows: by name, so that it outlives any one problem."""

import json
import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from antfleet.colony.arrays import NONE, Floats, Ints, record
from antfleet.colony.compiled import Records, entry_point, wide
from antfleet.colony.packed import PackedProblem
from antfleet.colony.pheromone import slot_of

ARC = record(origin=np.int32, destination=np.int32, level=np.float32).newbyteorder("<")
_FORMAT_VERSION = 1
_HEADER = struct.Struct("<BIddI")  # version, checksum, background, plan cost, length of the names
_CHECKED_FROM = struct.calcsize("<BI")


@dataclass(frozen=True, eq=False)
class Trails:
    names: Sequence[str]  # of places; the depot's is empty
    arcs: Records  # those that differ from the background; their ends index `names`
    background: float
    plan_cost: float  # of the plan that they led to

    def to_bytes(self) -> bytes:
        names = json.dumps(list(self.names)).encode()
        header = _HEADER.pack(_FORMAT_VERSION, 0, self.background, self.plan_cost, len(names))
        body: bytes = header[_CHECKED_FROM:] + names + self.arcs.tobytes()
        return struct.pack("<BI", _FORMAT_VERSION, zlib.crc32(body)) + body

    @classmethod
    def from_bytes(cls, stored: bytes) -> Self:
        """Raises ValueError for what is damaged or of another format version."""
        if len(stored) < _HEADER.size:
            raise ValueError("the pheromone trails are cut short")
        version, checksum, background, plan_cost, name_bytes = _HEADER.unpack_from(stored)
        if version != _FORMAT_VERSION:
            raise ValueError(f"the pheromone trails have unknown format version {version}")
        if checksum != zlib.crc32(stored[_CHECKED_FROM:]):
            raise ValueError("the pheromone trails are damaged")
        arcs_from = _HEADER.size + name_bytes
        names = json.loads(stored[_HEADER.size : arcs_from])
        return cls(names, np.frombuffer(stored[arcs_from:], ARC), background, plan_cost)


NO_TRAILS = Trails((), np.zeros(0, ARC), background=1.0, plan_cost=0.0)


def collect_trails(
    problem: PackedProblem, levels: Floats, names: Sequence[str], initial: float, plan_cost: float
) -> Trails:
    origins, slots = np.nonzero(np.abs(levels - initial) > 0.01 * initial)
    ends = np.column_stack(
        [problem.neighbours[:, : levels.shape[1] - 1], np.full(len(levels), problem.depot)]
    )
    arcs = np.zeros(len(origins), ARC)
    arcs["origin"], arcs["destination"] = origins, ends[origins, slots]
    arcs["level"] = levels[origins, slots]
    return Trails(names, arcs, initial, plan_cost)


def retain(
    problem: PackedProblem, levels: Floats, names: Sequence[str], old: Trails, gamma: float
) -> None:
    """Pheromone retention: tau = (1 - gamma) tau_old + gamma tau_0 on arcs that were there before.

    `levels` come in at tau_0, where the arcs of new orders stay.
    """
    place_by_name = {name: place for place, name in enumerate(names)}
    places = np.array([place_by_name.get(name, NONE) for name in old.names], np.int32)
    known = np.zeros(len(levels), np.bool_)
    known[places[places != NONE]] = True
    known_ends = known[problem.neighbours[:, : levels.shape[1] - 1]]
    was_there = known[:, None] & np.column_stack([known_ends, known])

    before = np.where(was_there, old.background, levels)
    origins, destinations = places[old.arcs["origin"]], places[old.arcs["destination"]]
    _lay(problem, before, origins, destinations, old.arcs["level"].astype(np.float64))
    levels += (1 - gamma) * (before - levels)


@entry_point
def _lay(
    problem: PackedProblem, levels: Floats, origins: Ints, destinations: Ints, values: Floats
) -> None:
    for arc in range(len(values)):
        origin, destination = wide(origins[arc]), wide(destinations[arc])
        if origin != NONE and destination != NONE:
            slot = slot_of(problem, levels, origin, destination)
            if slot != NONE:
                levels[origin, slot] = values[arc]
