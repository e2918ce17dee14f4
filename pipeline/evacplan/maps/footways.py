"""Where people can walk, and how wide it is: from an OSM file or a ready SUMO network."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from evacplan.maps.net_file import caveats_of, read_net, street_of, ways_of
from evacplan.maps.osm.access import kind_of
from evacplan.maps.osm.elements import Frame, Tags
from evacplan.maps.osm.segments import Segments
from evacplan.model.graph import Caveat, rank_of
from evacplan.scenario.schema import WIDTHS_M

PACE_KEY = "evacplan.pace"
_LANE_M = 3.0
_WIDEST_M = 30.0
_METRES = re.compile(r"\s*(\d+(?:[.,]\d+)?)\s*m?\s*")


@dataclass(frozen=True)
class Footway:
    """A stretch of street or path from one junction to the next, walked both ways."""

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
    caveats: int = 0
    is_bridge: bool = False
    pace: float = 1
    """The share of the usual speed that its slope leaves."""


def from_osm(segments: Segments, widths_m: Mapping[str, float]) -> tuple[list[Footway], Frame]:
    """The footways of an OSM map, and their projection. `widths_m` replace the usual widths."""
    start, end, caveats = segments["a"], segments["b"], segments["caveats"]
    arms = np.bincount(np.append(start, end))
    offset_m = -segments.xy[np.flatnonzero(arms)].min(axis=0).round()
    footways = []
    for rows in segments.runs():
        way, tags, _ = segments.ways[segments["way"][rows[0]]]
        street = " ".join(tags.get("name", tags.get("ref", "")).split())
        stated_m = _stated_width_m(tags)
        width_m = stated_m or _usual_width_m(tags, widths_m)
        ways, is_tunnel = (way,) * bool(way), tags.get("tunnel") == "yes"
        is_bridge = tags.get("bridge", "no") != "no"
        common = width_m, kind_of(tags), street, ways, not stated_m, is_tunnel
        for own in np.split(rows, np.flatnonzero(arms[start[rows[1:]]] > 2) + 1):
            nodes = [*start[own].tolist(), int(end[own[-1]])]
            line = shapely.LineString(segments.xy[nodes] + offset_m)
            flags = int(np.bitwise_or.reduce(caveats[own]))
            footways.append(Footway((nodes[0], nodes[-1]), line, *common, Caveat(flags), is_bridge))
    return footways, Frame(segments.frame.projection, offset_m)


def from_sumo(path: Path, source: Path) -> tuple[list[Footway], Frame]:
    """The footways of a ready SUMO network, and their projection.

    The two directions of a street, with their pavements, become one footway.
    """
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
        own = Footway(ends, line, width_m, kind, street_of(edge), ways, caveats=caveats_of(edge))
        footways[name] = replace(own, pace=float(edge.getParam(PACE_KEY, 1)))
    frame = Frame(net._location["projParameter"], np.array(net.getLocationOffset()))
    return list(footways.values()), frame


def _stated_width_m(tags: Tags) -> float | None:
    found = _METRES.fullmatch(tags.get("width", tags.get("est_width", "")))
    width_m = float(found[1].replace(",", ".")) if found else math.nan
    return width_m if 0 < width_m <= _WIDEST_M else None


def _usual_width_m(tags: Tags, widths_m: Mapping[str, float]) -> float:
    kind, lanes = kind_of(tags), tags.get("lanes", "")
    if kind in widths_m:
        return widths_m[kind]
    if lanes.isdecimal() and 0 < int(lanes) * _LANE_M <= _WIDEST_M:
        return int(lanes) * _LANE_M
    is_one_way = tags.get("oneway") in ("yes", "-1") or tags.get("junction") == "roundabout"
    usual_m = WIDTHS_M.get(kind, _LANE_M)
    return min(usual_m, _LANE_M) if is_one_way else usual_m
