"""Drawing the background traffic: everyday trips, and shadow evacuees who leave untold."""

import numpy as np
import shapely
from numpy.random import Generator

from evacplan.build.snapping import Snapper
from evacplan.errors import InputError
from evacplan.model.areas import zone_outline
from evacplan.model.background_traffic import BackgroundTraffic
from evacplan.model.closures import Closures
from evacplan.model.graph import MAIN_RANK, RoadGraph
from evacplan.model.trees import PathTree
from evacplan.scenario.departures import ready_times
from evacplan.scenario.schema import background_s, other_vehicles
from evacplan.support.arrays import Bools, Floats, Ints, Ragged, offsets, spread

_BEFORE_S = 1800
"""Everyday trips that began this long before the order may still be on the road."""
_DESTINATIONS = 200
_DIRECTIONS = 12


def draw_background_traffic(
    snapper: Snapper, closures: Closures, rng: Generator
) -> BackgroundTraffic:
    """Draw the everyday trips and the shadow evacuees of a scenario, with their routes.

    Each takes the quickest way on empty roads, among those that are open when it sets out.
    """
    scenario, (background_rng, shadow_rng) = snapper.scenario, rng.spawn(2)
    background, shadow = other_vehicles(scenario)
    return BackgroundTraffic.join(
        [
            *(_everyday_trips(snapper, closures, background, background_rng) if background else []),
            *(_shadow_evacuees(snapper, closures, shadow, shadow_rng) if shadow else []),
        ]
    )


def _everyday_trips(
    snapper: Snapper, closures: Closures, count: int, rng: Generator
) -> list[BackgroundTraffic]:
    """Draw trips between random roads, each road weighted by its length times its lanes."""
    graph, duration_s = snapper.graph, background_s(snapper.scenario)
    earlier = round(count * _BEFORE_S / duration_s)
    depart_s = np.append(rng.uniform(-_BEFORE_S, 0, earlier), rng.uniform(0, duration_s, count))
    parts = []
    for rows, is_open in _by_closure_stage(closures, depart_s):
        weight = graph.length_m * graph.lanes * is_open * snapper.is_main
        if not weight.any():
            continue
        adjacency = graph.open_adjacency(is_open)
        destinations = max(round(_DESTINATIONS * len(rows) / len(depart_s)), 20)
        ends = rng.choice(graph.edges, destinations, p=weight / weight.sum())
        for end, group in zip(ends, np.array_split(rows, len(ends)), strict=True):
            time_s, onward = PathTree.to(np.array([end]), adjacency)
            chance = weight * np.isfinite(time_s)
            first = rng.choice(graph.edges, len(group), p=chance / chance.sum())
            start_m = rng.random(len(group)) * graph.length_m[first]
            parts.append(_under_way(graph, depart_s[group], start_m, graph.follow(onward, first)))
    return parts


def _shadow_evacuees(
    snapper: Snapper, closures: Closures, count: int, rng: Generator
) -> list[BackgroundTraffic]:
    """Draw trips from the streets around the zone to the nearest far end of a main road."""
    scenario, graph, streets = snapper.scenario, snapper.graph, snapper.streets
    assert scenario.shadow is not None
    zone = zone_outline(graph, scenario)
    if zone.is_empty:
        raise InputError(f"{scenario.path}, shadow: it surrounds the zone, so give a [zone].")
    ring = zone.buffer(scenario.shadow.distance_m).difference(zone)
    around = streets.where(shapely.contains_xy(ring, *streets.xy.T))
    far_ends = _far_ends(snapper, zone, scenario.shadow.distance_m)
    ready_s = ready_times(scenario.departures, count, rng)
    parts = []
    for rows, is_open in _by_closure_stage(closures, ready_s):
        time_s, onward = PathTree.to(far_ends, graph.open_adjacency(is_open))
        usable = around.where((np.isfinite(time_s) & is_open)[around.edge])
        if len(usable.edge):
            spots = spread(usable.length_m, len(rows), rng)
            routes = graph.follow(onward, usable.edge[spots])
            parts.append(BackgroundTraffic(ready_s[rows], usable.position_m[spots], routes))
    if not parts:
        raise InputError(
            f"{scenario.path}, shadow: no open street of the map lies around the zone and leads "
            "away from it. Use a larger map, or raise shadow.distance_m."
        )
    return parts


def _far_ends(snapper: Snapper, zone: object, ring_m: float) -> Ints:
    """The shadow evacuees' destinations: in each direction, the main road furthest from the zone.

    A direction counts only if its road is one of the further ones.
    """
    graph = snapper.graph
    main = snapper.reached_from_main & (graph.rank <= MAIN_RANK)
    edges = np.flatnonzero(main if main.any() else snapper.reached_from_main)
    xy = graph.junction_xy[graph.to_junction[edges]]
    distance_m = shapely.distance(zone, shapely.points(xy))
    east, north = (xy - shapely.get_coordinates(shapely.centroid(zone))).T
    direction = np.floor(np.arctan2(north, east) / (2 * np.pi) * _DIRECTIONS)
    order = np.argsort(-distance_m, kind="stable")
    best = order[np.unique(direction[order], return_index=True)[1]]
    least_m = max(np.median(distance_m[best]), min(ring_m, 0.9 * distance_m.max()))
    return np.asarray(edges[best[distance_m[best] >= least_m]])


def _by_closure_stage(closures: Closures, depart_s: Floats) -> list[tuple[Ints, Bools]]:
    """For each period between two changes of the closures: its trips, and the open edges."""
    since_s = np.append(-1, closures.times_s)
    stage = np.searchsorted(closures.times_s, np.maximum(depart_s, 0), "right")
    return [(np.flatnonzero(stage == k), closures.is_open(since_s[k])) for k in np.unique(stage)]


def _under_way(
    graph: RoadGraph, depart_s: Floats, start_m: Floats, routes: Ragged
) -> BackgroundTraffic:
    """Background traffic as it stands at the time of the order.

    Trips that began before the order start where they would be then, if not yet over.
    """
    turns, owner = graph.turns, routes.owner
    way_s = (turns.drive_s + turns.cross_s)[routes.values]
    so_far_s = np.cumsum(way_s)
    exit_s = depart_s[owner] + so_far_s - (so_far_s - way_s)[routes.start[:-1]][owner]
    left = np.bincount(owner[exit_s > 0], minlength=routes.size)
    kept = left > 0
    rest = Ragged(offsets(left[kept]), routes.values[exit_s > 0])
    first = routes.start[1:][kept] - left[kept]
    passed_m = (1 - exit_s[first] / way_s[first]) * graph.length_m[turns.edge[routes.values[first]]]
    position_m = np.where(depart_s[kept] < 0, passed_m, start_m[kept])
    return BackgroundTraffic(np.maximum(depart_s[kept], 0), np.maximum(position_m - 0.1, 0), rest)
