"""Finding the edges that carry a road's other direction, from which contraflow takes lanes."""

import gzip
import re
from dataclasses import dataclass, field
from functools import cached_property
from xml.sax.saxutils import unescape

import numpy as np
import shapely

from evacplan.model.graph import Caveat, RoadGraph
from evacplan.model.network import Network
from evacplan.support.arrays import Bools, Floats, Ints

_APART_M = 40
"""The most between the carriageways of one road."""
_EVERY_M = 20
_ALONGSIDE = 0.8
"""The share of an edge along which the other carriageway must run."""
_PARALLEL = 0.9


@dataclass(frozen=True)
class Opposites:
    """Looks up the opposite direction of an edge, on divided roads too."""

    network: Network
    _found: dict[int, Ints] = field(default_factory=dict)

    @property
    def graph(self) -> RoadGraph:
        return self.network.graph

    def of(self, edge: int) -> Ints:
        """The opposite edges: the twin between the same junctions, or else the other carriageway.

        Empty for a one-way street.
        """
        if edge not in self._found:
            twin = self._twin(edge)
            self._found[edge] = twin if len(twin) else self._other_carriageway(edge)
        return self._found[edge]

    def is_divided(self, edge: int) -> bool:
        """Whether cars must cross a median to get onto the other direction's lanes."""
        twin = self._twin(edge)
        touching_m = 2 + 1.6 * (self.graph.all_lanes[edge] + self.graph.all_lanes[twin])
        return not (
            shapely.distance(self.graph.lines[edge], self.graph.lines[twin]) < touching_m
        ).any()

    def spare_lanes(self, edge: int, kept: int) -> int:
        """How many lanes the other direction can give along the whole edge, if it keeps `kept`."""
        others = self.of(edge)
        if self.graph.caveats[edge] & Caveat.SINGLE_TRACK:
            return 0
        return max(int(self.graph.lanes[others].min()) - kept, 0) if len(others) else 0

    def _twin(self, edge: int) -> Ints:
        graph = self.graph
        back = np.flatnonzero(
            (graph.from_junction == graph.to_junction[edge])
            & (graph.to_junction == graph.from_junction[edge])
            & ~self._in_roundabout
        )
        apart_m = shapely.hausdorff_distance(graph.lines[edge], graph.lines[back])
        nearest = back[np.argsort(apart_m)[:1]]
        return np.asarray(nearest[(apart_m.min(initial=np.inf) < _APART_M) & (nearest != edge)])

    def _other_carriageway(self, edge: int) -> Ints:
        """One-way edges of the same name or number that run against it, on the drivers' side."""
        graph, line, nothing = self.graph, self.graph.lines[edge], np.empty(0, np.int64)
        near = self._tree.query(line, "dwithin", _APART_M)
        same = np.zeros(len(near), bool)
        for names in (graph.street, graph.number):
            same |= (names[near] == names[edge]) & (names[edge] != "")
        same |= (graph.street[near] == graph.street[edge]) & (graph.rank[near] == 0)
        near = near[same & (graph.rank[near] == graph.rank[edge]) & ~self._in_roundabout[near]]
        near = np.array([k for k in near.tolist() if k != edge and not len(self._twin(k))], int)
        if self._in_roundabout[edge] or not len(near):
            return nothing
        count = max(round(line.length / _EVERY_M), 1)
        at_m = (np.arange(count)[:, None] + 0.5) / count * line.length
        here, heading = _along(line, at_m)
        lines = graph.lines[near]
        there, theirs = _along(lines, shapely.line_locate_point(lines, shapely.points(here)))
        across = there - here
        leftward_m = heading[..., 0] * across[..., 1] - heading[..., 1] * across[..., 0]
        beside = ((heading * theirs).sum(axis=-1) < -_PARALLEL) & (
            (leftward_m > 0) != graph.keeps_left
        )
        apart_m = np.where(beside, np.hypot(*np.moveaxis(across, -1, 0)), np.inf)
        is_paired = apart_m.min(axis=1) <= _APART_M
        paired = np.unique(near[apart_m.argmin(axis=1)[is_paired]])
        return paired if is_paired.mean() >= _ALONGSIDE else nothing

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.graph.lines)

    @cached_property
    def _in_roundabout(self) -> Bools:
        return in_roundabouts(self.network)


def in_roundabouts(network: Network) -> Bools:
    """The edges that make up roundabouts."""
    text = gzip.decompress(network.file.read_bytes()).decode(errors="replace")
    rings = re.findall(r'<roundabout [^>]*edges="([^"]*)"', text)
    return np.isin(network.graph.edge_id, unescape(" ".join(rings)).split())


def _along(lines: object, at_m: Floats) -> tuple[Floats, Floats]:
    """The points that far along, and the direction there."""
    before, after = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines, np.maximum(at_m + step_m, 0)))
        for step_m in (-1, 1)
    )
    heading = (after - before) / np.maximum(np.hypot(*(after - before).T), 1e-9)[:, None]
    return ((before + after) / 2).reshape(*at_m.shape, 2), heading.reshape(*at_m.shape, 2)
