"""Walkers as SUMO's persons: writing their routes, and reading what became of them."""

import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pandas as pd

from evacplan.model.case import Case
from evacplan.model.mode import DAWDLING
from evacplan.model.plan import Trips
from evacplan.model.trace import Trace
from evacplan.sumo.outputs import elements, read_end
from evacplan.sumo.plan_files import ROUTE_FILE, sumo_id, vehicle_of, write_xml
from evacplan.support.palette import colour_of

PACE_SPREAD = 0.1
"""The standard deviation of SUMO's walkers' speeds, as a share of the mean."""


def write_walkers(case: Case, trips: Trips, folder: Path) -> None:
    """Write the route file of the walkers."""
    graph, routes = case.graph, trips.routes
    edge = graph.turn_edge[routes.values]
    first, last = edge[routes.start[:-1]], edge[routes.start[1:] - 1]
    start_m = case.start_on(trips.vehicle, first)
    # SUMO measures along its own edge, whichever way that is walked.
    from_m = np.where(first % 2, graph.length_m[first] - start_m, start_m)
    to_m = np.where(last % 2, 0, graph.length_m[last])
    names = graph.edge_id.astype(object)[graph.turn_edge & ~1]
    root = ET.Element("routes")
    wanted_mps = f"{case.scenario.walking.speed_mps / DAWDLING:.3f}"
    ET.SubElement(root, "vType", id="walker", vClass="pedestrian", desiredMaxSpeed=wanted_mps)
    for row in np.lexsort((trips.vehicle, trips.depart_s)).tolist():
        start = {"depart": f"{trips.depart_s[row]:.2f}", "departPos": f"{from_m[row]:.2f}"}
        looks = {"type": "walker", "color": colour_of(trips.shelter[row])}
        person = ET.SubElement(root, "person", {"id": sumo_id(trips.vehicle[row])} | start | looks)
        way = {"edges": " ".join(names[routes.row(row)]), "arrivalPos": f"{to_m[row]:.2f}"}
        ET.SubElement(person, "walk", way, departPosLat="random")
    write_xml(root, folder / ROUTE_FILE)


def read_walks(vehroutes: Path, statistics: Path, trips: Trips) -> Trace:
    """Read when each walker left each footway.

    A walker who is stuck for 300 s squeezes through the others. That counts as a teleport.
    """
    start = trips.routes.start
    enter_s, exit_s = np.full(len(trips), np.nan), np.full(start[-1], np.nan)
    for person in elements(vehroutes, "person"):
        row, times = vehicle_of(person.attrib["id"]), person[0].get("exitTimes", "").split()
        enter_s[row] = float(person[0].get("started", -1))
        exit_s[start[row] : start[row] + len(times)] = times
    enter_s[enter_s < 0], exit_s[exit_s < 0] = np.nan, np.nan
    squeezed = int(next(elements(statistics, "persons")).attrib["jammed"])
    return Trace(trips, enter_s, exit_s, read_end(statistics), squeezed)


def read_personinfo(path: Path, case: Case, trace: Trace) -> pd.DataFrame:
    """Read each walker's waiting time and pace into a `walker_table`."""
    waiting_s, pace = np.full((2, len(trace.trips)), np.nan)
    for person in elements(path, "personinfo"):
        row = vehicle_of(person.attrib["id"])
        waiting_s[row], pace[row] = person.attrib["waitingTime"], person.attrib["speedFactor"]
    return walker_table(case, trace, waiting_s, pace / DAWDLING)


def walker_table(case: Case, trace: Trace, waiting_s: object, top_pace: object) -> pd.DataFrame:
    """One row a walker, with the columns that `read_tripinfo` gives for cars."""
    graph, routes = case.graph, trace.trips.routes
    edge, first = graph.turn_edge[routes.values], routes.start[:-1]
    walked_m = np.add.reduceat(graph.length_m[edge] * ~np.isnan(trace.exit_s), first)
    distance_m = np.maximum(walked_m - case.start_on(trace.trips.vehicle, edge[first]), 0)
    return pd.DataFrame(
        {
            "depart_s": trace.enter_s,
            "arrive_s": trace.arrive_s,
            "waiting_s": waiting_s,
            "distance_m": distance_m.round(2),
            "pace": top_pace,
            "end_m": np.nan,
        }
    )
