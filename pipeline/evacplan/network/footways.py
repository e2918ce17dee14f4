"""Where people can walk, and how wide it is: from an OSM file or a ready SUMO network."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import Proj

from evacplan.arrays import Floats
from evacplan.errors import InputError
from evacplan.network.netfile import rank_of, read_net, street_of, ways_of
from evacplan.network.survey import highways, positions
from evacplan.scenario.schema import WIDTHS_M

_LANE_M = 3.0
_WIDEST_M = 30.0
_BARRED = ("no", "private")
_METRES = re.compile(r"\s*(\d+(?:[.,]\d+)?)\s*m?\s*")


@dataclass(frozen=True)
class Footway:
    """A stretch from one junction to the next, walked both ways."""

    ends: tuple[object, object]
    """Equal where footways meet. Those that only cross, as at a bridge, share no end."""
    line: Any
    width_m: float
    kind: str
    """OSM's highway value."""
    street: str
    ways: tuple[int, ...]
    is_guessed: bool = False
    is_tunnel: bool = False


@dataclass(frozen=True)
class Frame:
    """How degrees become the network's metres."""

    projection: str
    offset_m: Floats

    def project(self, lonlat: Floats) -> Floats:
        return np.asarray(np.column_stack(Proj(self.projection)(*lonlat.T)) + self.offset_m)


def from_osm(path: Path, widths_m: Mapping[str, float]) -> tuple[list[Footway], Frame | None]:
    """`path` is plain OSM XML that has been checked. `widths_m` replace the usual widths."""
    try:
        ways = [(way, tags, refs) for way, tags, refs in highways(path) if _is_open(tags)]
        at = positions(path, {ref for *_, refs in ways for ref in refs})
        for node in _obstacles(path):
            at.pop(node, None)
    except (RuntimeError, ValueError) as error:
        raise InputError(f"The map is not valid OpenStreetMap data: {error}.") from error
    if not at:
        return [], None
    lonlat = np.array(list(at.values()))
    zone = int((np.median(lonlat[:, 0]) + 180) // 6) % 60 + 1
    projection = f"+proj=utm +zone={zone} +ellps=WGS84 +datum=WGS84 +units=m +no_defs"
    xy = Frame(projection, np.zeros(2)).project(lonlat)
    frame = Frame(projection, -xy.min(axis=0).round())
    place = dict(zip(at, xy + frame.offset_m, strict=True))
    uses = Counter(ref for *_, refs in ways for ref in refs)
    footways = []
    for way, tags, refs in ways:
        kind, street = _kind(tags), " ".join(tags.get("name", tags.get("ref", "")).split())
        stated_m = _stated_width_m(tags)
        width_m = stated_m or _usual_width_m(tags, widths_m)
        common = width_m, kind, street, (way,), not stated_m, tags.get("tunnel") == "yes"
        for piece in _pieces(refs, place, uses):
            line = shapely.LineString([place[ref] for ref in piece])
            footways.append(Footway((piece[0], piece[-1]), line, *common))
    return footways, frame


def from_sumo(path: Path, source: Path) -> tuple[list[Footway], Frame]:
    """The two directions of a street, with their pavements, become one footway."""
    net = read_net(path, source)
    footways: dict[object, Footway] = {}
    for edge in net.getEdges(withInternal=False):
        kind = (edge.getType() or "").split("|")[0].removeprefix("highway.")
        walkers = ["pedestrian"] + ["passenger"] * (rank_of(kind) > 1)
        lanes = [lane for lane in edge.getLanes() if any(map(lane.allows, walkers))]
        if not lanes:
            continue
        start, end = edge.getFromNode(), edge.getToNode()
        ends, width_m = (start.getID(), end.getID()), sum(lane.getWidth() for lane in lanes)
        line = shapely.LineString([start.getCoord(), *edge.getRawShape()[1:-1], end.getCoord()])
        name = edge.getID()
        if other := footways.pop(name[1:] if name[0] == "-" else f"-{name}", None):
            if other.ends == ends[::-1]:
                width_m += other.width_m
            else:
                footways[name, "other"] = other
        ways = tuple(ways_of(edge))
        footways[name] = Footway(ends, line, width_m, kind, street_of(edge), ways)
    frame = Frame(net._location["projParameter"], np.array(net.getLocationOffset()))
    return list(footways.values()), frame


def _kind(tags: Mapping[str, str]) -> str:
    return tags["highway"].removesuffix("_link")


def _is_open(tags: Mapping[str, str]) -> bool:
    if _kind(tags) not in WIDTHS_M or tags.get("indoor", "no") != "no":
        return False
    if "foot" in tags:
        return tags["foot"] not in _BARRED
    is_fast = _kind(tags) == "trunk" or tags.get("motorroad") == "yes"
    has_pavement = tags.get("sidewalk") in ("both", "left", "right", "yes")
    return tags.get("access") not in _BARRED and (has_pavement or not is_fast)


def _obstacles(path: Path) -> Iterator[int]:
    """Lifts, which no plan may count on, and barriers that are closed to walkers."""
    import osmium

    nodes = osmium.FileProcessor(str(path), osmium.osm.NODE)
    for node in nodes.with_filter(osmium.filter.KeyFilter("highway", "barrier")):
        is_barred = node.tags.get("foot", node.tags.get("access")) in _BARRED
        if node.tags.get("highway") == "elevator" or ("barrier" in node.tags and is_barred):
            yield node.id


def _stated_width_m(tags: Mapping[str, str]) -> float | None:
    found = _METRES.fullmatch(tags.get("width", tags.get("est_width", "")))
    width_m = float(found[1].replace(",", ".")) if found else math.nan
    return width_m if 0 < width_m <= _WIDEST_M else None


def _usual_width_m(tags: Mapping[str, str], widths_m: Mapping[str, float]) -> float:
    kind, lanes = _kind(tags), tags.get("lanes", "")
    if kind in widths_m:
        return widths_m[kind]
    if lanes.isdecimal() and 0 < int(lanes) * _LANE_M <= _WIDEST_M:
        return int(lanes) * _LANE_M
    is_one_way = tags.get("oneway") in ("yes", "-1") or tags.get("junction") == "roundabout"
    return min(WIDTHS_M[kind], _LANE_M) if is_one_way else WIDTHS_M[kind]


def _pieces(refs: list[int], place: Mapping[int, Floats], uses: Counter[int]) -> list[list[int]]:
    """A way's nodes from each junction to the next. It breaks off where a node is missing."""
    runs = [list(run) for known, run in groupby(refs, place.__contains__) if known]
    return [
        run[first : last + 1]
        for run in runs
        for first, last in pairwise(
            k for k, ref in enumerate(run) if uses[ref] > 1 or k in (0, len(run) - 1)
        )
    ]
