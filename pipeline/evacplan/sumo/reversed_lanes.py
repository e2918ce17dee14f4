"""What makes a road with reversed lanes carry less in SUMO: all its drivers leave longer gaps."""

import xml.etree.ElementTree as ET
from collections.abc import Collection

import numpy as np

from evacplan.model.case import Case
from evacplan.model.graph import reversed_kind
from evacplan.scenario.schema import Engine
from evacplan.sumo.plan_files import driver_attributes, meso_gaps, type_of
from evacplan.support.arrays import Floats

REVERSED_FILE = "reversed.add.xml"
_NEVER_S = "1e9"


def longer_gaps(case: Case, engine: Engine, edges: Collection[int]) -> list[ET.Element]:
    """The elements of an additional file, for a network that has these edges."""
    graph = case.graph
    share = case.driving.on_reversed(graph.reversed_lanes, graph.lanes).round(3)
    if (share == 1).all():
        return []
    return _road_types(case, share) if engine == "meso" else _calibrators(case, share, edges)


def _road_types(case: Case, share: Floats) -> list[ET.Element]:
    """Meso takes its gaps from the road's type."""
    graph, driving, types = case.graph, case.driving, {}
    for edge in np.flatnonzero(share < 1):
        kind = reversed_kind(graph.rank[edge], graph.reversed_lanes[edge], graph.lanes[edge])
        types[kind] = ET.Element("type", id=kind)
        gaps = meso_gaps(driving.carrying(share[edge]).meso, driving.tau_s)
        ET.SubElement(types[kind], "meso", gaps)
    return list(types.values())


def _calibrators(case: Case, share: Floats, edges: Collection[int]) -> list[ET.Element]:
    """Micro takes them from the vehicle's type, which changes on such a road and after it."""
    graph, types, calibrators = case.graph, [], []
    after = graph.turn_onto[(share[graph.turn_edge] < 1) & (graph.turn_onto >= 0)]
    changing = [edge for edge in np.union1d(np.flatnonzero(share < 1), after) if edge in edges]
    for pace in np.unique(case.pace):
        names = {own: f"{type_of(pace)}.carrying.{own:g}" for own in np.union1d(share, [1.0])}
        for own, name in names.items():
            attributes = driver_attributes(case, case.driving.carrying(own), pace, "micro")
            types.append(ET.Element("vType", {"id": name} | attributes))
        # With any other threshold, a calibrator would take cars out of a jam.
        rule = {
            "pos": "0",
            "jamThreshold": "0",
            "vTypes": " ".join([type_of(pace), *names.values()]),
        }
        for edge in changing:
            road, name = str(graph.edge_id[edge]), names[share[edge]]
            calibrators.append(ET.Element("calibrator", rule, id=f"{name}.{road}", edge=road))
            ET.SubElement(calibrators[-1], "flow", begin="0", end=_NEVER_S, type=name)
    return [*types, *calibrators]
