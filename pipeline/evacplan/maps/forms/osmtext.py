"""OSM elements from XML and from Overpass's JSON, which say the same in different words."""

import json
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.parsers import expat

import numpy as np

from evacplan.errors import InputError
from evacplan.maps.forms.elements import KINDS, Element

Record = dict[str, Any]
"""An element as Overpass's JSON has it."""
_WHOLE_QUERY = 'End the Overpass query with "(._;>;); out body;"'


def from_xml(file: Path, path: Path, gaps: list[str]) -> Iterator[Element]:
    """The elements of an OSM XML file.

    `file` is the user's `path` without its compression. What it lacks is added to `gaps`.
    """
    return _elements(_xml_records(file, path), path, gaps)


def from_json(file: Path, path: Path, gaps: list[str]) -> Iterator[Element]:
    """The elements of an Overpass JSON file. The arguments are as for `from_xml`."""
    document = json.loads(file.read_bytes())
    if not isinstance(document.get("elements"), list):
        raise InputError(
            f'{path}: this is no map: it is JSON, but without the "elements" that Overpass gives. '
            "From overpass turbo, export the raw OSM data, not GeoJSON."
        )
    _require_whole(str(document.get("remark", "")), path)
    return _elements(iter(document["elements"]), path, gaps)


def _require_whole(remark: str, path: Path) -> None:
    """Refuse a download that timed out, which Overpass reports as a remark after partial data."""
    remark = " ".join(remark.split()).rstrip(".")
    if remark and not remark.startswith("runtime remark"):
        raise InputError(
            f"{path}: the map is incomplete. Overpass said: {remark}. "
            "Download it again, for a smaller area or with a longer time-out."
        )


def _xml_records(file: Path, path: Path) -> Iterator[Record]:
    records: list[Record] = []
    record: Record = {}
    remarks: list[list[str]] = []

    def start(tag: str, attributes: Record) -> None:
        nonlocal record
        parser.CharacterDataHandler = None
        if tag == "nd":
            if "members" not in record:
                if "ref" in attributes:
                    record.setdefault("nodes", []).append(attributes["ref"])
                record.setdefault("geometry", []).append(attributes)
        elif tag == "tag":
            record.setdefault("tags", {})[attributes["k"]] = attributes.get("v", "")
        elif tag == "member":
            record.setdefault("members", []).append(attributes)
        elif tag == "remark":
            remarks.append([])
            parser.CharacterDataHandler = remarks[-1].append
        elif tag == "error":
            raise InputError(f"{path}: the server broke the map off. Download it again.")
        elif tag not in ("bounds", "bbox", "center"):
            record = attributes
            record["type"] = tag
            records.append(record)

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with file.open("rb") as source:
        while chunk := source.read(2**16):
            parser.Parse(chunk)
            yield from records[:-1]  # The last may go on in the next chunk.
            del records[:-1]
    parser.Parse(b"", True)
    yield from records
    for remark in remarks:
        _require_whole("".join(remark), path)


def _elements(records: Iterator[Record], path: Path, gaps: list[str]) -> Iterator[Element]:
    has_ways, nodes, outlined = False, array("q"), array("q")
    for record in records:
        if record["type"] not in KINDS:
            continue
        try:
            element = _element(record)
            points = [] if element.kind == "node" else list(_points(record))
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise ValueError(f"{record['type']} {record.get('id', '')}: {cause}") from error
        if record.get("geometry") and not element.nodes and "highway" in element.tags:
            raise InputError(
                f"{path}: way {element.id} does not list its nodes, so nobody can tell which "
                f"roads meet. {_WHOLE_QUERY}."
            )
        if element.lonlat:
            nodes.append(element.id)
        has_ways |= bool(element.nodes)
        if points and element.nodes:
            outlined.extend(element.nodes)
        yield element
        yield from points
    if has_ways and not nodes and not outlined:
        raise InputError(f"{path}: the map has ways, but none of their nodes. {_WHOLE_QUERY}.")
    if outlined and not np.isin(outlined, nodes).any():
        gaps.append(
            "the map has the shapes of roads but none of their nodes, as after Overpass's `out "
            "geom`. So any gates, bollards, fords, stop signs and signals are unknown. "
            f"{_WHOLE_QUERY}."
        )


def _element(record: Record) -> Element:
    kind, action = record["type"], record.get("action")
    element = Element(
        kind,
        int(record["id"]),
        version=int(record.get("version") or 0),
        is_edited=action == "modify",
        is_deleted=action == "delete" or record.get("visible") in ("false", False),
    )
    if element.is_deleted:
        return element
    if "tags" in record:
        element.tags = {key: str(value) for key, value in record["tags"].items()}
    if kind == "node":
        element.lonlat = _lonlat(record)
    elif kind == "way":
        element.nodes = [int(node) for node in record.get("nodes", ())]
    else:
        for member in record.get("members", ()):
            if member["type"] not in KINDS:
                raise ValueError(f"a member is of the type {member['type']!r}")
            element.members.append((member["type"], int(member["ref"]), member.get("role") or ""))
    return element


def _points(record: Record) -> Iterator[Element]:
    """The nodes that `out geom` gives inside a way or relation. Any other copy of one wins."""
    if record.get("nodes"):
        for node, point in zip(record["nodes"], record.get("geometry", ()), strict=False):
            if point and "lat" in point:
                yield Element("node", int(node), _lonlat(point), version=-1)
    for member in record.get("members", ()):
        if member["type"] == "node" and "lat" in member:
            yield Element("node", int(member["ref"]), _lonlat(member), version=-1)


def _lonlat(point: Record) -> tuple[float, float] | None:
    return (float(point["lon"]), float(point["lat"])) if "lat" in point or "lon" in point else None
