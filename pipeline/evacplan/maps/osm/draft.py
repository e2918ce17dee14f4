"""netconvert's first network, and where each road of the map went in it.

It merges roads across plain nodes, and joins nodes that lie close together into one junction,
which swallows the roads between them.
"""

import xml.etree.ElementTree as ET
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely

from evacplan.maps.osm.bans import Nodes
from evacplan.maps.osm.pieces import Roads


class DraftNetwork:
    """netconvert's first network, indexed by the map's nodes.

    A *section* is a run of nodes from one junction to the next.
    """

    def __init__(self, roads: Roads, net_file: Path, joins_file: Path) -> None:
        self.roads = roads
        self.edges: dict[str, ET.Element] = {}
        self.kinds: dict[str, str] = {}
        """Of each junction."""
        self.turns: dict[str, dict[str, list[ET.Element]]] = defaultdict(dict)
        """The connections from each edge onto each other."""
        self._at: dict[tuple[str, str], list[str]] = defaultdict(list)
        for _, element in ET.iterparse(net_file):
            self._take(element)
        row = {name: node for node, name in enumerate(roads.node_ids.astype(str).tolist())}
        self.junction = {row[name]: name for name in self.kinds if name in row}
        """For each node that is one, or a part of one."""
        for join in ET.parse(joins_file).iter("join"):
            names = join.attrib["nodes"].split()
            cluster = f"cluster_{'_'.join(sorted(names))}"
            self.junction.update((row[name], cluster) for name in names if name in row)
        self._behind: dict[int, list[int]] = defaultdict(list)
        for node, ahead in roads.piece_of:
            self._behind[ahead].append(node)

    def _take(self, element: ET.Element) -> None:
        name = element.get("id", "")
        if element.tag == "location":
            self._offset_m = np.array(element.attrib["netOffset"].split(","), float)
        elif element.tag == "edge" and "from" in element.attrib:
            self.edges[name] = element
            for end in ("from", "to"):
                self._at[end, element.attrib[end]].append(name)
        elif element.tag == "connection" and element.attrib["from"] in self.edges:
            self.turns[element.attrib["from"]].setdefault(element.attrib["to"], []).append(element)
        elif element.tag in ("edge", "junction"):
            if element.tag == "junction":
                self.kinds[name] = element.attrib["type"]
            element.clear()

    def into(self, junction: str) -> list[str]:
        """The edges that end at a junction."""
        return self._at["to", junction]

    def around(self, node: int) -> list[int]:
        """The nodes next to one, whichever way cars drive."""
        return sorted({*self._behind[node], *self.roads.onward[node]})

    def section(self, step: Nodes) -> Nodes:
        """The nodes from the junction behind a step to the one ahead of it."""
        nodes = list(step)
        for neighbours in (self._behind, self.roads.onward):
            nodes.reverse()
            while nodes[-1] not in self.junction and nodes[-1] not in nodes[:-1]:
                if not (ahead := [node for node in neighbours[nodes[-1]] if node != nodes[-2]]):
                    break
                nodes.append(ahead[0])
        return tuple(nodes)

    def is_swallowed(self, section: Nodes) -> bool:
        """Whether a section lies wholly inside one joined junction."""
        return self.junction.get(section[0]) == self.junction.get(section[-1], "")

    def passages(self, members: list[int]) -> Iterator[tuple[Nodes, ...]]:
        """Each way through a junction: a section in, those that it swallowed, and one out."""
        entering = (self.section((node, end)) for end in members for node in self._behind[end])
        paths: list[tuple[Nodes, ...]] = [(s,) for s in entering if not self.is_swallowed(s)]
        while paths:
            path = paths.pop()
            for node in self.roads.onward[path[-1][-1]]:
                section = self.section((path[-1][-1], node))
                if not self.is_swallowed(section):
                    yield (*path, section)
                elif all(section[-1] != passed[-1] for passed in path):
                    paths.append((*path, section))

    def edge(self, section: Nodes, end: str) -> str | None:
        """The edge of a section at its `end`, "from" or "to". An added ramp lane splits one."""
        step = section[:2] if end == "from" else section[-2:]
        junction = self.junction.get(step[end == "to"], "")
        piece = str(self.roads.piece_of[step[0], step[1]].id)
        own = [name for name in self._at[end, junction] if piece in pieces_of(self.edges[name])]
        if len(own) < 2:
            return next(iter(own), None)
        line = shapely.LineString(self.roads.segments.xy[list(section)] + self._offset_m)
        return min(own, key=lambda name: line.hausdorff_distance(self._line(name)))

    def _line(self, edge: str) -> shapely.LineString:
        points = self.edges[edge].findall("lane")[0].attrib["shape"].split()
        return shapely.LineString([tuple(map(float, point.split(","))) for point in points])


def pieces_of(edge: ET.Element) -> list[str]:
    """The ids of the pieces that netconvert made an edge from."""
    noted = edge.find("lane/param[@key='origId']")
    return [] if noted is None else noted.attrib["value"].split()
