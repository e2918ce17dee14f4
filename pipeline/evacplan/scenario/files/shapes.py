"""Files from a GIS: GeoJSON, GeoPackage, Shapefile and KML."""

import json
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from shapely.geometry import shape

from evacplan.disk import scratch_folder
from evacplan.errors import InputError
from evacplan.limits import MAX_ROWS, MAX_TABLE_BYTES, require_size
from evacplan.scenario.files.sheet import (
    FileSpec,
    Row,
    Sheet,
    choose_part,
    damaged,
    refuse_doctype,
    require_rows,
    unzip,
)
from evacplan.scenario.files.text import decode, encoding_of

# GDAL goes by content, and some of its other formats point at further files or addresses.
_MAGIC = {".gpkg": b"SQLite format 3", ".shp": b"\0\0\x27\x0a"}
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def read_geojson(path: Path, spec: FileSpec) -> Sheet:
    notes: list[str] = []
    try:
        document = json.loads(decode(path.read_bytes(), path, spec.encoding, notes))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}.") from None
    except RecursionError as error:
        raise damaged(path, error) from None
    if not isinstance(document, dict) or "type" not in document:
        raise InputError(f"{path}: this is JSON, but not GeoJSON. Export it as GeoJSON or CSV.")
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
    except (
        AttributeError,
        LookupError,
        TypeError,
        ValueError,
        shapely.errors.ShapelyError,
    ) as error:
        raise InputError(
            f"{path}, feature {len(records) + 1}: not valid GeoJSON ({error})."
        ) from None
    return _sheet(records, named, notes)


def read_gis(path: Path, spec: FileSpec) -> Sheet:
    """A GeoPackage, a Shapefile or KML; the last two also zipped."""
    suffix = path.suffix.lower()
    if suffix == ".gpkg":
        return _read_layers(path, path, spec, [])
    if suffix in (".zip", ".kmz"):
        files = {name: data for name, data in unzip(path).items() if "__MACOSX" not in name}
    else:
        parts = _SHAPEFILE_PARTS if suffix == ".shp" else (suffix,)
        beside = [p for p in path.parent.iterdir() if p.stem == path.stem]
        beside = [p for p in beside if p.suffix.lower() in parts]
        require_size(path, sum(part.stat().st_size for part in beside), MAX_TABLE_BYTES)
        files = {part.name: part.read_bytes() for part in beside}
    mains = {Path(n).stem: Path(n) for n in files if n.lower().endswith((".shp", ".kml"))}
    wanted = spec.layer if len(mains) > 1 else None
    main = mains[choose_part(path, "layer", wanted, list(mains))]
    own = {Path(n).suffix.lower(): d for n, d in files.items() if Path(n).stem == main.stem}
    notes: list[str] = []
    with scratch_folder() as scratch:
        copy = scratch / f"copy{main.suffix.lower()}"
        if copy.suffix == ".kml":
            copy.write_bytes(_plain_kml(path, own[".kml"], spec, notes))
        else:
            for part, data in _whole_shapefile(path, own, spec, notes).items():
                copy.with_suffix(part).write_bytes(data)
        return _read_layers(copy, path, spec, notes)


def in_degrees(geometries: list[Any], crs: Any, path: Path) -> list[Any]:
    """Flat, and in WGS 84 with the longitude first."""
    flat = shapely.force_2d(np.array(geometries, object))
    if crs is None:
        return list(flat)
    try:
        change = Transformer.from_crs(CRS.from_user_input(crs), 4326, always_xy=True).transform
    except ProjError:
        raise InputError(
            f'{path}: unknown CRS {crs!r:.60}. Name one, as in crs = "EPSG:25832".'
        ) from None
    return list(shapely.transform(flat, lambda xy: np.column_stack(change(*xy.T))))


def _plain_kml(path: Path, data: bytes, spec: FileSpec, notes: list[str]) -> bytes:
    refuse_doctype(path, data)
    declared = re.match(rb"<\?xml[^>]*encoding=.([\w-]+)", data)
    encoding = spec.encoding or (declared[1].decode() if declared else None)
    text = re.sub(r"^\s*<\?xml.*?\?>", "", decode(data, path, encoding, notes))
    refuse_doctype(path, text.encode())
    if not re.match(r"\s*(<!--.*?-->\s*)*<(\w+:)?kml\b", text, re.DOTALL):
        raise damaged(path, ValueError("it does not begin with <kml>"))
    return text.encode()


def _whole_shapefile(
    path: Path, parts: dict[str, bytes], spec: FileSpec, notes: list[str]
) -> dict[str, bytes]:
    if missing := [part for part in (".shx", ".dbf") if part not in parts]:
        raise InputError(
            f"{path}: its {missing[0]} file is missing. A Shapefile's parts go together."
        )
    parts = {part: data for part, data in parts.items() if part in _SHAPEFILE_PARTS}
    if spec.encoding or not (".cpg" in parts or parts[".dbf"][29:30] not in b"\0\x57"):
        # The table names no code page. Its headings and text show which, without its binary head.
        table = parts[".dbf"]
        head = int.from_bytes(table[8:10], "little")
        names = b" ".join(table[k : k + 11].rstrip(b"\0") for k in range(32, head - 1, 32))
        text = names + b"\n" + re.sub(rb"[\0 ]+", b" ", table[head:])
        parts[".cpg"] = encoding_of(text, path, spec.encoding, notes).upper().encode()
    return parts


def _read_layers(source: Path, path: Path, spec: FileSpec, notes: list[str]) -> Sheet:
    """Messages name `path`, the file that the user gave."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    with source.open("rb") as file:
        if not file.read(16).startswith(_MAGIC.get(source.suffix.lower(), b"")):
            raise damaged(path, ValueError("its first bytes are wrong"))
    records, crs = list[tuple[dict[str, Any], Any]](), None
    try:
        with warnings.catch_warnings(action="ignore"):
            layers = [name for name, kind in pyogrio.list_layers(source) if kind]
            # KML's layers are only its folders.
            if source.suffix.lower() == ".gpkg" or (source.suffix == ".kml" and spec.layer):
                layers = [choose_part(path, "layer", spec.layer, layers)]
            for layer in layers:
                meta, _, shapes, columns = pyogrio.raw.read(
                    source, layer, max_features=MAX_ROWS + 1
                )
                require_rows(path, len(records) + len(shapes))
                cells, crs = [column.tolist() for column in columns], meta["crs"]
                for row, geometry in enumerate(shapely.from_wkb(shapes, on_invalid="fix")):
                    values = zip(meta["fields"], cells, strict=True)
                    records.append(({key: own[row] for key, own in values}, geometry))
    except (DataLayerError, DataSourceError, UnicodeError) as error:
        raise damaged(path, ValueError(str(error).replace(str(source), path.name))) from error
    return _sheet(records, crs, notes)


def _sheet(records: list[tuple[dict[str, Any], Any]], crs: Any, notes: list[str]) -> Sheet:
    header = list(dict.fromkeys(key for values, _ in records for key in values))
    rows = [
        Row(number, [values.get(key) for key in header], geometry or None)
        for number, (values, geometry) in enumerate(records, 1)
    ]
    return Sheet(header, rows, True, crs, notes)
