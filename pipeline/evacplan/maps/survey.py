"""What an OSM file left to guesswork, what was not understood in it, and what goes unused."""

from collections import Counter
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any

from evacplan.maps.osm import access
from evacplan.maps.osm.access import CAR, WALKER, Access
from evacplan.maps.osm.elements import Way
from evacplan.maps.osm.lanes import unknown_lanes
from evacplan.maps.osm.pieces import Roads
from evacplan.maps.osm.segments import Segments
from evacplan.maps.osm.side import side_of
from evacplan.maps.osm.speeds import stated_kmh
from evacplan.model.network import Sight, Survey


def survey_obstacles(segments: Segments) -> Survey:
    """A survey of just the barriers, locked gates, emergency roads and ferries."""
    elements = segments.elements

    def sights(ways: Any) -> list[Sight]:
        located = ((way, elements.points(nodes)) for way, nodes in ways)
        return [(name_of(way), way.id, at[0, 0], at[0, 1]) for way, at in located if len(at)]

    used = {segments.ways[row].id for row in set(segments["way"])}
    reserved = [
        (way, way.nodes)
        for way in elements.highways
        if segments.who is not WALKER and way.id not in used and is_for_emergencies(way)
    ]
    return Survey(
        barriers=sum(not barrier.is_gate for barrier in segments.barriers),
        locked_gates=sights((b.way, [b.node]) for b in segments.barriers if b.is_gate),
        emergency_roads=sights(reserved),
        ferries=sights((way, way.nodes) for way in elements.ferries),
    )


def survey_roads(roads: Roads, unread_bans: int) -> Survey:
    """The whole survey of a map for cars: its obstacles, guesses, clipped roads and unread tags."""
    elements, ways = roads.segments.elements, {p.way.id: p.way for p in roads.pieces}.values()
    is_held = elements.lonlat.__contains__
    clipped = [way for way in ways if not all(map(is_held, way.nodes))]
    ends = [
        elements.lonlat[a if is_held(a) else b]
        for way in clipped
        for a, b in pairwise(way.nodes)
        if is_held(a) != is_held(b)
    ]
    unknown = Counter(
        tag
        for way in ways
        for tag in {stated_kmh(way.tags, x, roads.country)[1] for x in ("forward", "backward")}
        | set(unknown_lanes(way.tags))
        if tag
    )
    unknown.update(
        tag
        for way in elements.highways
        if access.kind_of(way.tags) in access.STREETS
        for tag in access.unknown_access(way.tags, CAR)
    )
    return replace(
        survey_obstacles(roads.segments),
        no_lanes=sorted({piece.way.id for piece in roads.pieces if piece.guesses_lanes}),
        no_speed=sorted({piece.way.id for piece in roads.pieces if piece.guesses_speed}),
        clipped=len(clipped),
        bridged=sum(sum(held for held, _ in groupby(w.nodes, is_held)) > 1 for w in clipped),
        edge_lonlat=ends,
        left_out_km=roads.segments.left_out_km,
        side=side_of(elements),
        country=roads.country,
        unknown_tags=dict(sorted(unknown.items(), key=lambda item: (-item[1], item[0]))),
        unread_bans=unread_bans,
    )


def name_of(way: Way) -> str:
    return " ".join(way.tags.get("name", way.tags.get("ref", "")).split())


def is_for_emergencies(way: Way) -> bool:
    tags = way.tags
    is_marked = "emergency_access" in tags.values() or tags.get("emergency", "no") != "no"
    is_road = access.kind_of(tags) in access.MOTOR_ROADS
    return is_road and is_marked and access.car_access(tags) == Access.CLOSED
