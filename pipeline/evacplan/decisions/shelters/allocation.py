"""Shelter allocation for the vehicles of a case."""

from dataclasses import replace

import numpy as np
import pandas as pd

from evacplan.decisions.shelters.p_median import PMedian
from evacplan.errors import EvacuationError
from evacplan.model.case import Case
from evacplan.model.plan import Plan
from evacplan.routing.time_dependent import costs_to_shelters
from evacplan.routing.tolls import TOLL_S, pays_toll
from evacplan.support.arrays import Bools, Floats, Ints, Ragged
from evacplan.traffic.delays import free_flow


def empty_road_cost(case: Case) -> Floats:
    """Vehicle by shelter: the time on empty roads, with the tolls of those that are closed."""
    if not case.closures:
        return case.free_time_s
    everyone = np.arange(len(case.demand))
    return costs_to_shelters(case, everyone, case.demand.ready_s, free_flow(case.graph))


def allocate_wave(case: Case, vehicles: Ints, time_s: Floats, placed: Ints) -> Ints:
    """A shelter for each of `vehicles`, given its times to them, by one p-median over zones.

    `placed` holds the shelters of those who left before, and -1 for the others. Their places
    are gone (eq. 8) and their shelters stay open. Those who leave later enter the model at no
    cost but tolls, so that this wave cannot use up the room or the openings that they need.
    """
    return _allocate(case, vehicles, time_s, placed, case.shelters.max_open)


def _allocate(case: Case, vehicles: Ints, time_s: Floats, placed: Ints, max_open: int) -> Ints:
    size, gone = case.demand.size, placed >= 0
    later = ~gone
    later[vehicles] = False
    later_cost_s = empty_road_cost(case)[later] if later.any() else time_s[:0]
    later_s, later_demand, later_size = group_alike(TOLL_S * pays_toll(later_cost_s), size[later])

    # In one zone, those who are too late for a shelter are no match for those who are not.
    keys = np.column_stack([case.demand.zone[vehicles], pays_toll(time_s) == 1, size[vehicles]])
    keys, zone, demand = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    members = Ragged.grouping(zone.ravel(), len(demand))
    zone_s = np.add.reduceat(time_s[members.values], members.start[:-1]) / demand[:, None]
    times, demands = np.vstack([zone_s, later_s]), np.concatenate([demand, later_demand])
    room, sizes = (
        case.shelters.capacity.less(placed[gone], size[gone]),
        np.append(keys[:, -1], later_size),
    )
    opened = np.isin(np.arange(len(case.shelters)), placed)
    opened[-1] |= case.scenario.has_safe_area
    flows = replace(PMedian.of(times, demands, sizes, room, max_open), opened=opened).solve().flows

    shelter = np.empty(len(vehicles), np.int64)
    for number in range(members.size):
        shelter[members.row(number)] = interleave(flows[number].astype(np.int64))
    return shelter


def allocate_at_free_flow(case: Case, is_open: Bools | None = None) -> Ints:
    """One allocation of the whole demand. Each zone keeps the same shares at all times.

    Given `is_open`, just those shelters may be used, however many they are.
    """
    everyone, cost_s = np.arange(len(case.demand)), empty_road_cost(case)
    if is_open is not None:
        cost_s = np.where(is_open, cost_s, np.inf)
    limit = case.shelters.max_open if is_open is None else len(is_open)
    return _allocate(case, everyone, cost_s, np.full(len(everyone), -1), limit)


def open_at_free_flow(case: Case, start: Plan | None = None) -> Bools:
    """All the shelters or, if not all may open, those of `start`, or the best on empty roads."""
    if case.shelters.may_all_open:
        return np.ones(len(case.shelters), bool)
    chosen = start.trips.shelter if start else allocate_at_free_flow(case)
    is_open = np.isin(np.arange(len(case.shelters)), chosen)
    is_open[-1] |= case.scenario.has_safe_area
    return is_open


def interleave(counts: Ints) -> Ints:
    """Each number `k` repeated `counts[k]` times, mixed so that any stretch has the same shares."""
    number = np.repeat(np.arange(len(counts)), counts)
    rank = np.arange(len(number)) - (np.cumsum(counts) - counts)[number]
    return number[np.argsort((rank + 0.5) / counts[number], kind="stable")]


def group_alike(cost: Floats, size: Ints) -> tuple[Floats, Ints, Ints]:
    """Group the vehicles that have the same costs and size: costs, counts and sizes."""
    table = pd.DataFrame(np.column_stack([cost, size]))
    sizes = table.groupby(list(table.columns), as_index=False, dropna=False).size()
    rows, counts = sizes[table.columns].to_numpy(float), sizes["size"].to_numpy()
    return rows[:, :-1], counts, rows[:, -1].astype(np.int64)


def require_room(case: Case) -> None:
    """Raise `EvacuationError` unless everyone can have a place in a shelter that they reach."""
    reach = np.where(np.isfinite(case.free_time_s), 0, np.inf)
    _require_special_room(case, reach)
    try:
        PMedian.of(
            *group_alike(reach, case.demand.size), case.shelters.capacity, case.shelters.max_open
        ).solve()
    except EvacuationError as error:
        remedy = "Add shelters or capacity"
        if case.scenario.demand.shelter_share:
            room = case.shelters.capacity.vehicles[~case.shelters.is_exit].sum()
            remedy += f" for the {case.demand.needs_shelter.sum():,} of demand.shelter_share"
            remedy += f", as the public shelters have room for {room:,.0f}"
        if not case.shelters.may_all_open:
            remedy += ", or raise allocation.max_open_shelters"
        limited = np.unique(case.demand.origin[(np.isinf(reach) & case.may_use).any(axis=1)])
        if names := ", ".join(f'"{case.scenario.origins[k].name}"' for k in limited[:5]):
            remedy += f". Some shelters cannot be reached from {names}"
        cause = str(error).replace("vehicle", case.scenario.unit)
        raise EvacuationError(f"{case.scenario.path}: {cause} {remedy}.") from None


def _require_special_room(case: Case, reach: Floats) -> None:
    needs = case.demand.occupants.is_vulnerable
    if not needs.any():
        return
    try:
        problem = PMedian.of(
            *group_alike(reach[needs], case.demand.size[needs]),
            case.shelters.capacity,
            case.shelters.max_open,
        )
        problem.solve()
    except EvacuationError as error:
        marked = any(shelter.special_needs for shelter in case.scenario.shelters)
        raise EvacuationError(
            f"{case.scenario.path}: too few special-needs places for the {needs.sum():,} "
            f"households with a vulnerable member. {error} "
            + ("Add such places." if marked else "No shelter has special_needs = true.")
        ) from None
