"""Snapping origins, shelters and stops to roads that can really be used."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Literal

import numpy as np
import shapely
from pyproj import Geod
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from evacplan.errors import InputError
from evacplan.maps.shelter_gates import yard_of
from evacplan.maps.splits import RoadFinder
from evacplan.model.areas import outline
from evacplan.model.graph import Caveat, RoadGraph
from evacplan.model.mode import CAR, WALK
from evacplan.model.network import Junction
from evacplan.scenario.schema import Origin, Scenario, Shelter, where
from evacplan.scenario.tables import Place
from evacplan.support.arrays import Bools, Floats, Ints
from evacplan.support.progress import log

_DETOUR_M = 200
"""How far a point may move along its road, for a junction that is joined to the main network."""
_MEDIAN_M = 60
NOTABLE_M = CAR.notable_m
_FRAGMENT_M = 200
"""A shorter set of footways that is joined to no other is a flaw of the map."""
_SPOT_M = 10


@dataclass(frozen=True)
class Spots:
    """Spots along the streets at which vehicles may start, each standing for a short stretch."""

    edge: Ints
    position_m: Floats
    length_m: Floats
    xy: Floats

    def where(self, kept: Bools | Ints) -> "Spots":
        """The chosen spots."""
        return Spots(self.edge[kept], self.position_m[kept], self.length_m[kept], self.xy[kept])

    def put(self, rows: Bools | Ints, others: "Spots") -> None:
        """Overwrite these rows in place."""
        for name in ("edge", "position_m", "length_m", "xy"):
            getattr(self, name)[rows] = getattr(others, name)

    def nearest(self, xy: Floats) -> tuple[Floats, Ints]:
        """For each point, the distance to the nearest spot, and that spot."""
        distance_m, spot = self._tree.query(xy)
        return distance_m, spot

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.xy)


@dataclass(frozen=True)
class Snapper:
    """Finds the junction or street spot at which a place of the scenario joins the network.

    The *main network* is the largest set of edges that all lead to one another.
    """

    graph: RoadGraph
    scenario: Scenario

    _leeway_m = WALK.notable_m
    """How much further than the nearest a junction of the main network may lie."""

    def junction(self, place: Place, kind: Literal["origin", "shelter"]) -> Junction:
        """The junction at which an origin or shelter joins its own road.

        A point never moves to another road, since its own may be cut off.
        """
        graph, leaving = self.graph, kind == "origin"
        if graph.mode is WALK:
            return self.nearest_junction(place, kind)
        if isinstance(place, Shelter) and (yard := yard_of(graph, place)) is not None:
            return self._joined_at(place, kind, graph.to_junction[yard])
        xy, limit_m = graph.to_xy(place.lon, place.lat), self.scenario.network.max_snap_m
        if not np.isfinite(xy).all() or (road := self._finder.nearest(xy, kind)).away_m > limit_m:
            raise self._too_far(place, kind, self._spots(np.ones(graph.edges, bool)).xy, limit_m)
        ends = graph.from_junction[road.edge], graph.to_junction[road.edge]
        own = self._finder.junction_under(xy)
        own = ends[int(2 * road.along_m > graph.lines[road.edge].length)] if own is None else own
        junction = graph.from_junction if leaving else graph.to_junction
        joined = self.reaches_main if leaving else self.reached_from_main
        if not joined[junction == own].any():
            # The end of a one-way street or, for an exit, the carriageway that leads in.
            away_m = self.by_road_m(np.array([own]))[0][junction]
            if not leaving and (street := graph.street[road.edge]):
                across_m = np.hypot(*(graph.junction_xy[junction] - xy).T)
                is_twin = (graph.street == street) & (across_m < _MEDIAN_M)
                is_one_way = len(self._finder.both_directions(road.edge)) == 1
                away_m = np.where(is_twin & is_one_way, across_m, away_m)
            if (usable := joined & (away_m <= _DETOUR_M)).any():
                own = junction[np.where(usable, away_m, np.inf).argmin()]
            elif not leaving and own not in junction:
                own = ends[1]
        return self._joined_at(place, kind, own)

    def nearest_junction(self, place: Place, kind: Literal["origin", "shelter"]) -> Junction:
        """The nearest junction that is joined to the main network or, failing that, any.

        Footways have one beside each point, so on foot this only passes over scraps.
        """
        graph, leaving = self.graph, kind == "origin"
        junction = graph.from_junction if leaving else graph.to_junction
        distance_m = self._distances(place.lon, place.lat, graph.junction_xy)[junction]
        limit_m = self.scenario.network.max_snap_m
        if distance_m.min() > limit_m:
            raise self._too_far(place, kind, graph.junction_xy, limit_m)
        joined = self.reaches_main if leaving else self.reached_from_main
        usable = joined & (distance_m <= min(distance_m.min() + self._leeway_m, limit_m))
        nearest = np.where(usable | ~usable.any(), distance_m, np.inf).argmin()
        return self._joined_at(place, kind, junction[nearest])

    def _joined_at(self, place: Place, kind: str, junction: int) -> Junction:
        """Join a place to this junction, with a warning if that is far from it."""
        graph, xy = self.graph, self.graph.junction_xy[junction]
        moved_m = float(self._distances(place.lon, place.lat, xy[None])[0])
        self.warn_if_far(f'The {kind} "{place.name}" is', moved_m)
        ends = graph.from_junction if kind == "origin" else graph.to_junction
        edges = np.flatnonzero(ends == junction)
        is_gated = graph.is_drive[edges] & ~graph.is_drive[edges].all()
        return Junction(xy, moved_m, edges[~is_gated])

    def spot(self, place: Place, kind: str, *wanted: Bools) -> int | None:
        """The row of `streets` nearest to a place, on the first `wanted` set with one nearby."""
        streets, limit_m = self.streets, self.scenario.network.max_snap_m
        distance_m = self._distances(place.lon, place.lat, streets.xy)
        if distance_m.min() > limit_m:
            raise self._too_far(place, kind, streets.xy, limit_m)
        own = int(streets.edge[distance_m.argmin()])
        is_around = self._around(own)[streets.edge] & (distance_m <= limit_m)
        is_near = is_around & (distance_m <= distance_m.min() + _DETOUR_M)
        # From a one-way dead end, people walk back along it, however long it is.
        is_trap = self.reached_from_main[own] != self.reaches_main[own]
        for within, edges in product([is_near, is_around] if is_trap else [is_near], wanted):
            if (usable := within & edges[streets.edge]).any():
                nearest = int(np.where(usable, distance_m, np.inf).argmin())
                self.warn_if_far(f'The {kind} "{place.name}" is', distance_m[nearest])
                return nearest
        return None

    def _around(self, edge: int) -> Bools:
        """The edges that are a short walk along the roads from one."""
        graph = self.graph
        away_m = self.by_road_m(np.array([graph.from_junction[edge], graph.to_junction[edge]]))[0]
        nearer_end_m = np.minimum(away_m[graph.from_junction], away_m[graph.to_junction])
        return np.asarray(nearer_end_m <= _DETOUR_M)

    def by_road_m(self, junctions: Ints) -> tuple[Floats, Ints]:
        """For each junction: the road distance to the nearest of `junctions`, and which that is.

        One-way streets count in both directions.
        """
        away_m, _, nearest = csgraph.dijkstra(
            self._roads, directed=False, indices=junctions, min_only=True, return_predecessors=True
        )
        return away_m, nearest

    def way_onto(self, streets: Spots, edge: Ints, position_m: Floats) -> tuple[Floats, Ints]:
        """For each position on an edge: the road distance to `streets`, and the spot reached."""
        graph = self.graph
        starts, ends = graph.from_junction, graph.to_junction
        away_m, nearest = self.by_road_m(np.union1d(starts[streets.edge], ends[streets.edge]))
        back_m = position_m + away_m[starts[edge]]
        on_m = graph.length_m[edge] - position_m + away_m[ends[edge]]
        junction = nearest[np.where(back_m < on_m, starts[edge], ends[edge])]
        return np.minimum(back_m, on_m), streets.nearest(graph.junction_xy[junction.clip(0)])[1]

    def off_closed_roads(self, onto: Spots, at: Spots, homes: Floats) -> tuple[Floats, Ints]:
        """For each start `at` a closed road: the distance to an open street, and its spot."""
        return self.way_onto(onto, at.edge, at.position_m)

    def streets_of_homes(self, own: Spots) -> Spots:
        """The streets that an area's homes may join, given its `own` streets.

        That is all of them, since the area's edge may run between a home and its street.
        """
        return self.streets

    def warn_if_far(self, subject: str, moved_m: float) -> None:
        if moved_m > self.graph.mode.notable_m:
            log.warning(
                "%s %.0f m from the nearest road. That stretch is not in the figures.",
                *(subject, moved_m),
            )

    def streets_in(self, origin: Origin) -> Spots:
        """The streets within an area. A polygon with none, such as a block, takes the nearest."""
        streets = self.streets
        inside, limit_m = self.within(origin, streets.xy), self.scenario.network.max_snap_m
        if origin.polygon and not inside.any():
            distance_m = shapely.distance(outline(self.graph, origin), shapely.points(streets.xy))
            inside = distance_m <= np.fmin(distance_m.min() + 2 * _SPOT_M, limit_m)
        if not inside.any():
            raise self._too_far(origin, "origin", streets.xy, origin.radius_m or limit_m)
        is_street = inside & (self.graph.caveats[streets.edge] & Caveat.TRACK == 0)
        return streets.where(is_street if is_street.any() else inside)

    def within(self, origin: Origin, xy: Floats) -> Bools:
        """Which of these points lie in an area origin."""
        if origin.radius_m:
            return self._distances(origin.lon, origin.lat, xy) <= origin.radius_m
        return np.asarray(shapely.intersects_xy(outline(self.graph, origin), *xy.T))

    @cached_property
    def streets(self) -> Spots:
        """The spots on all the streets where people may live.

        Nobody lives on a motorway, nor on a carriageway or slip road of a trunk road.
        """
        is_fenced = self._is_fenced | self.graph.is_drive
        return self._spots(~is_fenced | is_fenced.all())

    @property
    def _is_fenced(self) -> Bools:
        """The motorways, and the one-way parts of trunk roads."""
        graph = self.graph
        is_one_way = self._roads[graph.to_junction, graph.from_junction] == 0
        return np.asarray((graph.rank == 0) | ((graph.rank == 1) & is_one_way))

    @cached_property
    def _finder(self) -> RoadFinder:
        return RoadFinder(self.graph)

    @cached_property
    def _roads(self) -> sparse.csr_array:
        """A matrix of junction by junction, with the length of the shortest edge between."""
        graph, order = self.graph, np.argsort(self.graph.length_m, kind="stable")
        ends = np.array([graph.from_junction, graph.to_junction])[:, order]
        pairs, first = np.unique(ends, axis=1, return_index=True)
        size = len(graph.junction_xy)
        return sparse.csr_array((graph.length_m[order[first]], tuple(pairs)), shape=(size, size))

    def _spots(self, edges: Bools) -> Spots:
        graph = self.graph
        spots = np.ceil(graph.length_m / _SPOT_M).astype(int) * edges
        if graph.mode is WALK:
            spots[1::2] = 0
        edge = np.repeat(np.arange(graph.edges), spots)
        share = (np.arange(len(edge)) - (np.cumsum(spots) - spots)[edge] + 0.5) / spots[edge]
        points = shapely.line_interpolate_point(graph.lines[edge], share, normalized=True)
        length_m = graph.length_m[edge]
        xy = shapely.get_coordinates(points)
        return Spots(edge, share * length_m, length_m / spots[edge], xy)

    @cached_property
    def is_main(self) -> Bools:
        """The edges of the main network. On foot, that is all but small detached fragments."""
        if (graph := self.graph).mode is WALK:
            ends, size = (graph.from_junction, graph.to_junction), len(graph.junction_xy)
            joins = sparse.coo_array((graph.length_m, ends), shape=(size, size))
            part = csgraph.connected_components(joins)[1][graph.from_junction]
            length_m = np.bincount(part, graph.length_m / 2)
            return np.asarray(length_m[part] >= min(_FRAGMENT_M, length_m.max()))
        _, part = csgraph.connected_components(self.graph.adjacency, connection="strong")
        sizes = np.bincount(part)
        return np.asarray((part == sizes.argmax()) | (sizes.max() == 1))

    @cached_property
    def reaches_main(self) -> Bools:
        return np.isfinite(self.graph.time_to(np.flatnonzero(self.is_main)))

    @cached_property
    def reached_from_main(self) -> Bools:
        return np.isfinite(self.graph.time_from(np.flatnonzero(self.is_main)))

    def _distances(self, lon: float, lat: float, xy: Floats) -> Floats:
        """From a place to each point; infinite if the map's projection cannot hold the place."""
        distance_m = np.hypot(*(xy - self.graph.to_xy(lon, lat)).T)
        return np.where(np.isfinite(distance_m), distance_m, np.inf)

    def _too_far(self, place: Place, kind: str, xy: Floats, limit_m: float) -> InputError:
        nearest = xy[self._distances(place.lon, place.lat, xy).argmin()]
        lon, lat = self.graph.to_lonlat(nearest)
        distance_m = Geod(ellps="WGS84").inv(place.lon, place.lat, lon, lat)[2]
        away = f"{distance_m:,.0f} m" if distance_m < 10_000 else f"{distance_m / 1000:,.0f} km"
        if self._distances(place.lat, place.lon, xy).min() <= max(limit_m, 5000):
            remedy = "Are lon and lat swapped?"
        else:
            key = "its radius_m" if getattr(place, "radius_m", None) else "network.max_snap_m"
            remedy = (
                f"The nearest is at lon {lon:.5f}, lat {lat:.5f}. Move the point, use a larger "
                f"map, or raise {key} (now {limit_m:g})."
            )
        return InputError(
            f"{where(self.scenario, kind, place.name)}: lon {place.lon} and lat {place.lat} "
            f"lie {away} from any usable road of the map. {remedy}"
        )


class FirstReleaseSnapper(Snapper):
    """Places points as the first release did, so that the plans of its runs still fit."""

    _leeway_m = _DETOUR_M

    def junction(self, place: Place, kind: Literal["origin", "shelter"]) -> Junction:
        return self.nearest_junction(place, kind)

    @property
    def _is_fenced(self) -> Bools:
        return np.asarray(self.graph.rank == 0)

    def _around(self, edge: int) -> Bools:
        return np.ones(self.graph.edges, bool)

    def off_closed_roads(self, onto: Spots, at: Spots, homes: Floats) -> tuple[Floats, Ints]:
        return onto.nearest(homes)

    def streets_of_homes(self, own: Spots) -> Spots:
        return own
