"""A shelter's gate, built into the network: a drive off the road, with a light at its end.

The light lets one car through at a time. So every engine of SUMO, and every method, meets the
same gate, and its queue backs onto the road. The drive leads on through a yard, in which trips
end, and out again for buses and for those who find no room.
"""

import gzip
import xml.etree.ElementTree as ET
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

import numpy as np

from evacplan.maps.convert import amended
from evacplan.maps.osm.build import amend_network
from evacplan.maps.rebuild import takes_cars
from evacplan.model.graph import DRIVE_PREFIX, RoadGraph
from evacplan.model.network import Network
from evacplan.scenario.schema import Shelter
from evacplan.support.progress import log

_LENGTHS_M = {"in": 25, "yard": 20, "out": 25}
_REACH_M, _SPREAD = 35, 0.35
"""How far from the road the yard is drawn, and the angle between the way in and its middle."""
_SPEED_MPS = 20 / 3.6
_TOP_RATE = 900
_GREEN_S = 2
"""Time for the first in line to cross, and not for the second."""


def yard_of(graph: RoadGraph, shelter: Shelter) -> int | None:
    """The edge behind a shelter's gate, if it has one on this network."""
    has_gate = shelter.gate_vehicles_per_hour is not None
    return graph.edge_number.get(f"{_name(shelter)}.yard") if has_gate else None


def with_gates(network: Network, entrances: Sequence[tuple[int, Shelter]]) -> Network:
    """The network with these shelters' gates, each at the end of the edge that it comes with."""
    graph, roads = network.graph, cache(lambda: _roads_of(network))
    nodes, edges, turns, lights = (
        ET.Element(tag) for tag in ("nodes", "edges", "connections", "tllogics")
    )
    for edge, shelter in entrances:
        assert shelter.gate_vehicles_per_hour
        if (rate := shelter.gate_vehicles_per_hour) > _TOP_RATE:
            log.warning(
                f'The gate of "{shelter.name}" counts as {_TOP_RATE} vehicles an hour, since cars '
                "that each stop at it can pass no faster. If they need not stop, remove its rate."
            )
        cycle_s, yard = 3600 / min(rate, _TOP_RATE), yard_of(graph, shelter)
        if yard is None:
            _add_drive(graph, roads(), edge, shelter, nodes, edges, turns)
        elif np.isclose(graph.gate_headway_s[graph.turn_onto == yard], cycle_s, atol=0.01).all():
            continue
        light = ET.SubElement(lights, "tlLogic", id=_name(shelter), type="static", programID="0")
        ET.SubElement(light, "phase", duration=str(_GREEN_S), state="G")
        ET.SubElement(light, "phase", duration=f"{cycle_s - _GREEN_S:.2f}", state="r")
    if not len(lights):
        return network

    def build(target: Path) -> None:
        side = ["--lefthand"] * bool(graph.keeps_left)
        amend_network(target, [nodes, edges, turns, lights], side)

    return amended(network, [ET.tostring(root) for root in (nodes, edges, turns, lights)], build)


def _name(shelter: Shelter) -> str:
    return f"{DRIVE_PREFIX}{shelter.lon:.6f}_{shelter.lat:.6f}"


def _add_drive(
    graph: RoadGraph,
    roads: Mapping[str, ET.Element],
    edge: int,
    shelter: Shelter,
    nodes: ET.Element,
    edges: ET.Element,
    turns: ET.Element,
) -> None:
    name, junction = _name(shelter), int(graph.to_junction[edge])
    road, heading = roads[graph.edge_id[edge]].attrib["to"], _clear_way(graph, junction)
    side = -1 if graph.keeps_left else 1
    for node, angle in (
        (name, heading - side * _SPREAD),
        (f"{name}.end", heading + side * _SPREAD),
    ):
        x, y = graph.junction_xy[junction] + _REACH_M * np.array([np.cos(angle), np.sin(angle)])
        kind = "traffic_light" if node == name else "priority"
        ET.SubElement(nodes, "node", id=node, x=f"{x:.2f}", y=f"{y:.2f}", type=kind)
    corners = [road, name, f"{name}.end", road]
    for (part, length_m), start, end in zip(_LENGTHS_M.items(), corners, corners[1:], strict=False):
        way = {"id": f"{name}.{part}", "from": start, "to": end, "name": f"Gate of {shelter.name}"}
        sizes = {"numLanes": "1", "speed": f"{_SPEED_MPS:.2f}", "length": str(length_m)}
        ET.SubElement(edges, "edge", way | sizes, priority="-100", allow="passenger bus")
    joins = [(each, f"{name}.in") for each in graph.edge_id[graph.to_junction == junction]]
    joins += [(f"{name}.out", each) for each in graph.edge_id[graph.from_junction == junction]]
    for start, end in joins:
        lanes = {"fromLane": _kerb_lane(roads.get(start)), "toLane": _kerb_lane(roads.get(end))}
        ET.SubElement(turns, "connection", {"from": str(start), "to": str(end)} | lanes)


def _roads_of(network: Network) -> dict[str, ET.Element]:
    with gzip.open(network.file) as file:
        return {edge.attrib["id"]: edge for edge in ET.parse(file).iterfind("edge")}


def _kerb_lane(road: ET.Element | None) -> str:
    """The outermost lane for cars. A drive has just one."""
    lanes = [] if road is None else [lane for lane in road.iter("lane") if takes_cars(lane, road)]
    return lanes[0].attrib["index"] if lanes else "0"


def _clear_way(graph: RoadGraph, junction: int) -> float:
    """The direction of the widest gap between a junction's roads."""
    arms = np.flatnonzero((graph.from_junction == junction) | (graph.to_junction == junction))
    east, north = (graph.middles(arms) - graph.junction_xy[junction]).T
    angles = np.sort(np.arctan2(north, east))
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    return float(angles[gaps.argmax()] + gaps.max() / 2)
