"""Closed roads and the deadline as SUMO's rerouters, which end the trips of those who are late.

The replay loads them only for a deadline alone. Where roads close, the marshal sees to both, and
the file is for those who run routes of their own. The closings are SUMO's soft ones: a hard one
aborts the run when a later car's route uses the road, and meso ignores it.
"""

import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np

from evacplan.model.case import Case
from evacplan.model.trees import PathTree
from evacplan.sumo.plan_files import type_of, write_xml
from evacplan.support.arrays import Bools

BARRIERS_FILE = "closures.add.xml"
_FOR_EVER_S = 10**8


def write_barriers(case: Case, folder: Path) -> None:
    """Write one rerouter for each span of time in which the same roads are closed."""
    root, names, times_s = ET.Element("additional"), case.graph.edge_id, case.closures.times_s
    for number, from_s in enumerate(times_s):
        until_s = times_s[number + 1] if number + 1 < len(times_s) else _FOR_EVER_S
        closed = ~case.closures.is_open(from_s)
        if not (signs := _signs(case, closed, from_s)).any():
            continue
        rerouter = ET.SubElement(
            root, "rerouter", id=f"closed{number}", edges=" ".join(names[signs])
        )
        if case.transit:
            # SUMO would give a bus a new route for all its later trips, too.
            rerouter.set("vTypes", " ".join(map(type_of, np.unique(case.pace))))
        interval = ET.SubElement(rerouter, "interval", begin=f"{from_s:.3f}", end=f"{until_s:.3f}")
        for name in names[closed]:
            ET.SubElement(interval, "closingReroute", id=name)
        ET.SubElement(interval, "destProbReroute", id="terminateRoute")
    write_xml(root, folder / BARRIERS_FILE)


def _signs(case: Case, closed: Bools, time_s: float) -> Bools:
    """The edges on which drivers learn of the closed ones."""
    graph, closures = case.graph, case.closures
    adjacency = graph.open_adjacency(~closed)
    is_turn = graph.turn_onto >= 0
    edge, onto = graph.turn_edge[is_turn], graph.turn_onto[is_turn]
    misleads = closed[onto]
    for shelter in case.shelter_junctions:
        if len(entrances := shelter.edges[~closed[shelter.edges]]):
            leads = np.isfinite(PathTree.to(entrances, adjacency).time_s)
            misleads |= leads[edge] & ~leads[onto]
    signs = np.isin(np.arange(graph.edges), edge[misleads]) & ~closed
    hazard = closures.hazard
    ends_inside = hazard.end_m >= graph.length_m[hazard.edge]
    signs[hazard.edge[ends_inside & (closures.hazard_s <= time_s)]] = True
    return np.asarray(signs)
