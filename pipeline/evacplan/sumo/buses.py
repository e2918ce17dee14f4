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
from evacplan.scenario.transit import Bus
from evacplan.sumo.outputs import elements
from evacplan.sumo.pedestrians import Footsteps, jump
from evacplan.sumo.plan_files import BUS_PREFIX, is_bus, sumo_id, tau_of, vehicle_of, write_xml
from evacplan.support.arrays import Floats, Ints
from evacplan.support.palette import colour_of
from evacplan.traffic.bus_times import boarded_s, boarding_s, turns_s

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


def write_buses(
    case: Case, trips: Trips, tours: Sequence[Tour], footsteps: Footsteps | None, folder: Path
) -> dict[str, str]:
    """Write the buses, riders and stops. Returns the file that each option of SUMO must add."""
    assert case.transit
    writer = _Writer(case, trips, footsteps)
    for tour in tours:
        writer.add(tour, case.transit.fleet[tour.bus])
    root = ET.Element("routes")
    root.extend(writer.types.values())
    root.extend(sorted(writer.leaving, key=lambda element: float(element.attrib["depart"])))
    write_xml(root, folder / BUS_FILE)
    write_xml(writer.stops, folder / _STOPS_FILE)
    return {"route-files": BUS_FILE, "additional-files": _STOPS_FILE}


class _Writer:
    """Collects the elements of the tours and their riders."""

    def __init__(self, case: Case, trips: Trips, footsteps: Footsteps | None) -> None:
        self._case, self._trips, self._footsteps = case, trips, footsteps
        self.types: dict[str, ET.Element] = {}
        self.leaving: list[ET.Element] = []
        self.stops = ET.Element("additional")

    def add(self, tour: Tour, bus: Bus) -> None:
        case, name = self._case, f"{BUS_PREFIX}{tour.bus}"
        kind = {"id": name, "vClass": "bus", "personCapacity": str(sum(bus.places))}
        # A bus that is teleported out of a jam may pass a stop, and leave its riders there.
        kind |= {"color": _BUS_COLOUR, "boardingDuration": f"{bus.boarding_s:g}"}
        kind["timeToTeleport"] = "-1"
        if (pace := case.scenario.drivers.speed_factor) != 1:
            kind["speedFactor"] = f"{pace:g}"
        if (tau_s := tau_of(case.driving, case.engine)) != 1:
            kind["tau"] = f"{tau_s:g}"
        self.types[name] = ET.Element("vType", kind)
        start = {"depart": f"{depart_s(case, tour):.2f}", "departPos": "0", "departLane": "best"}
        self.leaving.append(vehicle := ET.Element("vehicle", {"id": name, "type": name} | start))
        edges = case.graph.edge_id[case.graph.turn_edge[tour.route]]
        ET.SubElement(vehicle, "route", edges=" ".join(edges))
        for call in tour.calls:
            ET.SubElement(vehicle, "stop", self._halt(bus, call))
        for boarding, arrival in rides_of(tour):
            ride = {"from": edges[boarding.position], "lines": name}
            ride["busStop"] = _stop_id(case, arrival, self.stops)
            out_s = dict(
                zip(arrival.riders, turns_s(boarding_s(case, bus, arrival.riders)), strict=True)
            )
            for rider, each_s in zip(
                boarding.riders, boarding_s(case, bus, boarding.riders), strict=True
            ):
                person = self._rider(rider, each_s / bus.boarding_s, boarding)
                ET.SubElement(person, "ride", ride)
                if case.engine == "meso":
                    ET.SubElement(
                        person, "stop", busStop=ride["busStop"], duration=f"{out_s[rider]:.0f}"
                    )

    def _halt(self, bus: Bus, call: Call) -> dict[str, str]:
        """In meso nobody takes time to get in or out, and no bus waits. So its times are stated."""
        case, awaited = self._case, " ".join(map(sumo_id, call.riders))
        halt = {"busStop": _stop_id(case, call, self.stops), "duration": "1", "parking": "true"}
        if case.engine == "meso":
            each_s = boarding_s(case, bus, call.riders)
            halt["duration"] = f"{np.ceil(each_s.sum()):.0f}"
            if call.shelter is None:
                halt["until"] = (
                    f"{np.ceil(boarded_s(0, self._surely_there_s(call.riders), each_s)):.0f}"
                )
        elif call.shelter is None:
            halt |= {"triggered": "person", "expected": awaited}
        # Without the permit, those meant for a later trip would take their seats.
        return halt | ({"permitted": awaited} if call.shelter is None else {})

    def _surely_there_s(self, riders: Ints) -> Floats:
        ready_s = self._case.demand.ready_s[riders] + 1
        if self._footsteps:
            walks = self._case.demand.walk[riders] >= 0
            ready_s[walks] = [self._footsteps.at_stop_by_s(rider) for rider in riders[walks]]
        return ready_s

    def _rider(self, rider: int, factor: float, call: Call) -> ET.Element:
        """A person who is at the stop of a call, and boards `factor` times as slowly as usual."""
        demand, footsteps = self._case.demand, self._footsteps
        person = ET.Element(
            "person", id=sumo_id(rider), color=colour_of(self._trips.shelter[rider])
        )
        self.leaving.append(person)
        if factor != 1 or footsteps:
            person.set("type", name := f"rider.{factor:g}")
            own = footsteps.attributes if footsteps else {"vClass": "pedestrian"}
            self.types[name] = ET.Element("vType", own, id=name, boardingFactor=f"{factor:g}")
        if footsteps and demand.walk[rider] >= 0:
            footsteps.add_walk(person, int(demand.walk[rider]))
            stop = {"busStop": _stop_id(self._case, call, self.stops)}
            jump(person, stop, footsteps.to_stop_s(rider))
        else:
            person.set("depart", f"{demand.ready_s[rider]:.2f}")
            person.set("departPos", f"{max(demand.start_m[rider] - STOP_M / 2, 0):.1f}")
        return person


def depart_s(case: Case, tour: Tour) -> float:
    """A bus waits at the depot while its street is closed, if that opens again."""
    assert case.transit
    first, ready_s = case.graph.turn_edge[tour.route[:1]], case.transit.fleet[tour.bus].ready_s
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
        runs[name] = until_stopped(case, run)
    return list(runs.values())


def until_stopped(case: Case, run: BusRun) -> BusRun:
    """The run without what came after a closed road or the hazard stopped the bus."""
    stopped_s = _stopped_s(case, run)
    exit_s, halts_s = (
        np.where((times_s < 0) | (times_s > stopped_s), np.nan, times_s)
        for times_s in (run.exit_s, run.halts_s)
    )
    return replace(run, exit_s=exit_s, halts_s=halts_s)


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


def read_rides(tripinfo: Path, evacuees: int) -> Floats:
    """For each rider: when they got in and were out, their wait, and the length of the ride."""
    keys = ("depart", "arrival", "waitingTime", "routeLength")
    rides = np.full((evacuees, len(keys)), np.nan)
    for person in elements(tripinfo, "personinfo"):
        if (ride := person.find("ride")) is not None:
            own = ride.attrib | {"arrival": person[-1].get("arrival", "-1")}
            rides[vehicle_of(person.attrib["id"])] = [own.get(key, -1) for key in keys]
    return np.where(rides < 0, np.nan, rides)


def with_rides(
    rides: Floats, runs: Sequence[BusRun], driven: pd.DataFrame, trace: Trace
) -> tuple[pd.DataFrame, Trace]:
    """The cars' records with the riders' filled in. A rider leaves when the bus does."""
    rides = rides.copy()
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
