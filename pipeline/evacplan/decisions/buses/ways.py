"""A bus's ways from one halt to another, and which of them it takes at which time."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from evacplan.model.case import Case
from evacplan.model.trees import PathTree
from evacplan.routing.tolls import TOLL_S
from evacplan.support.arrays import Bools, Floats, Ints, Ragged
from evacplan.traffic.bus_times import HALT_S, BusTimes
from evacplan.traffic.exposure import safety_margin_s

_STAGES = 5
"""Ways are sought on the roads that are still open at so many times."""
_WAIT_S = 1800
"""The price of a road that is closed for a while, so that a way round it is on offer."""


@dataclass(frozen=True, eq=False)
class Way:
    """One way between two halts."""

    edges: Ints
    free_s: float
    queue_s: float
    risk_s: float
    """What its risk is worth in time."""
    open_until_s: float
    """The last time to set out, and not be stopped by a closure or the hazard."""
    in_time_until_s: float
    """The same, with the deadline too."""
    barriers: tuple[tuple[float, float, float], ...]
    """Its roads that are closed for a while: the time to there, and from and until when."""


class Leg(NamedTuple):
    """A way as it is driven at one time."""

    way: Way
    arrive_s: float
    spare_s: float
    """Below 0 if the bus is too late."""


class BusWays:
    """The ways between the `Transit.halts` of a case. Each is found when it is first asked for."""

    def __init__(self, case: Case, times: BusTimes) -> None:
        assert case.transit
        self._case, self._times, self._halts = case, times, case.transit.halts
        graph, closures = case.graph, case.closures
        drive_s = graph.length_m / graph.speed_mps
        self._flooded_s = case.hazard_reaches_s - drive_s
        self._risk_s = (
            case.risk.road_price_s(times.free_s, 0) if case.risk_weight else 0 * times.free_s
        )
        self._tolls_s = self._stages(np.minimum(closures.for_good_s, case.hazard_reaches_s))
        self._matrix, self._tree = cache(self._matrix_of), cache(self._tree_from)
        self.between = cache(self._between)

    def leg(self, start: int, end: int, leave_s: float) -> Leg | None:
        """The quickest way that is open with a margin, or else the least bad; None if none."""
        best, rank = None, (np.inf, np.inf)
        for way in self.between(start, end):
            queue_s = way.queue_s * (leave_s < self._times.until_s)
            start_s = leave_s + queue_s
            for there_s, from_s, until_s in way.barriers:
                if from_s - safety_margin_s(from_s) <= start_s + there_s < until_s:
                    start_s = until_s - there_s
            arrive_s = start_s + way.free_s
            short_s = max(safety_margin_s(arrive_s) - (way.open_until_s - start_s), 0)
            if (own := (short_s, arrive_s + way.risk_s)) < rank:
                best, rank = Leg(way, arrive_s, way.in_time_until_s - start_s), own
        return best

    def _stages(self, ends_s: Floats) -> list[Floats]:
        """For each search, the toll on each edge."""
        times_s = np.unique(ends_s[np.isfinite(ends_s) & (ends_s > 0)])
        picked = times_s[:: -(-len(times_s) // _STAGES) or 1]
        tolls = [TOLL_S * (ends_s <= time_s) for time_s in np.union1d([0, *times_s[-1:]], picked)]
        is_barred = np.isfinite(self._case.closures.reopens_s)
        return tolls + [toll + _WAIT_S * is_barred for toll in tolls if is_barred.any()]

    def _matrix_of(self, stage: int) -> sparse.csr_array:
        graph, times = self._case.graph, self._times
        is_open: Bools = (graph.bus_lane >= 0) & (self._case.closures.for_good_s > 0)
        edge, onto = graph.turn_edge, graph.turn_onto
        own = graph.is_turn & graph.turn_buses & is_open[edge] & is_open[onto]
        price_s = times.free_s + times.queue_s + self._risk_s + self._tolls_s[stage][onto]
        return sparse.csr_array((price_s[own], (edge[own], onto[own])), (graph.edges,) * 2)

    def _tree_from(self, stage: int, edge: int) -> PathTree:
        price_s, before = csgraph.dijkstra(
            self._matrix(stage), indices=edge, return_predecessors=True
        )
        return PathTree(price_s.astype(np.float32), before)

    def _between(self, start: int, end: int) -> tuple[Way, ...]:
        """The different ways that the searches find."""
        here, there = self._halts[start], self._halts[end]
        if here is None or there is None:
            return ()
        if here.edge == there.edge and here.end_m <= there.end_m:
            paths: list[tuple[int, ...]] = [(here.edge,)]
        else:
            found = (self._path(k, here.edge, there.edge) for k in range(len(self._tolls_s)))
            paths = list(dict.fromkeys(filter(None, found)))
        return tuple(self._way(np.array(path), here.end_m, there.end_m) for path in paths)

    def _path(self, stage: int, start: int, end: int) -> tuple[int, ...]:
        """Round the block, if both are one edge. Empty if there is no way."""
        tree, graph = self._tree(stage, start), self._case.graph
        if start != end:
            return tuple(tree.path(end)[::-1]) if np.isfinite(tree.time_s[end]) else ()
        before = graph.turn_edge[graph.turns.into.row(end)]
        last_s = self._matrix(stage)[before, np.full(len(before), end)] if len(before) else before
        round_s = np.where(last_s > 0, tree.time_s[before] + last_s, np.inf)
        return (
            (*tree.path(before[round_s.argmin()])[::-1], end) if np.isfinite(round_s).any() else ()
        )

    def _way(self, edges: Ints, from_m: float, to_m: float) -> Way:
        graph, closures, times = self._case.graph, self._case.closures, self._times
        turns, speed_mps = graph.routes_along(Ragged.of([edges])).values, graph.speed_mps
        there_s = (
            np.cumsum(times.free_s[turns]) - times.free_s[turns] - from_m / speed_mps[edges[0]]
        )
        # It is on its first road already, so only the hazard can stop it there.
        barred_s = np.append(np.inf, closures.for_good_s[edges[1:]])
        open_until_s = (np.minimum(barred_s, self._flooded_s[edges]) - there_s).min()
        place, window = closures.windows.meeting(edges)
        spans = zip(
            there_s[place],
            closures.windows.from_s[window],
            closures.windows.until_s[window],
            strict=True,
        )
        return Way(
            edges,
            free_s=float(there_s[-1] + to_m / speed_mps[edges[-1]]) + HALT_S,
            queue_s=float(times.queue_s[turns].sum()),
            risk_s=float(self._risk_s[turns].sum()),
            open_until_s=float(open_until_s),
            in_time_until_s=float(min(open_until_s, (closures.escape_by_s[edges] - there_s).min())),
            barriers=tuple((float(a), float(b), float(c)) for a, b, c in spans if np.isfinite(c)),
        )
