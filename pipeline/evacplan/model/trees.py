"""Shortest-path trees on fixed edge times. The marshal imports this, so it stays light."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from evacplan.support.arrays import Bools, Floats, Ints


class PathTree(NamedTuple):
    """The quickest way from every edge to a goal."""

    time_s: Floats
    """Infinite where there is none."""
    onward: Ints
    """The next edge; below 0 at the goal."""

    @classmethod
    def to(cls, edges: Ints, adjacency: sparse.csr_array) -> "PathTree":
        """To the nearest of `edges`, over a matrix such as `RoadGraph.adjacency`."""
        found = csgraph.dijkstra(
            adjacency.T, indices=edges, min_only=True, return_predecessors=True
        )
        return cls(*found[:2])

    def path(self, edge: int) -> list[int]:
        """The edges from this one to the goal."""
        path = [int(edge)]
        while (edge := int(self.onward[edge])) >= 0:
            path.append(edge)
        return path


def reached_from(adjacency: sparse.csr_array, starts: Bools) -> Bools:
    """The edges to which some way leads from any of the `starts`."""
    if not starts.any():
        return starts
    return np.isfinite(PathTree.to(np.flatnonzero(starts), adjacency.T).time_s)
