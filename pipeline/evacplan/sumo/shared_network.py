"""One SUMO network for cars and walkers: the roads, the footways in use, and their crossings.

netconvert would move the stop lines and renumber the signals' links to make room for crossings.
Here they are written into the finished network, so that the roads stay those of the plan. Each is
SUMO's own kind: walkers wait at its kerb for a gap, and drivers stop for whoever is on it.
"""

import xml.etree.ElementTree as ET
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from evacplan.model.case import Case
from evacplan.model.crossing import Crossing
from evacplan.support.arrays import Floats, Ints

FOOTWAY_PREFIX = "footway."
KERB_M = 0.5
"""The length of the scrap of footway on each side of a crossing."""

_WIDTH_M, _INSIDE_M, _CLEAR_M = 3.0, 2.0, 2.5
"""A crossing's width, how far inside its junction it lies, and its reach beyond a lane's middle."""
_NO_LIMIT_MPS = 10.0


def footway_id(edge: int) -> str:
    """SUMO's name for a footway, from either of its two edges in the walkers' graph."""
    return f"{FOOTWAY_PREFIX}{edge // 2}"


def kerb_ids(crossing: int) -> tuple[str, str]:
    """SUMO's names for the footways before and after a crossing."""
    return f"kerb{crossing}a", f"kerb{crossing}b"


def with_walkers(
    text: bytes, case: Case, walked: Ints, crossings: Sequence[Crossing], dawdling: float
) -> bytes:
    """The text of the roads' network, with these edges of the walkers' graph and the crossings.

    Walkers keep to the share `dawdling` of any speed limit.
    """
    net = _Net(ET.fromstring(text))
    net.add_footways(case, np.unique(walked & ~1), dawdling)
    for number, crossing in enumerate(crossings):
        roads = case.graph.edge_id[list(crossing.roads)].tolist()
        net.add_crossing(number, roads[0], crossing.is_at_end, set(roads))
    return net.text()


class _Net:
    """A SUMO network that is being added to."""

    def __init__(self, root: ET.Element) -> None:
        self._root, self._added = root, list[ET.Element]()
        self._edges = {edge.attrib["id"]: edge for edge in root.iterfind("edge")}
        self._junctions = {each.attrib["id"]: each for each in root.iterfind("junction")}
        self._links: dict[str, list[ET.Element]] = defaultdict(list)
        """By the lane that they leave."""
        for link in root.iterfind("connection"):
            self._links[f"{link.attrib['from']}_{link.attrib['fromLane']}"].append(link)

    def text(self) -> bytes:
        """SUMO wants each kind of element in its turn."""
        for tag in ("edge", "junction", "connection"):
            ends = [k + 1 for k, element in enumerate(self._root) if element.tag == tag]
            place = ends[-1] if ends else len(self._root)
            self._root[place:place] = [element for element in self._added if element.tag == tag]
        return bytes(ET.tostring(self._root, encoding="utf-8", xml_declaration=True))

    def add_footways(self, case: Case, edges: Ints, dawdling: float) -> None:
        assert case.pedestrians
        graph, usual_mps = case.pedestrians.case.graph, case.scenario.walking.speed_mps

        def moved(xy: Floats) -> Floats:
            return case.graph.project(graph.unproject(xy))

        ends = np.union1d(graph.from_junction[edges], graph.to_junction[edges])
        for junction, xy in zip(ends, moved(graph.junction_xy[ends]), strict=True):
            self._dead_end(f"corner{junction}", xy)
        for edge in edges.tolist():
            speed_mps = graph.speed_mps[edge]
            limit_mps = speed_mps / dawdling if speed_mps < usual_mps else _NO_LIMIT_MPS
            shape = moved(shapely.get_coordinates(graph.lines[edge]))
            sizes = graph.length_m[edge], graph.width_m[edge], limit_mps
            way = {"from": graph.from_junction[edge], "to": graph.to_junction[edge]}
            self._edge(footway_id(edge), shape, sizes, {k: f"corner{x}" for k, x in way.items()})

    def add_crossing(self, number: int, road: str, is_at_end: bool, roads: set[str]) -> None:
        """Across `roads`, in the junction at one end of the first of them."""
        name = self._edges[road].attrib["to" if is_at_end else "from"]
        junction = self._junctions[name]
        near, far = self._span(name, roads)
        across = (far - near) / (length_m := float(np.hypot(*(far - near))))
        # A user's network may have crossings of its own, which netconvert numbers as c0 and w0.
        zebra, kerbs = f":{name}_zebra{number}", kerb_ids(number)
        areas = [f":{name}_{kerb}" for kerb in kerbs]
        sizes = KERB_M, _WIDTH_M, _NO_LIMIT_MPS
        for kerb, xy, way in zip(kerbs, (near, far), (-across, across), strict=True):
            inner, outer = xy + KERB_M * way, xy + 2 * KERB_M * way
            self._edge(kerb, np.array([outer, inner]), sizes, {"from": kerb, "to": name})
            self._dead_end(kerb, outer)
        if not 0 < len(junction.findall("request")) == len(junction.get("intLanes", "").split()):
            # With no right of way or no lanes inside, nobody can wait for another here.
            return
        crossed = {"function": "crossing", "crossingEdges": " ".join(sorted(roads))}
        self._edge(zebra, np.array([near, far]), (length_m, *sizes[1:]), crossed)
        for kerb, area, xy, way in zip(kerbs, areas, (near, far), (-across, across), strict=True):
            self._edge(area, np.array([xy + KERB_M * way, xy]), sizes, {"function": "walkingarea"})
            self._link(kerb, area, "M")
        self._link(areas[0], zebra, "m")
        self._link(zebra, areas[1], "M")
        self._add_request(junction, roads, f"{zebra}_0")
        self._stretch(junction, np.array([-across[1], across[0]]))
        _extend(junction, "incLanes", [*(f"{kerb}_0" for kerb in kerbs), f"{areas[0]}_0"])

    def _stretch(self, junction: ET.Element, along: Floats) -> None:
        """SUMO finds where lanes meet by their shapes, and a road that is only split has none."""
        for name in junction.attrib["intLanes"].split():
            for lane in self._edges[name.rpartition("_")[0]].iterfind("lane"):
                if np.ptp(shape := _shape_of(lane), axis=0).max() < _INSIDE_M:
                    ends = shape.mean(axis=0) + 2 * _INSIDE_M * np.array([-along, along])
                    lane.set("shape", _text(ends))

    def _span(self, junction: str, roads: set[str]) -> tuple[Floats, Floats]:
        """The two ends of a crossing, a little inside the junction."""
        points, inward = [], []
        for edge in (self._edges[road] for road in sorted(roads)):
            for lane in edge.iterfind("lane"):
                shape = _shape_of(lane)
                before, end = shape[-2:] if edge.get("to") == junction else shape[1::-1]
                points.append(end)
                inward.append((end - before) / max(np.hypot(*(end - before)), 1e-6))
        ahead = np.mean(inward, axis=0)
        ahead /= max(np.hypot(*ahead), 1e-6)
        across = np.array([-ahead[1], ahead[0]])
        along_m, aside_m = np.array(points) @ ahead, np.array(points) @ across
        middle = (along_m.max() + _INSIDE_M) * ahead
        return middle + (aside_m.min() - _CLEAR_M) * across, middle + (
            aside_m.max() + _CLEAR_M
        ) * across

    def _add_request(self, junction: ET.Element, roads: set[str], zebra: str) -> None:
        """Make the crossing a foe of each turn from or onto its roads, and let it give way."""
        requests = junction.findall("request")
        links = [
            link
            for lane in junction.attrib["incLanes"].split()
            for link in self._links[lane]
            if self._edges[link.attrib["to"]].get("function") != "walkingarea"
            and (lane[0] != ":" or self._edges[link.attrib["to"]].get("function") == "crossing")
        ]
        meets = [not roads.isdisjoint((link.get("from"), link.get("to"))) for link in links]
        for request, is_foe in zip(requests, meets, strict=True):
            request.set("foes", f"{is_foe:d}{request.attrib['foes']}")
            request.set("response", f"{is_foe:d}{request.attrib['response']}")
        foes = "0" + "".join(f"{is_foe:d}" for is_foe in reversed(meets))
        own = {"index": str(len(requests)), "response": foes, "foes": foes, "cont": "0"}
        junction.insert(len(requests), ET.Element("request", own))
        # A turn that waits inside the junction has its second half there, with foes of its own.
        for lane, is_foe in zip(junction.attrib["intLanes"].split(), meets, strict=False):
            if is_foe and lane in self._junctions:
                _extend(self._junctions[lane], "intLanes", [zebra])
        _extend(junction, "intLanes", [zebra])

    def _edge(self, name: str, xy: Floats, sizes: tuple[float, ...], more: dict[str, str]) -> None:
        """Add an edge for walkers, whose `sizes` are its length, width and speed limit."""
        self._edges[name] = edge = ET.Element("edge", more, id=name)
        lane = {k: f"{x:.2f}" for k, x in zip(("length", "width", "speed"), sizes, strict=True)}
        ET.SubElement(
            edge, "lane", lane, id=f"{name}_0", index="0", allow="pedestrian", shape=_text(xy)
        )
        self._added.append(edge)

    def _dead_end(self, name: str, xy: Floats) -> None:
        x, y = (f"{each:.2f}" for each in xy)
        lanes = {"incLanes": "", "intLanes": "", "shape": f"{x},{y}"}
        self._added.append(ET.Element("junction", lanes, id=name, type="dead_end", x=x, y=y))

    def _link(self, start: str, end: str, state: str) -> None:
        lanes = {"from": start, "to": end, "fromLane": "0", "toLane": "0"}
        self._added.append(link := ET.Element("connection", lanes, dir="s", state=state))
        self._links[f"{start}_0"].append(link)


def _shape_of(lane: ET.Element) -> Floats:
    return np.array([xy.split(",")[:2] for xy in lane.attrib["shape"].split()], float)


def _text(points: Floats) -> str:
    return " ".join(f"{x:.2f},{y:.2f}" for x, y in points)


def _extend(element: ET.Element, key: str, names: Iterable[str]) -> None:
    element.set(key, " ".join([*element.get(key, "").split(), *names]))
