"""The ways of a raw map, read with none of evacplan's rules."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path

import numpy as np
import osmium
import shapely

from evacplan.model.graph import RoadGraph
from osrm import Position

_STREETS = ("trunk", "primary", "secondary", "tertiary", "unclassified", "residential")
_STREETS += ("living_street", "road")
_CLEAR_DEGREES = 3 / 111_000
_ACCESS = ("access", "vehicle", "motor_vehicle", "motorcar")


class RawMap:
    """Every way with a `highway` tag: its tags and its line, in degrees."""

    def __init__(self, source: Path) -> None:
        self.tags: dict[int, dict[str, str]] = {}
        self._lonlat: dict[int, np.ndarray] = {}
        self._way_between: dict[frozenset[int], int] = defaultdict(int)
        ways = osmium.FileProcessor(source).with_locations()
        for way in ways.with_filter(osmium.filter.KeyFilter("highway")):
            nodes = [n for n in way.nodes if n.location.valid()] if way.is_way() else []
            if len(nodes) > 1:
                self.tags[way.id] = dict(way.tags)
                self._lonlat[way.id] = np.array([(node.lon, node.lat) for node in nodes])
                self._way_between |= {frozenset((a.ref, b.ref)): way.id for a, b in pairwise(nodes)}

    def draw(self, count: int, rng: np.random.Generator) -> list[Position]:
        """Points on the public streets, evenly by length."""
        pieces = [
            (way, *ends)
            for way in sorted(self.tags)
            if _is_public(self.tags[way])
            for ends in pairwise(self._lonlat[way])
        ]
        length = np.array([math.hypot(*_flat(b - a, a[1])) for _, a, b in pieces])
        drawn = [pieces[k] for k in rng.choice(len(pieces), count, p=length / length.sum())]
        return [Position(*(a + rng.uniform(0.1, 0.9) * (b - a)), way) for way, a, b in drawn]

    def on_edge(self, graph: RoadGraph, edge: int, along_m: float) -> Position:
        """The point of the edge's own ways that is nearest to a point of it, heading as it does."""
        line = graph.lines[edge]
        behind, here, ahead = graph.unproject(
            shapely.get_coordinates(
                line.interpolate(np.clip(along_m + np.array([-1, 0, 1]), 0, line.length))
            )
        )
        pieces = [
            (way, *ends)
            for way in graph.way_id[graph.way_edge == edge].tolist()
            for ends in pairwise(self._lonlat[way])
        ]
        lines = shapely.linestrings([_flat(np.array(p[1:]) - here, here[1]) for p in pieces])
        nearest = int(shapely.distance(lines, origin := shapely.Point(0, 0)).argmin())
        way, a, b = pieces[nearest]
        # Not on a node, where it would lie on other ways too.
        clear = min(_CLEAR_DEGREES / lines[nearest].length, 0.5)
        share = np.clip(lines[nearest].project(origin, normalized=True), clear, 1 - clear)
        heading = _flat(b - a, here[1])
        heading *= 1 if heading @ _flat(ahead - behind, here[1]) >= 0 else -1
        return Position(
            *(a + share * (b - a)), way, round(math.degrees(math.atan2(*heading))) % 360
        )

    def ways_along(self, nodes: Iterable[int]) -> list[int]:
        return list(dict.fromkeys(self._way_between[frozenset(pair)] for pair in pairwise(nodes)))


def _is_public(tags: dict[str, str]) -> bool:
    is_open = all(tags.get(key, "yes") in ("yes", "permissive", "designated") for key in _ACCESS)
    return tags["highway"] in _STREETS and tags.get("area") != "yes" and is_open


def _flat(degrees: np.ndarray, lat: float) -> np.ndarray:
    """Differences of longitude and latitude, on one scale."""
    return degrees * [math.cos(math.radians(lat)), 1]
