"""OSM elements, and writing them as XML that does not depend on the order they came in.

The layout is libosmium's, so that a file which is already in order needs no second reading.
"""

import mmap
import re
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

import numpy as np

from evacplan.support.arrays import Ints
from evacplan.support.disk import scratch_folder

KINDS = ("node", "way", "relation")
HEADER = b"<?xml version='1.0' encoding='UTF-8'?>\n<osm version=\"0.6\" generator=\"evacplan\">\n"
FOOTER = b"</osm>\n"
_LONGEST_TEXT = 1024
"""In bytes. osmium refuses a longer key, value or role; OpenStreetMap allows 255 characters."""
_ESCAPES = {
    **dict.fromkeys([*range(32), *range(0xD800, 0xE000), 0xFFFE, 0xFFFF], "\ufffd"),
    **str.maketrans({"&": "&amp;", '"': "&quot;", "'": "&apos;", "<": "&lt;", ">": "&gt;"}),
    **str.maketrans({"\n": "&#xA;", "\r": "&#xD;", "\t": "&#x9;"}),
}
_CONTROLS = re.compile(rb"[\x00-\x09\x0b-\x1f]")
_UNPLACED = re.compile(rb'<node id="\d+"(?! lat="-?[1-8]?\d[."]\S* lon="-?(?:1[0-7]|\d)?\d[."])')
_START = re.compile(rb'\n  <([nwr])\w+ id="(-?\d+)"')
_TAGS = re.compile(rb"    <tag .*\n(?:    <tag .*\n)+")


@dataclass(slots=True)
class Element:
    """A node, a way or a relation."""

    kind: str
    id: int
    lonlat: tuple[float, float] | None = None
    nodes: list[int] = field(default_factory=list)
    members: list[tuple[str, int, str]] = field(default_factory=list)
    """The kind, id and role of each."""
    tags: dict[str, str] = field(default_factory=dict)
    version: int = 0
    is_edited: bool = False
    """An editor changed it, and it keeps its old version until it is uploaded."""
    is_deleted: bool = False


def write_sorted(elements: Iterable[Element], target: Path) -> None:
    """Write each element's latest state, in the order that osmium asks for.

    Their text waits in a scratch file, so that a large map needs little memory.
    """
    rows = array("q")
    with scratch_folder() as scratch, (scratch / "elements").open("w+b") as spool:
        end = spool.write(b"\n")  # An empty file cannot be mapped.
        for element in elements:
            is_whole = bool(element.lonlat or element.nodes or element.members)
            if element.kind == "node" and not (is_whole or element.is_deleted):
                continue
            start = end
            end += 0 if element.is_deleted else spool.write(_text(element).encode())
            state = 4 * element.is_deleted + 2 * is_whole + element.is_edited
            rows.extend((KINDS.index(element.kind), element.id, element.version, state, start, end))
        spool.flush()
        with (
            mmap.mmap(spool.fileno(), 0, access=mmap.ACCESS_READ) as texts,
            target.open("wb") as file,
        ):
            file.write(HEADER)
            _copy(_latest(np.array(rows, dtype=np.int64).reshape(-1, 6), texts), texts, file)
            file.write(FOOTER)


def copy_if_sorted(source: Path, target: Path) -> bool:
    """Copy osmium's XML in the layout of `write_sorted`. Returns False if unsorted or amiss."""
    last = first = [(b"n", b"0")]
    with target.open("wb") as file:
        file.write(HEADER)
        for text in _whole_elements(source):
            found = last + _START.findall(b"\n" + text)
            kind = np.array([b"nwr".index(kind) for kind, _ in found])
            number = np.array([int(number) for _, number in found])
            is_later = (np.diff(kind) > 0) | (np.diff(kind) == 0) & (np.diff(number) > 0)
            if not is_later.all() or number.min() < 0 or _CONTROLS.search(text):
                return False
            if _UNPLACED.search(text) or (last == first and found[1:] and found[1][0] != b"n"):
                return False
            last = found[-1:]
            file.write(_TAGS.sub(lambda tags: b"".join(sorted(tags[0].splitlines(True))), text))
    return True


def _whole_elements(source: Path) -> Iterator[bytes]:
    """The text after the header, in pieces that do not part an element's tags."""
    with source.open("rb") as file:
        file.readline(), file.readline()
        while text := file.read(2**22) + file.readline():
            while (line := file.readline()).startswith(b"    <"):
                text += line
            yield text + line


def _latest(rows: Ints, texts: mmap.mmap) -> Ints:
    """Where the text of each element's winning copy starts and ends."""
    kind, number, version, state, start, end = rows.T
    # Between copies of one version the longer wins: Overpass's `out skel` leaves out the tags.
    keys = np.stack([kind, number > 0, abs(number), version, state, end - start])
    order = np.lexsort(keys[::-1])
    keys, spans = keys[:, order], rows[order, 4:]
    is_same = np.diff(keys) == 0
    for row in np.flatnonzero(is_same.all(axis=0)):
        spans[row + 1] = max(spans[row : row + 2], key=lambda span: texts[span[0] : span[1]])
    is_last = np.ones(len(spans), dtype=bool)
    is_last[:-1] = ~is_same[:3].all(axis=0)
    return spans[is_last]


def _copy(spans: Ints, texts: mmap.mmap, file: BinaryIO) -> None:
    breaks = np.flatnonzero(spans[1:, 0] != spans[:-1, 1])
    starts, ends = [*spans[:1, 0], *spans[breaks + 1, 0]], [*spans[breaks, 1], *spans[-1:, 1]]
    for start, end in zip(starts, ends, strict=True):
        for at in range(start, end, 2**24):
            file.write(texts[at : min(end, at + 2**24)])


def _text(element: Element) -> str:
    head = f'  <{element.kind} id="{element.id}"'
    if element.lonlat:
        lon, lat = element.lonlat
        if not (abs(lon) <= 180 and abs(lat) <= 90):
            raise ValueError(
                f"node {element.id} lies at lon {lon:g} and lat {lat:g}, off the globe"
            )
        head += f' lat="{_degrees(lat)}" lon="{_degrees(lon)}"'
    if not (element.nodes or element.members or element.tags):
        return f"{head}/>\n"
    lines = [f'    <nd ref="{node}"/>\n' for node in element.nodes]
    lines += [
        f'    <member type="{kind}" ref="{number}" role="{_escaped(role)}"/>\n'
        for kind, number, role in element.members
    ]
    lines += sorted(
        f'    <tag k="{_escaped(key)}" v="{_escaped(value)}"/>\n'
        for key, value in element.tags.items()
    )
    return f"{head}>\n{''.join(lines)}  </{element.kind}>\n"


def _degrees(value: float) -> str:
    return f"{value:z.7f}".rstrip("0").rstrip(".")


def _escaped(text: str) -> str:
    if len(text) > _LONGEST_TEXT // 4:
        text = text.encode(errors="replace")[:_LONGEST_TEXT].decode(errors="ignore")
    return text.translate(_ESCAPES)
