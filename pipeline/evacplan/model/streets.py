"""Streets as residents know them: named stretches of road, between named crossings."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from evacplan.model.graph import MAIN_RANK, RoadGraph
from evacplan.support.arrays import Bools, Floats, Ints, Ragged
from evacplan.support.wording import listed

_COMPASS = (
    "east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east",
)  # fmt: skip


def compass(east: float, north: float) -> str:
    """The nearest of the eight points of the compass."""
    return _COMPASS[round(np.arctan2(north, east) / (np.pi / 4)) % 8]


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

    def names_at(self, junction: int, besides: Iterable[str] = ()) -> list[str]:
        """The named streets that meet at a junction, the largest first."""
        edges = self.at_junction.row(junction)
        names = self.graph.street[edges[np.argsort(self.graph.rank[edges], kind="stable")]]
        return [name for name in dict.fromkeys(names.tolist()) if name not in ("", *besides)]

    def junction_name(self, junction: int) -> str:
        """Such as "Skyway at Neal Road". With one name there, it adds the nearest other."""
        if len(names := self.names_at(junction)) > 1:
            return f"{names[0]} at {names[1]}"
        near = self.nearest_name(self.graph.junction_xy[junction], names)
        return " near ".join(filter(None, [names[0] if names else "An unnamed junction", near]))

    def place_on(self, street: str, xy: Floats) -> str:
        """Such as "Skyway near Neal Road". The street may have no name."""
        return " near ".join(
            filter(None, [street or "An unnamed road", self.nearest_name(xy, [street])])
        )

    def nearest_name(self, xy: Floats, besides: Iterable[str] = ()) -> str:
        """The name of the nearest named street; empty if there is none."""
        graph = self.graph
        named = np.flatnonzero(~np.isin(graph.street, ["", *besides])[graph.shape_edge])
        if not len(named):
            return ""
        nearest = named[np.hypot(*(graph.shape_xy[named] - xy).T).argmin()]
        return str(graph.street[graph.shape_edge[nearest]])

    def side_of(self, street: str, xy: Floats) -> str:
        """The point of the compass in which a place lies from a street."""
        offsets = xy - self.graph.shape_xy[(self.graph.street == street)[self.graph.shape_edge]]
        return compass(*offsets[np.hypot(*offsets.T).argmin()])

    def stretches(self, is_chosen: Bools, is_beyond: Bools) -> list[str]:
        """The chosen edges by name, with the crossings at which a street goes on `beyond` them."""
        graph, told = self.graph, []
        ends = np.column_stack([graph.from_junction, graph.to_junction])
        for name in np.unique(graph.street[is_chosen & (graph.street != "")]).tolist():
            own = graph.street == name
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
