"""Finding the road that a point lies beside, and splitting it there if no junction is near."""

import xml.etree.ElementTree as ET
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from evacplan.maps.osm.serving import PREFERENCE_M
from evacplan.model.graph import Caveat, RoadGraph
from evacplan.scenario.schema import Scenario
from evacplan.scenario.tables import Place
from evacplan.support.arrays import Floats, Ints

_AT_JUNCTION_M = 25
"""A point this near to the end of its road joins the junction there."""
_MOTORWAY_M = {"origin": 1000, "shelter": 100}
"""How much nearer than any street a motorway must be, unless the point lies on it."""
_ON_ROAD_M = 12
_ONE_STOP_M = 100
_GATED_M = 1000
"""No other point belongs to the drive of a shelter's gate."""


class RoadPoint(NamedTuple):
    """The place on a road that is nearest to a point."""

    edge: int
    along_m: float
    """Of the edge's line."""
    away_m: float


class RoadFinder:
    """Finds the road or junction that a point belongs to."""

    def __init__(self, graph: RoadGraph) -> None:
        self._graph, self._tree = graph, shapely.STRtree(graph.lines)
        self._junctions = shapely.STRtree(shapely.points(graph.junction_xy))
        level = np.where(graph.caveats & Caveat.TRACK, 2, graph.is_local)
        self._handicap_m = np.array(PREFERENCE_M)[level] + _GATED_M * graph.is_drive

    def nearest(self, xy: Floats, kind: str) -> RoadPoint:
        """The nearest point on a road, for a place of the `kind` "origin" or "shelter".

        A public street wins a close call. Nobody gets onto a motorway from beside it.
        """
        graph, point = self._graph, shapely.Point(xy)
        nearest_m = self._tree.query_nearest(point, return_distance=True)[1][0]
        edges = np.sort(self._tree.query(point, "dwithin", nearest_m + _MOTORWAY_M[kind]))
        away_m = shapely.distance(point, graph.lines[edges])
        is_fenced = (graph.rank[edges] == 0) & (away_m > _ON_ROAD_M)
        best = (away_m + self._handicap_m[edges] + _MOTORWAY_M[kind] * is_fenced).argmin()
        return RoadPoint(int(edges[best]), graph.lines[edges[best]].project(point), away_m[best])

    def junction_under(self, xy: Floats) -> int | None:
        """The junction that a point lies on, if any. Roads stop short of a large one's middle."""
        point = shapely.Point(xy)
        junctions, away_m = self._junctions.query_nearest(point, return_distance=True)
        road_m = self._tree.query_nearest(point, return_distance=True)[1][0]
        graph, junction = self._graph, int(junctions.min())
        is_on_road = not graph.is_drive[
            (graph.from_junction == junction) | (graph.to_junction == junction)
        ].all()
        return junction if away_m[0] <= road_m + 2 and is_on_road else None

    def both_directions(self, edge: int) -> Ints:
        """The edges that share an edge's line: itself, and its way back."""
        graph = self._graph
        near = np.sort(self._tree.query(graph.lines[edge], "dwithin", _AT_JUNCTION_M))
        ends = np.sort([graph.from_junction[near], graph.to_junction[near]], axis=0).T
        near = near[(ends == ends[near == edge]).all(axis=1)]
        apart_m = shapely.hausdorff_distance(graph.lines[edge], graph.lines[near])
        return np.asarray(near[apart_m < _AT_JUNCTION_M])


def splits_for(graph: RoadGraph, scenario: Scenario) -> ET.Element:
    """The XML that has netconvert split the roads beside the shelters and the point origins."""
    places: list[tuple[Place, str]] = [(shelter, "shelter") for shelter in scenario.shelters]
    places += [(origin, "origin") for origin in scenario.origins if not origin.is_area]
    points = [(graph.to_xy(place.lon, place.lat), kind) for place, kind in places]
    return splits_beside(graph, points, scenario.network.max_snap_m)


def splits_between_stops(graph: RoadGraph, scenario: Scenario) -> ET.Element:
    """As `splits_for`, between pickups that lie far apart on one road. An edge has one stop."""
    finder, on_road = RoadFinder(graph), defaultdict[int, list[float]](list)
    for xy in (graph.to_xy(point.lon, point.lat) for point in scenario.pickups):
        if np.isfinite(xy).all():
            edge = int(finder.both_directions(finder.nearest(xy, "origin").edge)[0])
            on_road[edge].append(graph.lines[edge].project(shapely.Point(xy)))
    middles = [
        (np.array(graph.lines[edge].interpolate((before_m + after_m) / 2).coords[0]), "origin")
        for edge, marks_m in on_road.items()
        for before_m, after_m in pairwise(sorted(marks_m))
        if after_m - before_m > _ONE_STOP_M
    ]
    return splits_beside(graph, middles, _ON_ROAD_M)


def splits_beside(
    graph: RoadGraph, points: Iterable[tuple[Floats, str]], reach_m: float
) -> ET.Element:
    """As `splits_for`, beside these points of a kind, if they lie within reach of a road."""
    finder = RoadFinder(graph)
    cuts: dict[int, dict[float, str]] = defaultdict(dict)
    for xy, kind in points:
        if not np.isfinite(xy).all():
            continue
        nearest = finder.nearest(xy, kind)
        if finder.junction_under(xy) is not None or nearest.away_m > reach_m:
            continue
        marks = [0, graph.lines[nearest.edge].length, *cuts[nearest.edge]]
        if min(abs(nearest.along_m - mark) for mark in marks) > _AT_JUNCTION_M:
            on_road = graph.lines[nearest.edge].interpolate(nearest.along_m)
            lon, lat = graph.to_lonlat(np.array(on_road.coords[0]))
            for edge in finder.both_directions(nearest.edge).tolist():
                cuts[edge][graph.lines[edge].project(on_road)] = f"at_{lon:.5f}_{lat:.5f}"
    root = ET.Element("edges")
    for edge, own in sorted((edge, own) for edge, own in cuts.items() if own):
        element = ET.SubElement(root, "edge", id=graph.edge_id[edge])
        # netconvert measures from the middle of the junction.
        start_xy = graph.junction_xy[graph.from_junction[edge]]
        lead_m = np.hypot(*(graph.lines[edge].coords[0] - start_xy))
        for along_m, junction in sorted(own.items()):
            ET.SubElement(element, "split", pos=f"{lead_m + along_m:.1f}", id=junction)
    return root
