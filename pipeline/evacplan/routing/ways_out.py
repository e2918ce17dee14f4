"""The ways out of an area, from its roads alone: who has only one, and what they can all carry.

The graph has a node for each road, in both its directions, and two for each junction: one to come
in by and one to go on from. Turn bans and signals play no part.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import networkx as nx
import numpy as np
import shapely
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from evacplan.maps.gates import GatedLink
from evacplan.maps.opposite import Opposites
from evacplan.model.case import Case
from evacplan.model.graph import MAIN_RANK, RoadGraph
from evacplan.routing.ways_in import gateways
from evacplan.support.arrays import Bools, Floats, Ints

_PLENTY = 10**8
_PARTS = 10
"""SciPy's flows are whole numbers, so each vehicle counts as this many."""
_ON_THE_ROAD_M = 12
_STREET_MPS = 14
_SAME_ROAD_M = 20


def lane_flow(case: Case) -> float:
    """The vehicles a second on one lane of a street with the right of way."""
    return 1 / (case.driving.follow_s + case.driving.space_m / _STREET_MPS)


def _roads(graph: RoadGraph) -> Ints:
    """For each edge, the first of those that run side by side between the same two junctions."""
    road, ends = np.arange(graph.edges), np.sort([graph.from_junction, graph.to_junction], axis=0)
    pairs = KDTree(graph.middles(road)).query_pairs(_SAME_ROAD_M, output_type="ndarray")
    one, other = pairs[(ends[:, pairs[:, 0]] == ends[:, pairs[:, 1]]).all(axis=0)].T
    np.minimum.at(road, other, one)
    return road


@dataclass(frozen=True)
class WaysOut:
    """Arcs between the nodes. Roads come first, so a road's number is that of its node."""

    case: Case
    road: Ints
    """For each edge."""
    tail: Ints
    head: Ints
    lanes: Ints
    """0 against a one-way side street: a way out at a pinch, but none for a stream of cars."""

    @classmethod
    def of(cls, case: Case) -> Self:
        """Toward the exits or, if there are none, the shelters."""
        graph, opposites = case.graph, Opposites(case.network)
        edge, road = np.arange(graph.edges), _roads(graph)
        bare = cls(case, road, edge[:0], edge[:0], edge[:0])
        is_open = case.closures.for_good_s > 0
        is_one_way = is_open & (np.bincount(road)[road] == 1) & (graph.rank > MAIN_RANK)
        either = edge[is_one_way][[not len(opposites.of(k)) for k in edge[is_one_way].tolist()]]
        doors = case.shelters.entrances.take(gateways(case)).values
        doors, edge = np.unique(doors[is_open[doors]]), edge[is_open]
        start, end = graph.from_junction, graph.to_junction
        every = np.arange(len(graph.junction_xy))
        return bare._with(
            (bare._going(start[edge]), road[edge], graph.lanes[edge]),
            (road[edge], bare._coming(end[edge]), graph.lanes[edge]),
            (bare._going(end[either]), road[either], 0),
            (road[either], bare._coming(start[either]), 0),
            (bare._coming(every), bare._going(every), _PLENTY),
            (road[doors], bare._safety, graph.lanes[doors]),
        )

    def without(self, road: int) -> Self:
        kept = (self.tail != road) & (self.head != road)
        return replace(self, tail=self.tail[kept], head=self.head[kept], lanes=self.lanes[kept])

    def through(self, link: GatedLink) -> Self | None:
        """With one lane each way along a gated link. None unless it joins two of these roads."""
        xy = self.case.graph.project(link.lonlat)
        line = shapely.LineString(xy)
        gate_m = line.project(shapely.Point(xy[link.gate]))
        steps_m = np.arange(1, line.length / _ON_THE_ROAD_M + 2) * _ON_THE_ROAD_M
        # Outward from the gate, far enough to be clear of the road that ends on its other side.
        sides_m = (
            np.unique(np.clip(gate_m + k * (steps_m + 1), 0, line.length))[::k] for k in (-1, 1)
        )
        near, far = (shapely.get_coordinates(line.interpolate(m)) for m in sorted(sides_m, key=len))
        first = next(self._joinings(near), None)
        second = next((each for each in self._joinings(far) if each != first), None)
        if not first or not second:
            return None
        return self._with((np.array([first[1], second[1]]), np.array([second[0], first[0]]), 1))

    @cached_property
    def homes(self) -> Ints:
        """Each vehicle's node: its street or, for a point origin, the junction there."""
        case, graph = self.case, self.case.graph
        first = case.home_edge
        is_area = np.array([each.is_area for each in case.scenario.starts])[case.demand.origin]
        return np.where(is_area, self.road[first], self._going(graph.from_junction[first]))

    @cached_property
    def needed(self) -> Ints:
        """For each node, the nearest other that all its ways out pass; -1 if there is none.

        A node with no way out at all has itself.
        """
        backward = nx.DiGraph(zip(self.head.tolist(), self.tail.tolist(), strict=True))
        backward.add_node(self._safety)
        needed = np.arange(self._safety + 2)
        for node, other in nx.immediate_dominators(backward, self._safety).items():
            needed[node] = -1 if other == self._safety else other
        needed[self._safety] = -1
        return needed

    @cached_property
    def count(self) -> Ints:
        """For each vehicle: 0, 1, or 2 for two or more ways out that share no road or junction."""
        needed = self.needed[self.homes]
        is_last_road = np.isin(self.homes, self.tail[self.head == self._safety])
        count = np.select([needed == self.homes, needed >= 0], [0, 1], 2)
        # Who lives on the last road needs no other, but may have only that road's own end.
        for home in np.unique(self.homes[is_last_road]).tolist():
            count[self.homes == home] = min(self.separate(np.array([home])), 2)
        return count

    @cached_property
    def leads_out(self) -> Bools:
        """The vehicles that have any way out."""
        return self._lead_out(np.ones(len(self.tail)))

    def needed_by(self, node: int) -> list[int]:
        """All that every way out from a node passes, in that order."""
        chain = [node]
        while 0 <= (other := int(self.needed[chain[-1]])) != chain[-1]:
            chain.append(other)
        return chain[1:]

    def separate(self, homes: Ints) -> int:
        """How many ways out these homes have between them that share no road or junction."""
        return self._flow(np.ones(len(self.tail)), homes, _PLENTY)[0]

    def lanes_out(self, homes: Ints) -> int:
        """How many lanes these homes have where their ways out are narrowest."""
        return self._flow(self.lanes, homes, _PLENTY)[0]

    def passing_s(self, lane_flow: float) -> tuple[float, Ints]:
        """The least time in which all who have a way out can pass, and the roads that decide it.

        By Newton's method: each cut that is too narrow gives a longer time to try.
        """
        homes, vehicles = np.unique(self.homes[self._lead_out(self.lanes)], return_counts=True)
        time_s, roads = 0.0, homes[:0]
        while len(homes):
            room = np.ceil(_PARTS * lane_flow * max(time_s, 1) * self.lanes)
            flow, is_behind = self._flow(room, homes, _PARTS * vehicles)
            if flow == _PARTS * vehicles.sum():
                break
            is_cut = is_behind[self.tail] & ~is_behind[self.head] & (self.lanes > 0)
            time_s = vehicles[is_behind[homes]].sum() / (lane_flow * self.lanes[is_cut].sum())
            roads = np.unique(np.minimum(self.tail, self.head)[is_cut])
        return float(time_s), roads[roads < len(self.road)]

    def junction_of(self, node: int) -> int | None:
        """None for a road."""
        return None if node < len(self.road) else (node - len(self.road)) // 2

    def _lead_out(self, room: Floats | Ints) -> Bools:
        backward = self._matrix(room).T
        found = csgraph.breadth_first_order(backward, self._safety, return_predecessors=False)
        return np.isin(self.homes, found)

    def _flow(self, room: Floats | Ints, homes: Ints, supply: Ints | int) -> tuple[int, Bools]:
        """The most that gets from these homes to safety, and the nodes behind the narrowest cut."""
        start = self._safety + 1
        where = np.full(len(homes), start), homes
        arcs = self._matrix(room)
        arcs += sparse.csr_array((np.broadcast_to(supply, len(homes)), where), arcs.shape, np.int32)
        found = csgraph.maximum_flow(arcs, start, self._safety)
        behind = csgraph.breadth_first_order(
            arcs - found.flow > 0, start, return_predecessors=False
        )
        return int(found.flow_value), np.isin(np.arange(start + 1), behind)

    def _matrix(self, room: Floats | Ints) -> sparse.csr_array:
        kept, shape = room > 0, (self._safety + 2,) * 2
        room = np.minimum(room[kept], _PLENTY).astype(np.int32)
        return sparse.csr_array((room, (self.tail[kept], self.head[kept])), shape)

    def _with(self, *arcs: tuple[Ints, Ints | int, Ints | int]) -> Self:
        parts = [(self.tail, self.head, self.lanes), *(np.broadcast_arrays(*own) for own in arcs)]
        tail, head, lanes = map(np.concatenate, zip(*parts, strict=True))
        return replace(self, tail=tail, head=head, lanes=lanes)

    def _joinings(self, xy: Floats) -> Iterator[tuple[int, int]]:
        """The nodes to come in by and go on from, for each of these points that is on a road."""
        graph = self.case.graph
        for point in xy:
            if (away_m := np.hypot(*(graph.junction_xy - point).T)).min() < _ON_THE_ROAD_M:
                junction = away_m.argmin(keepdims=True)
                yield int(self._coming(junction)[0]), int(self._going(junction)[0])
            elif (
                away_m := shapely.distance(graph.lines, shapely.Point(point))
            ).min() < _ON_THE_ROAD_M:
                yield (int(self.road[away_m.argmin()]),) * 2

    def _coming(self, junctions: Ints) -> Ints:
        return len(self.road) + 2 * junctions.astype(np.int64)

    def _going(self, junctions: Ints) -> Ints:
        return self._coming(junctions) + 1

    @property
    def _safety(self) -> int:
        return len(self.road) + 2 * len(self.case.graph.junction_xy)
