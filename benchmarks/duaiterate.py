"""The peer: SUMO's own duaIterate.py, on the vehicles and shelters of a run folder."""

import gzip
import re
import shutil
import sys
import time
import xml.etree.ElementTree as ET
from pathlib import Path

import pandas as pd
import sumolib

import evacplan
from evacplan.decisions.feasibility import prepare
from evacplan.decisions.shelters.allocation import allocate_at_free_flow
from evacplan.sumo.plan_files import DEPARTURE, NET_FILE, sumo_id
from evacplan.support.binaries import program, sumo_home
from harness import judge, timed

ITERATIONS = 20
_AVERAGES = ["--method-of-successive-average", "--weight-memory", "--aggregation=300"]
OPTIONS = {
    "gawron": [],
    "gawron-averaged": _AVERAGES,
    "logit-0.02": ["--logit", "--logittheta=0.02", "--logitbeta=50", *_AVERAGES],
    "logit-0.1": ["--logit", "--logittheta=0.1", "--logitbeta=10", *_AVERAGES],
}
"""The settings that are tried. The first is its default."""


def write_trips(run: Path, folder: Path) -> None:
    """Junction to junction, to the shelters of `fixed`: duaIterate chooses routes only."""
    case = prepare(evacplan.load_scenario(run / "scenario.toml"), seed=1)
    net, names = sumolib.net.readNet(str(run / NET_FILE)), case.graph.edge_id
    origins = [net.getEdge(names[at.edges[0]]).getFromNode().getID() for at in case.origins]
    shelters = [
        net.getEdge(names[at.edges[0]]).getToNode().getID() for at in case.shelter_junctions
    ]
    root = ET.Element("routes")
    for vehicle, shelter in enumerate(allocate_at_free_flow(case)):
        trip = ET.SubElement(root, "trip", DEPARTURE, id=sumo_id(vehicle))
        trip.set("depart", f"{case.demand.ready_s[vehicle]:.2f}")
        trip.set("fromJunction", origins[case.demand.origin[vehicle]])
        trip.set("toJunction", shelters[shelter])
    ET.ElementTree(root).write(folder / "trips.xml")
    (folder / "net.xml").write_bytes(gzip.decompress((run / NET_FILE).read_bytes()))


def iterate(
    run: Path, folder: Path, engine: str, options: str
) -> tuple[dict[str, float], pd.DataFrame]:
    """The cost of all iterations with the best one's plan judged in micro, and each one's trial."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    write_trips(run, folder)
    command = [sys.executable, str(sumo_home() / "tools" / "assign" / "duaIterate.py")]
    command += ["-n", "net.xml", "-t", "trips.xml", "-l", str(ITERATIONS), *OPTIONS[options]]
    command += ["--path", str(Path(program("sumo")).parent), "--disable-summary"]
    command += ["--mesosim", "--meso-junctioncontrol", "--meso-multiqueue"] * (engine == "meso")
    command += ["duarouter--junction-taz", "sumo--junction-taz"]
    started_s = time.time()
    cost = timed(command, folder / "output.log")

    steps = []
    for step in range(ITERATIONS):
        path = next((folder / f"{step:03}").glob("tripinfo_*"))
        arrivals = [float(trip.arrival) for trip in sumolib.xml.parse(str(path), "tripinfo")]
        steps.append({"wall_s": path.stat().st_mtime - started_s, "clearance_s": max(arrivals)})
    table = pd.DataFrame(steps)
    best = int(table["clearance_s"].idxmin())
    routes = gzip.decompress((folder / f"{best:03}" / f"trips_{best:03}.rou.xml.gz").read_bytes())
    (folder / "best.rou.xml").write_bytes(re.sub(rb' (from|to)Taz="[^"]*"', b"", routes))
    return cost | judge(run, routes=folder / "best.rou.xml") | {"best_iteration": best + 1}, table
