"""The ways that are left to a driver who meets a closed road.

It imports only NumPy and SciPy, because it runs beside SUMO in the process of each trial.
"""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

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
    entrances: list[tuple[int, ...]]
    """The edges into each shelter."""
    turns: sparse.coo_array
    """A matrix, edge by edge: the free-flow time from entering the first to entering the second.

    With the U-turns that no plan orders, since a driver who meets a closure makes them.
    Its entries are in order.
    """
    usual_s: Floats
    """For each of those entries, the time that navigation expects on empty roads."""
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
        self.roads, self._changes_s = roads, roads.changes_s.tolist()
        self._stage = lru_cache(4)(self._find_stage)
        self._turns = lru_cache(4)(self._find_turns)
        self.tree = lru_cache(_KEPT_BYTES // (12 * len(roads.edge_id)))(self._search)

    def stage(self, time_s: float) -> Stage:
        return self._stage(bisect_right(self._changes_s, time_s))

    def onward(
        self, edge: int, aversion: Mapping[int, float], time_s: float
    ) -> tuple[int, list[int]] | None:
        """The shelter that seems nearest on open roads, and the path to it; None if there is none.

        `aversion` has the factor by which the driver stretches the time to each shelter.
        """
        number = self.stage(time_s).number
        trees = {k: self.tree(self.roads.entrances[k], number, False) for k in aversion}
        seems_s = {k: aversion[k] * tree.time_s[edge] for k, tree in trees.items()}
        best = min(seems_s, key=seems_s.__getitem__, default=None)
        return None if best is None or np.isinf(seems_s[best]) else (best, trees[best].path(edge))

    def choices(
        self, shelter: int, last: int, others: list[int], stage: Stage
    ) -> Iterator[tuple[bool, list[tuple[int, PathTree]]]]:
        """What one who meets a closure tries in turn: whether to wait, and the ways to shelters.

        First the driver's own, then the `others`, then any after a wait. With the shelter -1,
        the goal is the edge `last`.
        """

        def ways(shelters: list[int], may_wait: bool) -> tuple[bool, list[tuple[int, PathTree]]]:
            ends = [self.roads.entrances[k] if k >= 0 else (last,) for k in shelters]
            found = [self.tree(goal, stage.number, may_wait) for goal in ends]
            return may_wait, list(zip(shelters, found, strict=True))

        yield ways([shelter], False)
        yield ways(others, False)
        if np.isfinite(stage.opens_s).any():
            yield ways([shelter, *others], True)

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
        ends, roads = np.array(goal), self.roads
        last_s = roads.length_m[ends] / roads.speed_mps[ends]
        return PathTree.through(ends, last_s, self._turns(number, may_wait))
