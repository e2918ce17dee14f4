"""Checks a run folder's beds, parking, seats and eligibility. It imports none of evacplan.

Who was in which vehicle, and when, comes from a replay in plain SUMO.
"""

import csv
import subprocess
import tomllib
import xml.etree.ElementTree as ET
from collections import Counter, defaultdict
from importlib.util import find_spec
from math import inf
from pathlib import Path

_PLACES = {"seat": "seats", "wheelchair": "wheelchair_places", "stretcher": "stretcher_places"}


def faults(run, scratch):
    scenario = tomllib.loads((run / "scenario.toml").read_text(encoding="utf-8"))
    with (run / "trips.csv").open(encoding="utf-8", newline="") as file:
        rows = [{key: x.lstrip("'") for key, x in row.items()} for row in csv.DictReader(file)]
    return [
        *_counts(scenario, rows),
        *_shelters(scenario, rows),
        *_seats(scenario, rows, run, scratch),
    ]


def _counts(scenario, rows):
    leaving = Counter((row["origin"], row["mode"]) for row in rows)
    wanted = Counter()
    for origin in scenario["origins"]:
        for mode, key in {"car": "vehicles", "walk": "walkers", "bus": "riders"}.items():
            wanted[origin["name"], mode] = origin[key]
    for point in scenario["collection_points"] + scenario["facilities"]:
        wanted[point["name"], "bus"] = point["people"]
    if leaving != +wanted:
        yield f"{leaving} leave, and not {+wanted}"


def _shelters(scenario, rows):
    kinds = {each["name"]: each["kind"] for each in scenario["facilities"]}
    for shelter in scenario["shelters"]:
        name = shelter["name"]
        own = [row for row in rows if row["shelter"] == name and row["arrive_s"]]
        if sum(int(row["people"]) for row in own) > shelter.get("capacity_people", inf):
            yield f"{name} has too few beds"
        if sum(row["mode"] == "car" for row in own) > shelter.get("capacity_vehicles", inf):
            yield f"{name} has too little parking"
        for row in own:
            kind = kinds.get(row["origin"])
            needs_care = kind == "care home" or row.get("vulnerable") == "True"
            if kind == "hospital":
                suits = shelter["medical"]
            elif shelter["medical"]:
                suits = needs_care and row["mode"] == "bus"
            else:
                suits = shelter["special_needs"] or not needs_care
            if not suits:
                yield f"{name} does not suit {row['id']}"


def _seats(scenario, rows, run, scratch):
    output = Path(scratch, "rides.xml")
    # Importing the package would point PROJ at SUMO's data, for all later tests.
    binary = Path(find_spec("sumo").origin).with_name("bin") / "sumo"
    command = [binary, "-c", "plan.sumocfg", f"--tripinfo-output={output}"]
    subprocess.run(command, cwd=run, check=True, capture_output=True)
    fleet = [bus for bus in scenario["buses"] for _ in range(bus["count"])]
    berths = {
        row["id"]: next((k for k in ("wheelchair", "stretcher") if row.get(k) == "True"), "seat")
        for row in rows
    }
    changes = defaultdict(list)
    for person in ET.parse(output).iter("personinfo"):
        for ride in person.iter("ride"):
            own = changes[int(ride.get("vehicle").removeprefix("bus")), berths[person.get("id")]]
            own += [(float(ride.get("depart")), 1), (float(ride.get("arrival")), -1)]
    if sum(map(len, changes.values())) != 2 * sum(row["mode"] == "bus" for row in rows):
        yield "not every rider rides"
    for (bus, berth), own in changes.items():
        on_board = 0
        for _, change in sorted(own):
            if (on_board := on_board + change) > fleet[bus][_PLACES[berth]]:
                yield f"bus {bus} has too few places of the kind {berth}"
                break
