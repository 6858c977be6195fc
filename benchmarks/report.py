"""Tables in Markdown, and the published figures that they stand beside."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    print(_line(headings), _line(["---"] * len(headings)), sep="\n")
    for row in rows:
        print(_line(row), flush=True)


def _line(cells: Sequence[object]) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def published(data: Path, name: str) -> list[dict[str, str]]:
    with (data / "published" / f"{name}.csv").open(newline="") as file:
        return list(csv.DictReader(file))
