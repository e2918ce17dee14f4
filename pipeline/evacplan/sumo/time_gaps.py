"""The time gaps that a vehicle type alone cannot set: meso's, and those on reversed lanes."""

import xml.etree.ElementTree as ET
from collections.abc import Collection

import numpy as np

from evacplan.model.case import Case
from evacplan.model.driving import EVERYDAY
from evacplan.scenario.schema import Engine
from evacplan.sumo.plan_files import driver_attributes, tau_of, type_of
from evacplan.support.arrays import Floats

GAPS_FILE = "gaps.add.xml"
_NEVER_S = "1e9"


def longer_gaps(case: Case, engine: Engine, edges: Collection[int]) -> list[ET.Element]:
    """The elements of an additional file, for a network that has these edges."""
    graph = case.graph
    share = case.driving.on_reversed(graph.reversed_lanes, graph.lanes).round(3)
    if engine == "meso":
        return _road_types(case, share) if case.driving != EVERYDAY else []
    return _calibrators(case, share, edges) if (share < 1).any() else []


def gap_options(case: Case, engine: Engine) -> dict[str, str]:
    """SUMO's options for the roads that have no type, as in some ready networks."""
    if engine != "meso" or case.driving == EVERYDAY or (case.graph.kind != "").all():
        return {}
    return {f"meso-{name}": gap for name, gap in _meso_gaps(case, 1).items()}


def _road_types(case: Case, share: Floats) -> list[ET.Element]:
    """Meso takes its gaps from the road's type."""
    types = []
    for kind, edge in zip(*np.unique(case.graph.kind, return_index=True), strict=True):
        if kind:
            types.append(ET.Element("type", id=str(kind)))
            ET.SubElement(types[-1], "meso", _meso_gaps(case, share[edge]))
    return types


def _meso_gaps(case: Case, share: float) -> dict[str, str]:
    """By SUMO's names. It multiplies each by the vehicle type's own tau."""
    gaps, tau_s = case.driving.carrying(share).meso, tau_of(case.driving, "meso")
    if share < 1:
        # A road is fed from a queue, so it holds cars back only with the gap of leaving one.
        gaps = gaps._replace(free=gaps.leaving_jam)
    free, leaving_jam, in_jam = (f"{gap_s / tau_s:.3f}" for gap_s in gaps)
    return {"tauff": free, "taufj": free, "taujf": leaving_jam, "taujj": in_jam}


def _calibrators(case: Case, share: Floats, edges: Collection[int]) -> list[ET.Element]:
    """Micro takes them from the vehicle's type, which changes on such a road and after it.

    The queue that feeds the road sets its flow. So the longer gaps begin on the roads before it.
    """
    graph, types, calibrators = case.graph, [], []
    before, onto = graph.turn_edge[graph.turn_onto >= 0], graph.turn_onto[graph.turn_onto >= 0]
    share = share.copy()
    np.minimum.at(share, before, share[onto])
    after = onto[share[before] < 1]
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
