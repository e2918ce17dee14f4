"""A network cut down to the roads that a trial uses, so that SUMO loads it quickly.

Every junction on those roads is kept whole, with all its arms, turns and signals, so it behaves
as in the full network. The far ends of the unused arms become dead ends.
"""

import gzip
import xml.etree.ElementTree as ET
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path


class NetworkCutter:
    """Makes parts of one SUMO network, which it parses once."""

    def __init__(self, net_file: Path) -> None:
        with gzip.open(net_file) as file:
            root = ET.parse(file).getroot()
        self._root = ET.Element(root.tag, {k: v for k, v in root.items() if "{" not in k})
        self._elements = list(root)
        self._text: dict[int, bytes] = {}
        self._latest: tuple[frozenset[str], bytes] | None = None
        """The runs of one trial need the same roads."""
        self._ends = {
            edge.attrib["id"]: (edge.attrib["from"], edge.attrib["to"])
            for edge in root.iterfind("edge[@from]")
        }
        self._signal_junctions: dict[str, set[str]] = defaultdict(set)
        for connection in root.iterfind("connection[@tl]"):
            self._signal_junctions[connection.attrib["tl"]].add(self._junction_of(connection))
        # Two-way tracks name their twins, and rail signals need the line beyond them.
        self._can_cut = not any(edge.get("bidi") for edge in root.iterfind("edge"))

    def cut(self, edge_ids: Iterable[str]) -> bytes:
        """The text of a network in which all of `edge_ids` can be driven."""
        wanted = frozenset(edge_ids)
        if self._latest is None or self._latest[0] != wanted:
            self._latest = wanted, self._cut(wanted)
        return self._latest[1]

    def _cut(self, edge_ids: frozenset[str]) -> bytes:
        whole = {junction for edge in edge_ids for junction in self._ends[edge]}
        if not self._can_cut:
            whole = {junction for ends in self._ends.values() for junction in ends}
        signals = {key for key, held in self._signal_junctions.items() if held & whole}
        whole = whole.union(*(self._signal_junctions[key] for key in signals))
        edges = {edge for edge, ends in self._ends.items() if not whole.isdisjoint(ends)}
        rim = {junction for edge in edges for junction in self._ends[edge]} - whole

        parts = [ET.tostring(self._root, short_empty_elements=False).removesuffix(b"</net>")]
        for index, element in enumerate(self._elements):
            name = element.get("id", "")
            if element.tag == "junction" and name in rim:
                parts.append(_dead_end(element, edges))
            elif self._is_kept(element, name, whole, edges, signals):
                if index not in self._text:
                    self._text[index] = ET.tostring(element)
                parts.append(self._text[index])
        return b"".join([*parts, b"</net>"])

    def _is_kept(
        self, element: ET.Element, name: str, whole: set[str], edges: set[str], signals: set[str]
    ) -> bool:
        match element.tag:
            case "connection":
                return self._junction_of(element) in whole
            case "edge":
                return name in edges if name in self._ends else _owner(name, 1) in whole
            case "junction":
                return (_owner(name, 2) if element.get("type") == "internal" else name) in whole
            case "tlLogic":
                return name in signals
            case "roundabout":
                return edges.issuperset(element.attrib["edges"].split())
            case _:
                return True

    def _junction_of(self, connection: ET.Element) -> str:
        edge = connection.attrib["from"]
        return self._ends[edge][1] if edge in self._ends else _owner(edge, 1)


def _owner(internal_id: str, suffixes: int) -> str:
    """SUMO names what lies inside junction J as :J_3 (an edge) or :J_3_0 (a waiting point)."""
    return internal_id[1:].rsplit("_", suffixes)[0]


def _dead_end(junction: ET.Element, edges: set[str]) -> bytes:
    lanes = [
        lane for lane in junction.get("incLanes", "").split() if lane.rsplit("_", 1)[0] in edges
    ]
    changed = {"type": "dead_end", "incLanes": " ".join(lanes), "intLanes": ""}
    return ET.tostring(ET.Element("junction", junction.attrib | changed))
