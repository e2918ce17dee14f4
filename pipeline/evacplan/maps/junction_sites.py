"""The junctions of a SUMO network that an officer or a signal plan can take over."""

import gzip
import math
import xml.etree.ElementTree as ET
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

_UNSIGNALLED = {
    "priority", "priority_stop", "right_before_left", "left_before_right", "allway_stop",
}  # fmt: skip
_REACTION_S, _BRAKING_MPS2 = 1, 3.5
_CLEARING_MPS = 10


@dataclass(frozen=True)
class Link:
    """The way across a junction from one lane to another, or a pedestrian crossing."""

    index: int
    """Its place in the state of a signal."""
    approach: str
    """The edge that it comes from; empty for a crossing."""
    lane: str
    lane_m: float
    via: str
    """Its first lane inside the junction."""
    right_of_way: str
    """SUMO's letter for how it is ruled when there is no signal."""
    foes: frozenset[int]
    yields_to: frozenset[int]


@dataclass(frozen=True)
class JunctionSite:
    """One signal, with all the junctions that it rules, or one junction that has none."""

    name: str
    """The id of its signal in SUMO, or the one that an officer there gets."""
    program: str | None
    """The id of the signal's everyday program; None if there is no signal."""
    links: tuple[Link, ...]
    amber_s: int
    all_red_s: int

    @cached_property
    def conflicts(self) -> dict[str, set[str]]:
        """For each approach, the others whose turns cross or join its own."""
        approach_of = {link.index: link.approach for link in self.links}
        found: dict[str, set[str]] = {link.approach: set() for link in self.links}
        for link in self.links:
            for other in {approach_of[index] for index in link.foes} - {link.approach}:
                found[link.approach].add(other)
                found[other].add(link.approach)
        return found


@lru_cache(maxsize=2)
def junction_sites(net_file: Path) -> dict[str, JunctionSite]:
    """The sites by name. Left out are railways, and signals that give two roads one light."""
    with gzip.open(net_file) as file:
        network = _Network(ET.parse(file).getroot())
    sites = (network.site(name, own) for name, own in network.connections.items())
    return {site.name: site for site in sites if site and any(site.conflicts.values())}


class _Network:
    """The parts of a network file that say who goes first."""

    def __init__(self, root: ET.Element) -> None:
        self._programs = {x.attrib["id"]: x.attrib["programID"] for x in root.iterfind("tlLogic")}
        self._lanes = {lane.attrib["id"]: lane for lane in root.iterfind("edge/lane")}
        self._requests: dict[str, tuple[str, ET.Element]] = {}
        """By its last lane inside a junction: each link's junction, and its row there."""
        unsignalled = set()
        for junction in root.iterfind("junction[request]"):
            name, inside = junction.attrib["id"], junction.get("intLanes", "").split()
            rows = ((name, row) for row in junction.iterfind("request"))
            self._requests |= zip(inside, rows, strict=False)
            unsignalled |= {name} if junction.get("type") in _UNSIGNALLED else set()
        ends = {edge.attrib["id"]: edge.attrib["to"] for edge in root.iterfind("edge[@to]")}
        self._second_half: dict[str, str] = {}
        self.connections: dict[str, list[ET.Element]] = defaultdict(list)
        for each in root.iterfind("connection"):
            edge, via = each.attrib["from"], each.get("via")
            if via and edge not in ends:
                self._second_half[f"{edge}_{each.attrib['fromLane']}"] = via
            if signal := each.get("tl"):
                self.connections[signal].append(each)
            elif via and ends.get(edge) in unsignalled:
                self.connections[f"officer.{ends[edge]}"].append(each)

    def site(self, name: str, connections: list[ET.Element]) -> JunctionSite | None:
        """None if the junction cannot be shared out road by road."""
        insides = [self._inside(each) for each in connections]
        indices = [int(each.get("linkIndex", k)) for k, each in enumerate(connections)]
        is_railway = connections[0].get("tl") and name not in self._programs
        if (
            is_railway
            or sorted(indices) != list(range(len(indices)))
            or any(each.get("linkIndex2") for each in connections)
            or any(lanes[-1] not in self._requests for lanes in insides)
        ):
            return None
        rows = [self._requests[lanes[-1]] for lanes in insides]
        index_of = {
            (at, int(row.attrib["index"])): k for (at, row), k in zip(rows, indices, strict=True)
        }
        links, top_mps, across_m = [], 0.0, 0.0
        for each, index, inside, (at, row) in zip(connections, indices, insides, rows, strict=True):
            foes, yields_to = (
                frozenset(index_of[at, k] for k in _set_bits(row, key) if (at, k) in index_of)
                for key in ("foes", "response")
            )
            edge, lane = each.attrib["from"], f"{each.attrib['from']}_{each.attrib['fromLane']}"
            approach, lane_m = "" if edge[0] == ":" else edge, self._figure(lane, "length")
            state = each.attrib["state"]
            links.append(Link(index, approach, lane, lane_m, inside[0], state, foes, yields_to))
            if approach:
                top_mps = max(top_mps, self._figure(lane, "speed"))
                across_m = max(across_m, sum(self._figure(k, "length") for k in inside))
        return JunctionSite(
            name,
            self._programs.get(name),
            tuple(sorted(links, key=lambda link: link.index)),
            amber_s=max(math.ceil(_REACTION_S + top_mps / (2 * _BRAKING_MPS2)), 3),
            all_red_s=max(math.ceil(across_m / _CLEARING_MPS), 2),
        )

    def _inside(self, connection: ET.Element) -> list[str]:
        """The lanes by which it crosses the junction. A crossing is such a lane itself."""
        via = connection.get("via") or f"{connection.attrib['to']}_{connection.attrib['toLane']}"
        return [via, self._second_half[via]] if via in self._second_half else [via]

    def _figure(self, lane: str, key: str) -> float:
        return float(self._lanes[lane].attrib[key])


def _set_bits(request: ET.Element, key: str) -> list[int]:
    """SUMO writes the first link last."""
    return [k for k, bit in enumerate(reversed(request.attrib[key])) if bit == "1"]
