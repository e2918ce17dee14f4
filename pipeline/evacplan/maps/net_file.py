"""Reading the routing graph out of a SUMO network file."""

import re
from pathlib import Path
from typing import Any, NamedTuple
from xml.sax.saxutils import unescape

import numpy as np
import sumolib

from evacplan.errors import InputError
from evacplan.model.graph import Caveat, RoadGraph, rank_of

CAVEATS_KEY = "caveats"
GUESSED_U_TURN_KEY = "guessedUTurn"
"""Marks the edges that we made from a map. In a ready network, each turn is meant to be there."""
_CAR, _BUS = "passenger", "bus"
_UNLIMITED_S = 86_400.0


class _Turn(NamedTuple):
    """A movement from one edge onto the next or, with `onto` -1, the end of a trip."""

    edge: int
    onto: int
    cross_s: float
    cross_mps: float
    lanes: int
    connections: list[Any]
    buses: bool = True


class _Phase(NamedTuple):
    """One phase of a signal's program."""

    signal: int
    usual_s: float
    min_s: float
    max_s: float
    lights: str


def read_net(path: Path, source: Path) -> Any:
    """Read the network in `path`. Messages name `source`, the file that the user gave."""
    try:
        net = sumolib.net.readNet(
            str(path), withInternal=True, withLatestPrograms=True, withPedestrianConnections=True
        )
    except (KeyError, ValueError, IndexError, AttributeError) as error:
        raise InputError(f"{source}: not a valid SUMO network ({error!r}).") from error
    if net.getEdges() and not net.hasGeoProj():
        raise InputError(
            f"{source}: the network has no geographic projection, so lon and lat cannot be placed "
            "on it. Build it from OpenStreetMap, or with netconvert's --proj options."
        )
    return net


def read_graph(path: Path, source: Path) -> RoadGraph:
    """The routing graph for cars of the network in `path`. Messages name `source`."""
    net = read_net(path, source)
    edges = [edge for edge in net.getEdges(withInternal=False) if _car_lanes(edge)]
    if not edges:
        raise InputError(f"{source}: the map has no roads for cars.")
    number = {edge: index for index, edge in enumerate(edges)}
    ends = [node for edge in edges for node in (edge.getFromNode(), edge.getToNode())]
    junction = {node: index for index, node in enumerate(dict.fromkeys(ends))}
    shapes = [edge.getShape() for edge in edges]
    turns = [turn for edge in edges for turn in _turns(net, edge, number)]
    ways = [(index, way) for index, edge in enumerate(edges) for way in ways_of(edge)]
    rings = {node: k for k, ring in enumerate(net.getRoundabouts()) for node in ring.getNodes()}
    with path.open("rb") as file:
        keeps_left = bool(re.search(rb'<net [^>]*lefthand="(true|1)"', file.read(2**16)))
    graph = RoadGraph(
        keeps_left=np.array(keeps_left),
        projection=np.array(net._location["projParameter"]),
        offset_m=np.array(net.getLocationOffset()),
        extent_m=np.ptp(net.getBBoxXY(), axis=0),
        junction_xy=np.array([node.getCoord() for node in junction]),
        edge_id=np.array([edge.getID() for edge in edges]),
        street=np.array([street_of(edge) for edge in edges]),
        number=np.array([edge.getParam("ref", "") for edge in edges]),
        from_junction=np.array([junction[edge.getFromNode()] for edge in edges], np.int32),
        to_junction=np.array([junction[edge.getToNode()] for edge in edges], np.int32),
        length_m=np.array([edge.getLength() for edge in edges]),
        speed_mps=np.array([max(lane.getSpeed() for lane in _car_lanes(e)) for e in edges]),
        lanes=np.array([len(_car_lanes(edge)) for edge in edges], np.int32),
        all_lanes=np.array([edge.getLaneNumber() for edge in edges], np.int32),
        kind=np.array([edge.getType() or "" for edge in edges]),
        bus_lane=np.array([_bus_lane(edge) for edge in edges], np.int32),
        width_m=np.empty(0),
        rank=np.array([rank_of(edge.getType() or "") for edge in edges], np.int8),
        caveats=np.array([caveats_of(edge) for edge in edges], np.int32),
        way_edge=np.array([edge for edge, _ in ways], np.int32),
        way_id=np.array([way for _, way in ways], np.int64),
        shape_xy=np.concatenate(shapes),
        shape_edge=np.repeat(np.arange(len(edges)), [len(shape) for shape in shapes]),
        turn_edge=np.array([turn.edge for turn in turns], np.int32),
        turn_onto=np.array([turn.onto for turn in turns], np.int32),
        turn_cross_s=np.array([turn.cross_s for turn in turns]),
        turn_cross_mps=np.array([turn.cross_mps for turn in turns]),
        turn_lanes=np.array([turn.lanes for turn in turns], np.int64),
        turn_buses=np.array([turn.buses for turn in turns]),
        is_avoided_u_turn=np.array([_turns_back(turn, edges, rings) for turn in turns]),
        **_junction_control(net, turns),
    )
    return graph.with_needed_u_turns(np.zeros(len(edges), bool))


def _turns_back(turn: _Turn, edges: list[Any], rings: dict[str, int]) -> bool:
    """Whether this is a guessed U-turn on a road that is no dead end.

    It leads onto the road's other side, or from a roundabout's exit around the island and back in.
    `rings` has the number of each junction's roundabout.
    """
    edge, onto = edges[turn.edge], edges[turn.onto]
    if not turn.connections or not edge.getParam(GUESSED_U_TURN_KEY, ""):
        return False
    start, middle, end = (
        rings.get(node.getID()) for node in (edge.getFromNode(), edge.getToNode(), onto.getToNode())
    )
    is_back = start is not None and start == end and middle is None
    if turn.connections[0].getDirection() in "tT" and edge.getFromNode() is onto.getToNode():
        is_back |= bool({*ways_of(edge)} & {*ways_of(onto)})
    return is_back and any(k is not onto and _car_lanes(k) for k in edge.getOutgoing())


def street_of(edge: Any) -> str:
    """An edge's street name, or else its road number. netconvert escapes OSM's names twice."""
    name = unescape(edge.getName(), {"&apos;": "'", "&quot;": '"'})
    return " ".join((name or edge.getParam("ref", "")).split())


def caveats_of(edge: Any) -> Caveat:
    """The caveats that an edge's parameter lists."""
    names = edge.getParam(CAVEATS_KEY, "").upper().split()
    return Caveat(sum(caveat for caveat in Caveat if caveat.name in names))


def caveat_names(caveats: Caveat) -> str:
    """The caveats as the text of an edge's parameter."""
    return " ".join(str(caveat.name).lower() for caveat in caveats)


def ways_of(edge: Any) -> list[int]:
    """The ids of the OSM ways that an edge was made from.

    netconvert notes them on the lanes if asked to, and names the edge after the first.
    """
    noted = " ".join(lane.getParam("origId", "") for lane in edge.getLanes()).split()
    found = (re.match(r"-?\d{1,18}(?!\d)", name) for name in noted or [edge.getID().lstrip("-")])
    return sorted({int(match[0]) for match in found if match})


def _car_lanes(edge: Any) -> list[Any]:
    return [lane for lane in edge.getLanes() if lane.allows(_CAR) and lane.getSpeed() > 0]


def _bus_lane(edge: Any) -> int:
    return next((lane.getIndex() for lane in _car_lanes(edge) if lane.allows(_BUS)), -1)


def _turns(net: Any, edge: Any, number: dict[Any, int]) -> list[_Turn]:
    """The end of a trip on `edge`, then each turn that a car may make from it."""
    lanes = _car_lanes(edge)
    bit = {lane: 1 << index for index, lane in enumerate(lanes)}
    limit_mps = max(lane.getSpeed() for lane in lanes)
    turns = [_Turn(number[edge], -1, 0.0, limit_mps, sum(bit.values()), [])]
    for onto, connections in edge.getOutgoing().items():
        usable = {
            connection: inside
            for connection in connections
            if onto in number and connection.getFromLane() in bit
            for inside in [_junction_lanes(net, connection)]
            if all(lane.allows(_CAR) for lane in (*inside, connection.getToLane()))
        }
        if usable:
            cross_s = min(sum(k.getLength() / k.getSpeed() for k in way) for way in usable.values())
            speed = max(way[0].getSpeed() if way else limit_mps for way in usable.values())
            mask = sum({bit[connection.getFromLane()] for connection in usable})
            buses = any(
                all(lane.allows(_BUS) for lane in (turn.getFromLane(), *way, turn.getToLane()))
                for turn, way in usable.items()
            )
            turn = number[edge], number[onto], cross_s, speed, mask
            turns.append(_Turn(*turn, list(usable), buses))
    return turns


def _junction_lanes(net: Any, connection: Any) -> list[Any]:
    """The internal lanes of a turn: two where cars wait in the middle of the junction."""
    lanes = []
    while via := connection.getViaLaneID():
        lanes.append(net.getLane(via))
        connection = lanes[-1].getOutgoing()[0]
    return lanes


def _junction_control(net: Any, turns: list[_Turn]) -> dict[str, Any]:
    """The signals and the right of way, as fields of the graph."""
    programs = {
        signal.getID(): _phases(number, next(iter(signal.getPrograms().values())))
        for number, signal in enumerate(s for s in net.getTrafficLights() if s.getPrograms())
    }
    signal, yields = np.full(len(turns), -1, np.int32), np.zeros(len(turns), bool)
    # The lights that each turn sees, phase by phase: the best of any of its lanes.
    lights = [""] * len(turns)
    for number, turn in enumerate(turns):
        if turn.connections and (phases := programs.get(turn.connections[0].getTLSID())):
            indices = [connection.getTLLinkIndex() for connection in turn.connections]
            seen = [{phase.lights[index] for index in indices} for phase in phases]
            lights[number] = "".join(map(_best_light, seen))
            share_s = {
                k: sum(p.usual_s for p, x in zip(phases, lights[number], strict=True) if x == k)
                for k in "Gg"
            }
            signal[number], yields[number] = phases[0].signal, share_s["g"] > share_s["G"]
        elif turn.connections:
            yields[number] = any(c.getState() not in "MOZ" for c in turn.connections)

    phases = [phase for program in programs.values() for phase in program]
    lit = [(n, k, x == "y") for n, row in enumerate(lights) for k, x in enumerate(row) if x != "r"]
    return {
        "turn_signal": signal,
        "turn_yields": yields,
        "turn_stops": np.array([any(c.getState() in "sw" for c in t.connections) for t in turns]),
        "phase_signal": np.array([phase.signal for phase in phases], np.int32),
        "phase_s": np.array([phase[1:4] for phase in phases], float).reshape(-1, 3),
        "lit": np.array(lit, np.int32).reshape(-1, 3),
        "gives_way": np.array(_conflicts(turns, yields, lights), np.int32).reshape(-1, 2),
    }


def _phases(signal: int, program: Any) -> list[_Phase]:
    kind, phases = program.getType(), program.getPhases()
    skips = kind == "NEMA" or any(phase.next for phase in phases)

    def limits_s(phase: Any) -> tuple[float, float]:
        """sumolib gives -1 for a limit that is not stated."""
        if skips:
            return 0.1, _UNLIMITED_S
        if kind == "static" or max(phase.minDur, phase.maxDur) < 0:
            return phase.duration, phase.duration
        least_s = max(phase.minDur, 0.1) if phase.minDur >= 0 else phase.duration
        return least_s, max(phase.maxDur, least_s) if phase.maxDur >= 0 else _UNLIMITED_S

    return [_Phase(signal, phase.duration, *limits_s(phase), phase.state) for phase in phases]


def _best_light(lights: set[str]) -> str:
    """G for green, g for green but giving way, y for amber, r for red."""
    kinds = (("G", "GO"), ("g", "gso"), ("y", "yY"))
    return next((kind for kind, letters in kinds if lights & set(letters)), "r")


def _conflicts(turns: list[_Turn], yields: Any, lights: list[str]) -> list[tuple[int, int]]:
    """Pairs of a turn and one that it gives way to; at a signal, while both have green."""
    at: dict[Any, dict[int, int]] = {}
    for number, turn in enumerate(turns):
        for connection in turn.connections:
            at.setdefault(connection.getJunction(), {})[connection.getJunctionIndex()] = number
    pairs = set()
    for junction, members in at.items():
        for index, minor in members.items():
            response = junction._prohibits.get(index, "")[::-1] if yields[minor] else ""
            for major in (
                members[k] for k, bit in enumerate(response) if bit == "1" and k in members
            ):
                together = zip(lights[minor], lights[major], strict=False)
                meets = not lights[minor] or any(a == "g" and b in "Gg" for a, b in together)
                if meets and turns[major].edge != turns[minor].edge:
                    pairs.add((minor, major))
    return sorted(pairs)
