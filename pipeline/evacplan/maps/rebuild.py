"""Rebuilding a SUMO network for contraflow, with lanes moved from one direction to the other.

netconvert would guess the new lanes' turns and draw new signal plans. Here each lane gets its turns
by rule, and shares the light of the lane beside it, so that all else stays as it was.
"""

import copy
import gzip
import xml.etree.ElementTree as ET
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from evacplan.maps.convert import convert
from evacplan.maps.map_file import without_header
from evacplan.model.graph import rank_of, reversed_in, reversed_kind
from evacplan.model.network import Network
from evacplan.scenario.schema import NetworkSpec
from evacplan.support.binaries import run_program
from evacplan.support.disk import scratch_folder

Turn = tuple[str, str]
_ENDS = ("from", "to", "fromLane", "toLane")


@dataclass(frozen=True)
class LaneChanges:
    """Which edges gain or lose lanes, and how the new lanes connect.

    Edges go by SUMO's ids. Lanes count from the kerb, so *inner* is toward the other direction.
    """

    gained: Mapping[str, int]
    """Below 0 for an edge that gives lanes."""
    onward: Mapping[str, str]
    """For each edge, the one that most evacuees take next. That turn gets the new lanes."""
    inner: frozenset[Turn]
    """Turns that lead onto the inner lanes, so that the outer ones are left to another stream."""


@dataclass(frozen=True)
class _Lanes:
    """One edge's lanes for cars before and after the change, by SUMO's lane indices."""

    before: list[int]
    after: list[int]
    """Those for cars."""

    @property
    def gained(self) -> int:
        return len(self.after) - len(self.before)

    def moved(self, index: int) -> int:
        """The new index of a lane that is not for cars, or of the nearest to one that is."""
        if index in self.before:
            return (
                self.after[min(self.before.index(index), len(self.after) - 1)] if self.after else -1
            )
        stub = not self.after
        return index + (self.gained + stub) * (index > max(self.before, default=index))


def rebuilt(network: Network, changes: LaneChanges) -> Network:
    """The network with these lane changes made."""
    with scratch_folder() as folder:
        (folder / "old.net.xml").write_bytes(gzip.decompress(network.file.read_bytes()))
        common = ["--no-warnings", "--output.street-names", "--ignore-errors.edge-type"]
        run_program("netconvert", ["-s", "old.net.xml", "--plain-output-prefix=p", *common], folder)
        files = {kind: ET.parse(folder / f"p.{kind}.xml") for kind in ("edg", "con", "tll")}
        edges, turns, lights = (tree.getroot() for tree in files.values())
        lanes = {
            edge.attrib["id"]: _resize(edge, changes.gained.get(edge.attrib["id"], 0))
            for edge in edges.iter("edge")
        }
        _mark_reversed(edges, lanes)
        _rejoin(turns, lights, lanes, changes)
        if (types := folder / "p.typ.xml").exists():
            # A kind of road would give a pavement to each edge that has none, and shift its lanes.
            files["typ"] = ET.parse(types)
            for element in files["typ"].iter("type"):
                for key in ("sidewalkWidth", "bikeLaneWidth"):
                    element.attrib.pop(key, None)
        for kind, tree in files.items():
            tree.write(folder / f"p.{kind}.xml", encoding="utf-8")
        side = ["--lefthand"] * bool(network.graph.keeps_left)
        run_program(
            "netconvert", ["-c", "p.netccfg", "-o", "reversed.net.xml", *common, *side], folder
        )
        built = folder / "reversed.net.xml"
        built.write_bytes(without_header(built.read_bytes()))
        new = convert(built, NetworkSpec(sumo=built.name))
    return replace(network, file=new.file, graph=new.graph)


def _resize(edge: ET.Element, gained: int) -> _Lanes:
    """Add or remove the innermost lanes for cars. An edge that gives all keeps a closed stub."""
    listed = {int(lane.attrib["index"]): lane for lane in edge.findall("lane")}
    lanes = [listed.get(k, ET.Element("lane")) for k in range(int(edge.get("numLanes", 1)))]
    before = [k for k, lane in enumerate(lanes) if takes_cars(lane, edge)]
    if not gained:
        return _Lanes(before, before)
    top = before[-1]
    after = [*before, *range(top + 1, top + 1 + gained)][: len(before) + gained]
    if gained > 0:
        lanes[top + 1 : top + 1] = [copy.deepcopy(lanes[top]) for _ in range(gained)]
    else:
        stub = [ET.Element("lane", disallow="all", width="0.1")] * (not after)
        lanes = [lane for k, lane in enumerate(lanes) if k not in before[gained:]]
        lanes[before[0] : before[0]] = stub
    for lane in listed.values():
        edge.remove(lane)
    for index, lane in enumerate(lanes):
        for key in ("shape", "changeLeft", "changeRight"):
            lane.attrib.pop(key, None)
        lane[:] = lane.findall("param")
        lane.set("index", str(index))
        edge.append(lane)
    edge.set("numLanes", str(len(lanes)))
    return _Lanes(before, after)


def _mark_reversed(edges: ET.Element, lanes: Mapping[str, _Lanes]) -> None:
    """The road's type says so, since that is all by which meso can tell roads apart."""
    for edge in edges.iter("edge"):
        own, kind = lanes[edge.attrib["id"]], edge.get("type", "")
        if own.gained and (count := max(reversed_in(kind) + own.gained, 0)) + reversed_in(kind):
            edge.set("type", reversed_kind(rank_of(kind), count, len(own.after)))


def takes_cars(lane: ET.Element, edge: ET.Element) -> bool:
    rules = lane if {"allow", "disallow"} & lane.attrib.keys() else edge
    allowed, barred = (set(rules.get(key, "").split()) for key in ("allow", "disallow"))
    cars = {"passenger", "all"}
    return bool(cars & allowed) if allowed else not cars & barred


def _rejoin(
    turns: ET.Element, lights: ET.Element, lanes: Mapping[str, _Lanes], changes: LaneChanges
) -> None:
    """Replace the connections of each edge that has changed, or that leads onto one."""
    leaving: dict[str, dict[str, list[ET.Element]]] = defaultdict(lambda: defaultdict(list))
    for old in turns.findall("connection[@to]"):
        leaving[old.attrib["from"]][old.attrib["to"]].append(old)
    signals = {tuple(map(old.get, _ENDS)): old for old in lights.findall("connection")}
    dropped: set[ET.Element | None] = set()
    for edge, onto in leaving.items():
        if not changes.gained.keys() & {edge, *onto}:
            continue
        joined = _joined(edge, onto, lanes, changes)
        for old, from_lane, to_lane in joined:
            ends = {"fromLane": str(from_lane), "toLane": str(to_lane)}
            own = {key: value for key, value in old.items() if key not in ("shape", "length")}
            ET.SubElement(turns, "connection", own | ends)
            if (signal := signals.get(tuple(map(old.get, _ENDS)))) is not None:
                ET.SubElement(lights, "connection", signal.attrib | ends)
        if not joined:
            ET.SubElement(turns, "connection", {"from": edge})
        for old in (old for olds in onto.values() for old in olds):
            dropped |= {old, signals.get(tuple(map(old.get, _ENDS)))}
    for root in (turns, lights):
        root[:] = [element for element in root if element not in dropped]


def _joined(
    edge: str,
    onto: Mapping[str, list[ET.Element]],
    lanes: Mapping[str, _Lanes],
    changes: LaneChanges,
) -> list[tuple[ET.Element, int, int]]:
    """Each new connection of an edge: its model, and its lanes. `onto` runs from the kerb in."""
    own, joined = lanes[edge], []
    by_car: dict[str, list[tuple[int, int, ET.Element]]] = defaultdict(list)
    for target, olds in onto.items():
        for old in olds:
            here, there = int(old.attrib["fromLane"]), int(old.attrib["toLane"])
            if here in own.before and there in lanes[target].before:
                by_car[target].append(
                    (own.before.index(here), lanes[target].before.index(there), old)
                )
            elif min(ends := (own.moved(here), lanes[target].moved(there))) >= 0:
                joined.append((old, *ends))
    starts = _starting_lanes(by_car, own, lanes, changes.onward.get(edge))
    for target, pairs in by_car.items():
        theirs = lanes[target]
        if starts[target] == [pair[0] for pair in pairs] and not theirs.gained:
            joined += [(old, own.after[here], theirs.after[there]) for here, there, old in pairs]
            continue
        used = starts[target][: len(theirs.after)]
        lowest = len(theirs.after) - len(used)
        if (edge, target) not in changes.inner:
            lowest = min(lowest, *(pair[1] for pair in pairs))
        joined += [
            (pairs[min(k, len(pairs) - 1)][2], own.after[here], theirs.after[lowest + k])
            for k, here in enumerate(used)
        ]
    return joined


def _starting_lanes(
    by_car: Mapping[str, list[tuple[int, int, ET.Element]]],
    own: _Lanes,
    lanes: Mapping[str, _Lanes],
    main: str | None,
) -> dict[str, list[int]]:
    """The lanes from which each turn is made. The main one widens, and no two cross."""
    count = len(own.after)
    starts = {target: [old[0] for old in olds] for target, olds in by_car.items()}
    if main in starts and (more := max(own.gained, lanes[main].gained)) > 0:
        width = min(len(set(starts[main])) + more, count, len(lanes[main].after))
        highest = min(starts[main][0] + width, count) - 1
        lowest, order = highest - width + 1, list(starts)
        for place, target in enumerate(order):
            starts[target] = [
                min(k, lowest) if place < order.index(main) else max(k + own.gained, highest)
                for k in starts[target]
            ]
        starts[main] = list(range(lowest, highest + 1))
    return {key: sorted({min(k, count - 1) for k in ks} - {-1}) for key, ks in starts.items()}
