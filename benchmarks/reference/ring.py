"""Cars that circle a ring road, so that their density is known and their speed can be measured."""

import math
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

import evacplan
from evacplan.decisions.feasibility import prepare
from evacplan.model.plan import Trips
from evacplan.sumo import trials
from evacplan.sumo.plan_files import DEPARTURE, model_options
from evacplan.sumo.trials import Simulator, Trial
from evacplan.support.arrays import Ragged
from evacplan.support.context import TimeBudget
from evacplan.traffic.calibration import QueueModel
from reference.town_builder import Town, corners, place

LENGTH_M = 1000
_FROM_S, _UNTIL_S = 300, 900
_CORNERS, _LAPS = 72, 40


class Traffic(NamedTuple):
    """Of one lane."""

    per_km: float
    kmh: float
    per_hour: float


def _ring(folder: Path, cars: int, limit_kmh: int, drivers: dict[str, object]) -> Path:
    """One lane, with four side roads that nobody takes until the count is over."""
    town, radius_m = Town(), LENGTH_M / (2 * math.pi)
    angles = np.linspace(0, 2 * math.pi, _CORNERS, endpoint=False)
    points = [(round(radius_m * math.cos(a), 2), round(radius_m * math.sin(a), 2)) for a in angles]
    tags = {"highway": "primary", "oneway": "yes", "lanes": "1", "maxspeed": str(limit_kmh)}
    for first in range(0, _CORNERS, _CORNERS // 4):
        town.road(*[*points, points[0]][first : first + _CORNERS // 4 + 1], **tags)
        town.road(points[first], tuple(3 * x for x in points[first]), oneway="yes")
    area = corners(*(k * (radius_m + 2) for k in (-1, -1, 1, 1)))
    origins = [{"name": "Ring", "polygon": area, "vehicles": cars}]
    return town.scenario(folder, origins, [place("Exit", 3 * radius_m, 0)], drivers=drivers)


def on_ring(folder: Path, cars: int, limit_kmh: int, engine: str, **drivers) -> Traffic:
    """The traffic once it has settled."""
    case = prepare(evacplan.load_scenario(_ring(folder, cars, limit_kmh, drivers)), 1)
    graph = case.graph
    on_it = np.flatnonzero(graph.rank < graph.rank.max())
    turns = np.flatnonzero(np.isin(graph.turn_edge, on_it) & np.isin(graph.turn_onto, on_it))
    onward = dict(
        zip(graph.turn_edge[turns].tolist(), graph.turn_onto[turns].tolist(), strict=True)
    )
    firsts, start_m = case.sources.values[case.sources.start[case.demand.source]], np.zeros(cars)
    for edge in np.unique(firsts):
        own = firsts == edge
        start_m[own] = np.linspace(0, graph.length_m[edge] - 1, own.sum() + 1)[1:]
    case, routes = replace(case, demand=replace(case.demand, start_m=start_m)), []
    for edge in firsts.tolist():
        routes.append([edge])
        for _ in range(_LAPS * len(on_it)):
            routes[-1].append(onward[routes[-1][-1]])
    everyone = np.arange(cars)
    trips = Trips(everyone, 0 * everyone, np.zeros(cars), graph.routes_along(Ragged.of(routes)))
    if engine == "queue":
        trace = QueueModel.of(case).forecast(trips).trace
    else:
        # Evenly spaced and standing, all fit at once. A moving ring would leave no gap to join.
        # Meso puts no car onto a road that it takes for jammed, unless it is told not to look.
        unchecked = {"insertion-checks": "none"} if engine == "meso" else {}
        with (
            patch.dict(DEPARTURE, departSpeed="0"),
            patch.object(trials, "model_options", lambda *own: model_options(*own) | unchecked),
        ):
            trace = Simulator(case).run([Trial(trips, engine, 1, _UNTIL_S)], TimeBudget())[0].trace
    if not (trace.enter_s < _FROM_S).all():
        raise ValueError(f"In {engine}, not all of {cars} cars got onto the ring in time.")
    passed = np.count_nonzero((trace.exit_s >= _FROM_S) & (trace.exit_s < _UNTIL_S))
    per_hour, per_km = 3600 * passed / len(on_it) / (_UNTIL_S - _FROM_S), 1000 * cars / LENGTH_M
    return Traffic(per_km, per_hour / per_km, per_hour)
