"""The exits that `init` proposes, and the roads out of the zone that it passes over."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np
import shapely

from evacplan.build.exits import EXIT_M, WaysOut
from evacplan.model.graph import MAIN_RANK
from evacplan.support.arrays import Bools, Floats, Ints
from evacplan.workflows.init.naming import bearing, distinct, printable

CLEAR_M = 150
"""A place nearer than this is not clear of the zone, or is the same as another."""
_FAR_M = 1000


class Reason(StrEnum):
    """Why a road or a site is not proposed. Each completes "Passed over, because"."""

    MAP_STOPS_INSIDE = "the map stops before the road leaves the zone (use a larger map)"
    MAP_STOPS = f"the map stops within {CLEAR_M} m of the zone, and the road may end there too"
    MAIN_DEAD_END = "the main road is a dead end, whose only way on is back through the zone"
    RIM = "the minor road is a dead end, unless it goes on beyond the map's edge"
    DEAD_END = "the minor road is a dead end, whose only way on is back through the zone"
    SHARED = "the main road leads to an exit that is proposed for another"
    MINOR = "the road is minor, and others lead out"
    LOCAL = "the way out is a private road, service road or track, and others lead out"
    SITE_DEAD_END = "the site is up a dead end, whose only way on is back through the zone"
    SITE_UNREACHED = "no road of the map leads from the zone to the site"


@dataclass(frozen=True)
class Destination:
    """A proposed exit or shelter."""

    name: str
    xy: Floats
    capacity_people: int | None = None
    basis: str = ""
    doubt: str = ""
    """What the planner should make sure of."""


@dataclass(frozen=True)
class PassedOver:
    """A road or a site that is not proposed."""

    name: str
    xy: Floats
    reason: Reason


@dataclass(frozen=True)
class Selection:
    """What is proposed, and what is not."""

    chosen: list[Destination] = field(default_factory=list)
    passed_over: list[PassedOver] = field(default_factory=list)


@dataclass(frozen=True)
class _WayOut:
    """The edges from where a road leaves the zone to where its exit would be."""

    edges: Ints
    xy: Floats
    drawback: Reason | None


def propose_exits(ways: WaysOut) -> Selection:
    """An exit on each main road that leads away, and on lesser ones where they are needed.

    Minor roads are needed if fewer than two main roads lead away, and any road is needed by streets
    that have no other exit.
    """
    graph, crossings = ways.graph, ways.crossings
    found = [_way_out(ways, crossing) for crossing in crossings[ways.leads_on[crossings]]]
    taken: list[_WayOut] = []
    passed = _dead_ends(ways)
    for drawback in (None, Reason.MINOR, Reason.MAP_STOPS, Reason.LOCAL):
        is_wanted = drawback is None or (drawback is Reason.MINOR and len(taken) < 2)
        needed = ways.needed_beside(_entrances(ways, taken))
        for way in (way for way in found if way.drawback is drawback):
            crossing = way.edges[0]
            if (is_wanted or needed[crossing]) and not _shares_exit(ways, way, taken):
                taken.append(way)
            else:
                name, xy = printable(graph.labels[crossing]), ways.crossing_xy(crossing)
                passed.append(PassedOver(name, xy, drawback or Reason.SHARED))
    for way in (_way_out(ways, branch) for branch in ways.branches):
        if not way.drawback and not _shares_exit(ways, way, taken):
            taken.append(way)
    return Selection(named_apart(_exit(ways, way) for way in taken), passed)


def named_apart(places: Iterable[Destination]) -> list[Destination]:
    """The places, with a number added to each repeated name."""
    places = list(places)
    names = distinct([place.name for place in places])
    return [replace(place, name=name) for place, name in zip(places, names, strict=True)]


def _way_out(ways: WaysOut, crossing: int) -> _WayOut:
    """Follow a road out of the zone to the place for its exit.

    That is the first junction clear of the zone, or lies before it if that is far off.
    """
    graph, edges = ways.graph, ways.way_on(crossing)
    ends = graph.junction_xy[graph.to_junction[edges]]
    away_m = ways.away_m(ends)
    last = int(np.argmax(away_m >= EXIT_M)) if away_m.max() >= EXIT_M else len(edges) - 1
    xy, drawback = ends[last], None
    if away_m[last] > _FAR_M:
        points = shapely.get_coordinates(graph.lines[edges[last]].segmentize(20))
        xy = points[np.flatnonzero(np.append(0, ways.away_m(points[1:])) < 2 * EXIT_M)[-1] + 1]
    if graph.is_local[edges].any():
        drawback = Reason.LOCAL
    elif graph.rank[edges[0]] > MAIN_RANK:
        drawback = Reason.MINOR
    elif away_m.max() < CLEAR_M and graph.rank[edges[-1]] >= MAIN_RANK:
        drawback = None if ways.map_edge.is_cut[edges[-1]] else Reason.MAP_STOPS
    return _WayOut(edges[: last + 1], xy, drawback)


def _shares_exit(ways: WaysOut, way: _WayOut, taken: list[_WayOut]) -> bool:
    """Whether the way comes past an exit that is taken, or as good as."""
    to_junction = ways.graph.to_junction
    for other in taken:
        is_near = np.hypot(*(way.xy - other.xy)) <= CLEAR_M
        at_junction = (other.xy == ways.graph.junction_xy[to_junction[other.edges[-1]]]).all()
        if other.edges[-1] in way.edges:
            return True
        if at_junction and to_junction[other.edges[-1]] in to_junction[way.edges]:
            return True
        if is_near and way.drawback and ways.leads_to(_entrances(ways, [other]))[way.edges[0]]:
            return True
    return False


def _entrances(ways: WaysOut, taken: list[_WayOut]) -> Bools:
    return np.isin(np.arange(ways.graph.edges), [way.edges[-1] for way in taken])


def _exit(ways: WaysOut, way: _WayOut) -> Destination:
    graph, (first, last) = ways.graph, way.edges[[0, -1]]
    street = graph.street[first] or graph.street[last]
    doubt = ""
    if not ways.leads_to(ways.off_map & (graph.rank <= MAIN_RANK))[last]:
        doubt = "only a minor road leads on, to the map's edge. Make sure that it is no dead end"
    elif way.drawback is Reason.LOCAL:
        doubt = "the way there is a private road, service road or track. Make sure that it is open"
    elif ways.off_map[last] and not ways.map_edge.is_cut[last]:
        doubt = "the map stops on this road. Make sure that the road goes on"
    name = f"Exit {bearing(ways.zone, way.xy)}" + f" ({street})" * bool(street)
    return Destination(name, way.xy, doubt=doubt)


def _dead_ends(ways: WaysOut) -> list[PassedOver]:
    """The roads that lead nowhere, and the main roads that the map cuts short in the zone."""
    graph, edge = ways.graph, ways.map_edge
    is_main = graph.rank <= MAIN_RANK
    cut_short = np.flatnonzero(edge.runs_off & is_main & ways.touches & ~ways.ends_outside)
    passed = [
        PassedOver(printable(graph.labels[k]), xy, Reason.MAP_STOPS_INSIDE)
        for k, xy in zip(cut_short, graph.junction_xy[graph.to_junction[cut_short]], strict=True)
    ]
    to_rim = ways.leads_to(edge.stops_at_rim & ways.ends_outside)
    for crossing in ways.crossings[~ways.leads_on[ways.crossings]]:
        minor = Reason.RIM if to_rim[crossing] else Reason.DEAD_END
        reason = Reason.MAIN_DEAD_END if is_main[crossing] else minor
        passed.append(
            PassedOver(printable(graph.labels[crossing]), ways.crossing_xy(crossing), reason)
        )
    return passed
