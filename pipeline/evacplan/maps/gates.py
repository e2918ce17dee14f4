"""Gated links: ways between two public roads that a locked gate or an emergency-only road shuts."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse import csgraph

from evacplan.maps.convert import all_segments
from evacplan.maps.osm import access
from evacplan.maps.osm.access import CAR, Access
from evacplan.maps.osm.segments import Segments
from evacplan.maps.source import map_of
from evacplan.maps.survey import is_for_emergencies, name_of
from evacplan.model.network import Network
from evacplan.scenario.schema import Road, Scenario
from evacplan.support.arrays import Bools, Floats, Ints

_LONGEST_M = 5000
_BESIDE_M = 1


@dataclass(frozen=True)
class GatedLink:
    """The shortest such way through one gate."""

    street: str
    """Empty if its roads have no name."""
    lonlat: Floats
    """From the one public road to the other."""
    gate: int
    """The row of `lonlat` at which the way is shut."""
    opening: Road
    """The correction that would open it."""


def gated_links(scenario: Scenario, network: Network) -> list[GatedLink]:
    """A ready SUMO network has none, since it does not say where its gates are."""
    survey = network.survey
    if scenario.network.sumo or not (survey and (survey.locked_gates or survey.emergency_roads)):
        return []
    if (segments := all_segments(map_of(scenario), CAR, set())) is None:
        return []
    is_gate, is_wall = _barriers(segments)
    a, b = segments["a"], segments["b"]
    is_reserved = segments.of_ways([is_for_emergencies(way) for way in segments.ways])
    is_key = is_gate[a] | is_gate[b] | is_reserved
    is_public = (segments["access"] == Access.PUBLIC) & ~is_key
    is_usable = ~is_public & ~is_wall[a] & ~is_wall[b] & segments["forward"] & segments["backward"]
    roots = np.unique([a[is_public], b[is_public]])
    links, taken = [], np.zeros(len(a), bool)
    for rows, nodes in _between(segments, is_usable, roots):
        if len(keys := rows[is_key[rows]]) and not taken[keys].any():
            taken[keys] = True
            gate = next(iter(nodes[is_gate[nodes]]), a[keys[0]])
            links.append(_link(segments, np.append(keys, rows), nodes, gate))
    return links


def _barriers(segments: Segments) -> tuple[Bools, Bools]:
    """By node: whether it is a locked gate, and whether it is a barrier that no key opens."""
    is_gate, is_wall = np.zeros((2, len(segments.xy)), bool)
    tagged = segments.elements.node_tags
    for node in np.flatnonzero(np.isin(segments.node_id, list(tagged))).tolist():
        if access.passage(tags := tagged[segments.node_id[node]], CAR) == Access.CLOSED:
            (is_gate if access.is_gate(tags) else is_wall)[node] = True
    return is_gate, is_wall


def _between(segments: Segments, is_usable: Bools, roots: Ints) -> list[tuple[Ints, Ints]]:
    """The segments and nodes of ways from one root to another, the shortest first.

    Each node belongs to its nearest root, so each segment between two such regions gives a way.
    """
    rows = np.flatnonzero(is_usable)
    a, b, length_m = segments["a"][rows], segments["b"][rows], segments.length_m[rows] + 0.01
    if not len(rows) or not len(roots):
        return []
    roads = sparse.csr_array((length_m, (a, b)), (len(segments.xy),) * 2)
    away_m, before, root = csgraph.dijkstra(
        roads, directed=False, indices=roots, min_only=True, return_predecessors=True
    )
    row_of = {frozenset(ends): row for *ends, row in zip(a, b, rows, strict=True)}

    def back(node: int) -> list[int]:
        path = [node]
        while before[path[-1]] >= 0:
            path.append(before[path[-1]])
        return path

    whole_m, ways = away_m[a] + length_m + away_m[b], list[tuple[Ints, Ints]]()
    joins = np.flatnonzero((root[a] != root[b]) & (whole_m < _LONGEST_M))
    for join in joins[np.argsort(whole_m[joins], kind="stable")].tolist():
        nodes = np.array([*back(a[join])[::-1], *back(b[join])])
        own = [row_of[frozenset(ends)] for ends in np.column_stack([nodes[:-1], nodes[1:]])]
        ways.append((np.array(own), nodes))
    return ways


def _link(segments: Segments, rows: Ints, nodes: Ints, gate: int) -> GatedLink:
    ways, frame = [segments.ways[k] for k in dict.fromkeys(segments["way"][rows])], segments.frame
    strip = shapely.LineString(segments.xy[nodes]).buffer(_BESIDE_M, quad_segs=1)
    around = shapely.Polygon(frame.unproject(shapely.get_coordinates(strip.exterior)))
    return GatedLink(
        next(filter(None, map(name_of, ways)), ""),
        frame.unproject(segments.xy[nodes]),
        int(np.argmax(nodes == gate)),
        Road(way=[way.id for way in ways], polygon=around.wkt, open=True),
    )
