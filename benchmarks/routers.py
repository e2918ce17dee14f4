"""Our reading of a map against OSRM's. Arguments: faults, krems, newport, roxborough.

For seeded pairs of points on public streets: do both say that the one can reach the other, and
can OSRM drive our route? It can if, between any points of it that are a few roads apart, OSRM's
shortest lawful way in the same directions is no longer than ours.
"""

import sys
import tomllib
from collections import Counter
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
import tomli_w

import evacplan
from evacplan.maps.convert import load_network
from evacplan.maps.source import map_of
from evacplan.model.graph import RoadGraph
from evacplan.model.trees import PathTree
from figures import Rows
from fingerprint import ROOT, sample_map, write_map
from harness import OUT, chosen, publish
from osrm import Osrm, Position, serving
from rawmap import RawMap

PAIRS, SEED, AGREEMENT = 500, 1, 0.99
FOLDER = OUT / "routers"
ROXBOROUGH = {
    "osm": "roxborough.osm.pbf",
    "url": "https://raw.githubusercontent.com/bran-jnw/wuinity/b4325411adf56abdc6b1b4f136352e5b7ed1603b"
    "/Examples/Roxborough/osm/filtered_colorado-latest.osm.pbf",
    "sha256": "d48a44f2a005e6a344897178c8aa6cb4474a872d6c9553e9847d91752d4fe6e0",
}
_SPANS = (1, 3)
"""In roads. The longer one finds a ban that leads via a way."""
_SLACK_M, _SLACK = 25, 0.1
"""Lanes cut the corners of centre lines."""
_OWN_WAY_M, _JUNCTION_M, _WIDTH_M, _STUB_M = 40, 15, 12, 8

Pair = tuple[Position, Position]
Mark = tuple[float, Position]
"""A point of a route, and how far along it lies."""


class Findings(NamedTuple):
    """One line for each pair that differs in reach, and for each route that cannot be driven."""

    reach: list[str]
    driving: list[str]
    routes: int


class Comparison:
    """Our graph and OSRM, on one map."""

    def __init__(self, graph: RoadGraph, raw: RawMap, osrm: Osrm) -> None:
        self._graph, self._raw, self._tree = graph, raw, shapely.STRtree(graph.lines)
        self._shortest, self._on_edge = cache(osrm.shortest), cache(partial(raw.on_edge, graph))
        self._middle_m = cache(partial(_middle_m, graph))

    def of(self, pairs: list[Pair]) -> Findings:
        reach, driving, routes = [], [], 0
        for start, end in pairs:
            ours, theirs = self._route(start, end), self._shortest(start, end)
            if theirs and not ours:
                reach.append(f"only OSRM gets through: {self._obstacle(start, end, theirs[1])}")
            fault = ours and self._fault(ours, start, end)
            if ours and not theirs:
                reach.append(f"only we get through: {fault or _between(start, end)}")
            driving += [fault] if fault else []
            routes += bool(ours)
        return Findings(reach, driving, routes)

    def _edges_at(self, at: Position) -> np.ndarray:
        """Those of the point's own way; any close by, if a junction has swallowed that."""
        graph, point = self._graph, self._point(at)
        near = self._tree.query(point, "dwithin", _OWN_WAY_M)
        own = np.intersect1d(near, graph.way_edge[graph.way_id == at.way])
        if not len(own):
            return self._tree.query(point, "dwithin", _JUNCTION_M)
        away_m = shapely.distance(graph.lines[own], point)
        return own[away_m <= away_m.min() + _WIDTH_M]

    def _point(self, at: Position) -> shapely.Point:
        return shapely.Point(self._graph.to_xy(at.lon, at.lat))

    def _along_m(self, edge: int, at: Position) -> float:
        return self._graph.lines[edge].project(self._point(at))

    def _route(self, start: Position, end: Position) -> list[int]:
        """The edges of our quickest route; none if there is no way."""
        graph, first, last = self._graph, self._edges_at(start), self._edges_at(end)
        for edge in np.intersect1d(first, last).tolist():
            if self._along_m(edge, start) <= self._along_m(edge, end):
                return [edge]
        if not len(first) or not len(last):
            return []
        time_s, onward = PathTree.to(last, graph.adjacency)
        turns = graph.adjacency[first].tocoo()
        if not np.isfinite(total_s := turns.data + time_s[turns.col]).any():
            return []
        route = [int(first[turns.row[total_s.argmin()]]), int(turns.col[total_s.argmin()])]
        while onward[route[-1]] >= 0:
            route.append(int(onward[route[-1]]))
        return route

    def _fault(self, route: list[int], start: Position, end: Position) -> str | None:
        """The first stretch of our route that OSRM cannot drive."""
        marks = self._marks(route, start, end)
        for span in _SPANS:
            for first in range(max(len(marks) - span, 1)):
                stretch = marks[first : first + span + 1]
                (from_m, here), (to_m, there) = stretch[0], stretch[-1]
                theirs = self._shortest(here, there)
                if not theirs or theirs[0] > (1 + _SLACK) * (to_m - from_m) + _SLACK_M:
                    ways = ", ".join(dict.fromkeys(str(at.way) for _, at in stretch))
                    needs = f"needs {theirs[0]:,.0f} m" if theirs else "has no way"
                    turns_back = abs((here.bearing - there.bearing) % 360 - 180) < 10
                    return (
                        f"from {_place(here)} along ways {ways}, {to_m - from_m:,.0f} m"
                        f"{' and turning back' * turns_back}: OSRM {needs}"
                    )
        return None

    def _marks(self, route: list[int], start: Position, end: Position) -> list[Mark]:
        """The route's ends, and the middle of each road between that has a clear direction."""
        graph, lines = self._graph, self._graph.lines[route]
        length_m, nodes = shapely.length(lines), graph.junction_xy[graph.to_junction[route[:-1]]]
        # By way of each junction's middle, where the centre lines meet.
        across_m = sum(
            shapely.distance(ends, shapely.points(nodes))
            for ends in (shapely.get_point(lines[:-1], -1), shapely.get_point(lines[1:], 0))
        )
        begins_m, last = np.append(0, np.cumsum(length_m[:-1] + across_m)), len(route) - 1
        spots = [
            (0, self._along_m(route[0], start)),
            *((k, self._middle_m(route[k])) for k in range(1, last) if length_m[k] >= _STUB_M),
            (last, self._along_m(route[last], end)),
        ]
        return [(begins_m[k] + along_m, self._on_edge(route[k], along_m)) for k, along_m in spots]

    def _obstacle(self, start: Position, end: Position, nodes: list[int]) -> str:
        """The first way of OSRM's route that we lack or do not get onto."""
        graph, first = self._graph, self._edges_at(start)
        ways = self._raw.ways_along(nodes)
        reached = np.isfinite(graph.time_from(first)) if len(first) else np.zeros(graph.edges, bool)
        entered = set(graph.way_id[reached[graph.way_edge]].tolist())
        last = max((k for k, way in enumerate(ways) if way in entered), default=-1)
        way = ways[min(last + 1, len(ways) - 1)]
        what = "do not get along" if way in graph.way_id else "lack"
        return f"we {what} way {way} {self._raw.tags.get(way)}, {_between(start, end)}"


def _middle_m(graph: RoadGraph, edge: int) -> float:
    """How far along its middle is, or the nearest point that is not beside its other leg."""
    line = graph.lines[edge]
    for along_m in line.length * np.array([0.5, 0.35, 0.65, 0.2, 0.8]):
        if line.intersection(line.interpolate(along_m).buffer(_WIDTH_M)).length < 2.5 * _WIDTH_M:
            return along_m
    return line.length / 2


def _place(at: Position) -> str:
    return f"lat {at.lat:.5f} lon {at.lon:.5f}"


def _between(start: Position, end: Position) -> str:
    return f"from way {start.way} ({_place(start)}) to way {end.way} ({_place(end)})"


def scenario_for(network: dict[str, Any], pairs: list[Pair], folder: Path) -> evacplan.Scenario:
    """The pairs as origins and shelters, since those decide which service roads a network has."""
    origins, shelters = (
        [
            {"name": f"{key} {number}", "lon": float(at.lon), "lat": float(at.lat), key: 1}
            for number, at in enumerate(ends)
        ]
        for ends, key in zip(
            zip(*pairs, strict=True), ("vehicles", "capacity_vehicles"), strict=True
        )
    )
    folder.mkdir(parents=True, exist_ok=True)
    document = {"format": 1, "network": network, "origins": origins, "shelters": shelters}
    (folder / "pairs.toml").write_text(tomli_w.dumps(document), encoding="utf-8")
    return evacplan.load_scenario(folder / "pairs.toml")


def faults() -> None:
    """The check must be able to fail: we get the sample town with one rule left out at a time."""
    folder, town = FOLDER / "faults", sample_map()
    w4, w7 = Position(9.00155, 48.0020, 4), Position(9.00155, 48.0040, 7)
    w10, w12 = Position(9.00155, 48.00605, 10), Position(9.00765, 48.0062, 12)
    w14, w15 = Position(9.0030, 48.0011, 14), Position(9.0031, 48.0030, 15)
    w18, w24 = Position(9.0060, 48.0031, 18), Position(9.0061, 48.00515, 24)
    cases = {
        "a bollard": (" Tbarrier=bollard", "", (w7, w24)),
        "a one-way street": ("oneway=yes,", "", (w12, w10)),
        "a banned turn": ("r1 Ttype=restriction,restriction=no_left_turn", "r1", (w4, w15)),
        "a ban via a way": ("r2 Ttype=restriction,restriction=no_left_turn", "r2", (w14, w18)),
        "a lost road": ("w10 Thighway=road", "w10 Thighway=footway", (w10, w4)),
    }
    folder.mkdir(parents=True, exist_ok=True)
    source = write_map(town, folder / "true.osm")
    with serving(source, folder) as osrm:
        for name, (rule, instead, pair) in cases.items():
            for text, is_faulty in ((town.replace(rule, instead), True), (town, False)):
                write_map(text, folder / "town.osm")
                graph = load_network(scenario_for({"osm": "town.osm"}, [pair], folder)).graph
                found = Comparison(graph, RawMap(source), osrm).of([pair])
                if bool(lines := found.reach + found.driving) != is_faulty:
                    sys.exit(f"With {name}: {lines or 'the check found nothing'}")
                if lines:
                    print(f"Caught {name}: {lines[0]}")


def compare(town: str) -> Rows:
    network, folder = ROXBOROUGH, FOLDER / town
    if town != "roxborough":
        text = (ROOT / "sumo_configs" / f"{town}.toml").read_text(encoding="utf-8")
        network = tomllib.loads(text)["network"]
    source = map_of(scenario_for(network, [(Position(0, 0, 0), Position(1, 1, 0))], folder))
    raw = RawMap(source)
    points = raw.draw(2 * PAIRS, np.random.default_rng(SEED))
    pairs = list(zip(points[::2], points[1::2], strict=True))
    graph = load_network(scenario_for(network, pairs, folder)).graph
    with serving(source, folder) as osrm:
        found = Comparison(graph, raw, osrm).of(pairs)
    for kind, lines in (("reach", found.reach), ("driving", found.driving)):
        for line, count in Counter(lines).most_common():
            print(f"{town}, {kind}, {count} of the pairs: {line}")
    row = {
        "pairs": PAIRS,
        "routes": found.routes,
        "same_reach_percent": 100 * (1 - len(found.reach) / PAIRS),
        "drivable_percent": 100 * (1 - len(found.driving) / found.routes),
    }
    return {f"{town} routers": row}


def main() -> None:
    rows = {}
    for part in chosen("faults", "krems", "newport", "roxborough"):
        if part == "faults":
            faults()
        else:
            rows |= publish(part, ["roads"], partial(compare, part))
    shares = [row[key] for row in rows.values() for key in row if key.endswith("percent")]
    if min(shares, default=100) < 100 * AGREEMENT:
        sys.exit(f"The routers agree on less than {AGREEMENT:.0%}.")


if __name__ == "__main__":
    main()
