"""Finding the roads that a scenario's closures and hazard shut."""

from itertools import chain

import numpy as np
import shapely

from evacplan.errors import InputError
from evacplan.maps.osm.corrections import unknown_street
from evacplan.model.areas import Stretches, polygon_xy, stretches, unsafe_area
from evacplan.model.closures import Closures, Windows
from evacplan.model.graph import RoadGraph, names_in
from evacplan.scenario.files.columns import plain
from evacplan.scenario.schema import Closure, Scenario
from evacplan.support.arrays import Bools, Floats
from evacplan.support.progress import log
from evacplan.support.wording import listed


def roads_in(scenario: Scenario, graph: RoadGraph) -> tuple[RoadGraph, Closures]:
    """Apply a scenario's weather and closures to a graph. Returns that graph and the closures."""
    graph = graph.slowed(scenario.drivers.speed_factor)
    closures = _find_closures(scenario, graph)
    if scenario.closures or scenario.hazard:
        graph = graph.with_needed_u_turns(np.isfinite(closures.closes_s))
    return graph, closures


def _find_closures(scenario: Scenario, graph: RoadGraph) -> Closures:
    spans: list[tuple[int, float, float]] = []
    for number, closure in enumerate(scenario.closures, 1):
        key = f'"{closure.name}"' if closure.name else f"entry {number}"
        closed = named_roads(closure, graph, f"{scenario.path}, closures {key}")
        until_s = closure.until_s or np.inf
        spans += [(edge, closure.from_s, until_s) for edge in np.flatnonzero(closed).tolist()]
    stages = [(stage.from_s, polygon_xy(graph, stage.polygon)) for stage in scenario.hazard]
    frame = shapely.box(*graph.shape_xy.min(axis=0), *graph.shape_xy.max(axis=0)).buffer(1000)
    away = [str(k) for k, (_, polygon) in enumerate(stages, 1) if not frame.intersects(polygon)]
    if away:
        _warn_of_off_map(away, len(stages))
    if scenario.deadline_s and graph.mode.is_steered:
        # A car may be out of danger long before it arrives. A walk ends as soon as it is.
        area = unsafe_area(graph, scenario) if scenario.zone else frame
        stages.append((scenario.deadline_s, area))
    hazard = stretches(graph, [polygon for _, polygon in stages])
    from_s = np.array([from_s for from_s, _ in stages], float)
    hazard = _without_repeats(hazard, from_s, len(scenario.hazard))
    escape_by_s = np.full(graph.edges, np.inf)
    crossing_s = hazard.end_m / graph.speed_mps[hazard.edge]
    np.minimum.at(escape_by_s, hazard.edge, from_s[hazard.area] - crossing_s)
    return Closures(Windows.merging(spans), hazard, from_s[hazard.area], escape_by_s, stages)


def _warn_of_off_map(entries: list[str], stages: int) -> None:
    if 1 < len(entries) < stages:
        log.warning(
            f"{len(entries):,} of the hazard's {stages:,} entries lie off the map, and close no "
            f"road: {listed(entries)}."
        )
    elif len(entries) == 1:
        log.warning("Hazard entry %s lies off the map. Are its lon and lat swapped?", entries[0])
    else:
        log.warning("The whole hazard lies off the map. Are its lon and lat swapped?")


def _without_repeats(hazard: Stretches, from_s: Floats, stages: int) -> Stretches:
    """Drop the hazard's stretches that reach no further along their edge than an earlier one.

    Only the first `stages` areas are thinned. Where each stage holds all those before it, nearly
    all their stretches go.
    """
    order = np.lexsort((from_s[hazard.area], hazard.edge))
    order = order[hazard.area[order] < stages]
    # Each edge lies beyond the one before it, so that one running maximum serves them all.
    reach_m = hazard.edge[order] * (hazard.end_m.max(initial=0) + 1) + hazard.end_m[order]
    kept = np.ones(len(hazard.edge), bool)
    kept[order[1:]] = reach_m[1:] > np.maximum.accumulate(reach_m)[:-1]
    return Stretches(hazard.area[kept], hazard.edge[kept], hazard.end_m[kept])


def named_roads(closure: Closure, graph: RoadGraph, where: str) -> Bools:
    """The edges that meet all of the closure's conditions. One that closes nothing is refused."""
    closed = np.ones(graph.edges, bool)
    users = graph.mode.users
    if closure.way:
        ways = np.atleast_1d(closure.way)
        for way in np.setdiff1d(ways, graph.way_id):
            raise InputError(
                f"{where}: OSM way {way} is no road {users} in this map. If it is a short piece "
                "inside a junction, name a way that leads there, or give a polygon."
            )
        closed &= np.isin(np.arange(graph.edges), graph.way_edge[np.isin(graph.way_id, ways)])
    if closure.street:
        names, own = np.unique(graph.street + ";" + graph.number, return_inverse=True)
        parts = [names_in(name) for name in names.tolist()]
        if fault := unknown_street(closure.street, chain(*parts)):
            raise InputError(f"{where}: {fault}")
        closed &= np.array([plain(closure.street) in map(plain, name) for name in parts])[own]
    if closure.polygon:
        inside = stretches(graph, [polygon_xy(graph, closure.polygon)]).edge
        closed &= np.isin(np.arange(graph.edges), inside)
    if not closed.any():
        raise InputError(f"{where}: no road {users} fits it. Corners are [lon, lat].")
    return closed
