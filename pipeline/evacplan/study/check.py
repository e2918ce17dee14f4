"""A scenario described as it landed on its map, without planning."""

from dataclasses import dataclass

import numpy as np

from evacplan.network.case import Case

Rows = list[list[str]]


@dataclass(frozen=True)
class Description:
    """Each table begins with its header."""

    summary: list[str]
    origins: Rows
    shelters: Rows


def describe(case: Case) -> Description:
    scenario, graph = case.scenario, case.graph
    room = case.capacity.sum()
    summary = [
        f"Map: {case.network.provenance['file']}, with {graph.edges:,} one-way road sections "
        f"({graph.length_m.sum() / 1000:,.0f} km) for cars.",
        f"Demand: {len(case.evacuees):,} vehicles, ready within "
        f"{scenario.departures.duration_s:,g} s ({scenario.departures.curve}).",
        f"Room: {'unlimited' if np.isinf(room) else f'{room:,.0f} vehicles'}; "
        f"{case.max_open} of {len(case.shelters)} shelters may open.",
    ]
    origins = [["Origin", "Vehicles", "Starts", "Nearest shelter, on empty roads"]]
    for number, (origin, at) in enumerate(zip(scenario.origins, case.origins, strict=True)):
        own = case.evacuees.origin == number
        starts = f"at a junction {at.moved_m:,.0f} m away"
        if origin.radius_m:
            starts = f"on {len(at.edges):,} sections, {len(set(case.evacuees.zone[own]))} zones"
        nearest = ""
        if own.any():
            time_s = case.free_time_s[own]
            usual = scenario.shelters[np.bincount(time_s.argmin(axis=1)).argmax()]
            nearest = f"{usual.name}, {time_s.min(axis=1).mean():,.0f} s"
        origins.append([origin.name, f"{origin.vehicles:,}", starts, nearest])
    shelters = [["Shelter", "Room (vehicles)", "Junction", "Vehicles that can reach it"]]
    reached = np.isfinite(case.free_time_s).sum(axis=0)
    for number, (shelter, at) in enumerate(zip(scenario.shelters, case.shelters, strict=True)):
        limit = "exit" if np.isinf(case.capacity[number]) else f"{case.capacity[number]:,.0f}"
        shelters.append([shelter.name, limit, f"{at.moved_m:,.0f} m away", f"{reached[number]:,}"])
    return Description(summary, origins, shelters)
