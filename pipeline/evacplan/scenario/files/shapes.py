"""Files from a GIS: GeoPackage, Shapefile and KML."""

import codecs
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from evacplan.errors import InputError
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
from evacplan.support.confinement import allowed
from evacplan.support.disk import scratch_folder
from evacplan.support.limits import MAX_ROWS, MAX_TABLE_BYTES, require_size

# GDAL goes by content, and some of its other formats point at further files or addresses.
_MAGIC = {".gpkg": b"SQLite format 3", ".shp": b"\0\0\x27\x0a"}
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_KML_TIMES = ("timestamp", "begin", "end")
"""GDAL gives every KML file these columns, filled or not."""
_WIDER = {"shift_jis": "cp932", "gb2312": "gb18030", "gbk": "gb18030", "euc_kr": "cp949"}
"""What Windows really writes under these names."""


def read_gis(path: Path, spec: FileSpec) -> Sheet:
    """Read a GeoPackage, a Shapefile or KML; the last two may be zipped."""
    suffix = path.suffix.lower()
    if suffix == ".gpkg":
        return read_layers(path, path, spec, [])
    if suffix in (".zip", ".kmz"):
        files = {name: data for name, data in unzip(path).items() if "__MACOSX" not in name}
    else:
        parts = _SHAPEFILE_PARTS if suffix == ".shp" else (suffix,)
        beside = [p for p in path.parent.iterdir() if p.stem == path.stem]
        beside = [allowed(p) for p in beside if p.suffix.lower() in parts]
        require_size(path, sum(part.stat().st_size for part in beside), MAX_TABLE_BYTES)
        files = {part.name: part.read_bytes() for part in beside}
    mains = _layers_among(list(files))
    main = mains[choose_part(path, "layer", spec.layer if len(mains) > 1 else None, list(mains))]
    own = {
        part.suffix.lower(): data
        for name, data in files.items()
        if (part := PurePosixPath(name)).with_suffix("") == main.with_suffix("")
    }
    notes: list[str] = []
    with scratch_folder() as scratch:
        copy = scratch / f"copy{main.suffix.lower()}"
        if copy.suffix == ".kml":
            copy.write_bytes(_plain_kml(path, own[".kml"], spec, notes))
            folder = spec if len(mains) == 1 else spec.model_copy(update={"layer": None})
            return read_layers(copy, path, folder, notes)
        for ending, data in _whole_shapefile(path, own).items():
            copy.with_suffix(ending).write_bytes(data)
        encoding = _table_encoding(path, own, spec, notes)
        if encoding:
            # GDAL knows other names for code pages than Python, so it only hands on the bytes.
            copy.with_suffix(".cpg").write_text("ISO-8859-1", encoding="ascii")
        sheet = read_layers(copy, path, spec, notes)
    return _decoded(sheet, encoding, path) if encoding else sheet


def _layers_among(names: list[str]) -> dict[str, PurePosixPath]:
    """The main files by their layers' names, which have the folder in them where they must."""
    mains = [PurePosixPath(name) for name in names if name.lower().endswith((".shp", ".kml"))]
    stems = Counter(main.stem for main in mains)
    bare = Counter(main.with_suffix("") for main in mains)
    return {
        main.stem if stems[main.stem] == 1 else str(short if bare[short] == 1 else main): main
        for main, short in ((main, main.with_suffix("")) for main in mains)
    }


def in_degrees(geometries: list[Any], crs: Any, path: Path) -> list[Any]:
    """The geometries in two dimensions and in WGS 84, with the longitude first."""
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
        raise damaged(path, "it does not begin with <kml>")
    return text.encode()


def _whole_shapefile(path: Path, parts: dict[str, bytes]) -> dict[str, bytes]:
    if missing := [part for part in (".shx", ".dbf") if part not in parts]:
        raise InputError(
            f"{path}: its {missing[0]} file is missing. A Shapefile's parts go together."
        )
    return {part: data for part, data in parts.items() if part in _SHAPEFILE_PARTS}


def _table_encoding(
    path: Path, parts: dict[str, bytes], spec: FileSpec, notes: list[str]
) -> str | None:
    """Python's name for a Shapefile's code page. None if its head has a code, which GDAL knows."""
    table, marked = parts[".dbf"], parts.get(".cpg", b"").decode("ascii", "ignore").strip()
    if spec.encoding and not _codec(spec.encoding):
        raise InputError(f'{path}: "{spec.encoding}" is no known encoding. Try "cp1252".')
    if stated := _codec(spec.encoding or marked):
        return stated
    if not marked and table[29:30] not in b"\0\x57":
        return None
    # Its headings and text show which, without its binary head.
    head = int.from_bytes(table[8:10], "little")
    names = b" ".join(table[k : k + 11].rstrip(b"\0") for k in range(32, head - 1, 32))
    return encoding_of(names + b"\n" + re.sub(rb"[\0 ]+", b" ", table[head:]), path, None, notes)


def _codec(name: str) -> str | None:
    """Python's codec for one of its own names, or for Esri's such as "ANSI 1252" and "88591"."""
    name = re.sub(r"^8859[-_]?", "iso8859-", re.sub(r"^(ansi|oem) *", "", name.lower()))
    name = f"cp{name}" if name.isdigit() else name
    try:
        b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        return None
    known = codecs.lookup(name).name
    return _WIDER.get(known, known)


def _decoded(sheet: Sheet, encoding: str, path: Path) -> Sheet:
    """A sheet whose text was read byte for byte, in its true code page."""
    decoder = codecs.getincrementaldecoder(encoding)

    def text(cell: Any, place: str) -> Any:
        if not isinstance(cell, str) or cell.isascii():
            return cell
        try:
            # A field's width can cut its last character in two, which is then left out.
            return decoder().decode(cell.encode("latin-1"))
        except UnicodeError:
            raise InputError(
                f"{path}, {place}: not {encoding} text. Name its code page, as in "
                'encoding = "cp1252".'
            ) from None

    rows = [
        replace(row, cells=[text(cell, f"feature {row.number}") for cell in row.cells])
        for row in sheet.rows
    ]
    return replace(sheet, header=[text(x, "its headings") for x in sheet.header], rows=rows)


@contextmanager
def _without_overlays() -> Iterator[None]:
    """Have GDAL skip pictures in KML, whose frames it would take for polygons."""
    import pyogrio

    option = "LIBKML_READ_GROUND_OVERLAY"
    before = pyogrio.get_gdal_config_option(option)
    pyogrio.set_gdal_config_options({option: False})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({option: before})


def read_layers(
    source: Path, path: Path, spec: FileSpec, notes: list[str], driver: str | None = None
) -> Sheet:
    """The features of `source`, as GDAL reads them. Messages name `path`, the user's file."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    with source.open("rb") as file:
        if not file.read(16).startswith(_MAGIC.get(source.suffix.lower(), b"")):
            raise damaged(path, "its first bytes are wrong")
    records, crs = list[tuple[dict[str, Any], Any]](), None
    try:
        with warnings.catch_warnings(action="ignore"), _without_overlays():
            address = f"{driver}:{source}" if driver else source
            layers = [name for name, kind in pyogrio.list_layers(address) if kind]
            # KML's layers are only its folders.
            if source.suffix.lower() == ".gpkg" or (source.suffix == ".kml" and spec.layer):
                layers = [choose_part(path, "layer", spec.layer, layers)]
            for layer in layers:
                meta, _, shapes, columns = pyogrio.raw.read(
                    address, layer, max_features=MAX_ROWS + 1, datetime_as_string=True
                )
                require_rows(path, len(records) + len(shapes))
                cells, crs = [column.tolist() for column in columns], meta["crs"]
                for row, geometry in enumerate(shapely.from_wkb(shapes, on_invalid="fix")):
                    values = zip(meta["fields"], cells, strict=True)
                    records.append(({key: own[row] for key, own in values}, geometry))
    except (DataLayerError, DataSourceError, UnicodeError) as error:
        raise damaged(path, str(error).replace(str(source), path.name)) from error
    for key in _KML_TIMES if source.suffix == ".kml" else ():
        if not any(own.get(key) for own, _ in records):
            records = [({k: x for k, x in own.items() if k != key}, at) for own, at in records]
    return feature_sheet(records, crs, notes)


def feature_sheet(records: list[tuple[dict[str, Any], Any]], crs: Any, notes: list[str]) -> Sheet:
    """A sheet from pairs of attributes and a geometry."""
    header = list(dict.fromkeys(key for values, _ in records for key in values))
    rows = [
        Row(number, [values.get(key) for key in header], geometry or None)
        for number, (values, geometry) in enumerate(records, 1)
    ]
    return Sheet(header, rows, True, crs, notes)
