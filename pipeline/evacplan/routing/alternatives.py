"""Alternative routes by the penalty method: several distinct ones from a zone to a shelter."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from evacplan.model.case import Case
from evacplan.model.trees import PathTree
from evacplan.model.zones import beyond_zone
from evacplan.support.arrays import Bools, Floats, Ints, Ragged
from evacplan.support.progress import TICK, log
from evacplan.traffic.delays import empty_road_delay

_PENALTY = 1.6
"""Each search makes the roads of its route this much dearer for the next."""
_MAX_OVERLAP = 0.8
MAX_DETOUR = 1.6
_SEARCHES_A_ROUTE = 3
_NEAR_SHELTERS = 12
"""A zone has one route to any shelter beyond its nearest so many."""
_CLOSED = 1000
"""How much dearer a closed road is."""


@dataclass(frozen=True)
class RouteSet:
    """Routes from zones to shelters, one entry a route."""

    zone: Ints
    shelter: Ints
    whole: Ragged
    """The turns from a typical home of the zone."""
    trunks: Ragged
    """The end of each that lies beyond the zone."""
    turn_s: Floats
    """For each turn of the network, the time of a car that has the road to itself."""

    def joined(self, more: "RouteSet") -> "RouteSet":
        """With those of `more` that it lacks. Its own keep their numbers."""
        known = {(zone, self.trunks.row(k).tobytes()) for k, zone in enumerate(self.zone)}
        new = np.flatnonzero(
            [(zone, more.trunks.row(k).tobytes()) not in known for k, zone in enumerate(more.zone)]
        )
        return RouteSet(
            np.append(self.zone, more.zone[new]),
            np.append(self.shelter, more.shelter[new]),
            Ragged.stack([self.whole, more.whole.take(new)]),
            Ragged.stack([self.trunks, more.trunks.take(new)]),
            self.turn_s,
        )

    @cached_property
    def reach_s(self) -> Floats:
        """For each turn of each whole route, the time from setting out to entering it."""
        return time_before(self.whole, self.turn_s)


def time_before(routes: Ragged, turn_s: Floats) -> Floats:
    """For each turn of each route, the time from setting out to entering it."""
    so_far_s = np.cumsum(turn_s[routes.values]) - turn_s[routes.values]
    return np.asarray(so_far_s - so_far_s[routes.start[:-1]][routes.owner])


def detours(
    search: Callable[[Floats], Ragged], time_s: Floats, quickest: Ragged, rounds: int
) -> Iterator[tuple[Ragged, Bools]]:
    """The penalty method: search again and again, each time with the last paths made dearer.

    `search` takes a factor for each arc's time. Yields its paths, and which are not too long.
    """
    factor, paths = np.ones(len(time_s)), quickest
    longest_s = MAX_DETOUR * quickest.sums(time_s)
    for _ in range(rounds):
        factor[paths.values] *= _PENALTY
        paths = search(factor)
        yield paths, paths.sums(time_s) <= longest_s


def distinct_routes(
    case: Case, most: int, is_open: Bools, shunned: Bools | bool = False
) -> RouteSet:
    """Up to `most` routes from each zone to each open shelter that overlap little.

    Where roads close later, one more route keeps off them all.

    All keep off the `shunned` edges where they can.
    """
    graph, closes_s = case.graph, case.closures.closes_s
    turn_s = graph.turns.drive_s + graph.turns.cross_s + empty_road_delay(graph)
    is_turn = graph.is_turn
    where = (graph.turn_edge[is_turn], graph.turn_onto[is_turn])
    adjacency = sparse.csr_array((turn_s[is_turn], where), shape=graph.adjacency.shape)
    usual = np.where((case.closures.barred_s == 0) | shunned, float(_CLOSED), 1)
    lasting = np.where(np.isfinite(closes_s), usual * _CLOSED, 1)

    members = case.demand.by_zone
    found: list[tuple[int, int, int, Ints]] = []
    for zone in range(members.size):
        log.log(TICK, "Finding routes for zone %d of %d", zone + 1, members.size)
        own = members.row(zone)
        typical = own[np.argsort(case.free_time_s[own].min(axis=1), kind="stable")[len(own) // 2]]
        sources, time_s = case.sources.row(case.demand.source[typical]), case.free_time_s[typical]
        shelters = [
            k
            for k in np.argsort(time_s, kind="stable").tolist()
            if is_open[k] and time_s[k] < np.inf
        ]
        quickest = _Tree(case, adjacency, usual, sources)
        safe = (
            _Tree(case, adjacency, lasting, sources)
            if (closes_s[np.isfinite(closes_s)] > 0).any()
            else quickest
        )
        for rank, shelter in enumerate(shelters):
            paths = [quickest.path(shelter)]
            if rank < _NEAR_SHELTERS:
                paths = _with_alternatives(case, adjacency, usual, sources, shelter, paths[0], most)
            if not any(np.array_equal(safe.path(shelter), path) for path in paths):
                paths.append(safe.path(shelter))
            found += [(zone, shelter, typical, path) for path in paths]
    zones, shelters_of, typicals = np.array([row[:3] for row in found]).T
    whole = graph.routes_along(Ragged.of(row[3] for row in found))
    return RouteSet(zones, shelters_of, whole, beyond_zone(case, typicals, whole), turn_s)


class _Tree:
    """The cheapest paths from some first edges, with each edge's time multiplied by its factor."""

    def __init__(
        self, case: Case, adjacency: sparse.csr_array, factor: Floats, sources: Ints
    ) -> None:
        self._case = case
        weighted = adjacency.copy()
        weighted.data *= np.repeat(factor, np.diff(adjacency.indptr))
        self._back = PathTree.to(sources, weighted.T)
        self._cost = self._back.time_s + factor * case.graph.length_m / case.graph.speed_mps

    def path(self, shelter: int) -> Ints:
        entrances = self._case.shelters.entrances.row(shelter)
        return np.array(self._back.path(entrances[self._cost[entrances].argmin()])[::-1])


def _with_alternatives(
    case: Case,
    adjacency: sparse.csr_array,
    usual: Floats,
    sources: Ints,
    shelter: int,
    first: Ints,
    most: int,
) -> list[Ints]:
    edge_s = usual * case.graph.length_m / case.graph.speed_mps
    paths = [first]

    def search(factor: Floats) -> Ragged:
        return Ragged.of([_Tree(case, adjacency, usual * factor, sources).path(shelter)])

    rounds = _SEARCHES_A_ROUTE * (most - 1)
    for (_, latest), is_short in detours(search, edge_s, Ragged.of(paths), rounds):
        shared_s = max(edge_s[np.intersect1d(latest, path)].sum() for path in paths)
        if is_short[0] and shared_s <= _MAX_OVERLAP * edge_s[latest].sum():
            paths.append(latest)
        if len(paths) == most:
            break
    return paths
