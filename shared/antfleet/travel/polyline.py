"""Google's encoded polylines, to five decimals."""

from collections.abc import Iterable
from itertools import pairwise

from antfleet.model.coordinates import Pair


def encode_polyline(lat_lon: Iterable[Pair]) -> str:
    points = [(0, 0), *((round(lat * 1e5), round(lon * 1e5)) for lat, lon in lat_lon)]
    steps = (b - a for one, other in pairwise(points) for a, b in zip(one, other, strict=True))
    return "".join(map(_encode_number, steps))


def _encode_number(number: int) -> str:
    """Writes five bits to a letter, the lowest first, with the sign in the lowest of all."""
    bits, letters = ~(number << 1) if number < 0 else number << 1, ""
    while bits >= 32:
        letters, bits = letters + chr(63 + 32 + bits % 32), bits // 32
    return letters + chr(63 + bits)
