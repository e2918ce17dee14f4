"""Checks a run folder of `zonal` in plain SUMO, with none of the package's own knowledge of it."""

import csv
import xml.etree.ElementTree as ET
from contextlib import closing
from itertools import combinations

import shapely
import traci

from evacplan.support.binaries import program, run_program

LEAST_AMBER_S, LEAST_ALL_RED_S = 3, 1


def rows(path):
    if not path.exists():
        return []
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def order_faults(folder, scratch):
    """Each driver who follows leaves no sooner than told, joins the route and keeps to it."""
    run_program("sumo", ["-c", "plan.sumocfg", f"--vehroute-output={scratch}/driven.xml"], folder)
    cars = {car.get("id"): car for car in ET.parse(scratch / "driven.xml").iter("vehicle")}
    orders = {row["zone"]: row for row in rows(folder / "orders.csv")}
    every = [*orders.values(), *rows(folder / "other_orders.csv")]
    faults = []
    for trip in rows(folder / "trips.csv"):
        if trip.get("ignores_plan") == "True":
            continue
        name, zone, car = trip["id"], trip["zone"], cars[trip["id"]]
        driven = list(car.iter("route"))[-1].get("edges").split()
        if float(car.get("depart")) < float(orders[zone]["phase_s"]):
            faults.append(f"{name} leaves early")
        told = [
            o["roads"].split()
            for o in every
            if (o["zone"], o["shelter"]) == (zone, trip["shelter"])
        ]
        if not any(_keeps_to(driven, roads) for roads in told):
            faults.append(f"{name} is off its route")
    return faults


def _keeps_to(driven, roads):
    joined = next((k for k, edge in enumerate(driven) if edge in roads), None)
    return joined is not None and driven[joined:] == roads[roads.index(driven[joined]) :]


def signal_faults(folder, max_wait_s):
    """Watches every light of controls.csv, second by second, from when it is to be ready."""
    sites = {r["site"]: float(r["from_s"]) for r in rows(folder / "controls.csv") if r["site"]}
    command = [
        program("sumo"),
        "-c",
        str(folder / "plan.sumocfg"),
        "--no-step-log",
        "--no-warnings",
    ]
    traci.start(command, label=str(folder), doSwitch=False)
    with closing(traci.getConnection(str(folder))) as sumo:
        lights, faults = [_Light(sumo, site, from_s) for site, from_s in sites.items()], set()
        while sumo.simulation.getMinExpectedNumber():
            sumo.simulationStep()
            for light in lights:
                faults.update(light.faults(sumo.simulation.getTime(), max_wait_s))
    return sorted(faults)


class _Light:
    def __init__(self, sumo, site, from_s):
        self.sumo, self.site, self.from_s = sumo, site, max(from_s, 1)
        links = sumo.trafficlight.getControlledLinks(site)
        self.links = [(index, *link) for index, own in enumerate(links) for link in own]
        # Two streams conflict if they come from different roads, and cross or end on one lane.
        self.foes = {
            pair
            for (i, a, onto_a, via_a), (k, b, onto_b, via_b) in combinations(self.links, 2)
            if a.rpartition("_")[0] != b.rpartition("_")[0]
            and (onto_a == onto_b or self._path(via_a, onto_a).crosses(self._path(via_b, onto_b)))
            for pair in ((i, k), (k, i))
        }
        self.green_s, self.moving_s, self.before = {}, {}, ""
        self.waiting_s = dict.fromkeys(self.links, 0)

    def _path(self, via, onto):
        lane = self.sumo.lane
        return shapely.LineString(
            [*(lane.getShape(via) if via else ()), *lane.getShape(onto)[:1] * 2]
        )

    def faults(self, now_s, max_wait_s):
        state = self.sumo.trafficlight.getRedYellowGreenState(self.site)
        is_ready = now_s > self.from_s
        if (self.sumo.trafficlight.getProgram(self.site) == "evacuation") != is_ready:
            yield f"{self.site} does not begin on time"
        for index, colour in enumerate(state):
            turns_red = is_ready and colour == "r" != self.before[index]
            if turns_red and now_s - self.green_s.get(index, -9) <= LEAST_AMBER_S:
                yield f"{self.site} has too little amber"
            if colour != "r":
                self.moving_s[index] = now_s
            if colour not in "ry":
                self.green_s[index] = now_s
        for one, other in self.foes if is_ready else ():
            if state[one] in "Gg" and now_s - self.moving_s.get(other, -9) <= LEAST_ALL_RED_S:
                yield f"{self.site} lets conflicting streams go"
        for link in self.links:
            waits = is_ready and state[link[0]] in "ry" and self._stands_at_the_line(link[1])
            self.waiting_s[link] = self.waiting_s[link] + 1 if waits else 0
            if self.waiting_s[link] > max_wait_s:
                yield f"{self.site} keeps {link[1]} waiting"
        self.before = state

    def _stands_at_the_line(self, lane):
        if not self.sumo.lane.getLastStepHaltingNumber(lane):
            return False
        first = self.sumo.lane.getLastStepVehicleIDs(lane)[-1]
        return self.sumo.lane.getLength(lane) - self.sumo.vehicle.getLanePosition(first) < 8
