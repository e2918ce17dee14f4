"""Which roads close, and when: by order, or because the hazard reaches them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from evacplan.arrays import Bools, Floats
from evacplan.errors import InputError
from evacplan.network.areas import Stretches, polygon_xy, stretches, unsafe_area
from evacplan.network.graph import RoadGraph
from evacplan.progress import log
from evacplan.scenario.faults import suggest
from evacplan.scenario.files.columns import plain
from evacplan.scenario.schema import Closure, Scenario
from evacplan.wording import listed


@dataclass(frozen=True)
class Closures:
    barred_s: Floats
    """For each edge, from when nobody may turn onto it; infinite if never."""
    hazard: Stretches
    hazard_s: Floats
    """When the hazard reaches each of its stretches."""
    escape_by_s: Floats
    """For each edge, the last time to enter it and, at the limit, get past the hazard."""
    stages: list[tuple[float, Any]]
    """The hazard's times and polygons. For cars, the last is that of a deadline."""

    @cached_property
    def closes_s(self) -> Floats:
        """For each edge, the sooner of its closure and the hazard."""
        closes_s = self.barred_s.copy()
        np.minimum.at(closes_s, self.hazard.edge, self.hazard_s)
        return closes_s

    @cached_property
    def times_s(self) -> Floats:
        """The times at which more roads close, in order."""
        return np.unique(self.closes_s[np.isfinite(self.closes_s)])

    def reached_s(self, xy: Floats, stages: int | None = None) -> Floats:
        """When the hazard, or its first `stages` entries, reach each point; infinite if never."""
        reached_s = np.full(len(xy), np.inf)
        for from_s, polygon in sorted(self.stages[:stages], key=lambda stage: -stage[0]):
            reached_s[shapely.intersects_xy(polygon, *xy.T)] = from_s
        return reached_s

    def __bool__(self) -> bool:
        return bool(len(self.times_s) or self.stages)


def find_closures(scenario: Scenario, graph: RoadGraph) -> Closures:
    barred_s = np.full(graph.edges, np.inf)
    for number, closure in enumerate(scenario.closures, 1):
        key = f'"{closure.name}"' if closure.name else f"entry {number}"
        closed = named_roads(closure, graph, f"{scenario.path}, closures {key}")
        barred_s[closed] = np.minimum(barred_s[closed], closure.from_s)
    stages = [(stage.from_s, polygon_xy(graph, stage.polygon)) for stage in scenario.hazard]
    frame = shapely.box(*graph.shape_xy.min(axis=0), *graph.shape_xy.max(axis=0)).buffer(1000)
    if away := [
        str(k) for k, (_, polygon) in enumerate(stages, 1) if not frame.intersects(polygon)
    ]:
        log.warning("Hazard entry %s lies off the map. Are its lon and lat swapped?", listed(away))
    if scenario.deadline_s and not scenario.on_foot:
        # A car may be out of danger long before it arrives. A walk ends as soon as it is.
        stages.append(
            (scenario.deadline_s, unsafe_area(graph, scenario) if scenario.zone else frame)
        )
    hazard = stretches(graph, [polygon for _, polygon in stages])
    from_s = np.array([from_s for from_s, _ in stages], float)
    escape_by_s = np.full(graph.edges, np.inf)
    crossing_s = hazard.end_m / graph.speed_mps[hazard.edge]
    np.minimum.at(escape_by_s, hazard.edge, from_s[hazard.area] - crossing_s)
    return Closures(barred_s, hazard, from_s[hazard.area], escape_by_s, stages)


def named_roads(closure: Closure, graph: RoadGraph, where: str) -> Bools:
    """The edges that meet all of the closure's conditions. One that closes nothing is refused."""
    closed = np.ones(graph.edges, bool)
    users = "for walkers, within the zone," if graph.on_foot else "for cars"
    if closure.way:
        ways = np.atleast_1d(closure.way)
        for way in np.setdiff1d(ways, graph.way_id):
            raise InputError(
                f"{where}: OSM way {way} is no road {users} in this map. If it is a short piece "
                "inside a junction, name a way that leads there, or give a polygon."
            )
        closed &= np.isin(np.arange(graph.edges), graph.way_edge[np.isin(graph.way_id, ways)])
    if closure.street:
        # OSM lists several names, or numbers, with semicolons.
        names, own = np.unique(graph.street + ";" + graph.number, return_inverse=True)
        parts = [[part.strip() for part in name.split(";")] for name in names.tolist()]
        spelled = {plain(part): part for name in parts for part in name if part}
        if (wanted := plain(closure.street)) not in spelled:
            hint = suggest(wanted, spelled)
            near = hint.startswith("Did") and spelled[hint.split('"')[1]]
            raise InputError(
                f'{where}: no street of the map is named "{closure.street}". '
                + (f'Did you mean "{near}"?' if near else "Give its OSM way or a polygon.")
            )
        closed &= np.array([wanted in map(plain, name) for name in parts])[own]
    if closure.polygon:
        inside = stretches(graph, [polygon_xy(graph, closure.polygon)]).edge
        closed &= np.isin(np.arange(graph.edges), inside)
    if not closed.any():
        raise InputError(f"{where}: no road {users} fits it. Corners are [lon, lat].")
    return closed
