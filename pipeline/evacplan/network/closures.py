"""Which roads close, and when: by order, or because the hazard reaches them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evacplan.arrays import Bools, Floats
from evacplan.errors import InputError
from evacplan.network.areas import Stretches, polygon_xy, stretches
from evacplan.network.graph import RoadGraph
from evacplan.progress import log
from evacplan.scenario.faults import suggest
from evacplan.scenario.files.columns import plain
from evacplan.scenario.schema import Closure, Scenario


@dataclass(frozen=True)
class Closures:
    barred_s: Floats
    """For each edge, from when nobody may turn onto it; infinite if never."""
    hazard: Stretches
    hazard_s: Floats
    """When the hazard reaches each of its stretches."""
    escape_by_s: Floats
    """For each edge, the last time to enter it and, at the limit, get past the hazard."""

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

    def __bool__(self) -> bool:
        return bool(len(self.times_s))


def find_closures(scenario: Scenario, graph: RoadGraph) -> Closures:
    barred_s = np.full(graph.edges, np.inf)
    for number, closure in enumerate(scenario.closures, 1):
        key = f'"{closure.name}"' if closure.name else f"entry {number}"
        closed = _roads_of(closure, graph, f"{scenario.path}, closures {key}")
        barred_s[closed] = np.minimum(barred_s[closed], closure.from_s)
    hazard = stretches(graph, [polygon_xy(graph, stage.polygon) for stage in scenario.hazard])
    if scenario.hazard and not len(hazard.edge):
        log.warning("The hazard touches no road of the map. Are its lon and lat swapped?")
    from_s = np.array([stage.from_s for stage in scenario.hazard], float)
    escape_by_s = np.full(graph.edges, np.inf)
    crossing_s = hazard.end_m / graph.speed_mps[hazard.edge]
    np.minimum.at(escape_by_s, hazard.edge, from_s[hazard.area] - crossing_s)
    return Closures(barred_s, hazard, from_s[hazard.area], escape_by_s)


def _roads_of(closure: Closure, graph: RoadGraph, where: str) -> Bools:
    """The edges that meet all of the closure's conditions. One that closes nothing is refused."""
    closed = np.ones(graph.edges, bool)
    if closure.way:
        ways = np.atleast_1d(closure.way)
        for way in np.setdiff1d(ways, graph.way_id):
            raise InputError(
                f"{where}: OSM way {way} is no road for cars in this map. If it is a short piece "
                "inside a junction, name a way that leads there, or give a polygon."
            )
        closed &= np.isin(np.arange(graph.edges), graph.way_edge[np.isin(graph.way_id, ways)])
    if closure.street:
        names, own = np.unique(graph.street, return_inverse=True)
        spelled = {plain(name): name for name in names.tolist() if name}
        if (wanted := plain(closure.street)) not in spelled:
            hint = suggest(wanted, spelled)
            near = hint.startswith("Did") and spelled[hint.split('"')[1]]
            raise InputError(
                f'{where}: no street of the map is named "{closure.street}". '
                + (f'Did you mean "{near}"?' if near else "Give its OSM way or a polygon.")
            )
        closed &= np.array([plain(name) == wanted for name in names.tolist()])[own]
    if closure.polygon:
        inside = stretches(graph, [polygon_xy(graph, closure.polygon)]).edge
        closed &= np.isin(np.arange(graph.edges), inside)
    if not closed.any():
        raise InputError(f"{where}: no road for cars fits it. Corners are [lon, lat].")
    return closed
