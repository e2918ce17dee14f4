"""What a map file shows to the eye: roads, water, buildings, gates and names, packed small.

Points are whole pixels of Web Mercator at `ZOOM`. A line is a flat list: its first x and y, and
then the step to each next point.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from evacplan.errors import InputError
from evacplan.maps.features import with_positive_nodes
from evacplan.maps.map_file import unpack_osm, unpack_xml
from evacplan.maps.net_file import read_graph
from evacplan.maps.osm import access
from evacplan.maps.osm.access import CAR, Access
from evacplan.maps.osm.elements import Tags
from evacplan.maps.osm.lanes import lanes_of
from evacplan.model.graph import RANKS, rank_of
from evacplan.support.disk import scratch_folder

ZOOM = 19
MAX_BUILDINGS = 300_000
_SERVICE, _PATH = len(RANKS) + 1, len(RANKS) + 2
"""The ranks that follow those of the main roads and the streets."""
_PLACES = ("city", "town", "village", "suburb", "quarter", "hamlet", "neighbourhood")
_STREAMS = ("river", "canal", "stream")
Line = list[int]


@dataclass
class BaseMap:
    """The layers of a map, ready to be written as JSON."""

    zoom: int = ZOOM
    is_osm: bool = True
    roads: list[dict[str, Any]] = field(default_factory=list)
    """Each has its `line`, `rank` and `name`; on an OSM map also `way`, `lanes` and `shut`.

    One that is `oneway` has 1 there, or -1 if its line runs against the traffic.
    """
    buildings: list[Line] = field(default_factory=list)
    buildings_left_out: int = 0
    water: list[list[Line]] = field(default_factory=list)
    """The rings of each area."""
    streams: list[Line] = field(default_factory=list)
    """With the coast."""
    gates: list[dict[str, Any]] = field(default_factory=list)
    """The barriers that stop some cars or all: where each is `at`, and the `ways` through it."""
    places: list[dict[str, Any]] = field(default_factory=list)
    """The largest first."""


def base_map(path: Path, *, is_network: bool) -> BaseMap:
    """Read an OSM extract in any form or, if it `is_network`, a SUMO network."""
    with scratch_folder() as scratch:
        if is_network:
            unpack_xml(path, "net", scratch / "net.xml")
            found = _of_network(scratch / "net.xml", path)
        else:
            unpack_osm(path, scratch / "map.osm")
            found = _of_osm(with_positive_nodes(scratch / "map.osm", scratch / "positive.osm"))
    if not any(road["rank"] < _PATH for road in found.roads):
        raise InputError(f"{path}: the map has no road for cars.")
    return found


def _of_network(file: Path, source: Path) -> BaseMap:
    graph, found = read_graph(file, source), BaseMap(is_osm=False)
    ends = graph.junction_xy[graph.from_junction], graph.junction_xy[graph.to_junction]
    for edge, line in enumerate(graph.lines):
        xy = np.vstack([ends[0][edge], shapely.get_coordinates(line), ends[1][edge]])
        name, rank = str(graph.street[edge]), int(graph.rank[edge])
        points = _packed(graph.unproject(xy))
        found.roads.append({"line": points, "rank": rank, "name": name, "oneway": 1})
    return found


def _of_osm(file: Path) -> BaseMap:
    import osmium

    keys = osmium.filter.KeyFilter("highway", "building", "natural", "waterway", "barrier", "place")
    areas = osmium.filter.TagFilter(("natural", "water"), ("waterway", "riverbank"))
    found, gates = BaseMap(), dict[int, dict[str, Any]]()
    for item in osmium.FileProcessor(str(file)).with_areas(areas).with_filter(keys):
        tags = dict(item.tags)
        if item.is_node() and item.location.valid():
            at = [(item.lon, item.lat)]
            if tags.get("place") in _PLACES and "name" in tags:
                rank = _PLACES.index(tags["place"])
                found.places.append({"at": _packed(at), "name": tags["name"], "rank": rank})
            elif "barrier" in tags and access.passage(tags, CAR):
                gates[item.id] = {"at": _packed(at), "ways": []}
        elif item.is_way() and len(points := _points(item.nodes)) > 1:
            _add_way(found, item.id, tags, points)
            if "highway" in tags and found.roads[-1]["rank"] < _PATH:
                for gate in (gates[node.ref] for node in item.nodes if node.ref in gates):
                    gate["ways"].append(item.id)
        elif item.is_area() and _is_water(tags):
            for outer in item.outer_rings():
                rings = outer, *item.inner_rings(outer)
                found.water.append([_packed(_points(ring)) for ring in rings])
    found.gates = [gate for gate in gates.values() if gate["ways"]]
    found.places.sort(key=lambda place: place["rank"])
    return found


def _add_way(found: BaseMap, way: int, tags: Tags, points: list[tuple[float, float]]) -> None:
    if "highway" in tags:
        found.roads.append(_road(tags) | {"way": way, "line": _packed(points)})
    elif tags.get("building", "no") != "no":
        if len(found.buildings) < MAX_BUILDINGS:
            found.buildings.append(_packed(points))
        else:
            found.buildings_left_out += 1
    elif tags.get("waterway") in _STREAMS or tags.get("natural") == "coastline":
        found.streams.append(_packed(points))


def _road(tags: Tags) -> dict[str, Any]:
    kind, is_shut = access.kind_of(tags), access.car_access(tags) == Access.CLOSED
    name = tags.get("name") or tags.get("ref", "")
    if kind not in access.MOTOR_ROADS or "area" in tags:
        return {"rank": _PATH if is_shut else _SERVICE, "name": name, "shut": is_shut}
    direction = "forward" if access.car_directions(tags)[0] else "backward"
    return {
        "rank": rank_of(kind) if kind in access.STREETS else _SERVICE,
        "name": name,
        "lanes": sum(lanes_of(tags, direction, keeps_left=False).for_cars),
        "shut": is_shut,
    } | ({"oneway": one_way} if (one_way := access.one_way(tags)) else {})


def _is_water(tags: Tags) -> bool:
    return tags.get("natural") == "water" or tags.get("waterway") == "riverbank"


def _points(nodes: Any) -> list[tuple[float, float]]:
    """Those that the extract has."""
    return [(node.lon, node.lat) for node in nodes if node.location.valid()]


def _packed(lonlat: Any) -> Line:
    lon, lat = np.radians(lonlat).T
    xy = np.column_stack([lon, -np.arcsinh(np.tan(lat))])
    pixels = np.round((xy / (2 * np.pi) + 0.5) * 256 * 2**ZOOM).astype(int)
    pixels[1:] -= pixels[:-1].copy()
    return list(pixels.ravel().tolist())
