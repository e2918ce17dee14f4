"""Shelter allocation for the vehicles of a case."""

import numpy as np

from evacplan.arrays import Bools, Floats, Ints, Ragged
from evacplan.assignment.allocation import Problem
from evacplan.errors import EvacuationError
from evacplan.network.case import Case


def allocate_wave(
    case: Case, vehicles: Ints, time_s: Floats, placed: Ints, max_open: int | None = None
) -> Ints:
    """A shelter for each of `vehicles`, given its times to them, by one p-median over zones.

    `placed` holds the shelters of those who left before, and -1 for the others. Their places
    are gone (eq. 8) and their shelters stay open. Those who leave later enter the model at no
    cost, so that this wave cannot use up the room or the openings that they need.
    """
    taken = np.bincount(placed[placed >= 0], minlength=len(case.shelters))
    later = placed < 0
    later[vehicles] = False
    later_s, later_demand = by_reach(case, np.flatnonzero(later))

    _, zone, demand = np.unique(
        case.evacuees.zone[vehicles], return_inverse=True, return_counts=True
    )
    members = Ragged.grouping(zone, len(demand))
    zone_s = np.add.reduceat(time_s[members.values], members.start[:-1]) / demand[:, None]
    times, demands = np.vstack([zone_s, later_s]), np.concatenate([demand, later_demand])
    flows = (
        Problem(times, demands, case.capacity - taken, max_open or case.max_open, taken > 0)
        .solve()
        .flows
    )

    shelter = np.empty(len(vehicles), np.int64)
    for number in range(members.size):
        shelter[members.row(number)] = interleave(flows[number].astype(np.int64))
    return shelter


def allocate_at_free_flow(case: Case) -> Ints:
    """One allocation of the whole demand. Each zone keeps the same shares at all times."""
    everyone = np.arange(len(case.evacuees))
    return allocate_wave(case, everyone, case.free_time_s, np.full(len(everyone), -1))


def open_at_free_flow(case: Case) -> Bools:
    """All the shelters or, if not all may open, those that are best on empty roads."""
    numbers = np.arange(len(case.shelters))
    return np.isin(
        numbers, allocate_at_free_flow(case) if case.max_open < len(numbers) else numbers
    )


def interleave(counts: Ints) -> Ints:
    """Each number `k` repeated `counts[k]` times, mixed so that any stretch has the same shares."""
    number = np.repeat(np.arange(len(counts)), counts)
    rank = np.arange(len(number)) - (np.cumsum(counts) - counts)[number]
    return number[np.argsort((rank + 0.5) / counts[number], kind="stable")]


def by_reach(case: Case, vehicles: Ints) -> tuple[Floats, Ints]:
    """Group vehicles by the shelters that they can reach: times of 0 or infinity, and counts."""
    reach, counts = np.unique(np.isfinite(case.free_time_s[vehicles]), axis=0, return_counts=True)
    return np.where(reach, 0.0, np.inf), counts


def require_room(case: Case) -> None:
    """Raise `EvacuationError` unless everyone can have a place in a shelter that they reach."""
    times, demand = by_reach(case, np.arange(len(case.evacuees)))
    closed = np.zeros(len(case.shelters), bool)
    try:
        Problem(times, demand, case.capacity, case.max_open, closed).solve()
    except EvacuationError as error:
        remedy = "Add shelters or capacity"
        if case.max_open < len(case.shelters):
            remedy += ", or raise allocation.max_open_shelters"
        limited = np.unique(case.evacuees.origin[np.isinf(case.free_time_s).any(axis=1)])
        if names := ", ".join(f'"{case.scenario.origins[k].name}"' for k in limited[:5]):
            remedy += f". Some shelters cannot be reached from {names}"
        raise EvacuationError(f"{case.scenario.path}: {error} {remedy}.") from None
