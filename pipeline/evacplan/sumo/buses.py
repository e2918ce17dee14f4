"""Buses, stops and their riders in SUMO: writing them, and reading what became of them."""

import xml.etree.ElementTree as ET
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from evacplan.model.case import Case
from evacplan.model.plan import Call, Tour, Trips, rides_of
from evacplan.model.trace import Trace
from evacplan.model.transit import STOP_M, Stop
from evacplan.sumo.outputs import elements
from evacplan.sumo.plan_files import BUS_PREFIX, is_bus, sumo_id, tau_of, vehicle_of, write_xml
from evacplan.support.arrays import Floats
from evacplan.support.palette import colour_of

BUS_FILE, _STOPS_FILE = "buses.rou.xml", "stops.add.xml"
_BUS_COLOUR = "#F0E442"


@dataclass(frozen=True)
class BusRun:
    """A tour as it was driven. NaN for all after a closed road or the hazard stopped the bus."""

    tour: Tour
    depart_s: float
    exit_s: Floats
    """For each turn of its route."""
    halts_s: Floats
    """For each call, when it began and ended."""


def write_buses(case: Case, trips: Trips, tours: Sequence[Tour], folder: Path) -> dict[str, str]:
    """Write the buses, riders and stops. Returns the file that each option of SUMO must add."""
    assert case.transit
    graph, demand, fleet = case.graph, case.demand, case.transit.fleet
    root, stops = ET.Element("routes"), ET.Element("additional")
    leaving: list[tuple[float, ET.Element]] = []
    for tour in tours:
        bus, name = fleet[tour.bus], f"{BUS_PREFIX}{tour.bus}"
        places = str(bus.seats + bus.wheelchair_places)
        kind = {"id": name, "vClass": "bus", "personCapacity": places, "color": _BUS_COLOUR}
        # A bus that is teleported out of a jam may pass a stop, and leave its riders there.
        kind |= {"boardingDuration": f"{bus.boarding_s:g}", "timeToTeleport": "-1"}
        if (pace := case.scenario.drivers.speed_factor) != 1:
            kind["speedFactor"] = f"{pace:g}"
        if (tau_s := tau_of(case.driving, case.engine)) != 1:
            kind["tau"] = f"{tau_s:g}"
        ET.SubElement(root, "vType", kind)
        factor = f"{bus.wheelchair_boarding_s / bus.boarding_s:g}"
        ET.SubElement(
            root, "vType", id=f"wheelchair{tour.bus}", vClass="pedestrian", boardingFactor=factor
        )
        depart_s = _depart_s(case, tour, bus.ready_s)
        start = {"depart": f"{depart_s:.2f}", "departPos": "0", "departLane": "best"}
        vehicle = ET.Element("vehicle", {"id": name, "type": name} | start)
        edges = graph.edge_id[graph.turn_edge[tour.route]]
        ET.SubElement(vehicle, "route", edges=" ".join(edges))
        leaving.append((depart_s, vehicle))
        for call in tour.calls:
            halt = {"busStop": _stop_id(case, call, stops), "duration": "1", "parking": "true"}
            if call.shelter is None:
                # Without the permit, those meant for a later trip would take their seats.
                awaited = " ".join(map(sumo_id, call.riders))
                halt |= {"triggered": "person", "expected": awaited, "permitted": awaited}
            ET.SubElement(vehicle, "stop", halt)
        for boarding, arrival in rides_of(tour):
            ride = {"from": edges[boarding.position], "lines": name}
            ride["busStop"] = _stop_id(case, arrival, stops)
            for rider in boarding.riders:
                person = ET.Element(
                    "person", id=sumo_id(rider), color=colour_of(trips.shelter[rider])
                )
                person.set("depart", f"{demand.ready_s[rider]:.2f}")
                person.set("departPos", f"{max(demand.start_m[rider] - STOP_M / 2, 0):.1f}")
                if demand.wheelchair[rider]:
                    person.set("type", f"wheelchair{tour.bus}")
                ET.SubElement(person, "ride", ride)
                leaving.append((demand.ready_s[rider], person))
    root.extend(element for _, element in sorted(leaving, key=lambda pair: pair[0]))
    write_xml(root, folder / BUS_FILE)
    write_xml(stops, folder / _STOPS_FILE)
    return {"route-files": BUS_FILE, "additional-files": _STOPS_FILE}


def _depart_s(case: Case, tour: Tour, ready_s: float) -> float:
    """A bus waits at the depot while its street is closed, if that opens again."""
    first = case.graph.turn_edge[tour.route[:1]]
    opens_s = float(case.closures.windows.opens_s(first, np.array([ready_s]))[0])
    return opens_s if np.isfinite(opens_s) else ready_s


def stop_of(case: Case, call: Call) -> Stop:
    """The stop at which a call is made."""
    assert case.transit
    if call.shelter is None:
        origin = int(case.demand.origin[call.riders[0]])
        stop = case.transit.stops[origin - len(case.scenario.origins)]
    else:
        stop = case.transit.doors[call.shelter]
    assert stop
    return stop


def _stop_id(case: Case, call: Call, stops: ET.Element) -> str:
    """The stop is added to `stops` if it is new."""
    stop, graph = stop_of(case, call), case.graph
    key = f"stop{stop.edge}" if call.shelter is None else f"door{call.shelter}"
    if stops.find(f"busStop[@id='{key}']") is None:
        lane = f"{graph.edge_id[stop.edge]}_{graph.bus_lane[stop.edge]}"
        span = {"startPos": f"{max(stop.end_m - STOP_M, 0):.1f}", "endPos": f"{stop.end_m:.1f}"}
        room = {"personCapacity": str(case.scenario.riders), "parkingLength": "100000"}
        ET.SubElement(
            stops, "busStop", {"id": key, "lane": lane, "friendlyPos": "true"} | span | room
        )
    return key


def read_runs(vehroutes: Path, case: Case, tours: Sequence[Tour]) -> list[BusRun]:
    """Read how each tour was driven."""
    runs = {
        f"{BUS_PREFIX}{tour.bus}": BusRun(
            tour, np.nan, np.full(len(tour.route), np.nan), np.full((len(tour.calls), 2), np.nan)
        )
        for tour in tours
    }
    for vehicle in elements(vehroutes, "vehicle"):
        if not is_bus(name := vehicle.attrib["id"]):
            continue
        run = replace(runs[name], depart_s=float(vehicle.attrib["depart"]))
        times = vehicle[0].get("exitTimes", "").split()
        run.exit_s[: len(times)] = times
        # A bus that meso teleports past a stop leaves no record of it.
        halts, left = vehicle.findall("stop[@busStop]"), ET.Element("additional")
        for number, call in enumerate(run.tour.calls):
            if halts and halts[0].attrib["busStop"] == _stop_id(case, call, left):
                halt = halts.pop(0)
                run.halts_s[number] = halt.get("started", -1), halt.get("ended", -1)
        stopped_s = _stopped_s(case, run)
        for times_s in (run.exit_s, run.halts_s):
            times_s[(times_s < 0) | (times_s > stopped_s)] = np.nan
        runs[name] = run
    return list(runs.values())


def _stopped_s(case: Case, run: BusRun) -> float:
    """When the bus first turned onto a road that was closed, or that the hazard had reached."""
    edge, closures = case.graph.turn_edge[run.tour.route], case.closures
    entered_s = np.append(run.depart_s, run.exit_s[:-1])
    is_late, windows = entered_s > case.hazard_reaches_s[edge], closures.windows
    place, window = windows.entering(edge, np.append(-1, edge[:-1]), case.graph.runs_on)
    from_s, until_s = windows.from_s[window], windows.until_s[window]
    is_barred = ((entered_s[place] > from_s) | (from_s == 0)) & (entered_s[place] < until_s)
    is_late[place[is_barred]] = True
    return float(entered_s[is_late].min(initial=np.inf))


def with_rides(
    tripinfo: Path, runs: Sequence[BusRun], driven: pd.DataFrame, trace: Trace
) -> tuple[pd.DataFrame, Trace]:
    """The cars' records with the riders' filled in. A rider leaves when the bus does."""
    keys = ("depart", "arrival", "waitingTime", "routeLength")
    rides = np.full((len(driven), len(keys)), np.nan)
    for person in elements(tripinfo, "personinfo"):
        rides[vehicle_of(person.attrib["id"])] = [person[0].attrib[key] for key in keys]
    rides[rides < 0] = np.nan
    table, enter_s, exit_s = driven.to_numpy(copy=True), trace.enter_s.copy(), trace.exit_s.copy()
    for run in runs:
        halts_s = {
            id(call): times_s for call, times_s in zip(run.tour.calls, run.halts_s, strict=True)
        }
        for boarding, arrival in rides_of(run.tour):
            riders = boarding.riders
            if np.isnan(halts_s[id(boarding)][1]):
                rides[riders, :2] = np.nan
            if np.isnan(halts_s[id(arrival)][0]):
                rides[riders, 1] = np.nan
            table[riders] = [[*ride, 1, np.nan] for ride in rides[riders]]
            enter_s[riders] = rides[riders, 0]
            for rider in riders[~np.isnan(enter_s[riders])]:
                own_s = np.append(run.exit_s[boarding.position : arrival.position], rides[rider, 1])
                exit_s[trace.trips.routes.positions(np.array([rider]))] = own_s
    return pd.DataFrame(table, columns=driven.columns), replace(
        trace, enter_s=enter_s, exit_s=exit_s
    )
