"""Road distances and times from an OSRM server, and the lines of its routes."""

import logging
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

import httpx
import numpy as np
import orjson
from numpy.typing import NDArray

from antfleet.model.coordinates import Pair
from antfleet.travel.road_cache import KnownRoads, RoadCache
from antfleet.travel.roads import RoadTable

log = logging.getLogger(__name__)

# OSRM moves any place to its nearest road, however far, and still answers "Ok".
_MAX_METERS_OFF_ROAD = 1_000

_BLOCK_SIDE = 100  # osrm-routed allows 100 x 100 cells unless told otherwise
_LONGEST_SIDE = 250  # keeps a URL under the 8 kB that proxies commonly allow
_PARALLEL_BLOCKS = 4
_PAUSE_SECONDS = 10

Rows = NDArray[np.intp]


class _Block(NamedTuple):
    sources: Rows
    destinations: Rows


class _Answer(NamedTuple):
    meters: NDArray[np.float32]
    seconds: NDArray[np.float32]
    sources_off_road: NDArray[np.float32]


class Osrm:
    """Implements `Roads`. What misses one call's deadline is fetched by the next. Thread-safe."""

    def __init__(self, url: str, deadline_seconds: float, cache_cells: int = 32_000_000) -> None:
        try:
            self._client = httpx.Client(base_url=url, timeout=deadline_seconds)
        except httpx.InvalidURL as error:
            raise ValueError("OSRM's URL is malformed") from error
        if self._client.base_url.scheme not in ("http", "https"):
            raise ValueError("OSRM's URL must start with http:// or https://")
        self._deadline_seconds = deadline_seconds
        self._cache = RoadCache(cache_cells)
        # Requests run on threads because a socket's timeout bounds each read, not their sum.
        self._pool = ThreadPoolExecutor(4 * _PARALLEL_BLOCKS, thread_name_prefix="osrm")
        self._paused_until = 0.0

    def table(self, lat_lon: NDArray[np.float64]) -> RoadTable:
        deadline = time.monotonic() + self._deadline_seconds
        places = [(lat, lon) for lat, lon in lat_lon.round(6).tolist()]
        known = self._cache.recall(places)
        if time.monotonic() >= self._paused_until:
            self._fill(known, deadline)
        self._cache.keep(known)
        return _as_road_table(known, np.array([known.rows[place] for place in places]))

    def line(self, lat_lon: Sequence[Pair]) -> list[Pair] | None:
        """Returns the road through these places as lat and lon, or None if OSRM gives none."""
        line: list[Pair] = []
        try:
            for first in range(0, len(lat_lon) - 1, _LONGEST_SIDE - 1):
                part = lat_lon[first : first + _LONGEST_SIDE]
                response = self._client.get(
                    f"route/v1/driving/{';'.join(f'{lon:.6f},{lat:.6f}' for lat, lon in part)}"
                    "?overview=full&geometries=geojson&continue_straight=false&generate_hints=false"
                )
                route = orjson.loads(response.raise_for_status().content)["routes"][0]
                line += [(lat, lon) for lon, lat in route["geometry"]["coordinates"]]
        except (httpx.HTTPError, LookupError, TypeError, ValueError) as error:
            log.warning("OSRM gave no usable route: %s", type(error).__name__)
            return None
        return line

    def _fill(self, known: KnownRoads, deadline: float) -> None:
        fetch = partial(self._fetch, [f"{lon:.6f},{lat:.6f}" for lat, lon in known.rows])
        blocks, has_answered = _missing_blocks(np.isnan(known.seconds)), False
        try:
            while wave := list(islice(blocks, _PARALLEL_BLOCKS)):
                answers = self._pool.map(fetch, wave, timeout=deadline - time.monotonic())
                for block, answer in zip(wave, answers, strict=True):
                    cells = np.ix_(*block)
                    known.meters[cells], known.seconds[cells] = answer.meters, answer.seconds
                    known.meters_off_road[block.sources] = answer.sources_off_road
                    has_answered = True
        except (TimeoutError, httpx.TimeoutException):
            log.warning("OSRM did not give every road time within %gs", self._deadline_seconds)
            if not has_answered:  # Spare the other fleets the same wait.
                self._paused_until = time.monotonic() + _PAUSE_SECONDS
        except httpx.HTTPStatusError as error:
            log.warning("OSRM answered with status %d", error.response.status_code)
        except (httpx.HTTPError, LookupError, TypeError, ValueError) as error:
            # The error's text may hold the URL, and so customers' places and a password.
            log.warning("OSRM gave no usable answer: %s", type(error).__name__)

    def _fetch(self, coordinates: list[str], block: _Block) -> _Answer:
        shape = height, width = len(block.sources), len(block.destinations)
        response = self._client.get(
            f"table/v1/driving/{';'.join(coordinates[row] for row in chain(*block))}"
            f"?sources={';'.join(map(str, range(height)))}"
            f"&destinations={';'.join(map(str, range(height, height + width)))}"
            "&annotations=distance,duration&generate_hints=false"
        )
        answer = orjson.loads(response.raise_for_status().content)
        meters = np.array(answer["distances"], np.float32).reshape(shape)
        seconds = np.array(answer["durations"], np.float32).reshape(shape)
        no_road = np.isnan(meters) | np.isnan(seconds)  # null
        meters[no_road] = seconds[no_road] = np.inf
        off_road = np.array([source["distance"] for source in answer["sources"]], np.float32)
        # Cells between places on one stretch of road can be slightly negative.
        return _Answer(meters.clip(min=0), seconds.clip(min=0), off_road.reshape(height))


def _missing_blocks(missing: NDArray[np.bool_]) -> Iterator[_Block]:
    """Covers the missing cells. Of a missing pair, the place that came later counts as new."""
    is_new = np.tril(missing | missing.T).any(axis=1)
    new, old = np.flatnonzero(is_new), np.flatnonzero(~is_new)
    blocks = chain(_cut(old, new), _cut(new, np.arange(len(missing))))
    # Callers put the places that they need most first, so those are complete first.
    for block in sorted(blocks, key=lambda block: max(block.sources[-1], block.destinations[-1])):
        if missing[np.ix_(*block)].any():
            yield block


def _cut(sources: Rows, destinations: Rows) -> Iterator[_Block]:
    if not (len(sources) and len(destinations)):
        return
    height = min(len(sources), _LONGEST_SIDE, _BLOCK_SIDE**2 // min(len(destinations), _BLOCK_SIDE))
    width = min(_LONGEST_SIDE, _BLOCK_SIDE**2 // height)
    for top in range(0, len(sources), height):
        for left in range(0, len(destinations), width):
            yield _Block(sources[top : top + height], destinations[left : left + width])


def _as_road_table(known: KnownRoads, rows: Rows) -> RoadTable:
    off_road = known.meters_off_road[rows] > _MAX_METERS_OFF_ROAD
    same_place = rows[:, None] == rows

    def expand(cells: NDArray[np.float32]) -> NDArray[np.float64]:
        table = cells[np.ix_(rows, rows)].astype(np.float64)
        if off_road[0]:  # The server's map is of another region: it knows nothing of this fleet.
            table[:] = np.nan
        else:
            table[off_road, :] = table[:, off_road] = np.inf
        table[same_place] = 0
        return table

    return RoadTable(expand(known.meters), expand(known.seconds))
