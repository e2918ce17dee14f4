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

    @classmethod
    def through(cls, ends: Ints, last_s: Floats, backward: sparse.csr_array) -> "PathTree":
        """To the far end of any of the edges `ends`, which take `last_s`, over reversed turns."""
        edges = backward.shape[0]
        # One more node stands for the goal, so that the length of each entrance counts.
        rows = (
            np.append(backward.data, last_s),
            np.append(backward.indices, ends).astype(np.int32),
            np.append(backward.indptr, backward.nnz + len(ends)).astype(np.int32),
        )
        graph = sparse.csr_array(rows, shape=(edges + 1, edges + 1))
        time_s, onward = csgraph.dijkstra(graph, indices=edges, return_predecessors=True)
        return cls(time_s, np.where(onward == edges, -1, onward))

    def path(self, edge: int) -> list[int]:
        """The edges from this one to the goal."""
        path = [int(edge)]
        while (edge := self.onward.item(edge)) >= 0:
            path.append(edge)
        return path


def reached_from(adjacency: sparse.csr_array, starts: Bools) -> Bools:
    """The edges to which some way leads from any of the `starts`."""
    if not starts.any():
        return starts
    return np.isfinite(PathTree.to(np.flatnonzero(starts), adjacency.T).time_s)
