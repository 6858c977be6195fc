"""A fleet from a file: the JSON of PUT /v1/fleets/ID, or the same as YAML."""

import re
from pathlib import Path
from typing import Any

import yaml

from antfleet.formats.json.codec import from_json
from antfleet.formats.json.text import parse_json
from antfleet.formats.text_file import decode_text
from antfleet.model.limits import MAX_FLEET_ID_LENGTH
from antfleet.model.validation import check_fleet
from antfleet.v1.fleet_pb2 import Fleet

_KEPT_TAGS = ("tag:yaml.org,2002:null", "tag:yaml.org,2002:merge")


def read_fleet(path: Path) -> Fleet:
    """Returns the file's fleet, which is named after the file if it has no id.

    Raises ValueError, naming the line or field.
    """
    try:
        text = decode_text(path.read_bytes())
        if text.is_guess:
            raise ValueError("the file is not Unicode: save it as UTF-8")
        if not text.content.strip():
            raise ValueError("the file is empty")
        is_json = path.suffix.lower() == ".json"
        parsed = parse_json(text.content.encode()) if is_json else _parse_yaml(text.content)
        fleet = from_json(Fleet, parsed)
        name = "-".join(re.findall("[A-Za-z0-9]+", path.stem))[:MAX_FLEET_ID_LENGTH]
        fleet.id = fleet.id or name or "fleet"
        check_fleet(fleet)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return fleet


def _parse_yaml(content: str) -> object:
    try:
        return yaml.load(content, _TextLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise ValueError(f"not valid YAML at line {line}: {error.problem}") from None
    except (yaml.YAMLError, RecursionError):
        raise ValueError("not valid YAML") from None


class _TextLoader(yaml.SafeLoader):
    """Leaves each value as text for the schema to read. YAML takes 16:00 for 960, and 007 for 7."""

    yaml_implicit_resolvers = {  # noqa: RUF012 (PyYAML declares it)
        first: [(tag, pattern) for tag, pattern in resolvers if tag in _KEPT_TAGS]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        """Refuses a repeated key, of which YAML would quietly keep the last."""
        mapping, seen = super().compose_mapping_node(anchor), set()
        for key, _ in mapping.value:
            if str(key.value) in seen:
                problem = f'"{key.value}" is given twice'
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(str(key.value))
        return mapping
