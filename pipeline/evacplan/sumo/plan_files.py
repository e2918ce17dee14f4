"""The route file and the configuration from which SUMO plays a plan."""

import xml.etree.ElementTree as ET
from collections.abc import Iterator, Mapping
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np

from evacplan.model.case import Case
from evacplan.model.driving import EVERYDAY, Driving
from evacplan.model.plan import Trips, with_background
from evacplan.scenario.schema import Engine
from evacplan.support.palette import colour_of

CONFIG_FILE = "plan.sumocfg"
NET_FILE = "network.net.xml.gz"
ROUTE_FILE = "plan.rou.xml"
BUS_PREFIX = "bus"
_OTHERS_COLOUR = "#808080"
_QUOTE = {'"': "&quot;"}
DEPARTURE = {"departLane": "best", "departSpeed": "max"}


def sumo_id(vehicle: int) -> str:
    """SUMO's name for a vehicle. Background traffic has the numbers below 0."""
    return f"v{vehicle}" if vehicle >= 0 else f"b{-vehicle}"


def is_bus(name: str) -> bool:
    return name.startswith(BUS_PREFIX)


def walker_id(row: int) -> str:
    """SUMO's name for one who walks to safety among the cars."""
    return f"w{row}"


def is_walker(name: str) -> bool:
    return name[0] == "w"


def vehicle_of(name: str) -> int:
    """The vehicle number that a `sumo_id` stands for."""
    return int(name[1:]) if name[0] == "v" else -int(name[1:])


def type_of(pace: float) -> str:
    """The name of the vehicle type of a driver with this pace."""
    return "DEFAULT_VEHTYPE" if pace == 1 else f"pace{round(100 * pace)}"


def driver_types(case: Case, engine: Engine) -> list[ET.Element]:
    """The vehicle types that differ from SUMO's default car.

    Bad weather or a slow driver keeps the default car's spread, around a lower mean speed.
    """
    return [
        ET.Element("vType", {"id": type_of(pace)} | own)
        for pace in np.unique(case.pace)
        if (own := driver_attributes(case, case.driving, pace, engine))
    ]


def driver_attributes(case: Case, driving: Driving, pace: float, engine: Engine) -> dict[str, str]:
    """The attributes in which such a driver's vehicle type differs from SUMO's default."""
    own = {}
    if driving != EVERYDAY:
        own = {"length": f"{driving.length_m:g}", "tau": f"{tau_of(driving, engine):g}"}
    if (mean := pace * case.scenario.drivers.speed_factor) != 1:
        own["speedFactor"] = f"normc({mean:g},{0.1 * mean:g},{0.2 * mean:g},{2 * mean:g})"
    return own


def tau_of(driving: Driving, engine: Engine) -> float:
    """A vehicle type's `tau`. To meso it is a factor on each time gap.

    There it gives the gap out of a jam, even inside a junction, where no road type holds.
    """
    factor = round(driving.meso.leaving_jam / EVERYDAY.meso.leaving_jam, 2)
    return driving.tau_s if engine == "micro" else factor


def model_options(engine: Engine) -> dict[str, str]:
    """SUMO's options for an engine, which serve trials and the replay."""
    # Without junction control, meso drives through red lights.
    meso = {"mesosim": "true", "meso-junction-control": "true"}
    return {"step-length": "1", "time-to-teleport": "300"} | (meso if engine == "meso" else {})


def departures(case: Case, trips: Trips) -> Iterator[tuple[int, float, float, str]]:
    """Row, time, position and edges of each trip, in the order of leaving, as SUMO wants."""
    names = case.graph.edge_id.astype(object)[case.graph.turn_edge]
    start_m = case.start_m[trips.vehicle]
    for row in np.lexsort((trips.vehicle, trips.depart_s)).tolist():
        edges = " ".join(names[trips.routes.row(row)])
        yield row, float(trips.depart_s[row]), float(start_m[row]), edges


def by_car(case: Case, trips: Trips) -> Trips:
    """The trips without those of the bus riders."""
    return trips.take(np.flatnonzero(~case.rides_bus(trips.vehicle))) if case.transit else trips


def write_vehicles(case: Case, trips: Trips, folder: Path) -> None:
    """Write the route file: the evacuees' cars and the background traffic."""
    with (folder / ROUTE_FILE).open("w", encoding="utf-8", newline="") as file:
        file.write("<?xml version='1.0' encoding='utf-8'?>\n<routes>\n")
        for kind in driver_types(case, case.engine):
            file.write(f"  {ET.tostring(kind, encoding='unicode')}\n")
        file.writelines(_vehicles(case, with_background(case, by_car(case, trips))))
        file.write("</routes>\n")


def _vehicles(case: Case, trips: Trips) -> Iterator[str]:
    """Each one's XML. Only the names of the edges come from the user."""
    for row, depart_s, start_m, edges in departures(case, trips):
        attributes = {"id": sumo_id(trips.vehicle[row]), "depart": f"{depart_s:.2f}", **DEPARTURE}
        if (pace := case.pace[trips.vehicle[row]]) != 1:
            attributes["type"] = type_of(pace)
        if start_m:
            attributes["departPos"] = f"{start_m:.1f}"
        colour = colour_of(trips.shelter[row]) if trips.shelter[row] >= 0 else _OTHERS_COLOUR
        head = " ".join(f'{key}="{value}"' for key, value in attributes.items())
        route = f'<route edges="{escape(edges, _QUOTE)}" />'
        yield f'  <vehicle {head} color="{colour}">\n    {route}\n  </vehicle>\n'


def write_config(folder: Path, options: Mapping[str, str]) -> None:
    """Write the configuration that plays the folder's plan, with these further options."""
    root = ET.Element("configuration")
    for name, value in {"net-file": NET_FILE, "route-files": ROUTE_FILE, **options}.items():
        ET.SubElement(root, name, value=value)
    write_xml(root, folder / CONFIG_FILE)


def write_xml(root: ET.Element, path: Path) -> None:
    ET.indent(root)
    path.write_bytes(ET.tostring(root, encoding="utf-8", xml_declaration=True) + b"\n")
