"""Checking and unpacking a map file, whatever its form."""

import bz2
import gzip
import re
import zlib
from io import BufferedIOBase
from pathlib import Path
from xml.parsers import expat

from evacplan.errors import InputError
from evacplan.limits import MAX_MAP_BYTES, MAX_MAP_RATIO, MAX_PBF_BYTES, require_size

_KINDS = {
    "osm": "an OpenStreetMap file, which goes in network.osm",
    "net": "a SUMO network, which goes in network.sumo",
}


def unpack_osm(path: Path, target: Path) -> None:
    """Write an OSM file as plain XML, which netconvert reads."""
    if b"OSMHeader" not in _head(path):
        return unpack_xml(path, "osm", target)
    import osmium

    require_size(path, path.stat().st_size, MAX_PBF_BYTES)
    try:
        with osmium.SimpleWriter(str(target)) as writer:
            osmium.apply(osmium.io.Reader(osmium.io.File(str(path), "pbf")), writer)
    except RuntimeError as error:
        raise _damaged(path, error) from error
    return None


def unpack_xml(path: Path, root: str, target: Path) -> None:
    """Copy a file without its compression, checking that it is whole XML under `root`."""

    def check_root(tag: str, _: object) -> None:
        if tag != root:
            kind = _KINDS.get(tag, f"no map: it begins with <{tag}>, not <{root}>")
            raise InputError(f"{path}: this is {kind}.")
        parser.StartElementHandler = None

    def refuse_doctype(*_: object) -> None:
        raise InputError(f"{path}: this is no plain map: it has a DOCTYPE declaration.")

    size = path.stat().st_size
    require_size(path, size, MAX_MAP_BYTES)
    limit = min(MAX_MAP_BYTES, max(MAX_MAP_RATIO * size, 50 * 10**6))
    parser = expat.ParserCreate()
    parser.StartElementHandler = check_root
    parser.StartDoctypeDeclHandler = refuse_doctype
    with _open(path) as source, target.open("wb") as copy:
        while True:
            try:
                chunk = source.read(2**20)
                parser.Parse(chunk, not chunk)
            except InputError:
                raise
            except (expat.ExpatError, EOFError, OSError, ValueError, zlib.error) as error:
                raise _damaged(path, error) from error
            if not chunk:
                return
            require_size(path, source.tell(), limit, unpacked=True)
            copy.write(chunk)


def without_header(xml: bytes) -> bytes:
    """Drop netconvert's opening comment, whose date would make equal networks differ."""
    return re.sub(rb"<!--.*?-->\s*", b"", xml, count=1, flags=re.DOTALL)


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


def _damaged(path: Path, error: Exception) -> InputError:
    return InputError(
        f"{path}: the map is cut off or damaged ({error}). Download or export it again."
    )
