"""Reading the routing graph out of a SUMO network file."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import sumolib

from evacplan.errors import InputError
from evacplan.network.graph import RoadGraph

_CAR = "passenger"


class _Link(NamedTuple):
    edge: int
    onto: int
    cross_s: float
    cross_mps: float
    lanes: int
    green: float = 1.0
    cycle_s: float = 0.0
    yields: bool = False


def read_graph(path: Path, source: Path) -> RoadGraph:
    """Read the network in `path`. Messages name `source`, the file that the user gave."""
    try:
        net = sumolib.net.readNet(str(path), withInternal=True, withLatestPrograms=True)
    except (KeyError, ValueError, IndexError, AttributeError) as error:
        raise InputError(f"{source}: not a valid SUMO network ({error!r}).") from error
    edges = [edge for edge in net.getEdges(withInternal=False) if _car_lanes(edge)]
    if not edges:
        raise InputError(f"{source}: the map has no roads for cars.")
    if not net.hasGeoProj():
        raise InputError(
            f"{source}: the network has no geographic projection, so lon and lat cannot be placed "
            "on it. Build it from OpenStreetMap, or with netconvert's --proj options."
        )
    number = {edge: index for index, edge in enumerate(edges)}
    ends = [node for edge in edges for node in (edge.getFromNode(), edge.getToNode())]
    junction = {node: index for index, node in enumerate(dict.fromkeys(ends))}
    shapes = [edge.getShape() for edge in edges]
    links = _Link._make(zip(*(k for e in edges for k in _links(net, e, number)), strict=True))
    return RoadGraph(
        projection=np.array(net._location["projParameter"]),
        offset_m=np.array(net.getLocationOffset()),
        extent_m=np.ptp(net.getBBoxXY(), axis=0),
        junction_xy=np.array([node.getCoord() for node in junction]),
        edge_id=np.array([edge.getID() for edge in edges]),
        street=np.array([edge.getName() for edge in edges]),
        from_junction=np.array([junction[edge.getFromNode()] for edge in edges], np.int32),
        to_junction=np.array([junction[edge.getToNode()] for edge in edges], np.int32),
        length_m=np.array([edge.getLength() for edge in edges]),
        speed_mps=np.array([max(lane.getSpeed() for lane in _car_lanes(e)) for e in edges]),
        lanes=np.array([len(_car_lanes(edge)) for edge in edges], np.int32),
        motorway=np.array(["motorway" in (edge.getType() or "") for edge in edges]),
        shape_xy=np.concatenate(shapes),
        shape_edge=np.repeat(np.arange(len(edges)), [len(shape) for shape in shapes]),
        link_edge=np.array(links.edge, np.int32),
        link_onto=np.array(links.onto, np.int32),
        link_cross_s=np.array(links.cross_s),
        link_cross_mps=np.array(links.cross_mps),
        link_lanes=np.array(links.lanes, np.int64),
        link_green=np.array(links.green),
        link_cycle_s=np.array(links.cycle_s),
        link_yields=np.array(links.yields),
    )


def _car_lanes(edge: Any) -> list[Any]:
    return [lane for lane in edge.getLanes() if lane.allows(_CAR) and lane.getSpeed() > 0]


def _links(net: Any, edge: Any, number: dict[Any, int]) -> list[_Link]:
    """The end of a trip on `edge`, then each turn that a car may make from it."""
    lanes = _car_lanes(edge)
    bit = {lane: 1 << index for index, lane in enumerate(lanes)}
    limit_mps = max(lane.getSpeed() for lane in lanes)
    links = [_Link(number[edge], -1, 0.0, limit_mps, sum(bit.values()))]
    for onto, connections in edge.getOutgoing().items():
        usable = [
            (connection, inside)
            for connection in connections
            if onto in number and connection.getFromLane() in bit
            for inside in [_junction_lanes(net, connection)]
            if all(lane.allows(_CAR) for lane in (*inside, connection.getToLane()))
        ]
        if usable:
            crossings = [sum(k.getLength() / k.getSpeed() for k in inside) for _, inside in usable]
            speeds = [inside[0].getSpeed() if inside else limit_mps for _, inside in usable]
            mask = sum({bit[connection.getFromLane()] for connection, _ in usable})
            control = max(_control(net, connection) for connection, _ in usable)
            links.append(
                _Link(number[edge], number[onto], min(crossings), max(speeds), mask, *control)
            )
    return links


def _junction_lanes(net: Any, connection: Any) -> list[Any]:
    """The internal lanes of a turn: two where cars wait in the middle of the junction."""
    lanes = []
    while via := connection.getViaLaneID():
        lanes.append(net.getLane(via))
        connection = lanes[-1].getOutgoing()[0]
    return lanes


def _control(net: Any, connection: Any) -> tuple[float, float, bool]:
    """The turn's share of green, its signal's cycle, and whether it gives way."""
    programs = net.getTLS(connection.getTLSID()).getPrograms() if connection.getTLSID() else {}
    if not programs:
        return 1.0, 0.0, connection.getState() not in "MOZ"
    phases = next(iter(programs.values())).getPhases()
    lights = [(phase.state[connection.getTLLinkIndex()], phase.duration) for phase in phases]
    cycle_s = sum(duration for _, duration in lights)
    protected_s = sum(duration for light, duration in lights if light in "GO")
    permitted_s = sum(duration for light, duration in lights if light in "gso")
    return (protected_s + permitted_s) / cycle_s, cycle_s, permitted_s > protected_s
