"""Numbers as they are written around the world: 1234.5, 1.234,5, 1 234,5 and 1'234.5."""

import re
from collections.abc import Iterable

from antfleet.formats.orders.types import AmbiguousError, Cell

_NUMBER = re.compile(r"([-+]?)([\d.,' ]*\d[.,]?)(e[-+]?\d+)? ?([a-z][a-z\d]*|)\.?", re.ASCII)
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u2019\xa0\u202f\u2009³", "--'   3")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:(?:_\d{2})*|(?:_\d{3})*)_\d{3}")
_OTHER = {".": ",", ",": "."}


def read_quantity(cell: Cell, decimal_mark: str | None) -> tuple[float, str]:
    """Returns the number, and the unit after it if any. `decimal_mark` decides what 1.234 is."""
    if isinstance(cell, float):
        return cell, ""
    if not (match := _NUMBER.fullmatch(_plain(cell))):
        raise ValueError("is not a number")
    sign, digits, exponent, unit = match.groups("")
    candidates = _candidates(digits)
    if not candidates:
        raise ValueError("is not a number")
    if len(set(candidates.values())) > 1 and not decimal_mark:
        raise AmbiguousError(
            f"could be {' or '.join(candidates.values())}: give --decimal point or --decimal comma"
        )
    number = candidates.get(decimal_mark or "") or next(iter(candidates.values()))
    return float(sign + number + exponent), unit


def read_degrees(cell: Cell, hemispheres: str) -> float:
    """Reads decimal degrees, with a point or a comma. `hemispheres` is "ns" or "ew"."""
    if isinstance(cell, str):
        cell = _plain(cell).replace("°", "")
    degrees, side = read_quantity(cell, "," if "," in str(cell) else ".")
    if side not in ("", *hemispheres):
        raise ValueError("is not in decimal degrees")
    return -abs(degrees) if side == hemispheres[1] else degrees


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """Returns the decimal marks of the cells that can be read in one way only."""
    matches = (_NUMBER.fullmatch(_plain(cell)) for cell in cells if isinstance(cell, str))
    candidates = (_candidates(match[2]) for match in matches if match)
    return {mark for by_mark in candidates if len(by_mark) == 1 for mark in by_mark}


def _plain(cell: Cell) -> str:
    return str(cell).translate(_TYPOGRAPHY).translate(_FULL_WIDTH).lower().removeprefix("'")


def _candidates(digits: str) -> dict[str, str]:
    """Returns the number as Python writes it, for each decimal mark under which it is valid."""
    candidates = {}
    for mark, other in _OTHER.items():
        whole, _, fraction = digits.partition(mark)
        whole = re.sub(f"[{other}' ]", "_", whole)
        if ("_" not in whole or _GROUPED.fullmatch(whole)) and (fraction or "0").isdigit():
            candidates[mark] = f"{whole.replace('_', '')}.{fraction}".removesuffix(".")
    return candidates
