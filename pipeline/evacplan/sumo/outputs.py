"""Reading SUMO's output files."""

import xml.etree.ElementTree as ET
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from evacplan.model.graph import RoadGraph
from evacplan.model.plan import Trips
from evacplan.model.trace import Trace
from evacplan.sumo.plan_files import is_bus, vehicle_of
from evacplan.support.arrays import Ragged
from evacplan.support.binaries import cut_off

TRIP_COLUMNS = ("depart_s", "arrive_s", "waiting_s", "distance_m", "pace", "end_m")


def read_trace(vehroutes: Path, statistics: Path, trips: Trips, graph: RoadGraph) -> Trace:
    """Read exit times. Edge data would miss junctions, the wait to enter, and standing queues.

    A trip that met a closed road has the route that it really drove.
    """
    row_of = {vehicle: row for row, vehicle in enumerate(trips.vehicle.tolist())}
    enter_s, exits, detours = np.full(len(trips), np.nan), {}, {}
    for vehicle in elements(vehroutes, "vehicle"):
        name = vehicle.attrib["id"]
        if is_bus(name) or (row := row_of.get(vehicle_of(name))) is None:
            continue
        enter_s[row], route = float(vehicle.attrib["depart"]), vehicle[0]
        if route.tag == "routeDistribution":
            route = route[-1]
            detours[row] = [graph.edge_number[edge] for edge in route.attrib["edges"].split()]
        exits[row] = np.array(route.get("exitTimes", "").split(), float)
        if _overshoots(vehicle):
            exits[row][exits[row] < 0] = vehicle.attrib["arrival"]
    if detours:
        driven = graph.routes_along(Ragged.of(detours.values()))
        trips = replace(trips, routes=trips.routes.replacing(np.array(list(detours)), driven))
    start = trips.routes.start
    exit_s = np.full(start[-1], np.nan)
    for row, times in exits.items():
        if len(times) > start[row + 1] - start[row]:
            # Its trip ends at the very start of one more road: see overshoots.py.
            times = np.delete(times, -2)
        exit_s[start[row] : start[row] + len(times)] = times
    exit_s[exit_s < 0] = np.nan
    return Trace(trips, enter_s, exit_s, read_end(statistics), read_teleports(statistics))


def read_overshoots(vehroutes: Path) -> list[int]:
    """The evacuees' cars that meso teleported beyond their last road."""
    names = [each.attrib["id"] for each in elements(vehroutes, "vehicle") if _overshoots(each)]
    return [vehicle_of(name) for name in names if not is_bus(name) and vehicle_of(name) >= 0]


def _overshoots(vehicle: ET.Element) -> bool:
    """Whether its trip is over, though it never left its last road."""
    *_, route = vehicle.iter("route")
    return "arrival" in vehicle.attrib and route.get("exitTimes", "").endswith(("-1", "-1.00"))


def read_end(statistics: Path) -> float:
    """The simulated time at which the run ended."""
    return float(next(elements(statistics, "performance")).attrib["end"])


def read_teleports(statistics: Path) -> int:
    """How many times SUMO lifted a vehicle out of a jam.

    Teleported cars have ordinary trip records; only the statistics tell of them.
    """
    return int(next(elements(statistics, "teleports")).attrib["total"])


def read_tripinfo(path: Path, vehicles: int) -> pd.DataFrame:
    """One row a vehicle. All of it is NaN for one that never left, the arrival for one en route."""
    keys = ("depart", "arrival", "waitingTime", "routeLength", "speedFactor", "arrivalPos")
    table = np.full((vehicles, len(keys)), np.nan)
    for trip in elements(path, "tripinfo"):
        if not is_bus(name := trip.attrib["id"]) and (vehicle := vehicle_of(name)) >= 0:
            table[vehicle] = [trip.attrib[key] for key in keys]
    return pd.DataFrame(np.where(table < 0, np.nan, table), columns=TRIP_COLUMNS)


def read_summary(path: Path) -> pd.DataFrame:
    """One row a second. The speed is NaN while the roads are empty."""
    keys = {"time": "time_s", "running": "driving", "waiting": "queued", "arrived": "arrived"}
    keys["meanSpeed"] = "speed_mps"
    rows = [[float(step.attrib[key]) for key in keys] for step in elements(path, "step")]
    table = pd.DataFrame(rows, columns=list(keys.values()))
    table["speed_mps"] = table["speed_mps"].where(
        (table["speed_mps"] >= 0) & (table["driving"] > 0)
    )
    return table.astype(dict.fromkeys(["time_s", "driving", "queued", "arrived"], int))


def elements(path: Path, tag: str) -> Iterator[ET.Element]:
    """Stream the elements with this tag from one of SUMO's output files."""
    with path.open("rb") as file:
        try:
            for _, element in ET.iterparse(file):
                if element.tag == tag:
                    yield element
                    element.clear()
        except ET.ParseError as error:
            raise cut_off(path) from error
