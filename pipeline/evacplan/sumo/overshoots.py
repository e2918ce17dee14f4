"""Cars that meso teleports beyond the end of their route.

It takes them off the road, but its trip records say that they never arrived. No option prevents
that, and meso ignores a vehicle type's own time to teleport. So each such car gets one more road
on which its teleport can end, an unused one beside its shelter, and arrives at the start of that.
"""

import xml.etree.ElementTree as ET
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from evacplan.model.case import Case
from evacplan.model.plan import Trips, with_background
from evacplan.sumo.plan_files import ROUTE_FILE, sumo_id, write_xml


def add_landings(case: Case, trips: Trips, cars: Sequence[int], folder: Path) -> bool:
    """Give these cars their road in the route file. False if none of them could be given one."""
    graph, root = case.graph, ET.parse(folder / ROUTE_FILE).getroot()
    is_used = np.zeros(graph.edges, bool)
    is_used[graph.turn_edge[with_background(case, trips).routes.values]] = True
    first = np.searchsorted(graph.shape_edge, np.arange(graph.edges + 1))
    names, has_changed = set(map(sumo_id, cars)), False
    for vehicle in root.iterfind("vehicle"):
        route = vehicle.find("route")
        if vehicle.attrib["id"] not in names or route is None or vehicle.get("arrivalPos"):
            continue
        last = route.attrib["edges"].rpartition(" ")[2]
        end_xy = graph.shape_xy[first[graph.edge_number[last] + 1] - 1]
        away_m = np.hypot(*(graph.shape_xy[first[:-1]] - end_xy).T)
        # A jump onto the same road never ends.
        away_m[graph.edge_number[last]] = np.inf
        landing = np.lexsort((away_m, is_used | np.isinf(away_m)))[0]
        route.attrib["edges"] += f" {graph.edge_id[landing]}"
        vehicle.set("arrivalPos", "0")
        # The jump needs no connection, and costs no time if the car is not teleported after all.
        ET.SubElement(vehicle, "stop", edge=last, duration="0", jump="0")
        has_changed = True
    write_xml(root, folder / ROUTE_FILE)
    return has_changed
