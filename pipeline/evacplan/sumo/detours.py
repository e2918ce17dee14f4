"""The ways that are left to a driver who meets a closed road.

It imports only NumPy and SciPy, because it runs beside SUMO in the process of each trial.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from evacplan.model.trees import PathTree
from evacplan.support.arrays import Bools, Floats, Ints

_KEPT_BYTES = 2 * 10**8
"""How much memory the searches that are kept for other drivers may take."""


@dataclass(frozen=True)
class RoadPlan:
    """The roads, and when each is closed."""

    edge_id: list[str]
    length_m: Floats
    speed_mps: Floats
    turns: sparse.coo_array
    """A matrix, edge by edge: the free-flow time from entering the first to entering the second.

    With the U-turns that no plan orders, since a driver who meets a closure makes them.
    """
    ends_at_fork: Bools
    runs_on: Ints
    """For each edge, the next piece of the same road if no junction lies between; else -1."""
    barred: tuple[Ints, Floats, Floats]
    """The edge, start and end of each closure by order."""
    engulfed_s: Floats
    changes_s: Floats
    """The times at which roads close or open again."""


class Stage(NamedTuple):
    """The closed roads between one change and the next. Each array has an entry for each edge."""

    number: int
    ends_s: float
    opens_s: Floats
    """Minus infinity if it is open, and infinite if it is closed for good."""
    unbarred_s: Floats
    """The same without the hazard."""
    since_s: Floats
    """When it was barred. NaN unless it is barred, and free of the hazard."""
    closes_s: Floats
    """When it closes next."""
    runs_on: Ints

    def turn_opens_s(self, edge: Ints, onto: Ints) -> Floats:
        """As `opens_s`, for turns. Who is on a road as it closes may drive to its next junction."""
        is_on_it = (self.runs_on[edge] == onto) & (self.since_s[edge] == self.since_s[onto])
        return np.where(is_on_it, -np.inf, self.opens_s[onto])


class Detours:
    """Searches on the roads as they are at a time. No driver knows what will close later."""

    def __init__(self, roads: RoadPlan) -> None:
        self.roads = roads
        self._stage = lru_cache(4)(self._find_stage)
        self._turns = lru_cache(4)(self._find_turns)
        self.tree = lru_cache(_KEPT_BYTES // (12 * len(roads.edge_id)))(self._search)

    def stage(self, time_s: float) -> Stage:
        return self._stage(int(self.roads.changes_s.searchsorted(time_s, "right")))

    def _bounds_s(self, number: int) -> Floats:
        return np.concatenate([[-1], self.roads.changes_s, [np.inf]])[number : number + 2]

    def _find_stage(self, number: int) -> Stage:
        (edge, from_s, until_s), engulfed_s = self.roads.barred, self.roads.engulfed_s
        time_s, ends_s = self._bounds_s(number)
        now, later = (from_s <= time_s) & (time_s < until_s), from_s > time_s
        unbarred_s, since_s = np.full(len(engulfed_s), -np.inf), np.full(len(engulfed_s), np.nan)
        unbarred_s[edge[now]], since_s[edge[now]] = until_s[now], from_s[now]
        is_engulfed = engulfed_s <= time_s
        since_s[is_engulfed] = np.nan
        closes_s = np.where(is_engulfed, np.inf, engulfed_s)
        np.minimum.at(closes_s, edge[later], from_s[later])
        opens_s = np.where(is_engulfed, np.inf, unbarred_s)
        runs_on = self.roads.runs_on
        return Stage(number, float(ends_s), opens_s, unbarred_s, since_s, closes_s, runs_on)

    def _find_turns(self, number: int, may_wait: bool) -> sparse.csr_array:
        """Backward, for searches from the goal."""
        turns = self.roads.turns
        opens_s = self._stage(number).turn_opens_s(turns.row, turns.col)
        wait_s = np.maximum(opens_s - self._bounds_s(number)[0], 0)
        usable = np.isfinite(wait_s) if may_wait else wait_s == 0
        where = turns.col[usable], turns.row[usable]
        return sparse.csr_array(((turns.data + wait_s)[usable], where), shape=turns.shape)

    def _search(self, goal: tuple[int, ...], number: int, may_wait: bool) -> PathTree:
        """To the end of any edge of `goal`, over open roads or also those that will open."""
        ends, turns = np.array(goal), self._turns(number, may_wait)
        edges, last_s = turns.shape[0], self.roads.length_m[ends] / self.roads.speed_mps[ends]
        # One more node stands for the goal, so that the length of each entrance counts.
        rows = (
            np.append(turns.data, last_s),
            np.append(turns.indices, ends).astype(np.int32),
            np.append(turns.indptr, turns.nnz + len(ends)).astype(np.int32),
        )
        graph = sparse.csr_array(rows, shape=(edges + 1, edges + 1))
        time_s, onward = csgraph.dijkstra(graph, indices=edges, return_predecessors=True)
        return PathTree(time_s, np.where(onward == edges, -1, onward))
