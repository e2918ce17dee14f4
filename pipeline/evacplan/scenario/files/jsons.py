"""Shapes in JSON: GeoJSON, Esri JSON and TopoJSON."""

import json
from pathlib import Path
from typing import Any

import shapely
from shapely.geometry import shape

from evacplan.errors import InputError
from evacplan.scenario.files.shapes import feature_sheet, read_layers
from evacplan.scenario.files.sheet import FileSpec, Sheet, choose_part, require_rows
from evacplan.scenario.files.text import decode
from evacplan.support.disk import scratch_folder
from evacplan.support.limits import MAX_CORNERS, require_shallow, too_deep

_ESRI_TYPES = {"rings": "Polygon", "paths": "Polyline", "points": "Multipoint", "x": "Point"}
_MALFORMED = (AttributeError, LookupError, TypeError, ValueError, shapely.errors.ShapelyError)


def read_json(path: Path, spec: FileSpec) -> Sheet:
    notes: list[str] = []
    try:
        document = json.loads(decode(path.read_bytes(), path, spec.encoding, notes))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}.") from None
    except RecursionError:
        raise too_deep(path) from None
    require_shallow(document, path)
    known = {"type", "features", *_ESRI_TYPES}
    if not isinstance(document, dict) or not known & document.keys():
        raise InputError(
            f"{path}: this is JSON, but not GeoJSON, Esri JSON or TopoJSON. Export it as one of "
            "those, or as CSV."
        )
    tables = (document, document.get("properties"))
    if any(isinstance(x, dict) and x.get("exceededTransferLimit") for x in tables):
        notes.append(
            f"{path.name} holds only a part of its layer: the server says exceededTransferLimit. "
            "Download the rest, or ask for a smaller area."
        )
    is_topology = document.get("type") == "Topology"
    if "type" in document and not is_topology:
        return _read_geojson(path, document, notes)
    try:
        return (_read_topojson if is_topology else _read_esri)(path, document, spec, notes)
    except InputError:
        raise
    except _MALFORMED as error:
        kind = "TopoJSON" if is_topology else "Esri JSON"
        raise InputError(f"{path}: not valid {kind} ({error!r:.80}).") from None


def _read_geojson(path: Path, document: dict[str, Any], notes: list[str]) -> Sheet:
    lone = document if document["type"] == "Feature" else {"geometry": document}
    features = document.get("features", [lone])
    require_rows(path, len(features) if isinstance(features, list) else 0)
    records = []
    try:
        for feature in features:
            geometry = feature.get("geometry") and shape(feature["geometry"])
            records.append((dict(feature.get("properties") or {}), geometry))
        crs = (document.get("crs") or {}).get("properties", {})
        named = crs.get("name") or crs.get("code")
    except _MALFORMED as error:
        raise InputError(
            f"{path}, feature {len(records) + 1}: not valid GeoJSON ({error})."
        ) from None
    return feature_sheet(records, named, notes)


def _read_esri(path: Path, document: dict[str, Any], spec: FileSpec, notes: list[str]) -> Sheet:
    """Read Esri JSON. GDAL sorts rings into shells and holes; attributes stay as written."""
    features = document.get("features", [{"geometry": document}])
    require_rows(path, len(features))
    shapes = [feature.get("geometry") or {} for feature in features]
    for number, own in enumerate(shapes, 1):
        if own and not own.keys() & _ESRI_TYPES.keys():
            raise InputError(
                f"{path}, feature {number}: only points, paths and rings are read. Export it "
                "with its curves as straight pieces."
            )
    geometries: list[Any] = [None] * len(features)
    for key, kind in _ESRI_TYPES.items():
        if numbers := [k for k, own in enumerate(shapes) if own.get(key) not in (None, [], "NaN")]:
            bare = {
                "geometryType": f"esriGeometry{kind}",
                "fields": [],
                "features": [{"geometry": shapes[k], "attributes": {}} for k in numbers],
            }
            rows = _through_gdal("ESRIJSON", bare, path, spec, notes).rows
            for number, row in zip(numbers, rows, strict=True):
                geometries[number] = row.geometry
    system: Any = next(filter(None, (x.get("spatialReference") for x in [document, *shapes])), {})
    attributes = [dict(feature.get("attributes") or {}) for feature in features]
    return feature_sheet(list(zip(attributes, geometries, strict=True)), _esri_crs(system), notes)


def _esri_crs(system: dict[str, Any]) -> Any:
    if code := system.get("latestWkid") or system.get("wkid"):
        return f"{'EPSG' if code < 32_768 else 'ESRI'}:{code}"
    return system.get("wkt")


def _read_topojson(path: Path, document: dict[str, Any], spec: FileSpec, notes: list[str]) -> Sheet:
    chosen = document["objects"][choose_part(path, "layer", spec.layer, list(document["objects"]))]
    members = chosen.get("geometries", [chosen])
    require_rows(path, len(members))
    # A small file can use one long arc very many times.
    arcs, corners = document.get("arcs", []), 0
    waiting = [member.get("arcs", []) for member in members]
    while waiting:
        if isinstance(item := waiting.pop(), list):
            waiting += item
        elif (corners := corners + len(arcs[max(item, ~item)])) > MAX_CORNERS:
            raise InputError(f"{path}: its shapes have more than {MAX_CORNERS:,} corners.")
    numbers = [k for k, member in enumerate(members) if member.get("type")]
    shapes = [{x: members[k].get(x) for x in ("type", "arcs", "coordinates")} for k in numbers]
    bare = {key: document[key] for key in ("type", "transform") if key in document} | {
        "arcs": arcs,
        "objects": {"layer": {"type": "GeometryCollection", "geometries": shapes}},
    }
    rows = _through_gdal("TopoJSON", bare, path, spec, notes).rows if shapes else []
    geometries = {number: row.geometry for number, row in zip(numbers, rows, strict=True)}
    records = [
        ({"id": member["id"]} if "id" in member else {}) | (member.get("properties") or {})
        for member in members
    ]
    crs = (document.get("crs") or {}).get("properties", {}).get("name")
    return feature_sheet([(x, geometries.get(k)) for k, x in enumerate(records)], crs, notes)


def _through_gdal(
    driver: str, document: dict[str, Any], path: Path, spec: FileSpec, notes: list[str]
) -> Sheet:
    with scratch_folder() as scratch:
        copy = scratch / "copy.json"
        copy.write_text(json.dumps(document), encoding="utf-8")
        return read_layers(copy, path, spec, notes, driver)
