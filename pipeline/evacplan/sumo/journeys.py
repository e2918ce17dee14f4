"""Trips as the marshal's journeys, and what it made of them."""

import math
import pickle
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from evacplan.model.case import Case
from evacplan.model.plan import Trips, Unmanaged, capacity_left
from evacplan.model.trace import Trace
from evacplan.routing.habits import aversions
from evacplan.routing.road_plan import road_plan
from evacplan.scenario.schema import Engine
from evacplan.sumo.briefing import Briefing, Journey
from evacplan.sumo.plan_files import sumo_id
from evacplan.support.arrays import Bools, Ragged

_BRIEFING_FILE, _REPORT_FILE = "briefing.pickle", "journeys.pickle"
Journeys = Mapping[str, Journey]
"""By SUMO's names for their vehicles."""


def at_risk(case: Case, trips: Trips, unmanaged: Unmanaged | None = None) -> Bools:
    """The drivers whose route has a road that closes at some time.

    A deadline alone counts only beside the `unmanaged`. SUMO would change their routes unseen.
    """
    if not (case.diverts or unmanaged):
        return np.zeros(len(trips), bool)
    closes = np.isfinite(case.closures.closes_s)[case.graph.turn_edge]
    return (trips.routes.sums(closes) > 0) & ~case.rides_bus(trips.vehicle)


def journeys_of(case: Case, trips: Trips, unmanaged: Unmanaged | None = None) -> dict[str, Journey]:
    """The journeys that may change on the way, by SUMO's names for their vehicles."""
    demand, journeys, may_change = case.demand, {}, at_risk(case, trips, unmanaged)
    factors = {}
    if unmanaged:
        factors = dict(zip(unmanaged.vehicles.tolist(), aversions(case, unmanaged), strict=True))
        rows = np.flatnonzero(np.isin(trips.vehicle, unmanaged.vehicles))
        may_fill = ~case.shelters.capacity.is_unlimited[trips.shelter[rows]]
        may_change[rows] |= may_fill | demand.navigates[trips.vehicle[rows]]
    for row in np.flatnonzero(may_change).tolist():
        vehicle, route = int(trips.vehicle[row]), case.graph.turn_edge[trips.routes.row(row)]
        start = round(float(trips.depart_s[row]), 2), round(float(case.start_m[vehicle]), 1)
        journey = Journey(sumo_id(vehicle), route.tolist(), *start, firsts=(int(route[0]),))
        if vehicle >= 0:
            journey.firsts = tuple(case.sources.row(demand.source[vehicle]).tolist())
            journey.shelter, journey.size = int(trips.shelter[row]), int(demand.size[vehicle])
            journey.may_use = tuple(np.flatnonzero(case.admitted[vehicle]).tolist())
        if vehicle in factors:
            own = enumerate(factors[vehicle].tolist())
            journey.aversion = {k: factor for k, factor in own if math.isfinite(factor)}
            journey.navigates, journey.has_place = bool(demand.navigates[vehicle]), False
        journeys[journey.name] = journey
    return journeys


def as_driven(case: Case, trips: Trips, journeys: Journeys) -> Trips:
    """The trips with their journeys' shelters and routes, and the times as they were planned."""
    if not (own := _by_row(trips, journeys)):
        return trips
    rows, shelter = np.array(list(own)), trips.shelter.copy()
    shelter[rows] = [journey.shelter for journey in own.values()]
    routes = case.graph.routes_along(Ragged.of(journey.route for journey in own.values()))
    return replace(trips, shelter=shelter, routes=trips.routes.replacing(rows, routes))


def with_stops(trace: Trace, journeys: Journeys) -> Trace:
    """The trace, told who was cut off."""
    if not (own := _by_row(trace.trips, journeys)):
        return trace
    stopped_s = np.full(len(trace.trips), np.nan)
    stopped_s[list(own)] = [journey.stopped_s for journey in own.values()]
    return replace(trace, stopped_s=stopped_s)


def turned_away(trips: Trips, journeys: Journeys) -> Bools:
    """Those who found no shelter with room."""
    rows = [row for row, journey in _by_row(trips, journeys).items() if journey.is_turned_away]
    return np.isin(np.arange(len(trips)), rows)


def brief(
    case: Case,
    trips: Trips,
    journeys: Journeys,
    engine: Engine,
    folder: Path,
    buses: Sequence[Journey] = (),
    *,
    unmanaged: Unmanaged | None = None,
    may_restart: bool = True,
) -> dict[str, str]:
    """Write the marshal's briefing, and return what the driver's job says of it."""
    trips = as_driven(case, trips, journeys)
    is_bound = trips.vehicle >= 0
    for row, journey in _by_row(trips, journeys).items():
        is_bound[row] &= np.isnan(journey.stopped_s)
    cars = [journey for journey in journeys.values() if np.isnan(journey.stopped_s)]
    briefing = Briefing(
        road_plan(case),
        capacity_left(case, trips, is_bound, unmanaged),
        cars,
        list(buses),
        engine == "meso",
        may_restart,
    )
    (folder / _BRIEFING_FILE).write_bytes(pickle.dumps(briefing))
    source = str(Path(__file__).parents[2])
    return {"briefing": _BRIEFING_FILE, "report": _REPORT_FILE, "source": source, "engine": engine}


def read_report(
    folder: Path, name: str = _REPORT_FILE
) -> tuple[dict[str, Journey], dict[str, float]]:
    """The journeys as the marshal left them, and the pace that SUMO drew for each vehicle."""
    journeys, paces = pickle.loads((folder / name).read_bytes())
    return {journey.name: journey for journey in journeys}, paces


def _by_row(trips: Trips, journeys: Journeys) -> dict[int, Journey]:
    names = map(sumo_id, trips.vehicle.tolist() if journeys else [])
    return {row: journeys[name] for row, name in enumerate(names) if name in journeys}
