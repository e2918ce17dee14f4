"""What an OSM file leaves to guesswork, and on which side its traffic seems to keep."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from scipy.spatial import KDTree

from evacplan.arrays import Floats
from evacplan.errors import InputError
from evacplan.network.graph import RANKS

_M_PER_DEGREE = 111_195
_MEDIAN_M = 30
"""Two carriageways of one road lie closer than this."""
_ROADS = (*RANKS, "unclassified", "residential", "living_street", "service", "road")


@dataclass(frozen=True)
class Survey:
    no_lanes: list[int] = field(default_factory=list)
    """The roads, by OSM way, that state no number of lanes or, for walkers, no width."""
    no_speed: list[int] = field(default_factory=list)
    clipped: int = 0
    """The roads of which part lies outside the extract."""
    bridged: int = 0
    """Those of them that leave it and come back. netconvert draws a straight line between."""
    side: Literal["left", "right"] | None = None

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self)), encoding="utf-8")

    @classmethod
    def load(cls, path: Path) -> Self:
        return cls(**json.loads(path.read_text(encoding="utf-8")))


def survey_map(path: Path) -> Survey:
    """`path` is plain OSM XML that has been checked."""
    no_lanes, no_speed, clipped, bridged = [], [], 0, 0
    circling, carriageways = [], list[tuple[str, Floats]]()
    try:
        roads = list(_roads(path))
    except (RuntimeError, ValueError) as error:
        raise InputError(f"The map is not valid OpenStreetMap data: {error}.") from error
    for way, tags, points in roads:
        if not tags.keys() & {"lanes", "lanes:forward", "lanes:backward"}:
            no_lanes.append(way)
        if not any(key.startswith("maxspeed") for key in tags):
            no_speed.append(way)
        pieces = [list(piece) for known, piece in groupby(points, bool) if known]
        clipped += not all(points)
        bridged += len(pieces) > 1
        if len(pieces) != 1 or len(pieces[0]) < 2:
            continue
        lonlat = np.array(pieces[0])
        if tags.get("junction") == "roundabout":
            circling.append(_turning(lonlat))
        elif tags.get("oneway") == "yes" and tags["highway"] in RANKS:
            carriageways.append((tags.get("ref") or tags.get("name", ""), lonlat))
    # Each vote is 1 for the right and -1 for the left.
    votes = np.concatenate([circling, _median_sides(carriageways)])
    left, right = (votes < 0).sum(), (votes > 0).sum()
    side: Any = "left" if left > 2 * right else "right" if right > 2 * left else None
    return Survey(no_lanes, no_speed, clipped, bridged, side)


def _roads(path: Path) -> Iterator[tuple[int, dict[str, str], list[Any]]]:
    """Each road's points, with None for one that the file lacks."""
    ways = [way for way in highways(path) if way[1]["highway"].removesuffix("_link") in _ROADS]
    at = positions(path, {ref for _, _, refs in ways for ref in refs})
    for number, tags, refs in ways:
        yield number, tags, [at.get(ref) for ref in refs]


def highways(path: Path) -> list[tuple[int, dict[str, str], list[int]]]:
    """The id, tags and nodes of each road and path."""
    import osmium

    ways = osmium.FileProcessor(str(path), osmium.osm.WAY)
    return [
        (way.id, dict(way.tags), [node.ref for node in way.nodes])
        for way in ways.with_filter(osmium.filter.KeyFilter("highway"))
    ]


def positions(path: Path, wanted: set[int]) -> dict[int, tuple[float, float]]:
    """osmium's own store of locations knows no negative ids, which editors give to new nodes."""
    import osmium

    nodes = osmium.FileProcessor(str(path), osmium.osm.NODE)
    if min(wanted, default=-1) > 0:
        nodes = nodes.with_filter(osmium.filter.IdFilter(wanted))
    return {n.id: (n.lon, n.lat) for n in nodes if n.id in wanted and n.location.valid()}


def _turning(lonlat: Floats) -> float:
    """1 if the line bends to the left, as a roundabout does where traffic keeps right."""
    x, y = (lonlat - lonlat[0]).T
    return float(np.sign(x[:-1] @ y[1:] - x[1:] @ y[:-1]))


def _median_sides(carriageways: list[tuple[str, Floats]]) -> Floats:
    """For each one-way road, 1 if oncoming traffic of the same road passes on its left."""
    if not carriageways:
        return np.empty(0)
    scale = _M_PER_DEGREE * np.array([np.cos(np.radians(carriageways[0][1][0, 1])), 1])
    lines = [lonlat * scale for _, lonlat in carriageways]
    owner = np.repeat(np.arange(len(lines)), [len(line) - 1 for line in lines])
    road = np.unique([name for name, _ in carriageways], return_inverse=True)[1][owner]
    middle = np.concatenate([(line[1:] + line[:-1]) / 2 for line in lines])
    heading = np.concatenate([np.diff(line, axis=0) for line in lines])
    heading /= np.maximum(np.hypot(*heading.T), 1e-9)[:, None]
    own, other = KDTree(middle).query_pairs(_MEDIAN_M, output_type="ndarray").T
    oncoming = (road[own] == road[other]) & ((heading[own] * heading[other]).sum(axis=1) < -0.95)
    own, across = own[oncoming], (middle[other] - middle[own])[oncoming]
    leftward = heading[own, 0] * across[:, 1] - heading[own, 1] * across[:, 0]
    return np.asarray(np.sign(np.bincount(owner[own], np.sign(leftward))))
