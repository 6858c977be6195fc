import json

import pytest

from antfleet.formats.fleet_file import read_fleet
from antfleet.formats.json.codec import to_json

YAML = """
depot: {lat: 52, lon: 5}
cutoff:
vehicles:
  - &van {id: 007, capacity: {kg: 1e3}, shift: {start: 08:00, end: 16:00}}
  - {<<: *van, id: no}
"""


def saved(path, content, encoding="utf-8"):
    path.write_text(content, encoding)
    return path


def test_yaml_keeps_times_and_ids_as_they_are_typed(tmp_path):
    fleet = read_fleet(saved(tmp_path / "North depot.yaml", YAML))

    assert fleet.id == "North-depot"
    assert [(van.id, van.shift.end, van.capacity["kg"]) for van in fleet.vehicles] == [
        ("007", "16:00", 1000),
        ("no", "16:00", 1000),
    ]


def test_json_gives_the_same_fleet_even_as_powershell_saves_it(tmp_path):
    fleet = read_fleet(saved(tmp_path / "fleet.yaml", YAML))
    assert read_fleet(saved(tmp_path / "f.json", json.dumps(to_json(fleet)), "utf-16")) == fleet


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (YAML.replace("shift", "shifts"), r"vehicles\[0\].shifts"),
        (YAML + "depot: {x: 1, y: 1}", 'line 7: "depot" is given twice'),
        ("depot: {lat: 52\nvehicles: []", "not valid YAML at line 2"),
        ("depot: !!python/name:os.getcwd", "not valid YAML at line 1"),
        ("", "is empty"),
    ],
)
def test_a_faulty_file_names_the_line_or_field(tmp_path, content, cause):
    with pytest.raises(ValueError, match=f"fleet.yaml: .*{cause}"):
        read_fleet(saved(tmp_path / "fleet.yaml", content))
