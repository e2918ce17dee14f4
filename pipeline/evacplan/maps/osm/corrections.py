"""Applying `[[roads]]`, a planner's corrections of the map."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from evacplan.errors import InputError
from evacplan.maps.osm.access import Access
from evacplan.maps.osm.elements import Way
from evacplan.maps.osm.segments import Segments, with_barriers
from evacplan.model.areas import polygon_xy
from evacplan.model.graph import Caveat, names_in
from evacplan.scenario.faults import nearest_word
from evacplan.scenario.files.columns import plain
from evacplan.scenario.schema import Road, RoadChoice
from evacplan.support.arrays import Bools

_JOIN_M = 30
"""An added road joins any that lies this near to one of its points."""
_SAME_NODE_M = 5


def corrected(segments: Segments, roads: Sequence[Road], where: str) -> Segments:
    """The open segments after the corrections, made in order, and the remaining barriers."""
    opened: set[int] = set()
    for number, road in enumerate(roads, 1):
        entry = f"{where}, roads " + (f'"{road.name}"' if road.name else f"entry {number}")
        if road.line:
            segments, own = _with_line(segments, road, entry)
        elif not (own := chosen(segments, road)).any():
            raise InputError(f"{entry}: {_why_none(segments, road)}")
        for way in np.setdiff1d(road.way or [], [way.id for way in segments.ways]):
            raise InputError(f"{entry}: the map has no road with the OSM way id {way}.")
        changes = {"lanes": road.lanes, "kmh": road.speed_kmh}
        if road.open is not None:
            changes["access"] = Access.PUBLIC if road.open else Access.CLOSED
        if road.open:
            opened.update(segments["a"][own], segments["b"][own])
            was_shut = own & (segments["access"] == Access.CLOSED)
            segments = segments.with_columns(caveats=segments["caveats"] | Caveat.OPENED * was_shut)
        segments = segments.with_columns(
            **{k: np.where(own, x, segments[k]) for k, x in changes.items() if x is not None}
        )
    segments = with_barriers(segments, opened)
    return segments.where(segments["access"] < Access.CLOSED)


def chosen(segments: Segments, choice: RoadChoice) -> Bools:
    """The segments that meet all the conditions of `way`, `street` and `polygon`."""
    own = np.ones(len(segments.table), bool)
    if choice.way:
        own &= np.isin(segments.of_ways([way.id for way in segments.ways]), choice.way)
    if choice.street:
        wanted = plain(choice.street)
        own &= segments.of_ways([wanted in map(plain, _names(way)) for way in segments.ways])
    if choice.polygon:
        own &= shapely.intersects(polygon_xy(segments.frame, choice.polygon), segments.lines)
    return own


def unknown_street(street: str, names: Iterable[str]) -> str | None:
    """The message for a street that is not among the map's `names`; None if it is there."""
    spelled = {plain(name): name for name in names}
    if plain(street) in spelled:
        return None
    near = nearest_word(plain(street), list(spelled))
    remedy = f'Did you mean "{spelled[near]}"?' if near else "Give its OSM way or a polygon."
    return f'no street of the map is named "{street}". {remedy}'


def _names(way: Way) -> list[str]:
    """A way's names and road numbers."""
    return names_in(way.tags.get("name", "")) + names_in(way.tags.get("ref", ""))


def _why_none(segments: Segments, road: Road) -> str:
    """The message for a correction that chooses no road."""
    names = (name for way in segments.ways for name in _names(way))
    if road.street and (fault := unknown_street(road.street, names)):
        return fault
    if road.way and not (road.street or road.polygon):
        return f"the map has no road with the OSM way id {np.atleast_1d(road.way)[0]}."
    return "no road of the map fits it. Corners are [lon, lat]."


def _with_line(segments: Segments, road: Road, entry: str) -> tuple[Segments, Bools]:
    """Add a two-way road along the entry's line. Returns the segments, and which are new."""
    nodes, joins = list[int](), 0
    for xy in segments.frame.project(np.array(road.line, float)):
        if not np.isfinite(xy).all():
            raise InputError(f"{entry}: its line lies off the map. Points are [lon, lat].")
        point = shapely.Point(xy)
        is_open = segments["access"] < Access.CLOSED
        away_m = np.where(is_open, shapely.distance(point, segments.lines), np.inf)
        row, node = int(away_m.argmin()), len(segments.xy)
        if away_m[row] > _JOIN_M:
            segments = replace(segments, xy=np.vstack([segments.xy, xy]))
        else:
            joins += 1
            along_m = segments.lines[row].project(point)
            if min(along_m, segments.length_m[row] - along_m) < _SAME_NODE_M:
                node = segments["a" if 2 * along_m < segments.length_m[row] else "b"][row]
            else:
                share = np.array([along_m / segments.length_m[row]])
                segments = segments.divided(np.array([row]), share)
        nodes += [node] * (node not in nodes[-1:])
    if not joins or len(nodes) < 2:
        raise InputError(
            f"{entry}: its line must lead away from a road of the map, so one of its points must "
            f"lie within {_JOIN_M} m of one. Points are [lon, lat]."
        )
    way = Way(0, {"highway": "unclassified", "name": road.name or "Added road"}, [])
    rules = {"access": Access.PUBLIC, "forward": True, "backward": True, "buses": True}
    rows = pd.DataFrame({"way": len(segments.ways), "a": nodes[:-1], "b": nodes[1:], **rules})
    rows = rows.assign(caveats=int(Caveat.ADDED), lanes=0, kmh=0.0)
    table = pd.concat([segments.table, rows], ignore_index=True)
    segments = replace(segments, ways=[*segments.ways, way], table=table)
    return segments, segments["way"] == len(segments.ways) - 1
