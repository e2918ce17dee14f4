"""Live travel times, and the advice that a driver's phone gives on them.

It imports only NumPy and SciPy, because it runs beside SUMO in the process of each trial.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from evacplan.model.trees import PathTree
from evacplan.routing.detours import Detours
from evacplan.support.arrays import Floats, Ints

CONSULT_S = 60.0
"""How often a driver's phone looks for a better way."""
SETTING_OUT_S = 60.0
"""Added to the time to each shelter, so that a few seconds do not decide between near ones."""
_HALF_LIFE_S = 45.0
"""After this long, what was seen on a road counts half."""
_CRAWL_MPS = 0.1
_WORTH_S, _WORTH_SHARE = 15.0, 0.05
"""A driver takes another way only if it saves both this long, and this share of the time left."""


class Advice(NamedTuple):
    """A shelter, and the edges to it."""

    shelter: int
    path: list[int]


class Navigation:
    """The travel times that all phones share. They know the roads as they are, and no future."""

    def __init__(self, detours: Detours) -> None:
        self._detours, self._roads = detours, detours.roads
        edges, turns = len(self._roads.edge_id), self._roads.turns
        self._key = turns.row.astype(np.int64) * edges + turns.col
        self._spent_s, self._driven_m = np.zeros((2, edges))
        self._now_s = 0.0
        self._refresh()

    def observe(self, now_s: float, spent_s: Floats, driven_m: Floats) -> None:
        """Take in the time spent and the distance driven on each edge since the last call."""
        kept = 0.5 ** ((now_s - self._now_s) / _HALF_LIFE_S)
        self._spent_s = kept * self._spent_s + spent_s
        self._driven_m = kept * self._driven_m + driven_m
        self._now_s = now_s
        self._refresh()

    def advice(
        self, ahead: Sequence[int] | Ints, shelter: int, aversion: Mapping[int, float]
    ) -> Advice | None:
        """A way from the first edge of `ahead` that is clearly better than that route, if any is.

        `aversion` has the factor by which the driver stretches the time to each shelter.
        """
        route, first = np.asarray(ahead, np.int64), int(ahead[0])
        turn = self._key.searchsorted(route[:-1] * len(self._edge_s) + route[1:])
        left_s = self._turn_s[turn].sum() + self._edge_s[route[-1]]
        seems_s = {
            other: factor * (self.tree(other).time_s.item(first) + SETTING_OUT_S)
            for other, factor in aversion.items()
        }
        best = min(seems_s, key=seems_s.__getitem__)
        if not seems_s[best] < aversion.get(shelter, 1) * _to_beat_s(left_s):
            return None
        return Advice(best, self.tree(best).path(first))

    def better(self, first: Ints, left_s: Floats, shelter: Ints, aversion: Floats) -> Ints:
        """`advice` for many at once: the shelter of each one's better way, or -1.

        Their routes take `left_s` from the edges `first`. `aversion` is driver by shelter.
        """
        seems_s, rows = aversion.copy(), np.arange(len(first))
        for other in np.flatnonzero(np.isfinite(aversion).any(axis=0)).tolist():
            seems_s[:, other] *= self.tree(other).time_s[first] + SETTING_OUT_S
        best, own = seems_s.argmin(axis=1), np.nan_to_num(aversion[rows, shelter], posinf=1)
        return np.where(seems_s[rows, best] < own * _to_beat_s(left_s), best, -1)

    @property
    def time_s(self) -> Floats:
        """What the phones expect now: for each turn, and then for ending a trip on each edge."""
        return np.append(self._turn_s, self._edge_s)

    def entries(self, edge: Ints, onto: Ints) -> Ints:
        """Where these turns are in `time_s`. One onto -1 ends a trip."""
        turn = self._key.searchsorted(edge.astype(np.int64) * len(self._edge_s) + onto)
        return np.where(onto < 0, len(self._key) + edge, turn)

    def _refresh(self) -> None:
        """An edge's speed is all the distance over all the time (Edie), with one free car more."""
        roads, turns = self._roads, self._roads.turns
        free_s = roads.length_m / roads.speed_mps
        speed_mps = (self._driven_m + roads.length_m) / (self._spent_s + free_s)
        self._edge_s = np.maximum(roads.length_m / np.maximum(speed_mps, _CRAWL_MPS), free_s)
        self._turn_s = np.maximum(roads.usual_s, turns.data + (self._edge_s - free_s)[turns.row])
        opens_s = self._detours.stage(self._now_s).turn_opens_s(turns.row, turns.col)
        self._turn_s[opens_s > self._now_s] = np.inf
        self._backward: sparse.csr_array | None = None
        self._trees: dict[int, PathTree] = {}

    def tree(self, shelter: int) -> PathTree:
        """The quickest ways to a shelter now."""
        if shelter not in self._trees:
            ends = np.array(self._roads.entrances[shelter])
            self._trees[shelter] = self._tree_through(ends, self._edge_s[ends])
        return self._trees[shelter]

    def _tree_through(self, ends: Ints, last_s: Floats) -> PathTree:
        if self._backward is None:
            turns, is_open = self._roads.turns, np.isfinite(self._turn_s)
            where = turns.col[is_open], turns.row[is_open]
            self._backward = sparse.csr_array((self._turn_s[is_open], where), shape=turns.shape)
        return PathTree.through(ends, last_s, self._backward)


def _to_beat_s(left_s: Floats) -> Floats:
    return np.asarray(np.maximum(left_s - _WORTH_S, 0) * (1 - _WORTH_SHARE) + SETTING_OUT_S)
