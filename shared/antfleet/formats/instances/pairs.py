"""Pickup and delivery instances as VRPLIB's fields, with `origin`: each node's pickup, or 0."""

import re
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray

# The courier days' base, and how many vehicles the published runs had for each 100 requests.
COURIER_BASE = (20.0, 30.0)
COURIERS = {100: 40, 500: 150}
# They were planned this often, in minutes.
COURIER_INTERVAL = 15


def parse_pairs(text: str) -> dict[str, Any] | None:
    """Returns None if the text is in none of the three formats. Raises ValueError if it is bad."""
    lines = [line for line in text.splitlines() if line]
    if "Number of requests is" in text:
        return _mitrovic_minic([line for line in lines if line[0].isdigit()], text)
    if "NODES" in lines and "EDGES" in lines:
        return _sartori_buriol(lines)
    if re.fullmatch(r"\d+\s+\d+\s+[\d.]+", lines[0]):
        vehicles, capacity, _ = lines[0].split()
        return _nodes(lines[1:]) | {"vehicles": vehicles, "capacity": capacity}
    return None


def _table(lines: list[str], width: int) -> NDArray[np.float64]:
    if not lines or any(len(line.split()) != width for line in lines):
        raise ValueError(f"each row must have {width} numbers")
    return np.loadtxt(lines, ndmin=2)


def _nodes(lines: list[str]) -> dict[str, Any]:
    """Reads Li and Lim's rows: id, x, y, load, opens, closes, service, pickup and delivery."""
    rows = _table(lines, 9)
    ids, pickups, deliveries = rows[:, [0, 7, 8]].astype(int).T
    if ids.tolist() != list(range(len(rows))) or max(pickups.max(), deliveries.max()) >= len(rows):
        raise ValueError("the nodes must be numbered from 0, and all be there")
    partners = np.maximum(pickups, deliveries)
    is_sound = (partners[partners] == ids) & (rows[partners, 3] == -rows[:, 3]) & (partners > 0)
    if not is_sound[1:].all():
        raise ValueError(f"node {np.argmin(is_sound[1:]) + 1} and its partner do not match")
    return {
        "node_coord": rows[:, 1:3],
        "demand": np.where(pickups > 0, -rows[:, 3], 0),
        "time_window": rows[:, 4:6],
        "service_time": rows[:, 6],
        "origin": pickups,
    }


def _sartori_buriol(lines: list[str]) -> dict[str, Any]:
    nodes, edges = lines.index("NODES"), lines.index("EDGES")
    header = dict(re.findall(r"^([\w-]+) ?: *(.*)$", "\n".join(lines[:nodes]), re.MULTILINE))
    fields = _nodes(lines[nodes + 1 : edges])
    minutes = _table([line for line in lines[edges + 1 :] if line != "EOF"], edges - nodes - 1)
    return fields | {
        "node_coord": fields["node_coord"][:, ::-1],
        "edge_weight_type": "EXPLICIT",
        "edge_weight": minutes,
        **({"capacity": header["CAPACITY"]} if "CAPACITY" in header else {}),
    }


def _mitrovic_minic(lines: list[str], text: str) -> dict[str, Any]:
    """Each row has a number, a time of arrival, and service, place and window of both ends."""
    rows = _table(lines, 12)
    if f"Number of requests is {len(rows)}\n" not in text:
        raise ValueError(f"there are {len(rows)} requests, which is not the number that it states")
    windows = max(1, ceil((rows[:, 11] + rows[:, 7]).max() / COURIER_INTERVAL))
    horizon = windows * COURIER_INTERVAL
    ends = np.vstack([[0, *COURIER_BASE, 0, horizon], rows[:, 2:7], rows[:, 7:12]])
    count = len(rows)
    return {
        "node_coord": ends[:, 1:3],
        "demand": np.zeros(len(ends)),
        "time_window": ends[:, 3:5],
        "service_time": ends[:, 0],
        "origin": np.append(np.zeros(count + 1, int), np.arange(1, count + 1)),
        "capacity": 1,
        "vehicles": COURIERS.get(count, count),
        "is_open": True,
        "arrival": np.concatenate([[0], rows[:, 1], rows[:, 1]]) / horizon,
        "protocol": (windows, 1.0),
    }
