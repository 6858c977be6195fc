"""A plan as CSV for a spreadsheet, or as GeoJSON for a map."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import orjson

from antfleet.formats.json.values import enum_words
from antfleet.model import fleet_settings, sites
from antfleet.travel.geometry import point_of
from antfleet.v1.fleet_pb2 import Fleet, Vehicle
from antfleet.v1.location_pb2 import Location
from antfleet.v1.plan_pb2 import STOP_KIND_DEPOT, Plan, Reason, Status, StopKind

_COLUMNS = (
    *("vehicle_id", "trip", "stop", "kind", "order_id", "status", "leave", "arrive", "finish"),
    *("late", "distance_meters", "reason", "detail"),
)
_METADATA = "metadata."
_FREE_TEXT = {"vehicle_id", "order_id", "detail"}
# What a spreadsheet would run as a formula, or would turn into a number, a date or a truth value.
_NOT_KEPT_AS_TEXT = re.compile(
    r"(?![1-9]\d{0,10}$)(\s*[-+=@'].*|[-\d\s.,:/%$()]+(e[-+]?\d+|[ap]m)?|true|false"
    r"|(\d+\W?)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-\d\s,/]*)",
    re.IGNORECASE | re.DOTALL,
)
_KINDS, _STATUSES, _REASONS = (enum_words(enum.DESCRIPTOR) for enum in (StopKind, Status, Reason))

Properties = dict[str, Any]


def write_plan(path: Path, plan: Plan, fleet: Fleet) -> None:
    """Writes the plan in the format that the file's name ends in, or raises ValueError."""
    check_export_path(path)
    path.write_bytes(_WRITERS[path.suffix.lower()](plan, fleet))


def check_export_path(path: Path) -> None:
    if path.suffix.lower() not in _WRITERS:
        raise ValueError(f"{path}: a plan is written as {' or '.join(_WRITERS)}")


def plan_csv(plan: Plan, fleet: Fleet) -> bytes:
    """Returns a row for each stop and each unassigned order, after a byte-order mark for Excel."""
    axes = ("lat", "lon") if fleet_settings.is_geographic(fleet) else ("x", "y")
    text = io.StringIO()
    entries = list(_entries(plan, fleet))
    keys = sorted({key for _, properties in entries for key in properties.get("metadata", ())})
    described = [f"{_METADATA}{key}" for key in keys]
    writer = csv.DictWriter(text, (*_COLUMNS[:5], *axes, *_COLUMNS[5:], *described))
    writer.writeheader()
    for location, properties in entries:
        properties |= {
            _METADATA + key: text for key, text in properties.pop("metadata", {}).items()
        }
        row = {name: _as_cell(name, value) for name, value in properties.items()}
        writer.writerow(row | {axis: getattr(location, axis) for axis in axes})
    return text.getvalue().encode("utf-8-sig")


def plan_geojson(plan: Plan, fleet: Fleet) -> bytes:
    """Returns a point for each depot, origin and order, and a line for each vehicle."""
    features = [
        _feature("Point", point_of(place), {"kind": "depot"} | ({"depot_id": name} if name else {}))
        for name, place in sites.depots_of(fleet).items()
    ]
    vehicles = {vehicle.id: vehicle for vehicle in fleet.vehicles}
    for assignment in plan.assignments:
        if assignment.stops:
            start = sites.start_of(fleet, vehicles.get(assignment.vehicle_id, Vehicle()))
            places = [start, *(stop.location for stop in assignment.stops)]
            route = {
                "kind": "route",
                "vehicle_id": assignment.vehicle_id,
                "distance_meters": round(assignment.distance_meters, 1),
                **_metadata(assignment.metadata),
            }
            features.append(_feature("LineString", list(map(point_of, places)), route))
    features += [
        _feature("Point", point_of(location), properties)
        for location, properties in _entries(plan, fleet)
        if properties["order_id"]
    ]
    collection = {"type": "FeatureCollection", "features": features}
    return orjson.dumps(collection, option=orjson.OPT_APPEND_NEWLINE)


_WRITERS = {".csv": plan_csv, ".geojson": plan_geojson}


def _entries(plan: Plan, fleet: Fleet) -> Iterator[tuple[Location, Properties]]:
    zone = fleet_settings.time_zone(fleet)
    for assignment in plan.assignments:
        trip = 1
        for number, stop in enumerate(assignment.stops, start=1):
            times = {"leave": stop.leave, "arrive": stop.arrive, "finish": stop.finish}
            properties = {
                "vehicle_id": assignment.vehicle_id,
                "trip": trip,
                "stop": number,
                "kind": _KINDS[stop.kind],
                "order_id": stop.order_id,
                "status": _STATUSES[stop.status],
                **{n: t.ToDatetime(zone).isoformat(timespec="seconds") for n, t in times.items()},
                "late": stop.late,
                "distance_meters": round(stop.distance_meters, 1),
            }
            yield stop.location, properties | _metadata(stop.metadata)
            trip += stop.kind == STOP_KIND_DEPOT
    for left_out in plan.unassigned:
        why = {"reason": _REASONS[left_out.reason], "detail": left_out.detail}
        order = {"kind": "order", "order_id": left_out.order_id, "status": "unassigned"}
        yield left_out.location, order | why | _metadata(left_out.metadata)


def _metadata(metadata: Mapping[str, str]) -> Properties:
    return {"metadata": dict(sorted(metadata.items()))} if metadata else {}


def _as_cell(column: str, value: object) -> object:
    is_free_text = column in _FREE_TEXT or column.startswith(_METADATA)
    if is_free_text and _NOT_KEPT_AS_TEXT.fullmatch(str(value)):
        return f"'{value}"
    return str(value).lower() if isinstance(value, bool) else value


def _feature(shape: str, coordinates: object, properties: Properties) -> Properties:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
