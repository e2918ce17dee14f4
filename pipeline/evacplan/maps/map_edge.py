"""Where roads run off the map, as opposed to where they really end."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from evacplan.model.graph import MAIN_RANK, RANKS, RoadGraph
from evacplan.support.arrays import Bools, Floats, Ints

_ANGLES = np.linspace(0, 2 * np.pi, 32, endpoint=False)
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_COMPASS = slice(None, None, len(_ANGLES) // 4)
_MARGIN_SHARE, _MAX_MARGIN_M = 0.03, 500
"""How far short of the map's rim a road may stop, as maps are also cut at the last junction."""
_CUT_M = 15
_GAP_M = 40
_HEADING_M = 50
_ALONGSIDE = np.cos(np.radians(30))


@dataclass(frozen=True)
class MapEdge:
    """Tells the roads that the map's boundary cuts off from real dead ends.

    Each property has one entry an edge of the graph, and speaks of the end of that edge.
    """

    graph: RoadGraph
    cut_lonlat: Floats
    """Where the file lacks the next node of a road."""

    @cached_property
    def is_cut(self) -> Bools:
        """Whether the road surely goes on: its next node is missing, or nobody could turn round."""
        graph = self.graph
        is_cut = self._is_trap & (graph.rank <= RANKS.index("primary"))
        is_cut[is_cut] = ~self._is_barred(np.flatnonzero(is_cut))
        if len(self.cut_lonlat):
            cuts = KDTree(graph.project(self.cut_lonlat))
            is_cut |= cuts.query(graph.junction_xy)[0][graph.to_junction] <= _CUT_M
        return np.asarray(is_cut)

    @cached_property
    def runs_off(self) -> Bools:
        """Whether the road is cut, or is a main or one-way road that stops at the map's rim.

        Any other street that stops there is as likely to be a cul-de-sac.
        """
        is_main = self.graph.rank <= MAIN_RANK
        ends = np.flatnonzero(self._stops(is_main) | self._is_trap)
        runs_off = self.is_cut.copy()
        runs_off[ends] |= self._is_outermost(ends, self._box_m)
        return runs_off

    @cached_property
    def stops_at_rim(self) -> Bools:
        """Whether a road of any kind stops, with nothing of the map beyond it."""
        stops = self._stops(np.ones(self.graph.edges, bool))
        stops[stops] = self._is_outermost(np.flatnonzero(stops), self._hull_m)
        return stops

    @cached_property
    def _is_trap(self) -> Bools:
        """Whether no edge at all leaves the junction at its end."""
        return ~np.isin(self.graph.to_junction, self.graph.from_junction)

    def _stops(self, roads: Bools) -> Bools:
        """Those of `roads` from whose end no other leads on, except back."""
        graph = self.graph
        leaving = np.flatnonzero(roads)[np.argsort(graph.from_junction[roads], kind="stable")]
        first, last = (
            np.searchsorted(graph.from_junction[leaving], graph.to_junction, side)
            for side in ("left", "right")
        )
        # A road that stops has at most its other direction, and a slip road, leading away.
        stops = roads & (last - first <= 2)
        for arm in range(2):
            own = np.flatnonzero(stops & (first + arm < last))
            onto = leaving[first[own] + arm]
            is_twin = graph.to_junction[onto] == graph.from_junction[own]
            is_twin &= np.isclose(graph.length_m[onto], graph.length_m[own], rtol=0.1, atol=10)
            alike = (self._heading(own, -_HEADING_M) * self._heading(onto, _HEADING_M)).sum(axis=1)
            stops[own] = is_twin | (alike > _ALONGSIDE)
        return np.asarray(stops)

    def _heading(self, edges: Ints, along_m: float) -> Floats:
        """The unit vector from each edge's start, or end if `along_m` is negative, along it."""
        lines = self.graph.lines[edges]
        near, far = (
            shapely.get_coordinates(points)
            for points in (
                shapely.get_point(lines, 0 if along_m > 0 else -1),
                shapely.line_interpolate_point(lines, along_m),
            )
        )
        return _unit(far - near)

    def _is_outermost(self, edges: Ints, rim_m: Floats) -> Bools:
        """Whether each heads for the rim and gets there, in front of any minor road at its end."""
        graph, end = self.graph, self.graph.to_junction[edges]
        out_m = graph.junction_xy[end] @ _DIRECTIONS.T
        chord = _unit(graph.junction_xy[end] - graph.junction_xy[graph.from_junction[edges]])
        width_m = self._hull_m + np.roll(self._hull_m, len(_ANGLES) // 2)
        is_out = out_m >= rim_m - np.minimum(_MARGIN_SHARE * width_m, _MAX_MARGIN_M)
        is_out &= chord @ _DIRECTIONS.T > 0.2
        for row in np.flatnonzero(is_out.any(axis=1) & (graph.rank[edges] <= MAIN_RANK)):
            minor = (graph.from_junction == end[row]) & (graph.rank > MAIN_RANK)
            if minor.any():
                beyond = graph.junction_xy[graph.to_junction[minor]] - graph.junction_xy[end[row]]
                is_out[row] &= (_DIRECTIONS @ beyond.T < 0).all(axis=1)
                is_out[row] &= _DIRECTIONS @ chord[row] > 0.5
                # The smallest main roads often do dwindle into a lane.
                if graph.rank[edges[row]] == MAIN_RANK:
                    is_out[row] &= (_unit(beyond) @ chord[row] < -0.2).all()
        is_outermost = np.asarray(is_out.any(axis=1))
        is_outermost[is_outermost] = ~self._is_barred(edges[is_outermost])
        return is_outermost

    def _is_barred(self, edges: Ints) -> Bools:
        """Whether each road goes on beyond a gap, as it does at a locked gate or a bollard."""
        graph = self.graph
        stubs = np.flatnonzero(np.bincount(graph.from_junction)[graph.from_junction] == 1)
        starts = shapely.STRtree(shapely.points(graph.junction_xy[graph.from_junction[stubs]]))
        ends = shapely.points(graph.junction_xy[graph.to_junction[edges]])
        row, stub = starts.query(ends, "dwithin", _GAP_M)
        back, on = self._heading(edges[row], -_HEADING_M), self._heading(stubs[stub], _HEADING_M)
        is_apart = graph.from_junction[stubs[stub]] != graph.to_junction[edges[row]]
        return np.isin(np.arange(len(edges)), row[is_apart & ((back * on).sum(axis=1) < -0.3)])

    @cached_property
    def _hull_m(self) -> Floats:
        """How far the roads reach in each direction."""
        hull = shapely.convex_hull(shapely.linestrings(self.graph.shape_xy))
        return np.asarray((shapely.get_coordinates(hull) @ _DIRECTIONS.T).max(axis=0))

    @cached_property
    def _box_m(self) -> Floats:
        """As `_hull_m`, but to the north, east, south and west only as far as a whole way lies.

        Most extracts keep each way that touches their box, so long ways stick out far beyond it.
        """
        graph, rim_m = self.graph, self._hull_m.copy()
        if len(graph.way_id):
            first = np.searchsorted(graph.shape_edge, np.arange(graph.edges))
            edge_m = np.minimum.reduceat(graph.shape_xy @ _DIRECTIONS[_COMPASS].T, first)
            ways, way = np.unique(graph.way_id, return_inverse=True)
            way_m = np.full((len(ways), 4), np.inf)
            np.minimum.at(way_m, way, edge_m[graph.way_edge])
            rim_m[_COMPASS] = way_m.max(axis=0)
        return rim_m


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.hypot(*vectors.T), 1e-9)[:, None])
