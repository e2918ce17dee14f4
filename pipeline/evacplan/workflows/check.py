"""A scenario described as it landed on its map, without planning."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from evacplan.build.case import lay_out
from evacplan.build.reliance import warn_of_reliance
from evacplan.decisions.feasibility import require_places
from evacplan.decisions.posted_officers import posted_sites
from evacplan.decisions.shelters.allocation import allocate_at_free_flow
from evacplan.decisions.shelters.reach import too_late
from evacplan.decisions.shelters.sizes import with_room_to_grow
from evacplan.errors import EvacuationError
from evacplan.evaluation import layers
from evacplan.evaluation.assumptions import assumptions
from evacplan.evaluation.tables import given_origins, given_shelters
from evacplan.model.case import Case
from evacplan.report.html import write_check
from evacplan.routing.time_dependent import quickest_routes
from evacplan.scenario.schema import Origin, Scenario
from evacplan.support.progress import recording_warnings
from evacplan.support.wording import counted
from evacplan.traffic.delays import free_flow

_STARTS_SHOWN = 3000
Rows = list[list[str]]


@dataclass(frozen=True)
class Description:
    """A scenario as it landed on its map, in words and tables. Each table has its header first."""

    summary: list[str]
    origins: Rows
    shelters: Rows
    shortfall: str | None
    """Why not everyone can be evacuated, if that is so."""
    no_road_out: int = 0


@dataclass(frozen=True)
class Inspection:
    """A scenario on its map, and what is wrong or doubtful there."""

    case: Case
    description: Description
    warnings: list[str]


def inspect(scenario: Scenario) -> Inspection:
    """Lay a scenario out, and see whether everyone could be evacuated."""
    shortfall: str | None
    with recording_warnings() as warnings:
        case, relied_on = lay_out(scenario, seed=1), []
        if case.cars:
            posted_sites(case.cars)
        try:
            is_sized = any(table.get("size_shelters") for table in scenario.method.values())
            roomy = with_room_to_grow(case) if is_sized else case
            require_places(roomy)
            shortfall, relied_on = too_late(roomy), _reliance(roomy.cars)
        except EvacuationError as error:
            shortfall = str(error)
    summary = [*assumptions(case), *relied_on]
    description = Description(summary, _origins(case), _shelters(case), shortfall, case.no_road_out)
    return Inspection(case, description, warnings)


def check(scenario: Scenario, map_file: Path) -> Description:
    """Describe a scenario, and draw where each of its points landed."""
    found = inspect(scenario)
    case, description = found.case, found.description
    count = len(case.demand)
    sample = np.arange(count) % -(-count // _STARTS_SHOWN) == 0
    drawn = {
        "roads": layers.road_layer(case, None),
        "origins": layers.place_layer(case, given_origins(case), case.origins),
        "shelters": layers.place_layer(case, given_shelters(case), case.shelter_junctions),
        "areas": layers.area_layer(case),
        "starts": layers.point_layer(
            case, case.demand.xy, sample, {"ready_s": case.demand.ready_s}
        ),
    }
    cautions = [*filter(None, [description.shortfall]), *found.warnings]
    tables = [description.origins, description.shelters]
    write_check(
        scenario.title, cautions, description.summary, tables, drawn, scenario.unit, map_file
    )
    return description


def _reliance(case: Case | None) -> list[str]:
    """There is no plan yet, so the quickest ways to the nearest shelters with room stand in."""
    if case is None or not case.graph.caveats.any():
        return []
    everyone, shelter = np.arange(len(case.demand)), allocate_at_free_flow(case)
    routes = quickest_routes(case, everyone, shelter, case.demand.ready_s, free_flow(case.graph))
    return warn_of_reliance(case.graph, routes, "The quickest ways out rely", case.scenario.unit)


def _origins(case: Case) -> Rows:
    scenario = case.scenario
    origins = [["Origin", f"{scenario.unit.title()}s", "Starts", "Nearest shelter, on empty roads"]]
    for number, (origin, at) in enumerate(zip(scenario.starts, case.origins, strict=True)):
        own, is_stop = case.demand.origin == number, number >= len(scenario.origins)
        starts = f"{'at a bus stop' if is_stop else 'on its road,'} {at.moved_m:,.0f} m away"
        if origin.is_area:
            zones = counted(len(set(case.demand.zone[own])), "zone")
            starts = f"on {counted(len(at.edges), 'section')}, {zones}"
        nearest = ""
        if own.any():
            time_s = case.free_time_s[own]
            usual = scenario.shelters[np.bincount(time_s.argmin(axis=1)).argmax()]
            nearest = f"{usual.name}, {time_s.min(axis=1).mean():,.0f} s"
        leaving = [f"{own.sum():,}" + " by bus" * is_stop]
        if isinstance(origin, Origin):
            carless = {"on foot": origin.walkers, "to a bus": origin.riders}
            leaving += [f"{count:,} {how}" for how, count in carless.items() if count]
        origins.append([origin.name, ", ".join(leaving), starts, nearest])
    return origins


def _shelters(case: Case) -> Rows:
    scenario = case.scenario
    shelters = [["Shelter", "Room", "Its road", f"{scenario.unit.title()}s that can reach it"]]
    reached = case.reachable[~case.demand.rides].sum(axis=0)
    for number, (shelter, at) in enumerate(
        zip(scenario.shelters, case.shelter_junctions, strict=True)
    ):
        vehicles, people = (
            case.shelters.capacity.vehicles[number],
            case.shelters.capacity.people[number],
        )
        limit = "exit" if np.isinf(vehicles) else counted(vehicles, scenario.unit)
        limit = counted(people, "person", "people") if vehicles and people < np.inf else limit
        if case.is_mixed and (beds := case.shelters.beds[number]) < np.inf:
            parking = case.shelters.parking[number]
            limit = counted(beds, "bed") + f", parking for {parking:,.0f}" * bool(parking < np.inf)
        limit += ", special needs" * shelter.special_needs + ", medical" * shelter.medical
        if rate := shelter.gate_vehicles_per_hour:
            limit += f", gate for {rate:,g} an hour"
        shelters.append([shelter.name, limit, f"{at.moved_m:,.0f} m away", f"{reached[number]:,}"])
    return shelters
