"""Placing origins and shelters on roads that can really be used."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import shapely
from pyproj import Geod
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from evacplan.arrays import Bools, Floats, Ints
from evacplan.errors import InputError
from evacplan.network.areas import outline
from evacplan.network.graph import RoadGraph
from evacplan.progress import log
from evacplan.scenario.schema import Origin, Place, Scenario, where

_DETOUR_M = 200
"""How much further a point may move for a junction that is joined to the main network."""
NOTABLE_M = 250
_NOTABLE_ON_FOOT_M = 50
_SCRAP_M = 200
"""A shorter set of footways that is joined to no other is a flaw of the map."""
_SPOT_M = 10


class Junction(NamedTuple):
    """Where a point landed, and the roads out of it (an origin) or into it (a shelter)."""

    xy: Floats
    moved_m: float
    edges: Ints


class Kerb(NamedTuple):
    """Short stretches of street at which vehicles may start."""

    edge: Ints
    position_m: Floats
    length_m: Floats
    xy: Floats

    def where(self, kept: Bools) -> "Kerb":
        return Kerb(self.edge[kept], self.position_m[kept], self.length_m[kept], self.xy[kept])

    def nearest(self, xy: Floats) -> tuple[Floats, Ints]:
        """For each point, the distance to the nearest spot, and that spot."""
        distance_m, spot = KDTree(self.xy).query(xy)
        return distance_m, spot


@dataclass(frozen=True)
class Snapper:
    graph: RoadGraph
    scenario: Scenario

    def junction(self, place: Place, kind: Literal["origin", "shelter"]) -> Junction:
        """The nearest junction that is joined to the main network, or failing that, any.

        A point on an island stays on the island: moving it would invent a bridge.
        """
        graph, leaving = self.graph, kind == "origin"
        junction = graph.from_junction if leaving else graph.to_junction
        distance_m = self._distances(place.lon, place.lat, graph.junction_xy)[junction]
        limit_m = self.scenario.network.max_snap_m
        if distance_m.min() > limit_m:
            raise self._too_far(place, kind, graph.junction_xy, limit_m)
        joined = self.reaches_main if leaving else self.reached_from_main
        usable = joined & (distance_m <= min(distance_m.min() + _DETOUR_M, limit_m))
        nearest = np.where(usable | ~usable.any(), distance_m, np.inf).argmin()
        moved_m = float(distance_m[nearest])
        self._warn_if_far(place, kind, moved_m, "junction")
        edges = np.flatnonzero(junction == junction[nearest])
        return Junction(graph.junction_xy[junction[nearest]], moved_m, edges)

    def spot(self, place: Place, kind: str, *wanted: Bools) -> int | None:
        """The nearest of `streets` on the first of these sets of edges that has one nearby."""
        streets, limit_m = self.streets, self.scenario.network.max_snap_m
        distance_m = self._distances(place.lon, place.lat, streets.xy)
        if distance_m.min() > limit_m:
            raise self._too_far(place, kind, streets.xy, limit_m)
        is_near = distance_m <= min(distance_m.min() + _DETOUR_M, limit_m)
        for edges in wanted:
            if (usable := is_near & edges[streets.edge]).any():
                nearest = int(np.where(usable, distance_m, np.inf).argmin())
                self._warn_if_far(place, kind, distance_m[nearest], "street")
                return nearest
        return None

    def _warn_if_far(self, place: Place, kind: str, moved_m: float, landing: str) -> None:
        if moved_m > (_NOTABLE_ON_FOOT_M if self.graph.on_foot else NOTABLE_M):
            log.warning(
                'The %s "%s" is %.0f m from its %s. That stretch is not in the figures.',
                *(kind, place.name, moved_m, landing),
            )

    def kerb(self, origin: Origin) -> Kerb:
        """The streets within an area. A polygon with none, such as a block, takes the nearest."""
        streets = self.streets
        inside, limit_m = self.within(origin, streets.xy), self.scenario.network.max_snap_m
        if origin.polygon and not inside.any():
            distance_m = shapely.distance(outline(self.graph, origin), shapely.points(streets.xy))
            inside = distance_m <= np.fmin(distance_m.min() + 2 * _SPOT_M, limit_m)
        if not inside.any():
            raise self._too_far(origin, "origin", streets.xy, origin.radius_m or limit_m)
        return streets.where(inside)

    def within(self, origin: Origin, xy: Floats) -> Bools:
        if origin.radius_m:
            return self._distances(origin.lon, origin.lat, xy) <= origin.radius_m
        return np.asarray(shapely.intersects_xy(outline(self.graph, origin), *xy.T))

    @cached_property
    def streets(self) -> Kerb:
        """Nobody lives on a motorway."""
        graph = self.graph
        spots = np.ceil(graph.length_m / _SPOT_M).astype(int) * (graph.rank >= graph.rank.any())
        if graph.on_foot:
            spots[1::2] = 0
        edge = np.repeat(np.arange(graph.edges), spots)
        share = (np.arange(len(edge)) - (np.cumsum(spots) - spots)[edge] + 0.5) / spots[edge]
        points = shapely.line_interpolate_point(graph.lines[edge], share, normalized=True)
        length_m = graph.length_m[edge]
        return Kerb(edge, share * length_m, length_m / spots[edge], shapely.get_coordinates(points))

    @cached_property
    def is_main(self) -> Bools:
        """The largest set of edges that all lead to one another; on foot, all but scraps."""
        if (graph := self.graph).on_foot:
            ends, size = (graph.from_junction, graph.to_junction), len(graph.junction_xy)
            joins = sparse.coo_array((graph.length_m, ends), shape=(size, size))
            part = csgraph.connected_components(joins)[1][graph.from_junction]
            length_m = np.bincount(part, graph.length_m / 2)
            return np.asarray(length_m[part] >= min(_SCRAP_M, length_m.max()))
        _, part = csgraph.connected_components(self.graph.turns, connection="strong")
        sizes = np.bincount(part)
        return np.asarray((part == sizes.argmax()) | (sizes.max() == 1))

    @cached_property
    def reaches_main(self) -> Bools:
        return np.isfinite(self.graph.time_to(np.flatnonzero(self.is_main)))

    @cached_property
    def reached_from_main(self) -> Bools:
        return np.isfinite(self.graph.time_from(np.flatnonzero(self.is_main)))

    def _distances(self, lon: float, lat: float, xy: Floats) -> Floats:
        """Infinite for a point that the map's projection cannot hold."""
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
