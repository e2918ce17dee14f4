"""OSM elements from a street graph that OSMnx saved as GraphML.

Such a graph has an edge for each direction of travel between two nodes. Opposite edges become one
two-way piece of road again, and the pieces of one OSM way are joined.
"""

import math
import xml.etree.ElementTree as ET
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any, Self

import networkx as nx
import numpy as np
import pyproj
import shapely

from evacplan.errors import InputError
from evacplan.maps.forms.edgetags import edge_tags, node_tags, values_of
from evacplan.maps.forms.elements import Element
from evacplan.support.arrays import Floats

_FIRST_NEW_ID = 10**11
"""Far above the ids of OpenStreetMap, so that a new one is never taken for a real one."""
Data = dict[str, str]
Point = tuple[float, float]


@dataclass(frozen=True, order=True)
class _Piece:
    """A stretch of road between two nodes of the graph."""

    osm_ways: tuple[int, ...]
    start: int
    end: int
    bends: tuple[Point, ...]
    tags: tuple[tuple[str, str], ...]

    def turned(self) -> Self:
        return replace(self, start=self.end, end=self.start, bends=self.bends[::-1])

    @property
    def course(self) -> tuple[object, ...]:
        return self.osm_ways, self.start, self.end, self.bends


def from_graphml(file: Path, path: Path, gaps: list[str]) -> Iterator[Element]:
    """The OSM elements of an OSMnx graph.

    `file` is the user's `path` without its compression. What it lacks is added to `gaps`.
    """
    gaps.append(
        "OSMnx's GraphML has no turn bans and seldom any gates or bollards, and it makes every "
        "road two-way if it was saved for walking. Routes may break those rules. An OpenStreetMap "
        "extract of the same area has them."
    )
    graph, nodes, edges = _read(file)
    is_placed = all("x" in node and "y" in node for node in nodes.values())
    if not (is_placed and "crs" in graph and any("highway" in edge for edge in edges)):
        raise InputError(
            f"{path}: this GraphML is not OSMnx's, whose graph has a crs, whose nodes have x and "
            "y, and whose edges have a highway tag. Save it with osmnx.save_graphml."
        )
    to_degrees = _projection(graph["crs"], path)
    ids = {name: int(name) for name in nodes if name.isdecimal() and int(name) > 0}
    new_ids = count(max([_FIRST_NEW_ID, *ids.values()]) + 1)
    ids |= {name: next(new_ids) for name in sorted(nodes.keys() - ids.keys())}
    xy = np.array([(float(node["x"]), float(node["y"])) for node in nodes.values()]).reshape(-1, 2)
    position = dict(zip(nodes, to_degrees(xy), strict=True))
    for name, node in nodes.items():
        yield Element("node", ids[name], position[name], tags=node_tags(node))

    pieces = _pieces(edges, ids, position, to_degrees, graph["edgedefault"] == "directed")
    ways = list(_joined(pieces))
    uses = Counter(number for way in ways for number in way[0].osm_ways)
    for way in ways:
        refs = [way[0].start]
        for piece in way:
            for bend in piece.bends:
                refs.append(next(new_ids))
                yield Element("node", refs[-1], bend)
            refs.append(piece.end)
        # An id that stood for only part of its way would let a closure shut only that part.
        own = [number for number in way[0].osm_ways if uses[number] == 1]
        yield Element("way", own[0] if own else next(new_ids), nodes=refs, tags=dict(way[0].tags))


def _read(file: Path) -> tuple[Data, dict[str, Data], list[Data]]:
    """The data of the graph, of its nodes by name, and of its edges."""
    keys: Data = {}
    graph: Data = {}
    nodes, edges = {}, []
    for _, item in ET.iterparse(file):
        tag = item.tag.rpartition("}")[2]
        if tag == "key":
            keys[item.attrib["id"]] = item.get("attr.name", "")
        elif tag in ("node", "edge", "graph"):
            data = {keys[c.attrib["key"]]: c.text for c in item if c.text and "key" in c.attrib}
            if tag == "node":
                nodes[item.attrib["id"]] = data
            elif tag == "edge":
                edges.append(data | {end: item.attrib[end] for end in ("source", "target")})
            else:
                graph = data | {"edgedefault": item.get("edgedefault", "directed")}
            item.clear()
    return graph, nodes, edges


def _projection(crs: str, path: Path) -> Callable[[Floats], list[Point]]:
    try:
        # Early releases of OSMnx wrote {'init': 'epsg:4326'}.
        source = crs.split("'")[3] if crs.startswith("{'init': '") else crs
        transformer = pyproj.Transformer.from_crs(source, 4326, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"{path}: the graph's crs, {crs[:80]}, is not known.") from error

    def to_degrees(xy: Floats) -> list[Point]:
        lon, lat = transformer.transform(xy[:, 0].tolist(), xy[:, 1].tolist())
        return [(round(x, 7), round(y, 7)) for x, y in zip(lon, lat, strict=True)]

    return to_degrees


def _pieces(
    edges: list[Data],
    ids: dict[str, int],
    position: dict[str, Point],
    to_degrees: Callable[[Floats], list[Point]],
    is_directed: bool,
) -> list[_Piece]:
    """One piece for a one-way edge, and one for the two edges of a two-way road."""
    found = []
    for edge in edges:
        # An undirected graph keeps the direction of travel in these two.
        start, end = edge["source"], edge["target"]
        if not is_directed and (edge.get("to"), edge.get("from")) == (start, end):
            start, end = end, start
        bends: list[Point] = []
        if "geometry" in edge:
            line = shapely.from_wkt(edge["geometry"], on_invalid="ignore")
            if line is None or line.geom_type != "LineString" or line.is_empty:
                raise ValueError(f"the geometry of the edge from {start} to {end} is no line")
            first, *bends, last = to_degrees(shapely.get_coordinates(line))
            if math.dist(last, position[start]) < math.dist(first, position[start]):
                bends.reverse()
        numbers = (number.removesuffix(".0") for number in values_of(edge.get("osmid", "")))
        osm_ways = tuple(sorted({int(n) for n in numbers if n.removeprefix("-").isdecimal()}))
        found.append((_Piece(osm_ways, ids[start], ids[end], tuple(bends), ()), edge))

    both_ways = {piece.course for piece, edge in found if not _is_oneway(edge)}
    pieces: dict[object, list[tuple[bool, _Piece]]] = defaultdict(list)
    for piece, edge in found:
        back = piece.turned().course
        is_two_way = not _is_oneway(edge) and (back in both_ways or not is_directed)
        flags = values_of(edge.get("reversed", ""))
        is_reversed = {"True": True, "False": False}.get(flags[0]) if len(flags) == 1 else None
        if is_two_way and is_reversed:
            piece, is_reversed = piece.turned(), False
        tags = edge_tags(edge, is_two_way=is_two_way, is_as_mapped=is_reversed is False)
        key = frozenset([piece.course, piece.turned().course]) if is_two_way else piece.course
        pieces[key].append((is_reversed is None, replace(piece, tags=tuple(sorted(tags.items())))))
    return sorted(min(twins)[1] for twins in pieces.values())


def _is_oneway(edge: Data) -> bool:
    return values_of(edge.get("oneway", "").lower()) in (["true"], ["yes"], ["1"])


def _joined(pieces: list[_Piece]) -> Iterator[list[_Piece]]:
    """The pieces of each OSM way in a row, if they make one line; otherwise each by itself."""
    groups = defaultdict(list)
    for number, piece in enumerate(pieces):
        groups[piece.osm_ways or number, piece.tags].append(piece)
    for group in groups.values():
        if len(group) > 1 and (row := _in_a_row(group)):
            yield row
        else:
            yield from ([piece] for piece in group)


def _in_a_row(group: list[_Piece]) -> list[_Piece]:
    """The pieces in order along one line; empty if they make none."""
    tags = dict(group[0].tags)
    may_turn = tags["oneway"] == "no" and not any("ward" in key for key in tags)
    for kind in (nx.MultiDiGraph, nx.MultiGraph)[: 1 + may_turn]:
        graph: Any = kind()
        graph.add_edges_from((piece.start, piece.end, k, {}) for k, piece in enumerate(group))
        if nx.has_eulerian_path(graph):
            steps = nx.eulerian_path(graph, keys=True)
            return [group[k] if group[k].start == at else group[k].turned() for at, _, k in steps]
    return []
