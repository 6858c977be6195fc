"""The text of an instance file as VRPLIB's fields, whichever dialect it is in."""

import codecs
import re
from typing import Any

import numpy as np
from vrplib.parse import parse_solomon, parse_vrplib

from antfleet.formats.instances.pairs import parse_pairs

_UNDERSTOOD = {
    *("name", "comment", "type", "dimension", "vehicles", "capacity", "distance", "depot"),
    *("edge_weight_type", "edge_weight_format", "edge_weight", "node_coord_type", "node_coord"),
    *("demand", "backhaul", "service_time", "time_window", "release_time"),
    *("vehicles_reload_depot", "vehicles_max_reloads", "display_data_type", "display_data"),
    *("vehicles_depot", "vehicles_max_duration", "vehicles_allowed_clients"),
    *("vehicles_fixed_cost", "vehicles_unit_distance_cost"),
}


class InstanceError(ValueError):
    """An instance file cannot be used."""


def parse_instance(content: bytes) -> dict[str, Any]:
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # Only names and comments can hold letters outside ASCII, so their code page does not matter.
    text = content.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")
    text = "\n".join(line.strip() for line in text.strip("\x1a \t\r\n").splitlines())
    if not text:
        raise InstanceError("the file is empty")
    try:
        if text.startswith("VRPTEST"):
            return _parse_kilby(text)
        if pairs := parse_pairs(text):
            return pairs
        if "CUST NO." in text:
            return dict(parse_solomon(text, compute_edge_weights=False))
        fields = dict(parse_vrplib(text, compute_edge_weights=False))
    except InstanceError:
        raise
    except (ValueError, RuntimeError, IndexError, TypeError) as error:
        raise InstanceError(
            f"this is not a valid VRPLIB, Solomon or Kilby file, nor one of pairs: {error}"
        ) from None
    if unknown := sorted(fields.keys() - _UNDERSTOOD):
        raise InstanceError(f"{', '.join(unknown).upper()} is not supported")
    return fields


def _parse_kilby(text: str) -> dict[str, Any]:
    header = dict(re.findall(r"^(\w+):\s*(.*)$", text, re.MULTILINE))
    sections = dict(re.findall(r"^(\w+_SECTION)\n((?:[-\d].*\n?|\n)*)", text, re.MULTILINE))

    def table(name: str) -> Any:
        if not sections.get(name, "").strip():
            raise InstanceError(f"there is no {name}")
        rows = np.loadtxt(sections[name].splitlines(), ndmin=2)
        return rows[np.argsort(rows[:, 0]), 1:]

    def by_visit(name: str) -> Any:
        return np.append(0.0, table(name)[:, 0])

    if missing := {"CAPACITIES", "NUM_VEHICLES", "NUM_VISITS"} - header.keys():
        raise InstanceError(f"there is no {min(missing)}")
    day = table("DEPOT_TIME_WINDOW_SECTION")[0, 1]
    return {
        "dimension": int(header["NUM_VISITS"]) + 1,
        "node_coord": table("LOCATION_COORD_SECTION")[
            by_visit("VISIT_LOCATION_SECTION").astype(int)
        ],
        "demand": abs(by_visit("DEMAND_SECTION")),
        "service_time": by_visit("DURATION_SECTION"),
        "arrival": by_visit("TIME_AVAIL_SECTION") / day,
        "capacity": header["CAPACITIES"],
        "vehicles": header["NUM_VEHICLES"],
        "distance": day,
        "vehicles_reload_depot": True,
    }
