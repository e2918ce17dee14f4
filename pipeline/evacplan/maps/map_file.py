"""Checking and unpacking a map file, whatever its form."""

import bz2
import gzip
import os
import re
import xml.etree.ElementTree as ET
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path
from xml.parsers import expat

from evacplan.errors import InputError
from evacplan.maps.forms.elements import copy_if_sorted, write_sorted
from evacplan.maps.forms.osmtext import from_json, from_xml
from evacplan.support.cache import cache_folder, file_sha256
from evacplan.support.confinement import is_confined
from evacplan.support.disk import scratch_folder, writing
from evacplan.support.limits import (
    MAX_MAP_BYTES,
    MAX_MAP_RATIO,
    MAX_PBF_BYTES,
    MAX_TABLE_BYTES,
    require_size,
)
from evacplan.support.progress import log

_KINDS = {
    "osm": "an OpenStreetMap file, which goes in network.osm",
    "graphml": "a GraphML file, which goes in network.osm",
    "net": "a SUMO network, which goes in network.sumo",
}
_MAX_BYTES = {"pbf": MAX_PBF_BYTES, "json": MAX_TABLE_BYTES, "graphml": MAX_TABLE_BYTES}
"""JSON and GraphML are held in memory whole, as tables are."""
_NETWORK_TAGS = {
    "net", "location", "type", "restriction", "meso", "preference", "edge", "lane", "neigh",
    "stopOffset", "param", "tlLogic", "phase", "condition", "assignment", "function", "junction",
    "request", "connection", "conflict", "prohibition", "roundabout", "taz", "tazSource", "tazSink",
}  # fmt: skip
_BARE = "osm,add_metadata=false"
_UNUSUAL = [
    re.compile(sign)
    for sign in (
        *(rb"action\s*=", rb"visible\s*=\s*.f", rb"<(?:remark|error|changeset)", rb"\x00"),
        *(rb"<(?:nd|member)\s[^>]*lat", rb"\.\d{8}"),
    )
]
"""What osmium would overlook, or round in its own way."""


def unpack_osm(path: Path, target: Path) -> None:
    """Write a map as plain OSM XML, the same whatever its form and the order of its elements.

    Nodes come first, then ways, then relations, each once and by id as osmium sorts them:
    -1, -2, ..., 1, 2, .... Deleted elements, versions and authors are left out. Ids are kept, and
    osmium's `with_locations` does not find nodes with negative ones.
    """
    form = form_of(path)
    if form not in ("osm", "pbf", "json", "graphml"):
        raise _wrong_kind(path, form, "osm")
    gaps: list[str] = []
    with scratch_folder() as scratch:
        plain = _uncompressed(path, scratch / "map", _MAX_BYTES.get(form, MAX_MAP_BYTES))
        with _reading(path):
            if form == "pbf":
                _unpack_pbf(plain, path, scratch, target)
            elif form == "graphml":
                from evacplan.maps.forms.graphml import from_graphml

                write_sorted(from_graphml(plain, path, gaps), target)
            elif form == "json":
                write_sorted(from_json(plain, path, gaps), target)
            elif not _copy_ordinary_xml(plain, scratch, target):
                write_sorted(from_xml(plain, path, gaps), target)
    if gaps:
        with writing(_gaps_file(path)) as partial:
            partial.write_text("\n".join(gaps), encoding="utf-8")
        warn_of_gaps(path)


def warn_of_gaps(path: Path) -> None:
    """Warn of what the map's file format lacks, such as turn bans.

    `unpack_osm` records that, so the warning also comes when the network is in the cache.
    """
    if cache_folder("gaps").is_dir() and (file := _gaps_file(path)).is_file():
        for gap in file.read_text(encoding="utf-8").splitlines():
            log.warning("%s: %s", path.name, gap)


def _gaps_file(path: Path) -> Path:
    return cache_folder("gaps") / f"{file_sha256(path)}.txt"


def unpack_xml(path: Path, root: str, target: Path) -> None:
    """Copy a file without its compression, checking that it is whole XML under `root`."""
    if (form := form_of(path)) != root:
        raise _wrong_kind(path, form, root)
    parser = expat.ParserCreate()
    if root == "net" and is_confined():
        parser.StartElementHandler = lambda tag, keys: _require_only_roads(path, tag, keys)
    with target.open("wb") as copy, _reading(path):
        for chunk in _chunks(path, MAX_MAP_BYTES):
            parser.Parse(chunk)
            copy.write(chunk)
        parser.Parse(b"", True)


def _require_only_roads(path: Path, tag: str, keys: dict[str, str]) -> None:
    """SUMO would read or write any file that a network names, as for a detector's output."""
    names_file = keys.get("key") == "file" or re.search(r"[/\\]", keys.get("projParameter", ""))
    if tag not in _NETWORK_TAGS or names_file:
        raise InputError(
            f"{path}: its <{tag:.40}> may name other files, so this network is not opened in the "
            "browser. Take that out, or use the command line."
        )


def form_of(path: Path) -> str:
    """What a file holds under any compression: "pbf", "json", or the name of its XML root."""
    tags: list[str] = []

    def refuse_doctype(*_: object) -> None:
        raise InputError(f"{path}: this is no plain map: it has a DOCTYPE declaration.")

    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, _: tags.append(tag)
    parser.StartDoctypeDeclHandler = refuse_doctype
    with _reading(path):
        for number, chunk in enumerate(_chunks(path, MAX_MAP_BYTES, 2**12)):
            if number == 0 and b"OSMHeader" in chunk[:32]:
                return "pbf"
            if number == 0 and chunk.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
                return "json"
            parser.Parse(chunk)
            if tags:
                break
        else:
            parser.Parse(b"", True)
    return tags[0]


def without_header(xml: bytes) -> bytes:
    """Drop netconvert's opening comment, whose date would make equal networks differ."""
    return re.sub(rb"<!--.*?-->\s*", b"", xml, count=1, flags=re.DOTALL)


def _unpack_pbf(file: Path, path: Path, scratch: Path, target: Path) -> None:
    has_history = _through_osmium(file, "pbf", scratch / "bare", _BARE)
    if has_history or not copy_if_sorted(scratch / "bare", target):
        (scratch / "bare").unlink()
        _through_osmium(file, "pbf", scratch / "versions", "osh,add_metadata=version")
        write_sorted(from_xml(scratch / "versions", path, []), target)


def _copy_ordinary_xml(file: Path, scratch: Path, target: Path) -> bool:
    """Unpack XML through osmium, which is several times as quick. Returns whether that worked."""
    with file.open("rb") as source:
        while text := source.read(2**22):
            if any(sign.search(text) for sign in _UNUSUAL):
                return False
            if len(text) == 2**22:
                source.seek(-(2**10), os.SEEK_CUR)  # A sign may lie across the cut.
    try:
        _through_osmium(file, "osm", scratch / "bare", _BARE)
    except (RuntimeError, ValueError, IndexError):
        return False
    return copy_if_sorted(scratch / "bare", target)


def _through_osmium(source: Path, form: str, target: Path, options: str) -> bool:
    """Write the map in another form. Returns whether it says that it holds old versions."""
    import osmium

    with (
        osmium.io.Reader(osmium.io.File(str(source), form)) as reader,
        osmium.SimpleWriter(osmium.io.File(str(target), options)) as writer,
    ):
        has_history = bool(reader.header().has_multiple_object_versions)
        try:
            osmium.apply(reader, writer)
        except osmium.InvalidLocationError as error:
            raise ValueError(error) from error
    return has_history


def _uncompressed(path: Path, spare: Path, limit: int) -> Path:
    """The file itself, or a decompressed copy. Its size is checked before any time goes into it."""
    require_size(path, path.stat().st_size, limit)
    if not _head(path).startswith((b"\x1f\x8b", b"BZh")):
        return path
    with spare.open("wb") as copy:
        copy.writelines(_chunks(path, limit))
    return spare


def _chunks(path: Path, limit: int, length: int = 2**20) -> Iterator[bytes]:
    size = path.stat().st_size
    require_size(path, size, limit)
    limit = min(limit, max(MAX_MAP_RATIO * size, 50 * 10**6))
    with _open(path) as source:
        while True:
            try:
                chunk = source.read(length)
            except (EOFError, OSError, zlib.error) as error:
                raise _damaged(path, error) from error
            if not chunk:
                return
            require_size(path, source.tell(), limit, unpacked=True)
            yield chunk


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    """Report any failure to parse the map as a damaged file."""
    try:
        yield
    except InputError:
        raise
    except KeyError as error:
        raise _damaged(path, f"{error} is missing") from error
    except (
        expat.ExpatError,
        ET.ParseError,
        LookupError,
        OverflowError,
        RuntimeError,
        TypeError,
        ValueError,
    ) as error:
        raise _damaged(path, error) from error


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        head = file.read(32)
    if not head:
        raise InputError(f"{path}: the map is empty. Download or export it again.")
    return head


def _open(path: Path) -> BufferedIOBase:
    head = _head(path)
    if head.startswith(b"\x1f\x8b"):
        return gzip.open(path)
    return bz2.open(path) if head.startswith(b"BZh") else path.open("rb")


def _wrong_kind(path: Path, form: str, wanted: str) -> InputError:
    kind = _KINDS.get(
        "osm" if form in ("pbf", "json") else form,
        f"no map: it begins with <{form}>, not <{wanted}>",
    )
    return InputError(f"{path}: this is {kind}.")


def _damaged(path: Path, cause: object) -> InputError:
    return InputError(
        f"{path}: the map is cut off or damaged ({cause}). Download or export it again."
    )
