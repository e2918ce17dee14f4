"""Where walkers cross the traffic.

Footways run along the middle of the streets. A walker is taken to keep to the pavement on the
right, and so to cross each road that leaves a junction on that side.
"""

from typing import NamedTuple

import numpy as np
import shapely

from evacplan.model.graph import RoadGraph
from evacplan.support.arrays import Floats, Ints, Ragged

_PROBE_M = 10
"""How far along a footway its road is looked for, and its direction taken."""
_BESIDE_M, _UNNAMED_M = 30, 6
"""How far off that road may lie: if it is of the same OSM way, and if neither names its ways."""


class Crossing(NamedTuple):
    """One arm of a junction: its road in, its road out, or both."""

    roads: tuple[int, ...]
    """Edges of the cars' graph."""
    is_at_end: bool
    """Whether the junction is at the end of the first of them, or at its start."""


def roads_along(roads: RoadGraph, footways: RoadGraph, edges: Ints) -> Ints:
    """For each of these edges of the footways, the road that it begins along; -1 for a path."""
    probes = shapely.points(roads.project(footways.unproject(_probes(footways, edges))))
    own, road = shapely.STRtree(roads.lines).query(probes, "dwithin", _BESIDE_M)
    away_m = shapely.distance(probes[own], roads.lines[road])
    on_foot, by_car = _ways(footways), _ways(roads)
    is_same = np.array(
        [
            not on_foot[edge].isdisjoint(by_car[other])
            or (not on_foot[edge] and not by_car[other] and gap_m < _UNNAMED_M)
            for edge, other, gap_m in zip(edges[own].tolist(), road.tolist(), away_m, strict=True)
        ],
        bool,
    )
    furthest_first = np.flatnonzero(is_same)[np.argsort(-away_m[is_same], kind="stable")]
    along = np.full(len(edges), -1)
    along[own[furthest_first]] = road[furthest_first]
    return along


def crossings_at(
    roads: RoadGraph, driven: Ints, footways: RoadGraph, walked: Ints
) -> dict[int, list[Crossing]]:
    """For each `walked` turn that has any, its crossings over the `driven` turns of the roads."""
    turns = np.unique(walked[footways.turn_onto[walked] >= 0])
    back, onto = footways.turn_edge[turns] ^ 1, footways.turn_onto[turns]
    leaving = Ragged.grouping(footways.from_junction, len(footways.junction_xy))
    arms = leaving.take(footways.from_junction[onto])
    if not len(arms.values):
        return {}
    east, north = (
        _probes(footways, np.arange(footways.edges)) - footways.junction_xy[footways.from_junction]
    ).T
    angle = np.arctan2(north, east)
    # From the way back round to the way on, against the clock, lies the walker's right.
    to_arm, to_onto = (
        (angle[k] - angle[back[arms.owner]]) % (2 * np.pi) for k in (arms.values, onto[arms.owner])
    )
    is_crossed = (to_arm > 0) & (to_arm < to_onto)
    crossed = np.unique(arms.values[is_crossed])
    over = dict(zip(crossed.tolist(), _over(roads, driven, footways, crossed), strict=True))
    found: dict[int, list[Crossing]] = {}
    for turn, arm in zip(
        turns[arms.owner[is_crossed]].tolist(), arms.values[is_crossed].tolist(), strict=True
    ):
        if (crossing := over[arm]) and crossing not in found.setdefault(turn, []):
            found[turn].append(crossing)
    return found


def _over(roads: RoadGraph, driven: Ints, footways: RoadGraph, arms: Ints) -> list[Crossing | None]:
    """The crossing of each arm, at the nearer end of its road; None if no vehicle passes there."""
    passing = driven[roads.turn_onto[driven] >= 0]
    is_left, is_entered = (
        np.isin(np.arange(roads.edges), own[passing]) for own in (roads.turn_edge, roads.turn_onto)
    )
    corners = roads.project(footways.unproject(footways.junction_xy[footways.from_junction[arms]]))
    crossings: list[Crossing | None] = []
    for road, xy in zip(roads_along(roads, footways, arms).tolist(), corners, strict=True):
        start, end = roads.from_junction[road], roads.to_junction[road]
        opposite = np.flatnonzero((roads.from_junction == end) & (roads.to_junction == start))
        nearer = min(start, end, key=lambda junction: np.hypot(*(roads.junction_xy[junction] - xy)))
        apart_m = shapely.hausdorff_distance(roads.lines[road], roads.lines[opposite])
        both = np.union1d([road], opposite[apart_m < _BESIDE_M])
        ends_here = roads.to_junction[both] == nearer
        is_used = road >= 0 and np.where(ends_here, is_left[both], is_entered[both]).any()
        crossings.append(Crossing(tuple(both.tolist()), bool(ends_here[0])) if is_used else None)
    return crossings


def _probes(footways: RoadGraph, edges: Ints) -> Floats:
    along_m = np.minimum(footways.length_m[edges] / 2, _PROBE_M)
    points = shapely.line_interpolate_point(footways.lines[edges], along_m)
    return np.asarray(shapely.get_coordinates(points))


def _ways(graph: RoadGraph) -> list[set[int]]:
    ways = [set[int]() for _ in range(graph.edges)]
    for edge, way in zip(graph.way_edge.tolist(), graph.way_id.tolist(), strict=True):
        ways[edge].add(way)
    return ways
