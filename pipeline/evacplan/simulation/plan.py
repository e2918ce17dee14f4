"""What every method returns, and the files from which SUMO plays it."""

import xml.etree.ElementTree as ET
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from evacplan.arrays import Bools, Floats, Ints, Ragged
from evacplan.network.case import Case
from evacplan.palette import colour_of
from evacplan.scenario.schema import Engine, Shelter

CONFIG_FILE = "plan.sumocfg"
NET_FILE = "network.net.xml.gz"
ROUTE_FILE = "plan.rou.xml"
BUS = "bus"
_OTHERS_COLOUR = "#808080"
DEPARTURE = {"departLane": "best", "departSpeed": "max"}


@dataclass(frozen=True)
class Trips:
    """The orders for some of the evacuees: where to, when, and along which links."""

    vehicle: Ints
    shelter: Ints
    depart_s: Floats
    routes: Ragged

    def __len__(self) -> int:
        return len(self.vehicle)

    def take(self, rows: Ints) -> "Trips":
        taken = self.routes.take(rows)
        return Trips(self.vehicle[rows], self.shelter[rows], self.depart_s[rows], taken)

    def with_orders(self, some: "Trips") -> "Trips":
        """Everyone's trips, with those of `some` in place of their own."""
        rows = np.arange(len(self))
        rows[some.vehicle] = len(self) + np.arange(len(some))
        return Trips.join([self, some]).take(rows)

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(
            np.concatenate([part.vehicle for part in parts]),
            np.concatenate([part.shelter for part in parts]),
            np.concatenate([part.depart_s for part in parts]),
            Ragged.stack([part.routes for part in parts]),
        )


@dataclass(frozen=True)
class Forecasts:
    """What a method's own model says of its plan. None of it is a result."""

    figures: Mapping[str, object]
    columns: Mapping[str, Ints | Floats]
    """For trips.csv."""
    tables: Mapping[str, Mapping[str, object]]
    """Further CSV files, by name and column."""
    assumptions: Sequence[str]


@dataclass(frozen=True)
class Contraflow:
    case: Case
    """On the network that the plan is for."""
    unchanged: tuple[Case, Trips] | None
    """If lanes are reversed, the best plan on the roads as they were."""
    figures: Mapping[str, object]


@dataclass(frozen=True)
class Call:
    """A bus halts: for these riders to board, or to set them down at their shelter."""

    position: int
    """In the bus's route."""
    riders: Ints
    shelter: int | None
    forecast_s: float


@dataclass(frozen=True)
class Tour:
    """All the trips of one bus, from the depot to its last shelter."""

    bus: int
    route: Ints
    calls: Sequence[Call]


@dataclass(frozen=True)
class Front:
    """Plans of which none beats another in time, risk and shelters. One is chosen."""

    table: Mapping[str, Sequence[object]]
    plans: "Sequence[Plan]"
    chosen: int
    figures: Mapping[str, object]


@dataclass(frozen=True)
class Plan:
    """Trip `i` is that of evacuee `i`. The iterations tell how the method got there."""

    trips: Trips
    iterations: Sequence[Mapping[str, object]] = ()
    trunks: Ragged | None = None
    """For simple orders: the part of each route that its whole zone is told to take."""
    forecasts: Forecasts | None = None
    turned_away: Bools | bool = False
    """Who had left for a shelter that then lost their places."""
    resized: list[Shelter] | None = None
    """The scenario's shelters at the sizes that the plan needs, if it proposes any."""
    contraflow: Contraflow | None = None
    tours: Sequence[Tour] = ()
    """A rider's trip is the part of a tour from boarding to the shelter."""
    front: Front | None = None


def other_trips(case: Case) -> Trips:
    """The traffic that is under no plan. It has no shelter."""
    others = case.others
    return Trips(
        np.arange(-len(others), 0), np.full(len(others), -1), others.depart_s, others.routes
    )


def with_others(case: Case, trips: Trips) -> Trips:
    return Trips.join([trips, other_trips(case)]) if len(case.others) else trips


def sumo_id(vehicle: int) -> str:
    return f"v{vehicle}" if vehicle >= 0 else f"b{-vehicle}"


def is_bus(name: str) -> bool:
    return name.startswith(BUS)


def vehicle_of(name: str) -> int:
    return int(name[1:]) if name[0] == "v" else -int(name[1:])


def type_of(pace: float) -> str:
    return "DEFAULT_VEHTYPE" if pace == 1 else f"pace{round(100 * pace)}"


def driver_types(case: Case) -> list[ET.Element]:
    """Bad weather or a slow driver keeps the default car's spread, around a lower mean speed."""
    types = []
    for pace in np.unique(case.pace):
        if (mean := pace * case.scenario.drivers.speed_factor) != 1:
            spread = f"normc({mean:g},{0.1 * mean:g},{0.2 * mean:g},{2 * mean:g})"
            types.append(ET.Element("vType", id=type_of(pace), speedFactor=spread))
    return types


def model_options(engine: Engine) -> dict[str, str]:
    """SUMO's own drivers and junctions, in trials as in the replay."""
    # Without junction control, meso drives through red lights.
    meso = {"mesosim": "true", "meso-junction-control": "true"}
    return {"step-length": "1", "time-to-teleport": "300"} | (meso if engine == "meso" else {})


def departures(case: Case, trips: Trips) -> list[tuple[int, float, float, str]]:
    """Row, time, position and edges of each trip, in the order of leaving, as SUMO wants."""
    names = case.graph.edge_id.astype(object)[case.graph.link_edge]
    start_m = case.start_m[trips.vehicle]
    return [
        (
            row,
            float(trips.depart_s[row]),
            float(start_m[row]),
            " ".join(names[trips.routes.row(row)]),
        )
        for row in np.lexsort((trips.vehicle, trips.depart_s)).tolist()
    ]


def by_car(case: Case, trips: Trips) -> Trips:
    return trips.take(np.flatnonzero(~case.evacuees.rides)) if case.transit else trips


def write_vehicles(case: Case, trips: Trips, folder: Path) -> None:
    root, trips = ET.Element("routes"), with_others(case, by_car(case, trips))
    root.extend(driver_types(case))
    for row, depart_s, start_m, edges in departures(case, trips):
        attributes = {"id": sumo_id(trips.vehicle[row]), "depart": f"{depart_s:.2f}", **DEPARTURE}
        if (pace := case.pace[trips.vehicle[row]]) != 1:
            attributes["type"] = type_of(pace)
        if start_m:
            attributes["departPos"] = f"{start_m:.1f}"
        colour = colour_of(trips.shelter[row]) if trips.shelter[row] >= 0 else _OTHERS_COLOUR
        vehicle = ET.SubElement(root, "vehicle", attributes, color=colour)
        ET.SubElement(vehicle, "route", edges=edges)
    write_xml(root, folder / ROUTE_FILE)


def write_config(folder: Path, options: Mapping[str, str]) -> None:
    root = ET.Element("configuration")
    for name, value in {"net-file": NET_FILE, "route-files": ROUTE_FILE, **options}.items():
        ET.SubElement(root, name, value=value)
    write_xml(root, folder / CONFIG_FILE)


def write_xml(root: ET.Element, path: Path) -> None:
    ET.indent(root)
    path.write_bytes(ET.tostring(root, encoding="utf-8", xml_declaration=True) + b"\n")
