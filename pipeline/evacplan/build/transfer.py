"""Moving a case's people, traffic and routes onto a network with reversed lanes or open gates."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely

from evacplan.build.closures import roads_in
from evacplan.build.placing import time_to_arrive
from evacplan.build.snapping import Snapper
from evacplan.build.transit import place_transit
from evacplan.model.background_traffic import BackgroundTraffic
from evacplan.model.case import Case
from evacplan.model.closures import Closures
from evacplan.model.graph import RoadGraph
from evacplan.model.network import Network
from evacplan.model.trees import PathTree
from evacplan.support.arrays import Bools, Floats, Ints, Ragged
from evacplan.support.progress import unheard

_SAME_ROAD_M = 8


@dataclass(frozen=True)
class Layout:
    """The parts of a case that depend on the numbers and lengths of its network's edges."""

    start_m: Floats
    background: BackgroundTraffic
    sources: Ragged
    origins: Ragged
    shelters: Ragged

    @classmethod
    def of(cls, case: Case) -> Self:
        origins = Ragged.of(at.edges for at in case.origins)
        return cls(
            case.demand.start_m, case.background, case.sources, origins, case.shelters.entrances
        )

    def applied(
        self, old: Case, network: Network, roads: tuple[RoadGraph, Closures] | None = None
    ) -> Case:
        """The `old` case on another network, with this layout.

        `roads` is what `roads_in` gives for the network, if the caller has that already.
        """
        if old.transit and old.cars:
            return with_riders(self.applied(old.cars, network, roads), old)
        graph, closures = roads or roads_in(old.scenario, network.graph)
        shelters = [
            at._replace(edges=self.shelters.row(k)) for k, at in enumerate(old.shelter_junctions)
        ]
        return replace(
            old,
            network=network,
            graph=graph,
            closures=closures,
            background=self.background,
            demand=replace(old.demand, start_m=self.start_m),
            sources=self.sources,
            origins=[at._replace(edges=self.origins.row(k)) for k, at in enumerate(old.origins)],
            shelter_junctions=shelters,
            edge_time_s=np.array([time_to_arrive(graph, at.edges) for at in shelters]),
        )


def with_riders(cars: Case, old: Case) -> Case:
    """The case of the `old` one's cars on other roads, with its riders at their stops there."""
    with unheard():
        snapper = Snapper(cars.graph, old.scenario)
        transit = place_transit(snapper, cars.closures, cars.shelter_junctions, old.pedestrians)
    assert transit
    rides, first = old.demand.rides, len(old.scenario.origins)
    stops = [stop or transit.depots[0] for stop in transit.stops]
    point = old.demand.origin[rides] - first
    source, start_m = old.demand.source.copy(), old.demand.start_m.copy()
    source[rides], source[~rides] = cars.sources.size + point, cars.demand.source
    start_m[rides], start_m[~rides] = [stops[k].end_m for k in point], cars.demand.start_m
    return replace(
        cars,
        demand=replace(old.demand, source=source, start_m=start_m),
        sources=Ragged.stack([cars.sources, Ragged.of([stop.edge] for stop in stops)]),
        transit=transit,
        pedestrians=old.pedestrians,
    )


@dataclass(frozen=True)
class Transfer:
    """Maps a case and its routes onto a rebuilt network, whose edges have new numbers.

    An edge that gave all its lanes is gone, and the one that took them stands in for it.
    """

    old: Case
    network: Network
    stand_in: Ints
    """For each old edge: itself or, if it is gone, that other one."""

    @cached_property
    def _roads(self) -> tuple[RoadGraph, Closures]:
        return roads_in(self.old.scenario, self.network.graph)

    @property
    def graph(self) -> RoadGraph:
        return self._roads[0]

    @cached_property
    def edge(self) -> Ints:
        """The new number of each old edge, or of its stand-in."""
        names = self.old.graph.edge_id[self.stand_in].tolist()
        return np.array([self.graph.edge_number[name] for name in names])

    @cached_property
    def is_gone(self) -> Bools:
        """The old edges that the new network lacks."""
        return np.asarray(self.stand_in != np.arange(len(self.stand_in)))

    @cached_property
    def case(self) -> Case | None:
        """The case on the new network; None if a shelter or point origin has lost all its roads."""
        old, demand = self.old, self.old.demand
        shelters = Ragged.of(self._remaining(at.edges) for at in old.shelter_junctions)
        origins = Ragged.of(np.unique(self.edge[at.edges]) for at in old.origins)
        is_street = np.zeros(old.sources.size, bool)
        is_street[demand.source] = [old.scenario.origins[k].is_area for k in demand.origin]
        sources = Ragged.of(
            self.edge[old.sources.row(k)] if street else self._remaining(old.sources.row(k))
            for k, street in enumerate(is_street)
        )
        if not sources.lengths.all() or not shelters.lengths.all():
            return None
        position_m = self._position_m(old.home_edge, demand.start_m)
        start_m = np.where(is_street[demand.source], position_m, 0)
        layout = Layout(start_m, self._background(), sources, origins, shelters)
        return layout.applied(old, self.network, self._roads)

    def routes(self, routes: Ragged) -> Ragged:
        """The routes on the new graph. One that used an edge or a turn that is gone is empty."""
        old, graph = self.old.graph, self.graph
        edge, onto = old.turn_edge[routes.values], old.turn_onto[routes.values]
        has_turn = graph.adjacency[self.edge[edge], self.edge[onto]] > 0
        is_broken = self.is_gone[edge] | ((onto >= 0) & ~has_turn)
        whole = np.flatnonzero(np.bincount(routes.owner, is_broken, routes.size) == 0)
        kept, nothing = routes.take(whole), Ragged.of([[]] * routes.size)
        paths = Ragged(kept.start, self.edge[old.turn_edge[kept.values]])
        return nothing.replacing(whole, graph.routes_along(paths))

    def _remaining(self, edges: Ints) -> Ints:
        """The new numbers of those old edges that are not gone."""
        return self.edge[edges[~self.is_gone[edges]]]

    def _position_m(self, edge: Ints, start_m: Floats) -> Floats:
        """Where positions along old edges lie along the new ones."""
        old, new, gone = self.old.graph, self.edge[edge], self.is_gone[edge]
        share = start_m / old.length_m[edge]
        points = shapely.line_interpolate_point(old.lines[edge[gone]], share[gone], normalized=True)
        share[gone] = shapely.line_locate_point(
            self.graph.lines[new[gone]], points, normalized=True
        )
        length_m = self.graph.length_m[new]
        return np.asarray(np.clip(share * length_m, 0, np.maximum(length_m - 0.1, 0)).round(1))

    def _background(self) -> BackgroundTraffic:
        """The background traffic on the new network.

        A trip that has lost its route takes the quickest other, and one that has none is left out.
        """
        background, old = self.old.background, self.old.graph
        if not len(background):
            return background
        routes = self.routes(background.routes)
        ends = (background.routes.start[:-1], background.routes.start[1:] - 1)
        first, last = (old.turn_edge[background.routes.values[k]] for k in ends)
        broken = np.flatnonzero(routes.lengths == 0)
        for end in np.unique(self.edge[last[broken]]):
            time_s, onward = PathTree.to(np.array([end]), self.graph.adjacency)
            own = broken[
                (self.edge[last[broken]] == end) & np.isfinite(time_s[self.edge[first[broken]]])
            ]
            routes = routes.replacing(own, self.graph.follow(onward, self.edge[first[own]]))
        kept = np.flatnonzero(routes.lengths)
        start_m = self._position_m(first[kept], background.start_m[kept])
        return BackgroundTraffic(background.depart_s[kept], start_m, routes.take(kept))


class Overlay(Transfer):
    """Onto a network that was converted anew. Its edges have other names, so they go by place.

    Where a new junction cuts an old edge, that stands for its last part if it leads into a shelter,
    for its first if it leaves a point origin, and else for its middle part.
    """

    @classmethod
    def between(cls, old: Case, network: Network) -> Self:
        return cls(old, network, np.arange(old.graph.edges))

    @cached_property
    def edge(self) -> Ints:
        old, graph, share = self.old, self.graph, np.full(self.old.graph.edges, 0.5)
        for origin, at in zip(old.scenario.origins, old.origins, strict=False):
            share[at.edges] = share[at.edges] if origin.is_area else 0.05
        share[old.shelters.entrances.values] = 0.95
        every = np.arange(len(share))
        behind, ahead = (self._points(every, share + step) for step in (-0.02, 0.02))
        own, new = shapely.STRtree(graph.lines).query(ahead, "dwithin", _SAME_ROAD_M)
        # An edge that has gone into a junction has at least a nearest one.
        nearest = shapely.STRtree(graph.lines).query_nearest(ahead, all_matches=False)
        own, new = np.append(own, nearest[0]), np.append(new, nearest[1])
        from_m, to_m = (
            shapely.line_locate_point(graph.lines[new], k[own]) for k in (behind, ahead)
        )
        away_m = np.add(*(shapely.distance(graph.lines[new], k[own]) for k in (behind, ahead)))
        order = np.lexsort((away_m, to_m <= from_m, own))
        return np.asarray(new[order[np.searchsorted(own[order], every)]])

    def _position_m(self, edge: Ints, start_m: Floats) -> Floats:
        points = self._points(edge, start_m / self.old.graph.length_m[edge])
        lines, length_m = self.graph.lines[self.edge[edge]], self.graph.length_m[self.edge[edge]]
        share = shapely.line_locate_point(lines, points, normalized=True)
        return np.asarray(np.clip(share * length_m, 0, np.maximum(length_m - 0.1, 0)).round(1))

    def _points(self, edge: Ints, share: Floats) -> Any:
        """That far along old edges, in the new network's metres."""
        old = self.old.graph
        points = shapely.line_interpolate_point(old.lines[edge], share, normalized=True)
        return shapely.points(self.graph.project(old.unproject(shapely.get_coordinates(points))))
