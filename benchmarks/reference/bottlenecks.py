"""Roads with one bottleneck each, and the flow that an engine gets through it."""

from pathlib import Path

import numpy as np

import evacplan
from evacplan.decisions.feasibility import prepare
from evacplan.decisions.unplanned import without_a_plan
from evacplan.traffic.calibration import QueueModel
from reference.town_builder import Town, place

ENGINES = ("micro", "meso", "queue")
OBSERVED_FLOW = 1275
"""Vehicles an hour and lane on US 101, leaving the Kincade Fire (Rohaert et al. 2023)."""
FROM_S, UNTIL_S = 300, 1500
"""The flow is counted between these times, while a queue stands before the bottleneck."""
_STREET = {"oneway": "yes", "maxspeed": "50"}
_MOTORWAY = {"highway": "motorway", "oneway": "yes", "maxspeed": "105"}


def _queue(x, y, flow):
    """An origin with enough cars to keep up this flow an hour until the count ends."""
    return place("Queue", x, y, vehicles=round(flow * UNTIL_S / 3600))


def _narrowing(town, lanes, tags):
    town.road((0, 0), (1500, 0), lanes=str(lanes + 1), **tags)
    town.road((1500, 0), (2000, 0), lanes=str(lanes), **tags)
    return [_queue(0, 0, 1900 * lanes)]


def _street(town):
    town.road((0, 0), (2000, 0), **_STREET)
    return [_queue(0, 0, 2200)]


def _signal(town):
    town.road((0, 0), (1500, 0), (2000, 0), **_STREET)
    town.road((1500, -500), (1500, 0), (1500, 500), **_STREET)
    town.signals = {(1500, 0)}
    return [_queue(0, 0, 1100)]


def _entry(town, flow, seed):
    """Those on the main road come at random, as gaps of one size would all fit a car or none."""
    town.road((1000, 0), (1500, 0), (2000, 0), highway="primary", lanes="1", **_STREET)
    town.road((1500, -500), (1500, 0), **_STREET)
    count = round(flow * UNTIL_S / 3600)
    times_s = np.sort(np.random.default_rng(seed).uniform(0, UNTIL_S, count)).round(1)
    curve = {
        "curve": "table",
        "points": [[t, k / count] for k, t in enumerate(times_s.tolist(), 1)],
    }
    return [_queue(1500, -500, 1000), place("Main", 1000, 0, vehicles=count, departures=curve)]


ROADS = {
    "freeway": (2, lambda town, _: _narrowing(town, 2, _MOTORWAY)),
    "street": (1, lambda town, _: _street(town)),
    "narrowing": (1, lambda town, _: _narrowing(town, 1, _STREET)),
    "signal": (1, lambda town, _: _signal(town)),
    "quiet-entry": (1, lambda town, seed: _entry(town, 300, seed)),
    "busy-entry": (1, lambda town, seed: _entry(town, 600, seed)),
}
"""For each, the lanes of the bottleneck, and what lays the roads and gives the origins."""


def arrivals_s(path: Path, engine: str, seed: int = 1) -> dict[str, np.ndarray]:
    """By origin, when each car of a scenario arrives with no plan, in the order of being ready."""
    overrides = {} if engine == "queue" else {"simulation.engine": engine}
    scenario = evacplan.load_scenario(path, overrides=overrides)
    if engine == "queue":
        case = prepare(scenario, seed)
        trace = QueueModel.of(case).forecast(without_a_plan(case)).trace.evacuees
        origin = np.array([each.name for each in scenario.origins])[case.demand.origin]
        arrive_s = trace.arrive_s
    else:
        trips = evacplan.run(scenario, "nearest", seed=seed).trips
        origin, arrive_s = trips["origin"].to_numpy(), trips["arrive_s"].to_numpy(float)
    return {each.name: arrive_s[origin == each.name] for each in scenario.origins}


def lane_flow(folder: Path, road: str, engine: str, seed: int = 1, **drivers) -> float:
    """The vehicles an hour that one lane of the bottleneck carries."""
    (lanes, lay), town = ROADS[road], Town()
    network = {"osm": "town.osm", "signals": "static"}
    origins, exits = lay(town, seed), [place("Exit", 2000, 0)]
    path = town.scenario(folder, origins, exits, network=network, drivers=drivers)
    arrive_s = arrivals_s(path, engine, seed)["Queue"]
    if arrive_s.max() < UNTIL_S:
        raise ValueError(f"The queue of {road} ran out before the count ended.")
    passed = np.count_nonzero((arrive_s >= FROM_S) & (arrive_s < UNTIL_S))
    return 3600 * passed / (UNTIL_S - FROM_S) / lanes
