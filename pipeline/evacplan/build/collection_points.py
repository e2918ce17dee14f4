"""Choosing the collection points, so that each rider has one within the longest walk."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from evacplan.build.snapping import Snapper, Spots
from evacplan.errors import EvacuationError
from evacplan.model.case import Case
from evacplan.model.graph import RoadGraph
from evacplan.model.streets import Streets
from evacplan.scenario.schema import Scenario
from evacplan.scenario.transit import STOP_PREFIX, CollectionPoint
from evacplan.support.arrays import Bools, Floats, Ints
from evacplan.support.limits import MAX_COLLECTION_POINTS
from evacplan.support.progress import log
from evacplan.support.solver import Model
from evacplan.support.wording import counted, listed

_KERB_M = 40
"""How near to a road for buses a street corner must be, to serve as a stop."""
_CANDIDATE_M = 200
"""And a candidate that the scenario gives."""
_SPACINGS_A_WALK = 4
_AT_ONCE = 100
_NODES = 200


@dataclass(frozen=True)
class Catchments:
    """How far some of a case's walkers have to go to any point."""

    case: Case
    rows: Ints

    def corners(self, lonlat: Floats) -> tuple[Floats, Ints]:
        """For each point, how far off the footways it lies, and its junction on them."""
        away_m, nearest = self._tree.query(self.case.graph.project(lonlat))
        return away_m, self.junctions[nearest]

    def distances_m(self, lonlat: Floats, limit_m: float = np.inf) -> Floats:
        """Point by walker, along the footways. It may be infinite beyond the limit."""
        graph, edge = self.case.graph, self.case.home_edge[self.rows]
        start_m = self.case.start_on(self.rows, edge)
        away_m, corner = self.corners(lonlat)
        parts = [np.empty((0, len(edge)), np.float32)]
        for first in range(0, len(corner), _AT_ONCE):
            own = corner[first : first + _AT_ONCE]
            way_m = csgraph.dijkstra(self._footways, indices=own, limit=limit_m)
            back_m = way_m[:, graph.from_junction[edge]] + start_m
            on_m = way_m[:, graph.to_junction[edge]] + graph.length_m[edge] - start_m
            parts.append(np.minimum(back_m, on_m).astype(np.float32))
        return np.asarray(np.vstack(parts) + away_m[:, None].astype(np.float32))

    @cached_property
    def junctions(self) -> Ints:
        """Those that any of the walkers can reach."""
        part = csgraph.connected_components(self._footways)[1]
        homes = self.case.graph.from_junction[self.case.home_edge[self.rows]]
        return np.flatnonzero(np.isin(part, part[homes]))

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.case.graph.junction_xy[self.junctions])

    @cached_property
    def _footways(self) -> sparse.csr_array:
        """No two footways share both their junctions."""
        graph = self.case.graph
        ends, size = (graph.from_junction, graph.to_junction), len(graph.junction_xy)
        return sparse.csr_array((graph.length_m, ends), shape=(size, size))


def choose_points(
    scenario: Scenario, riders: Catchments, roads: Snapper, kerbs: Spots
) -> list[CollectionPoint]:
    """The points that are no candidates, and the fewest further ones that reach the other riders.

    Those whom no candidate reaches get the fewest stops at street corners that do.
    """
    limit_m, points = scenario.walking.max_walk_m, scenario.collection_points
    chosen = [point for point in points if not point.candidate]
    if not len(kerbs.edge):
        return chosen
    is_left = riders.distances_m(lonlat_of(chosen), limit_m).min(axis=0, initial=np.inf) > limit_m
    offered = _beside_kerbs([point for point in points if point.candidate], roads.graph, kerbs)
    taken, is_left = _fewest(riders.distances_m(lonlat_of(offered), limit_m), limit_m, is_left)
    chosen += [offered[k].model_copy(update={"candidate": False}) for k in taken]
    if is_left.any():
        lonlat = _street_corners(riders, is_left, roads.graph, kerbs, limit_m)
        taken, _ = _fewest(riders.distances_m(lonlat, limit_m), limit_m, is_left)
        chosen += (added := _named(scenario, roads.graph, kerbs, lonlat[taken]))
        if added and points:
            log.warning(
                f"{counted(is_left.sum(), 'rider has', 'riders have')} no collection point within "
                f"{limit_m:,g} m on foot, so {counted(len(added), 'stop was', 'stops were')} "
                f"added: {listed(point.name for point in added)}."
            )
    if len(chosen) > MAX_COLLECTION_POINTS:
        raise EvacuationError(
            f"{scenario.path}: the riders would need {len(chosen):,} collection points, and the "
            f"limit is {MAX_COLLECTION_POINTS:,}. Raise walking.max_walk_m."
        )
    return chosen


def lonlat_of(points: Sequence[CollectionPoint]) -> Floats:
    return np.reshape([(point.lon, point.lat) for point in points], (-1, 2))


def _beside_kerbs(
    candidates: list[CollectionPoint], graph: RoadGraph, kerbs: Spots
) -> list[CollectionPoint]:
    is_served = kerbs.nearest(graph.project(lonlat_of(candidates)))[0] <= _CANDIDATE_M
    if names := [point.name for point, own in zip(candidates, is_served, strict=True) if not own]:
        log.warning("No bus can halt at these candidates, so they are not used: %s.", listed(names))
    return [point for point, own in zip(candidates, is_served, strict=True) if own]


def _fewest(distance_m: Floats, limit_m: float, is_left: Bools) -> tuple[Ints, Bools]:
    """The fewest points that reach all of those left whom any does, and who is left then.

    Of two such sets, that one wins whose points lie more amid their riders.
    """
    reaches = (distance_m <= limit_m) & is_left
    if not reaches.any():
        return np.empty(0, int), is_left
    mean_m = np.sum(distance_m, axis=1, where=reaches) / np.maximum(reaches.sum(axis=1), 1)
    groups = np.unique(reaches[:, reaches.any(axis=0)], axis=1)
    model, (point, group) = Model(), np.nonzero(groups)
    opens = model.variables(1 + mean_m / limit_m / len(mean_m), upper=1, whole=True)
    model.constraints(groups.shape[1], (group, opens[point], 1), lower=1)
    is_open = model.solve(nodes=_NODES).values[opens] > 0.5
    return np.flatnonzero(is_open), is_left & ~reaches.any(axis=0)


def _street_corners(
    riders: Catchments, is_left: Bools, graph: RoadGraph, kerbs: Spots, limit_m: float
) -> Floats:
    """The lon and lat of junctions near those who are left, where a bus can halt, well apart."""
    footways = riders.case.graph
    xy = footways.junction_xy[riders.junctions]
    is_near = KDTree(riders.case.demand.xy[riders.rows[is_left]]).query(xy)[0] <= limit_m
    lonlat = footways.unproject(xy[is_near]).round(6)
    away_m = kerbs.nearest(graph.project(lonlat))[0]
    order = np.argsort(away_m, kind="stable")[: np.count_nonzero(away_m <= _KERB_M)]
    cell = np.floor(xy[is_near][order] / limit_m * _SPACINGS_A_WALK)
    return np.asarray(lonlat[order[np.unique(cell, axis=0, return_index=True)[1]]])


def _named(
    scenario: Scenario, graph: RoadGraph, kerbs: Spots, lonlat: Floats
) -> list[CollectionPoint]:
    streets, uses = Streets.of(graph), Counter(start.name for start in scenario.starts)
    points = []
    for (lon, lat), xy in zip(lonlat.tolist(), graph.project(lonlat), strict=True):
        street = str(graph.street[kerbs.edge[kerbs.nearest(xy[None])[1][0]]])
        uses[name := f"{STOP_PREFIX}{streets.place_on(street, xy)}"] += 1
        name += f" ({uses[name]})" * (uses[name] > 1)
        points.append(CollectionPoint(name=name, lon=lon, lat=lat))
    return points
