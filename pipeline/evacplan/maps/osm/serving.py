"""Which service roads, private streets and tracks a scenario needs, and in which directions.

They serve those who live or shelter on them, or who have no other way out. That none carries
through traffic is built into the network, so that it binds every router and SUMO alike.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse import csgraph

from evacplan.maps.osm.access import STREETS, WALKER, Access, kind_of
from evacplan.maps.osm.corrections import chosen
from evacplan.maps.osm.segments import Segments
from evacplan.model.areas import outline
from evacplan.model.trees import PathTree
from evacplan.scenario.schema import Closure, Scenario, other_vehicles
from evacplan.scenario.tables import Extent, Point
from evacplan.support.arrays import Bools, Floats, Ints

PREFERENCE_M = (0, 15, 40)
"""By `Access`: how much nearer than a public street a road must be to count as a point's own."""
_HOME_M = 20
"""A building stands back from its street, so its drive must be nearer by this much more."""
_DEAD_M = 70
"""And this much, if the drive leads nowhere: more often than not, the map is at fault."""
_BACKLAND_M = 60
"""Where homes are not known, people live on service roads this far from any public street."""
_FRAGMENT_M = 200
_STEP_M = 25
_MARGIN_M = 1000.0
_COST = np.array([0.01, 1, 3])
"""By `Access`, of a metre of the way out."""
_NOT_LIVED_ON = ("parking_aisle", "driveway", "drive-through", "emergency_access", "slipway")

LonLat = tuple[float, float]


@dataclass(frozen=True)
class Needs:
    """The parts of a scenario that decide which roads its network keeps."""

    areas: list[Extent] = field(default_factory=list)
    homes: list[LonLat] = field(default_factory=list)
    origins: list[LonLat] = field(default_factory=list)
    shelters: list[LonLat] = field(default_factory=list)
    exits: list[LonLat] = field(default_factory=list)
    """The shelters that take everyone."""
    stops: list[LonLat] = field(default_factory=list)
    """Where buses come and go."""
    closures: list[Closure] = field(default_factory=list)
    """Those that hold from first to last."""
    reach_m: float = 1000
    margin_m: float = np.inf
    """How far beyond all these places a large map keeps its small streets."""

    @classmethod
    def of(cls, scenario: Scenario) -> "Needs":
        def points(places: Any) -> list[LonLat]:
            return [(place.lon, place.lat) for place in places if place and place.lon is not None]

        shelters, rows = scenario.shelters, scenario.households.rows if scenario.households else []
        stops: list[Point | None] = [*scenario.pickups, *scenario.all_depots, *shelters]
        return cls(
            areas=[
                Extent(lon=x.lon, lat=x.lat, radius_m=x.radius_m, polygon=x.polygon)
                for x in scenario.origins
                if x.is_area
            ],
            homes=[(x, y) for x, y, weight in scenario.demand.homes or [] if weight] + points(rows),
            origins=points(origin for origin in scenario.origins if not origin.is_area),
            shelters=points(shelters),
            exits=points(s for s in shelters if s.capacity_people is s.capacity_vehicles is None),
            stops=points(stops) if scenario.riders else [],
            closures=[x for x in scenario.closures if not x.from_s and x.until_s is None],
            reach_m=scenario.network.max_snap_m,
            # Other traffic starts all over the map, or around a zone that may take in the hazard.
            margin_m=np.inf
            if any(other_vehicles(scenario))
            else _MARGIN_M + scenario.network.max_snap_m,
        )


def needed_roads(segments: Segments, needs: Needs) -> Segments:
    """The public roads, and those others that the scenario needs."""
    if not (is_local := segments["access"] > Access.PUBLIC).any():
        return segments
    steps = np.maximum(np.ceil(segments.length_m / _STEP_M), 2).astype(int)
    roads = _RoadSelector(segments.in_steps(np.where(is_local, steps, 1)), needs)
    forward, backward = roads.kept().reshape(2, -1)
    return roads.segments.with_columns(forward=forward, backward=backward).where(forward | backward)


@dataclass(frozen=True)
class _RoadSelector:
    """Chooses the roads to keep, and their directions.

    An *arc* is a segment in one direction: first all that run forward, then all backward. An
    *estate* is a connected set of service roads and private streets.
    """

    segments: Segments
    needs: Needs

    def kept(self) -> Bools:
        """The arcs that the network keeps."""
        needs, public = self.needs, self._is_allowed & (self._access == Access.PUBLIC)
        stops = self._nodes_at(needs.stops, "a")
        sources = np.unique([*self._nodes_at(needs.origins, "b"), *self._lived_at, *stops])
        sinks = np.union1d(self._nodes_at(needs.shelters, "a"), stops)
        sources, sinks = sources.astype(int), sinks.astype(int)
        kept = public | self._own_roads(sources, sinks)

        core, exits = self._core(public & self._is_open), self._nodes_at(needs.exits, "a")
        for ends in (np.union1d(core, exits[self._is_public[exits]]), sinks):
            kept = self._joined(kept, sources, ends, leaving=True)
        kept = self._joined(kept, stops, core, leaving=True)
        for ends in (np.union1d(core, sources[self._is_public[sources]]), sources):
            kept = self._joined(kept, sinks, ends, leaving=False)
        kept = self._joined(kept, stops, core, leaving=False)
        return kept | self._dead_ends(kept, np.union1d(sources, sinks))

    def _own_roads(self, sources: Ints, sinks: Ints) -> Bools:
        """The arcs of the estates where anyone lives or shelters, such that none is a short cut."""
        local = self._is_allowed & (self._access == Access.LOCAL)
        tail, head, is_public = self._tail, self._head, self._is_public
        estate = self._parts(local & ~is_public[tail] & ~is_public[head])
        own = np.where(is_public[tail], estate[head], estate[tail])
        sources, sinks = sources[~is_public[sources]], sinks[~is_public[sinks]]
        lived, sought = np.isin(own, estate[sources]), np.isin(own, estate[sinks])
        streets, usable = np.flatnonzero(is_public), local & self._is_open
        nearest = self._paths(usable, sources, streets, leaving=True)
        nearest |= self._paths(usable, sinks, streets, leaving=False)
        whole = local & (lived | sought) & (np.tile(~self._is_drive, 2) | self._both_ways(nearest))
        is_gate = whole & (is_public[tail] | is_public[head])
        gates = np.unique([own[is_gate], np.where(is_public[tail], tail, head)[is_gate]], axis=1)[0]
        has_several = np.bincount(gates, minlength=len(estate))[own] > 1
        # With several gates, an estate is only left, or only entered. Where it must be both, each
        # place keeps just the way to its nearest gate.
        is_mixed = (lived & sought) | (self.segments.who is WALKER)
        is_wrong_way = np.where(lived, is_public[tail], is_public[head])
        limited = np.where(is_mixed, self._both_ways(nearest), whole & ~is_wrong_way)
        return np.asarray(np.where(has_several, limited, whole))

    def _joined(self, kept: Bools, nodes: Ints, ends: Ints, *, leaving: bool) -> Bools:
        """Add to `kept` the best way to `ends`, or from them, for each node that has none."""
        if not len(ends) or not len(nodes):
            return kept
        lacking = nodes[np.isinf(self._tree(kept & self._is_open, ends, leaving).time_s[nodes])]
        way = self._paths(self._is_open, lacking, ends, leaving=leaving, free=kept)
        return np.asarray(kept | way | self._both_ways(way & ~self._both_ways(kept)))

    def _dead_ends(self, kept: Bools, nodes: Ints) -> Bools:
        """The roads of places that have no way out. They stay, or the place would be moved."""
        lost = np.setdiff1d(nodes, np.append(self._tail[kept], self._head[kept]))
        streets = np.flatnonzero(self._is_public)
        closed_off = self._paths(self._is_allowed, lost, streets, leaving=True)
        lost = np.setdiff1d(lost, self._tail[closed_off])
        beside = np.isin(self._tail, lost) | np.isin(self._head, lost)
        return self._both_ways(closed_off | beside)

    def _core(self, arcs: Bools) -> Ints:
        """In each part of the map, the largest set of public roads that lead to one another."""
        strong = csgraph.connected_components(self._matrix(arcs), connection="strong")[1]
        inner = arcs & (strong[self._tail] == strong[self._head])
        size_m = np.bincount(strong[self._tail[inner]], self._length_m[inner], len(strong))[strong]
        largest_m = np.zeros(len(strong))
        np.maximum.at(largest_m, self._component, size_m)
        return np.flatnonzero((size_m > 0) & (size_m == largest_m[self._component]))

    def _paths(
        self, arcs: Bools, nodes: Ints, ends: Ints, *, leaving: bool, free: Bools | bool = False
    ) -> Bools:
        """The arcs of each node's best way to the nearest of `ends`, or from it."""
        if not len(nodes) or not len(ends):
            return np.zeros(len(arcs), bool)
        onward, is_used = self._tree(arcs, ends, leaving, free).onward, np.zeros(self._count, bool)
        while len(nodes := np.unique(nodes[(nodes >= 0) & ~is_used[np.maximum(nodes, 0)]])):
            is_used[nodes] = True
            nodes = onward[nodes]
        near, far = (self._tail, self._head) if leaving else (self._head, self._tail)
        return np.asarray(arcs & is_used[near] & (onward[near] == far))

    def _tree(self, arcs: Bools, ends: Ints, leaving: bool, free: Bools | bool = False) -> PathTree:
        """The cheapest ways from each node to `ends` or, unless `leaving`, from them to it."""
        matrix = self._matrix(arcs, np.where(free, _COST[0], _COST[self._access]))
        return PathTree.to(ends, matrix if leaving else matrix.T)

    def _matrix(self, arcs: Bools, cost: Floats | float = 1) -> sparse.csr_array:
        weight = (cost * (self._length_m + 0.01))[arcs]
        return sparse.csr_array((weight, (self._tail[arcs], self._head[arcs])), (self._count,) * 2)

    def _parts(self, arcs: Bools) -> Ints:
        return np.asarray(csgraph.connected_components(self._matrix(arcs), directed=False)[1])

    def _both_ways(self, arcs: Bools) -> Bools:
        return np.asarray(np.tile(arcs.reshape(2, -1).any(axis=0), 2) & self._is_allowed)

    def _nodes_at(self, places: list[LonLat], end: str) -> Ints:
        xy = self.segments.frame.project(np.array(places, float).reshape(-1, 2))
        return self._nodes_near(xy, np.array(PREFERENCE_M)[self.segments["access"]], end)

    def _nodes_near(self, xy: Floats, handicap_m: Floats, end: str) -> Ints:
        """The node at which each point joins its own road.

        That is the nearest or, on a public road, the one ahead or behind.
        """
        segments, points = self.segments, shapely.points(xy[np.isfinite(xy).all(axis=1)])
        best_m, row = np.full(len(points), np.inf), np.full(len(points), -1)
        for extra_m in np.unique(handicap_m):
            rows = np.flatnonzero((handicap_m == extra_m) & ~self._is_fragment)
            (point, line), away_m = shapely.STRtree(segments.lines[rows]).query_nearest(
                points, self.needs.reach_m, return_distance=True, all_matches=False
            )
            nearer = away_m + extra_m < best_m[point]
            best_m[point[nearer]], row[point[nearer]] = away_m[nearer] + extra_m, rows[line[nearer]]
        points, row = points[row >= 0], row[row >= 0]
        a, b = segments["a"][row], segments["b"][row]
        is_late = shapely.line_locate_point(segments.lines[row], points, normalized=True) > 0.5
        takes_b = np.where(self._is_public[a] == self._is_public[b], is_late, self._is_public[a])
        on_street = segments["access"][row] == Access.PUBLIC
        takes_b = np.where(on_street, segments["forward"][row] == (end == "b"), takes_b)
        return np.asarray(np.where(takes_b, b, a))

    @cached_property
    def _lived_at(self) -> Ints:
        """The nodes at which the people of the areas live."""
        segments, level = self.segments, self.segments["access"]
        areas = np.array([outline(segments.frame, area) for area in self.needs.areas], object)
        if not len(areas):
            return np.empty(0, int)
        homes = segments.frame.project(np.array(self.needs.homes, float).reshape(-1, 2))
        homes = homes[np.isfinite(homes).all(axis=1)]
        housed, home = shapely.STRtree(shapely.points(homes)).query(areas, "intersects")
        area, row = shapely.STRtree(segments.lines).query(areas, "intersects")
        kind = segments.of_ways([kind_of(way.tags) for way in segments.ways])
        is_street = ((level == Access.PUBLIC) | np.isin(kind, STREETS)) & (kind != "motorway")
        is_street &= level < Access.LAST_RESORT
        leads_out = np.isin(self._component, self._component[self._is_public])[segments["a"]]
        is_lane = (level == Access.LOCAL) & ~is_street & ~self._is_drive & leads_out
        streets = shapely.STRtree(segments.lines[is_street])
        lanes = np.unique(row[is_lane[row]])
        is_lane[lanes[streets.query(segments.lines[lanes], "dwithin", _BACKLAND_M)[0]]] = False

        is_lived = is_street[row] | (is_lane[row] & ~np.isin(area, housed))
        for lesser in (Access.LOCAL, Access.LAST_RESORT):
            has_none = ~np.isin(area, np.append(area[is_lived], housed))
            is_lived |= has_none & (level[row] == lesser) & ~self._is_fragment[row]
        bare = np.setdiff1d(np.arange(len(areas)), np.append(area[is_lived], housed))
        middles = shapely.get_coordinates(shapely.point_on_surface(areas[bare]))
        handicap_m = np.array(PREFERENCE_M)[level] + ~is_street * (_HOME_M + _DEAD_M * ~leads_out)
        row = row[is_lived & ~self._is_fragment[row]]
        ahead = np.where(segments["forward"][row], segments["b"][row], segments["a"][row])
        beside = self._nodes_near(np.vstack([homes[np.unique(home)], middles]), handicap_m, "b")
        return np.asarray(np.union1d(ahead, beside))

    @cached_property
    def _is_drive(self) -> Bools:
        is_drive = [way.tags.get("service") in _NOT_LIVED_ON for way in self.segments.ways]
        return np.asarray(self.segments.of_ways(is_drive))

    @cached_property
    def _is_fragment(self) -> Bools:
        """Short bits of service road or track that the map joins to nothing, not even a gate."""
        segments, component = self.segments, self._component
        size_m = np.bincount(component[segments["a"]], segments.length_m, self._count)
        is_whole = size_m >= _FRAGMENT_M
        is_whole[component[self._is_public]] = True
        gates = [barrier.way.id for barrier in segments.barriers if barrier.is_gate]
        is_gated = np.isin(segments.of_ways([way.id for way in segments.ways]), gates)
        is_whole[component[segments["a"][is_gated]]] = True
        return np.asarray(~is_whole[component[segments["a"]]])

    @cached_property
    def _component(self) -> Ints:
        """For each node, the part of the map that roads of any kind join it to."""
        return self._parts(self._is_allowed)

    @cached_property
    def _is_public(self) -> Bools:
        return np.isin(np.arange(self._count), self._tail[self._access == Access.PUBLIC])

    @cached_property
    def _is_open(self) -> Bools:
        closed = [chosen(self.segments, closure) for closure in self.needs.closures]
        is_closed = np.tile(np.any(closed, 0), 2) if closed else np.False_
        return np.asarray(self._is_allowed & ~is_closed)

    @cached_property
    def _is_allowed(self) -> Bools:
        return np.append(self.segments["forward"], self.segments["backward"])

    @cached_property
    def _tail(self) -> Ints:
        return np.append(self.segments["a"], self.segments["b"])

    @cached_property
    def _head(self) -> Ints:
        return np.append(self.segments["b"], self.segments["a"])

    @cached_property
    def _access(self) -> Ints:
        return np.tile(self.segments["access"], 2)

    @cached_property
    def _length_m(self) -> Floats:
        return np.tile(self.segments.length_m, 2)

    @property
    def _count(self) -> int:
        return len(self.segments.xy)
