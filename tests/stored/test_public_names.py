"""A program written against a release keeps working.

Each release's file has a line for each public name: its path, and its positional arguments, with
"=" after those that may be left out. Add files; never change one.
"""

import inspect
import pkgutil
from itertools import dropwhile
from pathlib import Path

import pytest

from antfleet import colony, planning

RELEASED = [
    line
    for file in sorted(Path(__file__).parent.glob("*-names.txt"))
    for line in file.read_text().splitlines()
]
EXPORTED = {name: getattr(each, name) for each in (colony, planning) for name in each.__all__}


@pytest.mark.parametrize("line", RELEASED, ids=lambda line: line.partition("(")[0])
def test_a_released_name_imports_from_its_path_and_from_its_package(line):
    path = line.partition("(")[0]
    name, *members = dropwhile(lambda part: part not in EXPORTED, path.split("."))
    found = pkgutil.resolve_name(path)
    exported = EXPORTED[name]
    for member in members:
        exported = getattr(exported, member)
    assert found == exported


@pytest.mark.parametrize("line", [line for line in RELEASED if "(" in line])
def test_a_released_call_takes_the_same_positional_arguments(line):
    path, _, arguments = line.removesuffix(")").partition("(")
    released = arguments.split(", ")
    signature = inspect.signature(pkgutil.resolve_name(path))
    positional = [p.name for p in signature.parameters.values() if p.kind != p.KEYWORD_ONLY]

    assert positional[: len(released)] == [name.removesuffix("=") for name in released]
    signature.bind(*(name for name in released if not name.endswith("=")))


def test_the_manual_lists_every_public_name():
    manual = (Path(__file__).parents[2] / "docs/algorithm.md").read_text()
    assert [name for name in EXPORTED if f"`{name}`" not in manual] == []
