"""Pheromone as it is kept between windows: by name, so that it outlives any one problem."""

import json
import struct
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import NDArray

ARC = np.dtype([("origin", "<i4"), ("destination", "<i4"), ("level", "<f4")])
_FORMAT_VERSION = 2
_HEADER = struct.Struct("<BIddI")  # version, checksum, background, plan cost, length of the JSON
_CHECKED_FROM = struct.calcsize("<BI")


@dataclass(frozen=True, eq=False)
class Trails:
    names: Sequence[str]  # of places; the depot's is empty
    arcs: NDArray[np.void]  # those that differ from the background; their ends index `names`
    background: float
    plan_cost: float  # of the plan that they led to
    leaving: Mapping[str, float] = field(default_factory=dict)  # kept for the format; always empty

    def to_bytes(self) -> bytes:
        names = json.dumps({"names": list(self.names), "leaving": dict(self.leaving)}).encode()
        header = _HEADER.pack(_FORMAT_VERSION, 0, self.background, self.plan_cost, len(names))
        body: bytes = header[_CHECKED_FROM:] + names + self.arcs.tobytes()
        return struct.pack("<BI", _FORMAT_VERSION, zlib.crc32(body)) + body

    @classmethod
    def from_bytes(cls, stored: bytes) -> Self:
        """Raises ValueError for what is damaged or of a later format version."""
        if len(stored) < _HEADER.size:
            raise ValueError("the pheromone trails are cut short")
        version, checksum, background, plan_cost, name_bytes = _HEADER.unpack_from(stored)
        if version not in (1, _FORMAT_VERSION):
            raise ValueError(f"the pheromone trails have unknown format version {version}")
        if checksum != zlib.crc32(stored[_CHECKED_FROM:]):
            raise ValueError("the pheromone trails are damaged")
        arcs_from = _HEADER.size + name_bytes
        text = json.loads(stored[_HEADER.size : arcs_from])
        names, leaving = (text, {}) if version == 1 else (text["names"], text["leaving"])
        return cls(names, np.frombuffer(stored[arcs_from:], ARC), background, plan_cost, leaving)


NO_TRAILS = Trails((), np.zeros(0, ARC), background=1.0, plan_cost=0.0)
