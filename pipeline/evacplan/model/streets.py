"""Streets as residents know them: named stretches of road, between named crossings."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from evacplan.model.graph import MAIN_RANK, RoadGraph, names_in
from evacplan.support.arrays import Bools, Floats, Ints, Ragged
from evacplan.support.wording import listed

_COMPASS = (
    "east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east",
)  # fmt: skip


def compass(east: float, north: float) -> str:
    """The nearest of the eight points of the compass."""
    return _COMPASS[round(np.arctan2(north, east) / (np.pi / 4)) % 8]


def commonest_streets(graph: RoadGraph, edges: Ints) -> list[str]:
    """The names of these edges, the most frequent first; "" stands for those with none."""
    counts = Counter[str]()
    for street, count in Counter(graph.street[edges].tolist()).items():
        counts.update(dict.fromkeys(names_in(street) or [""], count))
    return [name for name, _ in counts.most_common()]


@dataclass(frozen=True)
class Streets:
    """A graph's edges, grouped into streets. Both directions of a road are in the same one.

    A street ends where its name does, and where it meets another named one if either is a main
    road.
    """

    graph: RoadGraph
    of_edge: Ints
    at_junction: Ragged
    """The edges that begin or end at each junction."""

    @classmethod
    def of(cls, graph: RoadGraph) -> Self:
        edge, junctions = np.tile(np.arange(graph.edges), 2), len(graph.junction_xy)
        junction = np.append(graph.from_junction, graph.to_junction).astype(np.int64)
        label = np.unique(graph.labels, return_inverse=True)[1]
        _, first, end = np.unique(
            junction * graph.edges + label[edge], return_index=True, return_inverse=True
        )
        names = np.bincount(junction[first], graph.street[edge[first]] != "", junctions)
        is_on_main_road = np.bincount(junction, graph.rank[edge] <= MAIN_RANK, junctions) > 0
        goes_on = ~((names > 1) & is_on_main_road)[junction]
        ends = np.sort([graph.from_junction, graph.to_junction], axis=0)
        road = np.unique(np.vstack([ends, label]), axis=1, return_inverse=True)[1].ravel()
        # Edges are joined through further nodes: one for each name at a junction, one a road.
        rows = np.append(edge[goes_on], np.arange(graph.edges))
        joints = graph.edges + np.append(end[goes_on], len(first) + road)
        joined = sparse.coo_array((np.ones(len(rows)), (rows, joints)), (joints.max() + 1,) * 2)
        part = csgraph.connected_components(joined, directed=False)[1][: graph.edges]
        meeting = Ragged.grouping(junction, junctions)
        street = np.unique(part, return_inverse=True)[1]
        return cls(graph, street, Ragged(meeting.start, edge[meeting.values]))

    @cached_property
    def signs(self) -> NDArray[np.str_]:
        """Edge by its start and its end: the name that the street has there.

        A simplified graph merges streets that follow one another, and keeps no order of their
        names. At each end, the name is one that another road has there, or else one left over.
        """
        graph = self.graph
        ends = np.column_stack([graph.from_junction, graph.to_junction])
        signs = [[street, street] for street in graph.street.tolist()]
        for edge in np.flatnonzero(np.char.find(graph.street, ";") >= 0).tolist():
            own, met = names_in(signs[edge][0]), []
            for meeting in map(self.at_junction.row, ends[edge]):
                others = meeting[~np.isin(ends[meeting], ends[edge]).all(axis=1)]
                met.append([name for name in own if name in commonest_streets(graph, others)])
            signs[edge] = [
                " / ".join(here or [name for name in own if name not in there] or own)
                for here, there in (met, met[::-1])
            ]
        return np.array(signs)

    def names_at(self, junction: int, besides: Iterable[str] = ()) -> list[str]:
        """The named streets that meet at a junction, the largest first."""
        edges = self.at_junction.row(junction)
        edges = edges[np.argsort(self.graph.rank[edges], kind="stable")]
        names = self.signs[edges, (self.graph.to_junction[edges] == junction).astype(int)]
        return [name for name in dict.fromkeys(names.tolist()) if name not in ("", *besides)]

    def junction_name(self, junction: int) -> str:
        """Such as "Skyway at Neal Road". With one name there, it adds the nearest other."""
        if len(names := self.names_at(junction)) > 1:
            return f"{names[0]} at {names[1]}"
        near = self.nearest_name(self.graph.junction_xy[junction], names)
        return " near ".join(filter(None, [names[0] if names else "An unnamed junction", near]))

    def place_on(self, street: str, xy: Floats) -> str:
        """Such as "Skyway near Neal Road". The street may have no name, or several."""
        own = names_in(street)
        near = self.nearest_name(xy, own)
        return " near ".join(filter(None, [" / ".join(own) or "An unnamed road", near]))

    def nearest_name(self, xy: Floats, besides: Iterable[str] = ()) -> str:
        """The name of the nearest named street; empty if there is none."""
        named = np.flatnonzero(~np.isin(self._shape_sign, ["", *besides]))
        if not len(named):
            return ""
        return str(self._shape_sign[named[np.hypot(*(self.graph.shape_xy[named] - xy).T).argmin()]])

    def side_of(self, street: str, xy: Floats) -> str:
        """The point of the compass in which a place lies from a street."""
        offsets = xy - self.graph.shape_xy[self._shape_sign == street]
        return compass(*offsets[np.hypot(*offsets.T).argmin()])

    def stretches(self, is_chosen: Bools, is_beyond: Bools) -> list[str]:
        """The chosen edges by name, with the crossings at which a street goes on `beyond` them."""
        graph, told = self.graph, []
        ends = np.column_stack([graph.from_junction, graph.to_junction])
        streets, street = np.unique(graph.street, return_inverse=True)
        names = [names_in(each) for each in streets.tolist()]
        for name in sorted(filter(None, commonest_streets(graph, np.flatnonzero(is_chosen)))):
            own = np.array([name in each for each in names])[street]
            cuts = np.intersect1d(ends[own & is_chosen], ends[own & is_beyond]).tolist()
            middle = graph.junction_xy[ends[own & is_chosen]].mean(axis=(0, 1))
            sides = {
                crossing[0]: compass(*middle - graph.junction_xy[cut])
                for cut in cuts
                if (crossing := self.names_at(cut, [name]))
            }
            if not (own & is_beyond).any():
                told.append(name)
            elif len(sides) == 2:
                told.append(f"{name} (between {listed(sides)})")
            else:
                limits = [f"{side} of {crossing}" for crossing, side in sides.items()]
                told.append(f"{name} ({limits[0] if len(limits) == 1 else 'in part: see the map'})")
        return told

    @cached_property
    def _shape_sign(self) -> NDArray[np.str_]:
        """For each point of the roads' shapes, the sign at the nearer end of its edge."""
        graph, edge = self.graph, self.graph.shape_edge
        ends = graph.junction_xy[np.array([graph.from_junction[edge], graph.to_junction[edge]])]
        signs = self.signs[edge, np.linalg.norm(ends - graph.shape_xy, axis=2).argmin(0)]
        return np.where(graph.is_drive[edge], "", signs)
