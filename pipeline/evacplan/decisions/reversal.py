"""Lanes to reverse on a map: whom that would cut off, the rebuilt network, and its stretches."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse import csgraph

from evacplan.build.transfer import Transfer
from evacplan.maps.opposite import Opposites
from evacplan.maps.rebuild import LaneChanges, rebuilt
from evacplan.model.case import Case
from evacplan.model.plan import Trips
from evacplan.model.trees import PathTree
from evacplan.support.arrays import Bools, Ints, Ragged

COLUMNS = (
    "street", "from_street", "to_street", "length_m", "reversed_lanes", "outbound_lanes",
    "inbound_lanes", "divided", "from_lon", "from_lat", "to_lon", "to_lat", "roads",
)  # fmt: skip


@dataclass(frozen=True)
class Reversal:
    """The lanes to reverse on a map, and the plan that needs them."""

    case: Case
    opposites: Opposites
    gained: dict[int, int]
    """For each edge that is widened, the lanes that it takes from the other direction."""
    trips: Trips
    """The plan that needs them, on the roads as they are."""

    @cached_property
    def given(self) -> dict[int, int]:
        """For each edge of the other direction, the lanes that it gives."""
        given: dict[int, int] = defaultdict(int)
        for edge, lanes in self.gained.items():
            for other in self.opposites.of(edge).tolist():
                given[other] = max(given[other], lanes)
        return dict(given)

    def without_cutting_off(self) -> Self:
        """The reversal, with a lane left wherever a one-way road would cut someone off.

        Roads are checked one by one, the busiest first.
        """
        graph, closing = self.case.graph, dict[int, int]()
        kept = dict(self.gained)
        busiest = sorted(self.gained, key=lambda edge: -self._load[edge])
        for edge in busiest:
            others = self.opposites.of(edge)
            lost = dict.fromkeys(others[graph.lanes[others] <= kept[edge]].tolist(), edge)
            if lost and self._cuts_off(lost | closing):
                kept[edge] -= 1
            else:
                closing = lost | closing
        return replace(self, gained={edge: lanes for edge, lanes in kept.items() if lanes})

    def transfer(self) -> Transfer | None:
        """Onto the rebuilt network; None if a place or some background traffic has no way there."""
        graph, stand_in = self.case.graph, np.arange(self.case.graph.edges)
        for edge, lanes in self.gained.items():
            others = self.opposites.of(edge)
            stand_in[others[graph.lanes[others] <= lanes]] = edge
        transfer = Transfer(self.case, rebuilt(self.case.network, self._changes()), stand_in)
        is_whole = transfer.case and len(transfer.case.background) == len(self.case.background)
        return transfer if is_whole else None

    @cached_property
    def stretches(self) -> Ragged:
        """Runs of widened edges that are alike in street and lanes, the busiest first."""
        graph = self.case.graph

        def kind(edge: int) -> tuple[str, int]:
            return str(graph.street[edge]), self.gained.get(edge, 0)

        runs, left = [], set(self.gained)
        after = {a: b for a, b in self._onward.items() if a in left and kind(a) == kind(b)}
        for first in sorted(left, key=lambda edge: (edge in after.values(), edge)):
            run, edge = list[int](), first
            while edge in left:
                left.remove(edge)
                run, edge = [*run, edge], after.get(edge, -1)
            runs += [run] * bool(run)
        return Ragged.of(sorted(runs, key=lambda run: -self._load[run].max()))

    def table(self) -> dict[str, list[Any]]:
        """A row for each stretch, under `COLUMNS`."""
        graph, rows = self.case.graph, []
        for edges in map(self.stretches.row, range(self.stretches.size)):
            others = np.concatenate([self.opposites.of(edge) for edge in edges.tolist()])
            left = graph.lanes[others] - [self.given[other] for other in others.tolist()]
            ends = graph.from_junction[edges[0]], graph.to_junction[edges[-1]]
            lonlat = graph.unproject(graph.junction_xy[list(ends)]).round(6).ravel().tolist()
            rows.append(
                (
                    str(graph.labels[edges[graph.length_m[edges].argmax()]]),
                    *(self._cross_street(end, edges) for end in ends),
                    round(graph.length_m[edges].sum()),
                    self.gained[edges[0]],
                    int(graph.lanes[edges].min()) + self.gained[edges[0]],
                    int(left.min()),
                    any(map(self.opposites.is_divided, edges.tolist())),
                    *lonlat,
                    " ".join(graph.edge_id[edges]),
                )
            )
        return {name: [row[k] for row in rows] for k, name in enumerate(COLUMNS)}

    def _cross_street(self, junction: int, own: Ints) -> str:
        """The largest named street that meets the stretch there, or else the position."""
        graph = self.case.graph
        meets = (graph.from_junction == junction) | (graph.to_junction == junction)
        named = np.flatnonzero(meets & ~np.isin(graph.street, ["", *graph.street[own]]))
        if len(named):
            return str(graph.labels[named[graph.rank[named].argmin()]])
        lon, lat = graph.to_lonlat(graph.junction_xy[junction])
        return f"lon {lon:.5f}, lat {lat:.5f}"

    @cached_property
    def _turning(self) -> Counter[int]:
        """The planned vehicles that make each turn."""
        turns = self.trips.routes.values
        return Counter(turns[self.case.graph.turn_onto[turns] >= 0].tolist())

    @cached_property
    def _load(self) -> Ints:
        graph = self.case.graph
        return np.bincount(graph.turn_edge[self.trips.routes.values], minlength=graph.edges)

    @cached_property
    def _onward(self) -> dict[int, int]:
        """For each edge in use, the edge onto which most of its vehicles go."""
        graph, rising = self.case.graph, self._turning.most_common()[::-1]
        return {int(graph.turn_edge[turn]): int(graph.turn_onto[turn]) for turn, _ in rising}

    def _changes(self) -> LaneChanges:
        graph, name = self.case.graph, self.case.graph.edge_id.tolist()
        feeders = defaultdict(list)
        for turn, _ in self._turning.most_common():
            feeders[int(graph.turn_onto[turn])].append(int(graph.turn_edge[turn]))
        inner = {
            (name[max(feeders[edge][:2], key=lambda k: self._inward(k, edge))], name[edge])
            for edge in self.gained
            if len(feeders[edge]) > 1
        }
        lanes = self.gained | {edge: -lanes for edge, lanes in self.given.items()}
        return LaneChanges(
            {name[edge]: count for edge, count in lanes.items()},
            {name[edge]: name[onto] for edge, onto in self._onward.items()},
            frozenset(inner),
        )

    def _inward(self, edge: int, onto: int) -> float:
        """The angle of a turn, toward the side of the other direction."""
        graph = self.case.graph
        before, after = (shapely.get_coordinates(graph.lines[k]) @ [1, 1j] for k in (edge, onto))
        angle = np.angle((after[1] - after[0]) * np.conj(before[-1] - before[-2]))
        return float(-angle if graph.keeps_left else angle)

    def _splits(self, adjacency: sparse.csr_array, is_open: Bools) -> bool:
        """Whether roads that all led to one another no longer do, as background traffic needs."""
        usual = self.case.graph.open_adjacency(np.isinf(self.case.closures.barred_s) | is_open)
        before, after = (
            csgraph.connected_components(own, connection="strong")[1][is_open]
            for own in (usual, adjacency)
        )
        return len(np.unique(after)) > len(np.unique(before))

    def _cuts_off(self, closing: dict[int, int]) -> bool:
        """Whether anyone is cut off if these edges close. Each maps to the one that took its lanes.

        Who lives on an edge that is closed starts on that one instead.
        """
        case, graph, trips = self.case, self.case.graph, self.trips
        is_open, stand_in = np.isinf(case.closures.barred_s), np.arange(graph.edges)
        is_open |= self._load > 0
        is_open[list(closing)] = False
        adjacency, stand_in[list(closing)] = graph.open_adjacency(is_open), list(closing.values())
        if len(case.background) and self._splits(adjacency, is_open):
            return True
        is_area = np.array([origin.is_area for origin in case.scenario.origins])
        on_street = is_area[case.demand.origin]
        for shelter in range(len(case.shelters)):
            entrances = case.shelters.entrances.row(shelter)
            if not is_open[entrances].any() and np.isin(entrances, list(closing)).any():
                return True
            if not len(own := np.flatnonzero(trips.shelter == shelter)):
                continue
            reaches = np.isfinite(PathTree.to(entrances[is_open[entrances]], adjacency).time_s)
            ways = case.sources.take(case.demand.source[own])
            first = np.where(on_street[own][ways.owner], stand_in[ways.values], ways.values)
            if not np.logical_or.reduceat(reaches[first], ways.start[:-1]).all():
                return True
        return False
