"""The roads that leave the evacuation zone, and warnings about exits and shelters on them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse import csgraph

from evacplan.maps.map_edge import MapEdge
from evacplan.model.areas import zone_outline
from evacplan.model.case import Case
from evacplan.model.graph import MAIN_RANK, RoadGraph
from evacplan.model.mode import WALK
from evacplan.model.network import Network
from evacplan.model.trees import PathTree, reached_from
from evacplan.support.arrays import Bools, Floats, Ints
from evacplan.support.progress import log
from evacplan.support.wording import duration, listed

EXIT_M = 250
"""How far from the zone an exit should lie."""
_VERGE_M = 15
"""Zones are often drawn along roads, and such a road belongs to the zone."""
_INSIDE_M = 50
_FORK_M = 100
_DETOUR = 1.5
_OTHER_STREET_M = 1000
_MOST_NAMED = 8


@dataclass(frozen=True)
class WaysOut:
    """Which roads leave the zone, and which of those lead away without entering it again.

    `zone` is an area in the network's metres. Each boolean array has one entry an edge.
    """

    network: Network
    zone: Any

    @property
    def graph(self) -> RoadGraph:
        return self.network.graph

    @cached_property
    def map_edge(self) -> MapEdge:
        cuts = self.network.survey.edge_lonlat if self.network.survey else []
        return MapEdge(self.graph, np.reshape(cuts, (-1, 2)))

    @cached_property
    def touches(self) -> Bools:
        """The edges of which some part is in the zone."""
        return np.asarray(shapely.intersects(self._with_verge, self.graph.lines))

    @cached_property
    def ends_outside(self) -> Bools:
        """The edges that end outside the zone."""
        inside = shapely.intersects_xy(self._with_verge, *self.graph.junction_xy.T)
        return np.asarray(~inside[self.graph.to_junction])

    @cached_property
    def streets(self) -> Bools:
        """The edges of the zone on which people may live."""
        return np.asarray(self.touches & (self.graph.rank >= self.graph.rank.any()))

    @cached_property
    def is_reached(self) -> Bools:
        """The edges that can be reached from the zone's streets."""
        return reached_from(self.graph.adjacency, self.streets)

    @cached_property
    def crossings(self) -> Ints:
        """The edges by which the zone's people can leave it, the largest roads first."""
        edges = np.flatnonzero(self.touches & self.ends_outside & self.is_reached)
        return edges[np.argsort(self.graph.rank[edges], kind="stable")]

    @cached_property
    def branches(self) -> Ints:
        """The main roads that fork off just outside the zone, as at a roundabout on its edge."""
        graph, (edge, onto) = self.graph, self._outside_m.nonzero()
        is_near = (self.away_m(graph.junction_xy) <= _FORK_M)[graph.to_junction]
        is_main = (graph.rank <= MAIN_RANK) & ~graph.is_local
        kept = is_near[edge] & is_main[edge] & is_main[onto]
        crosses = np.isin(np.arange(graph.edges), self.crossings)
        reached = reached_from(self._matrix(np.ones(kept.sum()), edge[kept], onto[kept]), crosses)
        return np.flatnonzero(reached & ~crosses & ~is_near & self.leads_on)

    @cached_property
    def off_map(self) -> Bools:
        """The edges by which a car leaves the map, outside the zone.

        For streets from which no road is seen to run off the map, any that stops at its rim must
        do or, failing that, the roads that close around the zone.
        """
        graph, edge = self.graph, self.map_edge
        shut_in = self.streets & ~self.reaches(edge.runs_off)
        around = reached_from(graph.adjacency, shut_in) & self.ends_outside
        guessed = around & edge.stops_at_rim
        if around.any() and not (guessed | (edge.runs_off & self.is_reached)).any():
            xy = graph.shape_xy[(around & ~self.touches)[graph.shape_edge]]
            if (hull := shapely.multipoints(xy).convex_hull).contains(self.zone):
                guessed = around & shapely.dwithin(hull.boundary, graph.lines, _VERGE_M)
        return np.asarray((edge.runs_off & self.ends_outside) | guessed)

    @cached_property
    def leads_on(self) -> Bools:
        """The edges from whose end a car can leave the map without entering the zone again."""
        return self.leads_to(self.off_map)

    @cached_property
    def surely_leads_on(self) -> Bools:
        """As `leads_on`, without the minor roads that may just as well end where the map does."""
        return self.leads_to(self.off_map & self.map_edge.runs_off)

    def open_until_s(self, closes_s: Floats) -> Floats:
        """For each edge, when the last way on from its end closes; minus infinity if none."""
        until_s, (edge, onto) = np.full(self.graph.edges, -np.inf), self._outside_m.nonzero()
        until_s[self.off_map] = np.inf
        # Each round carries the times one edge further back.
        while (is_later := (on_s := np.minimum(closes_s, until_s)[onto]) > until_s[edge]).any():
            np.maximum.at(until_s, edge[is_later], on_s[is_later])
        return until_s

    def leads_to(self, edges: Bools) -> Bools:
        """The edges from whose end a way leads to one of these without entering the zone again."""
        return reached_from(self._outside_m.T, edges)

    def reaches(self, edges: Bools) -> Bools:
        """The edges from which any way leads to one of these."""
        return reached_from(self.graph.adjacency.T, edges)

    def approach(self, entrances: Ints) -> Bools:
        """The given edges and, from any driveway among them, those back to the public road.

        The network may hold the way into a site's one-way drive without the way out.
        """
        graph = self.graph
        if not graph.is_local[entrances].any():
            return np.isin(np.arange(graph.edges), entrances)
        edge, onto = self._outside_m.nonzero()
        kept = graph.is_local[onto]
        back = self._matrix(np.ones(kept.sum()), onto[kept], edge[kept])
        return reached_from(back, np.isin(np.arange(graph.edges), entrances))

    def way_on(self, crossing: int) -> Ints:
        """The route from a crossing that leads on, to a main road clear of the zone or off the map.

        They keep to the same street and to large roads, and have no turn into a dead end.
        """
        return np.array(self._onward_tree.path(crossing))

    def needed_beside(self, entrances: Bools) -> Bools:
        """The edges reachable from those streets of the zone that the given exits do not serve.

        A street is not served if its people would have to leave the zone and come back into it.
        """
        if not entrances.any():
            return self.is_reached
        inside, homes = self.graph.open_adjacency(self.touches), self.streets & ~self.ends_outside
        is_served = reached_from(inside.T, self.touches & self.leads_to(entrances))
        stranded = reached_from(self.graph.adjacency, homes & ~self.reaches(entrances))
        return reached_from(inside, homes & ~is_served) | stranded

    def served_by(self, entrances: Ints) -> Bools:
        """For each crossing, whether it is about the shortest way from the zone to these edges."""
        if not len(entrances):
            return np.zeros(len(self.crossings), bool)
        turns = self._outside_m.T
        way_m = csgraph.dijkstra(turns, indices=entrances, min_only=True)[self.crossings]
        way_m += self.away_m(self.graph.junction_xy[self.graph.to_junction[self.crossings]])
        return np.asarray(np.isfinite(way_m) & (way_m <= _DETOUR * way_m.min(initial=np.inf)))

    def away_m(self, xy: Floats) -> Floats:
        """How far each point lies from the zone."""
        return np.asarray(shapely.distance(self.zone, shapely.points(xy)))

    def crossing_xy(self, crossing: int) -> Floats:
        """Where the edge leaves the zone for the last time."""
        line = self.graph.lines[crossing]
        inside = shapely.get_coordinates(line.intersection(self._with_verge))
        return np.asarray(inside[shapely.line_locate_point(line, shapely.points(inside)).argmax()])

    @cached_property
    def _with_verge(self) -> Any:
        shapely.prepare(area := self.zone.buffer(_VERGE_M))
        return area

    @cached_property
    def _outside_m(self) -> sparse.csr_array:
        """The turns that stay outside the zone, each with the length of the edge it leads onto."""
        edge, onto = self.graph.adjacency.nonzero()
        kept = self.ends_outside[edge] & ~self.touches[onto]
        return self._matrix(np.maximum(self.graph.length_m[onto[kept]], 1), edge[kept], onto[kept])

    @cached_property
    def _onward_tree(self) -> PathTree:
        """The tree of routes that `way_on` follows."""
        graph, (edge, onto) = self.graph, self._outside_m.nonzero()
        weight = np.where(graph.rank > MAIN_RANK, 20, 1 + graph.rank) * (1 + 9 * graph.is_local)
        cost = np.clip(graph.length_m, 1, EXIT_M)[onto] * weight[onto]
        cost += _OTHER_STREET_M * (graph.street[edge] != graph.street[onto])
        shapely.prepare(near := self.zone.buffer(EXIT_M))
        is_clear = ~shapely.intersects_xy(near, *graph.junction_xy.T)[graph.to_junction]
        goals = self.off_map | (is_clear & self.leads_on & (graph.rank <= MAIN_RANK))
        return PathTree.to(np.flatnonzero(goals), self._matrix(cost, edge, onto))

    def _matrix(self, values: Floats, edge: Ints, onto: Ints) -> sparse.csr_array:
        return sparse.csr_array((values, (edge, onto)), shape=self.graph.adjacency.shape)


def warn_of_exits(case: Case) -> None:
    """Warn of places that are safe only in name, and of main roads out that have no exit."""
    scenario = case.scenario
    is_exit = np.isinf(case.shelters.beds) & np.isinf(case.shelters.parking)
    if case.mode is WALK or not (scenario.zone or is_exit.any()):
        return
    points = [at.xy for o, at in zip(scenario.origins, case.origins, strict=False) if not o.is_area]
    zone = zone_outline(case.graph, scenario)
    if not scenario.zone:
        zone = shapely.union_all([zone, *(shapely.Point(xy).buffer(1) for xy in points)])
    ways = WaysOut(case.network, zone)
    open_until_s = ways.open_until_s(np.minimum(case.closures.for_good_s, case.hazard_reaches_s))
    _warn_of_dead_ends(case, ways, is_exit, open_until_s)
    if scenario.zone and is_exit.any():
        exits = [case.shelter_junctions[k].edges for k in np.flatnonzero(is_exit)]
        _warn_of_unused_roads(ways, exits, open_until_s)


def _warn_of_dead_ends(case: Case, ways: WaysOut, is_exit: Bools, open_until_s: Floats) -> None:
    scenario, graph = case.scenario, ways.graph
    # On a map that no road is seen to leave, every place would be up a dead end.
    is_judged = ways.map_edge.runs_off.any() or ways.off_map.any()
    has_main_roads = (graph.rank <= MAIN_RANK).any()
    inside, dead_ends, cut, doubtful = [], [], [], []
    for number in np.flatnonzero(~case.shelters.is_unsafe & (is_exit | bool(scenario.zone))):
        shelter, at = scenario.shelters[number], case.shelter_junctions[number]
        if shelter.safe_in_hazard or not ways.is_reached[at.edges].any():
            continue
        name = f'the {"exit" if is_exit[number] else "shelter"} "{shelter.name}"'
        approach = ways.approach(at.edges)
        if not ways.ends_outside[at.edges].any():
            is_deep = ways.zone.boundary.distance(shapely.Point(at.xy)) > _INSIDE_M
            if is_deep and scenario.zone:
                inside.append(name)
        elif not ways.leads_on[approach].any():
            if is_judged:
                dead_ends.append(name)
        elif np.isfinite(cut_s := open_until_s[approach].max()):
            cut.append(f"{name} ({f'after {duration(cut_s)}' if cut_s else 'from the start'})")
        elif has_main_roads and not ways.surely_leads_on[approach].any():
            doubtful.append(name)
    if dead_ends:
        log.warning(
            "Up a dead end: %s. On this map the only way on from there is back through the zone, "
            "yet whoever arrives is counted as safe. Move or delete such a place; if its road does "
            "go on, use a larger map.",
            listed(dead_ends, _MOST_NAMED),
        )
    if cut:
        log.warning(
            "No way on: %s. The hazard or a closure cuts every road that leads away from there, "
            "yet whoever arrives is counted as safe. Move such a place beyond the cut, or delete "
            "it, unless all will have passed by then.",
            listed(cut, _MOST_NAMED),
        )
    if doubtful:
        log.warning(
            "Perhaps up a dead end: %s. Only a minor road leads on from there, and it stops where "
            "the map does. Make sure that it goes on, or use a larger map.",
            listed(doubtful, _MOST_NAMED),
        )
    if inside:
        log.warning(
            "Inside the zone: %s. The way on from there is through the zone, yet whoever arrives "
            "is counted as safe. Move such a place out or, if it is a refuge, set "
            "safe_in_hazard = true.",
            listed(inside, _MOST_NAMED),
        )


def _warn_of_unused_roads(ways: WaysOut, exits: list[Ints], open_until_s: Floats) -> None:
    graph, crossings = ways.graph, ways.crossings
    is_unused = (graph.rank[crossings] <= MAIN_RANK) & (open_until_s[crossings] == np.inf)
    is_unused &= ~graph.is_local[crossings]
    at_exit = graph.to_junction[np.concatenate(exits)]
    for row in np.flatnonzero(is_unused):
        # An exit may also stand on the zone's edge, where the crossing begins.
        ahead = graph.to_junction[ways.way_on(crossings[row])]
        passed = [graph.from_junction[crossings[row]], *ahead]
        is_unused[row] = not np.isin(passed, at_exit).any()
    for entrances in exits:
        if is_unused.any():
            is_unused &= ~ways.served_by(entrances)
    roads = []
    for crossing in crossings[is_unused]:
        lon, lat = graph.to_lonlat(ways.crossing_xy(crossing))
        roads.append(f"{graph.labels[crossing]} (lon {lon:.5f}, lat {lat:.5f})")
    if roads:
        log.warning(
            "A main road leaves the zone with no exit on it: %s. Unless it is unsafe, add a "
            "[[shelters]] entry without a capacity there.",
            listed(roads, _MOST_NAMED),
        )
