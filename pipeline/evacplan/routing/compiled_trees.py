"""Shortest-path trees for those who need thousands of them.

They are those of `model/trees.py`. On a town's roads SciPy spends longer on checking its matrix
than on the search, and keeps other threads waiting all the while.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from evacplan.model.trees import PathTree
from evacplan.support.arrays import Floats, Ints, Ragged
from evacplan.support.compiled import any_int, kernel, lean_kernel


@dataclass(frozen=True)
class Arcs:
    """A directed graph whose arcs keep their places, while their times change."""

    leaving: Ragged
    """For each node, the numbers of its arcs."""
    head: Ints
    """Where each of those leads, in the same order."""

    @classmethod
    def of(cls, tail: Ints, head: Ints, nodes: int) -> Self:
        leaving = Ragged.grouping(tail, nodes)
        return cls(leaving, head[leaving.values].astype(np.int32))

    def tree(self, arc_s: Floats, roots: Ints, root_s: Floats | None = None) -> PathTree:
        """From the nearest root, which is reached at `root_s`. `onward` leads back to it."""
        root_s = np.zeros(len(roots)) if root_s is None else root_s
        times = arc_s.astype(float, copy=False), root_s.astype(float, copy=False)
        return PathTree(*_dijkstra(*self.leaving, self.head, roots.astype(np.int64), *times))


def paths_along(onward: Ints, first: Ints) -> Ragged:
    """The nodes from each of `first` to its root."""
    return Ragged(*_paths(onward.astype(np.int32, copy=False), first.astype(np.int64)))


@kernel
def _dijkstra(
    start: Ints, arc: Ints, head: Ints, roots: Ints, arc_s: Floats, root_s: Floats
) -> tuple[Floats, Ints]:
    nodes, room = len(start) - 1, len(head) + len(roots) + 1
    time_s, onward = np.full(nodes, np.inf), np.full(nodes, -1, np.int32)
    heap_s, heap, size = np.empty(room), np.empty(room, np.int64), any_int(0)
    for k in range(len(roots)):
        if root_s[k] < time_s[roots[k]]:
            time_s[roots[k]], size = root_s[k], size + 1
            _rise(heap_s, heap, size, root_s[k], roots[k])
    while size:
        now_s, node, size, place = heap_s[1], heap[1], size - 1, any_int(1)
        while 2 * place <= size:
            child, other = 2 * place, min(2 * place + 1, size)
            if _is_before(heap_s[other], heap[other], heap_s[child], heap[child]):
                child = other
            heap_s[place], heap[place], place = heap_s[child], heap[child], child
        _rise(heap_s, heap, place, heap_s[size + 1], heap[size + 1])
        if now_s > time_s[node]:
            continue
        for k in range(start[node], start[node + 1]):
            onto, then_s = any_int(head[k]), now_s + arc_s[arc[k]]
            if then_s < time_s[onto]:
                time_s[onto], onward[onto], size = then_s, node, size + 1
                _rise(heap_s, heap, size, then_s, onto)
    return time_s, onward


@lean_kernel
def _rise(heap_s: Floats, heap: Ints, place: int, time_s: float, node: int) -> None:
    """Put a node into the gap at `place` of a heap that begins at 1, or as far above as it must."""
    while place > 1 and _is_before(time_s, node, heap_s[place // 2], heap[place // 2]):
        heap_s[place], heap[place], place = heap_s[place // 2], heap[place // 2], place // 2
    heap_s[place], heap[place] = time_s, node


@lean_kernel
def _is_before(time_s: float, node: int, other_s: float, other: int) -> bool:
    """Of two that are as near, SciPy too settles the higher number first."""
    return time_s < other_s or (time_s == other_s and node > other)


@kernel
def _paths(onward: Ints, first: Ints) -> tuple[Ints, Ints]:
    start = np.zeros(len(first) + 1, np.int64)
    for row in range(len(first)):
        node, start[row + 1] = first[row], start[row]
        while node >= 0:
            node, start[row + 1] = onward[node], start[row + 1] + 1
    nodes = np.empty(start[-1], np.int64)
    for row in range(len(first)):
        node = first[row]
        for place in range(start[row], start[row + 1]):
            nodes[place], node = node, onward[node]
    return start, nodes
