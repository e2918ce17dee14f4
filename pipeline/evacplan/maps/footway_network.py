"""The network for walkers: footways cut to the zone, as a SUMO network and as a routing graph.

Footway `k` is SUMO's edge `w<k>`, which is walked both ways. In the graph it is the edges `2k`
and, backward, `2k + 1`.
"""

import gzip
import xml.etree.ElementTree as ET
from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.ops import substring

from evacplan.errors import InputError
from evacplan.maps.convert import POINTS_JOIN, provenance_of, read_segments, require_correctable
from evacplan.maps.footways import PACE_KEY, Footway, from_osm, from_sumo
from evacplan.maps.map_file import unpack_xml, without_header
from evacplan.maps.net_file import CAVEATS_KEY, caveat_names
from evacplan.maps.network_cache import (
    cached_files,
    load_graph,
    load_survey,
    save_graph,
    save_survey,
)
from evacplan.maps.osm.access import WALKER
from evacplan.maps.osm.elements import Frame
from evacplan.maps.osm.serving import Needs
from evacplan.maps.slopes import on_slopes, terrain_of, warn_of_gaps
from evacplan.maps.source import map_of
from evacplan.maps.survey import survey_obstacles
from evacplan.model.areas import unsafe_area
from evacplan.model.graph import Caveat, RoadGraph, rank_of
from evacplan.model.mode import DAWDLING, FILE_M
from evacplan.model.network import Network, Survey
from evacplan.scenario.schema import Scenario
from evacplan.support.arrays import Floats, Ragged
from evacplan.support.binaries import run_program
from evacplan.support.cache import cache_key, file_sha256, lacking
from evacplan.support.disk import scratch_folder, writing
from evacplan.support.progress import log

SAME_PLACE_M = 0.5
_CACHE_VERSION = 8
_ON_STEPS = 0.61 / 1.34
"""The horizontal speed up a flight of steps over that on the level (Weidmann 1993)."""
_NO_LIMIT_MPS = 10
_LONGEST_M = 150
_NEAR_M = 10
"""A place gets a junction of its own unless there is one this near."""


def load_footnet(scenario: Scenario, among_cars: Any = None) -> Network:
    """The network for a scenario's walkers, built unless the cache holds it.

    `among_cars` is the area, in degrees, in which some walk while others drive. Its footways are
    all kept, also beyond the zone, and have junctions close enough for any bus stop.
    """
    source, has_safe_area = map_of(scenario), scenario.has_safe_area
    places = [*scenario.shelters, *(origin for origin in scenario.origins if not origin.is_area)]
    stops = [(place.lon, place.lat) for place in places]
    cut_by = (scenario.zone, [stage.polygon for stage in scenario.hazard]) * has_safe_area
    digest = file_sha256(source)
    require_correctable(scenario.network, scenario.roads, str(scenario.path))
    shaping = scenario.walking, stops, cut_by, Needs.of(scenario), scenario.roads
    terrain = terrain_of(scenario)
    more = among_cars and among_cars.wkt, terrain and file_sha256(terrain.path)
    key = cache_key(_CACHE_VERSION, version("eclipse-sumo"), digest, shaping, more)
    net_file, graph_file, survey_file = cached_files(key)
    with lacking(net_file, graph_file, survey_file) as is_lacking:
        if is_lacking:
            log.info("Preparing the footways of %s", source.name)
            with scratch_folder() as scratch:
                footways, frame, obstacles = _read(source, scenario, scratch)
                area = unsafe_area(frame, scenario) if has_safe_area else shapely.Polygon()
                if among_cars:
                    around = shapely.transform(among_cars, frame.project)
                    footways = _around(footways, around, area, scenario.path)
                elif has_safe_area:
                    footways = _inside(footways, area, scenario.path)
                if stops:
                    footways = _with_stops(footways, frame.project(np.array(stops)))
                footways = list(_unambiguous(footways))
                graph = _graph(footways, frame, scenario.walking.speed_mps)
                if terrain:
                    footways = on_slopes(footways, graph, terrain)
                    graph = _graph(footways, frame, scenario.walking.speed_mps)
                with writing(net_file) as partial:
                    network = _sumo_network(footways, graph, scenario.walking.speed_mps, scratch)
                    partial.write_bytes(gzip.compress(network, compresslevel=4, mtime=0))
            guessed = {way for footway in footways if footway.is_guessed for way in footway.ways}
            save_survey(replace(obstacles, no_lanes=sorted(guessed)), survey_file)
            save_graph(graph, graph_file)
    survey = None if scenario.network.sumo else load_survey(survey_file)
    provenance = provenance_of(source, digest, scenario.network)
    graph = load_graph(graph_file)
    if terrain:
        warn_of_gaps(graph, terrain)
    return Network(net_file, graph, survey, provenance)


def ready_footnet(file: Path, speed_mps: float) -> Network:
    """A SUMO network for walkers, with no footway cut or left out."""
    key = cache_key(_CACHE_VERSION, "ready", file_sha256(file), speed_mps)
    with lacking(graph_file := cached_files(key)[1]) as is_lacking:
        if is_lacking:
            with scratch_folder() as scratch:
                footways, frame = _from_net_file(file, scratch)
            save_graph(_graph(list(_unambiguous(footways)), frame, speed_mps), graph_file)
    return Network(file, load_graph(graph_file), None, {POINTS_JOIN: "road"})


def _read(source: Path, scenario: Scenario, scratch: Path) -> tuple[list[Footway], Frame, Survey]:
    if not scenario.network.sumo:
        roads, where = scenario.roads, str(scenario.path)
        segments = read_segments(source, WALKER, Needs.of(scenario), roads, where)
        return *from_osm(segments, scenario.walking.widths_m), survey_obstacles(segments)
    return *_from_net_file(source, scratch), Survey()


def _from_net_file(source: Path, scratch: Path) -> tuple[list[Footway], Frame]:
    unpack_xml(source, "net", scratch / "map.xml")
    footways, frame = from_sumo(scratch / "map.xml", source)
    if not footways:
        raise InputError(f"{source}: the map has no streets or paths for walkers.")
    return footways, frame


def _around(footways: list[Footway], around: Any, unsafe: Any, where: Path) -> list[Footway]:
    """The footways that touch an area, in short pieces, and cut where they leave `unsafe`."""
    shapely.prepare([around, edge := shapely.boundary(unsafe)])
    kept = []
    for way in (way for way in footways if around.intersects(way.line)):
        leaves = not way.is_tunnel and edge.intersects(way.line)
        for piece in _cut(way, _crossings_m(way, edge), SAME_PLACE_M) if leaves else [way]:
            marks_m = np.linspace(0, piece.line.length, int(piece.line.length // _LONGEST_M) + 2)
            kept += _cut(piece, marks_m[1:-1], 0)
    if not kept:
        raise InputError(f"{where}: no street or path lies near those who have no car.")
    return kept


def _crossings_m(footway: Footway, line: Any) -> Floats:
    points = shapely.points(shapely.get_coordinates(footway.line.intersection(line)))
    return np.asarray(shapely.line_locate_point(footway.line, points))


def _inside(footways: list[Footway], area: Any, where: Path) -> list[Footway]:
    """The footways cut to the area, since a walk ends where it leaves that.

    A tunnel is no way out, as it runs below the ground.
    """
    shapely.prepare(area)
    lines = [footway.line for footway in footways]
    touching, whole = shapely.intersects(area, lines), shapely.contains_properly(area, lines)
    kept = []
    for number in np.flatnonzero(touching):
        footway = footways[number]
        if whole[number]:
            kept.append(footway)
        if whole[number] or footway.is_tunnel:
            continue
        pieces = _cut(footway, _crossings_m(footway, area.boundary), SAME_PLACE_M)
        kept += [p for p in pieces if area.intersects(p.line.interpolate(0.5, normalized=True))]
    if not kept:
        raise InputError(f"{where}, zone: no street or path lies in it. Are lon and lat swapped?")
    return kept


def _with_stops(footways: list[Footway], stops_xy: Floats) -> list[Footway]:
    """Cut the footways to give each shelter and point origin a junction beside it.

    On foot, half a block matters.
    """
    points = shapely.points(stops_xy[np.isfinite(stops_xy).all(axis=1)])
    stop, nearest = shapely.STRtree([way.line for way in footways]).query_nearest(points)
    beside = Ragged.grouping(nearest, len(footways))
    cut = []
    for number, way in enumerate(footways):
        own = points[stop[beside.row(number)]]
        cut += _cut(way, shapely.line_locate_point(way.line, own), _NEAR_M) if len(own) else [way]
    return cut


def _unambiguous(footways: list[Footway]) -> Iterator[Footway]:
    """Cut loops and parallel footways, so that no two share both their junctions.

    SUMO tells a walker's direction from the junction that two edges share, so it must be one.
    """
    seen = set()
    for footway in footways:
        pair = frozenset(footway.ends)
        parts = 3 if len(pair) == 1 else 2 if pair in seen else 1
        seen.add(pair)
        if parts == 1:
            yield footway
        elif footway.line.length > SAME_PLACE_M:
            yield from _cut(footway, footway.line.length * np.arange(1, parts) / parts, 0)


def _cut(footway: Footway, at_m: Floats, shortest_m: float) -> list[Footway]:
    """Cut a footway at these distances along it, into pieces longer than `shortest_m`."""
    marks = [0.0]
    for mark in np.sort(at_m).tolist():
        if marks[-1] + shortest_m < mark < footway.line.length - shortest_m:
            marks.append(mark)
    if len(marks) == 1:
        return [footway]
    ends = [footway.ends[0], *(object() for _ in marks[1:]), footway.ends[1]]
    return [
        replace(footway, ends=pair, line=substring(footway.line, *span))
        for pair, span in zip(pairwise(ends), pairwise([*marks, footway.line.length]), strict=True)
    ]


def _graph(footways: Sequence[Footway], frame: Frame, speed_mps: float) -> RoadGraph:
    def both_ways(values: Sequence[object]) -> Any:
        return np.repeat(np.array(values), 2)

    forward = np.array([footway.line for footway in footways], object)
    lines = np.column_stack([forward, shapely.reverse(forward)]).ravel()
    shape_xy, shape_edge = shapely.get_coordinates(lines, return_index=True)
    number: dict[object, int] = {}
    start = np.array([number.setdefault(end, len(number)) for w in footways for end in w.ends])
    every = np.arange(len(lines))
    junction_xy = np.zeros((len(number), 2))
    junction_xy[start] = shapely.get_coordinates(shapely.get_point(lines, 0))
    # In place of the turn back, which no walker needs, each edge has the end of a trip.
    pairs = Ragged.grouping(start, len(number)).take(start[every ^ 1])
    edge, onto = pairs.owner, np.where(pairs.values == pairs.owner ^ 1, -1, pairs.values)
    order, turns = np.lexsort((onto, edge)), len(edge)
    speeds = both_ways(
        [speed_mps * min(w.pace, _ON_STEPS if w.kind == "steps" else 1) for w in footways]
    )
    ways = [(k, way) for k in every.tolist() for way in footways[k // 2].ways]
    return RoadGraph(
        projection=np.array(frame.projection),
        offset_m=frame.offset_m,
        extent_m=np.ptp(shape_xy, axis=0),
        keeps_left=np.array(False),
        junction_xy=junction_xy,
        edge_id=np.array([f"{'-' * (k % 2)}w{k // 2}" for k in every.tolist()]),
        street=both_ways([footway.street for footway in footways]),
        number=np.full(len(lines), ""),
        from_junction=start.astype(np.int32),
        to_junction=start[every ^ 1].astype(np.int32),
        length_m=np.maximum(shapely.length(lines).round(2), 0.1),
        speed_mps=speeds,
        lanes=np.ones(len(lines), np.int32),
        all_lanes=np.ones(len(lines), np.int32),
        kind=np.full(len(lines), ""),
        bus_lane=np.full(len(lines), -1, np.int32),
        width_m=both_ways([round(max(footway.width_m, FILE_M + 0.01), 2) for footway in footways]),
        rank=both_ways([max(rank_of(footway.kind), 1) for footway in footways]).astype(np.int8),
        caveats=both_ways([int(footway.caveats) for footway in footways]).astype(np.int32),
        way_edge=np.array([k for k, _ in ways], np.int32),
        way_id=np.array([way for _, way in ways], np.int64),
        shape_xy=shape_xy,
        shape_edge=shape_edge,
        turn_edge=edge[order].astype(np.int32),
        turn_onto=onto[order].astype(np.int32),
        turn_cross_s=np.zeros(turns),
        turn_cross_mps=speeds[edge[order]],
        turn_lanes=np.ones(turns, np.int64),
        turn_buses=np.zeros(turns, bool),
        is_avoided_u_turn=np.zeros(turns, bool),
        turn_yields=np.zeros(turns, bool),
        turn_stops=np.zeros(turns, bool),
        turn_signal=np.full(turns, -1, np.int32),
        gives_way=np.empty((0, 2), np.int32),
        phase_signal=np.empty(0, np.int32),
        phase_s=np.empty((0, 3)),
        lit=np.empty((0, 3), np.int32),
    )


def _sumo_network(
    footways: Sequence[Footway], graph: RoadGraph, speed_mps: float, scratch: Path
) -> bytes:
    def text(points: Floats) -> str:
        return " ".join(f"{x:.2f},{y:.2f}" for x, y in points)

    nodes, edges, types = ET.Element("nodes"), ET.Element("edges"), ET.Element("types")
    box = text(np.array([graph.shape_xy.min(axis=0), graph.shape_xy.max(axis=0)])).replace(" ", ",")
    where = {"netOffset": text(graph.offset_m[None]), "projParameter": str(graph.projection)}
    ET.SubElement(nodes, "location", where, convBoundary=box, origBoundary=box)
    for number, (x, y) in enumerate(graph.junction_xy):
        ET.SubElement(nodes, "node", id=str(number), x=f"{x:.2f}", y=f"{y:.2f}", radius="0")
    for kind in sorted({footway.kind for footway in footways}):
        limit = _ON_STEPS * speed_mps / DAWDLING if kind == "steps" else _NO_LIMIT_MPS
        ET.SubElement(types, "type", id=f"highway.{kind}", speed=f"{limit:.2f}", allow="pedestrian")
    for number, footway in enumerate(footways):
        own = 2 * number
        attributes = {
            "id": graph.edge_id[own],
            "from": graph.from_junction[own],
            "to": graph.to_junction[own],
            "type": f"highway.{footway.kind}",
            "name": footway.street,
            "width": graph.width_m[own],
            "length": graph.length_m[own],
            "shape": text(shapely.get_coordinates(footway.line)),
            "spreadType": "center",
        }
        edge = ET.SubElement(edges, "edge", {k: str(x) for k, x in attributes.items() if str(x)})
        if footway.pace < 1:
            edge.set("speed", f"{graph.speed_mps[own] / DAWDLING:.2f}")
            ET.SubElement(edge, "param", key=PACE_KEY, value=f"{footway.pace:g}")
        if names := caveat_names(Caveat(footway.caveats)):
            ET.SubElement(edge, "param", key=CAVEATS_KEY, value=names)
        if footway.ways:
            lane = ET.SubElement(edge, "lane", index="0")
            ET.SubElement(lane, "param", key="origId", value=" ".join(map(str, footway.ways)))
    # Without walking areas, each footway keeps its whole length and walkers step straight from
    # one to the next. With them, streams that merge lose up to half of their flow to deadlocks.
    arguments = ["--no-internal-links", "--offset.disable-normalization", "--no-warnings"]
    for root in (nodes, edges, types):
        ET.ElementTree(root).write(scratch / f"{root.tag}.xml", encoding="utf-8")
        arguments.append(f"--{root.tag[:-1]}-files={root.tag}.xml")
    run_program("netconvert", [*arguments, "--output-file=foot.net.xml"], scratch)
    return without_header((scratch / "foot.net.xml").read_bytes())
