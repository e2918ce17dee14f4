"""Who cannot be saved even on empty roads, because a closure or the hazard comes too soon."""

import numpy as np

from evacplan.arrays import Bools, Floats, Ints
from evacplan.assignment.allocation import Problem
from evacplan.assignment.shelters import alike
from evacplan.compiled import kernel
from evacplan.heap import heap_pop, heap_push
from evacplan.network.case import Case
from evacplan.network.closures import Windows
from evacplan.network.graph import Links


def beyond_help(case: Case) -> int:
    """The fewest vehicles that must be caught, if all drive at the speed limit."""
    if not case.closures and np.isinf(case.arrive_by_s):
        return 0
    in_time = case.evacuees.ready_s[:, None] + case.free_time_s <= case.arrive_by_s
    if case.closures:
        in_time &= np.column_stack([_in_time(case, shelter.edges) for shelter in case.shelters])
    caught = alike(np.where(np.isinf(case.free_time_s), np.inf, ~in_time), case.evacuees.size)
    return round(Problem.of(*caught, case.room, case.max_open).solve().objective)


def _in_time(case: Case, entrances: Ints) -> Bools:
    """For each vehicle, whether some way to these edges is open when it is ready."""
    closures, evacuees = case.closures, case.evacuees
    barred_s = np.where(closures.for_good_s > 0, closures.for_good_s, -np.inf)
    enter_by_s = np.minimum(barred_s, closures.escape_by_s)
    onward_by_s = _latest(case.graph.links, enter_by_s, closures.windows, entrances)
    firsts = case.sources.take(evacuees.source)
    vehicle, edge = firsts.owner, firsts.values
    ready_s = closures.windows.opens_s(edge, evacuees.ready_s[vehicle])
    skipped_s = case.start_on(vehicle, edge) / case.graph.speed_mps[edge]
    # One who starts beyond the hazard's stretch of its first edge is not held to that.
    is_beyond = closures.escape_by_s[edge] + skipped_s > closures.closes_s[edge]
    own_by_s = np.where(is_beyond, np.inf, closures.escape_by_s[edge])
    fits = (ready_s < barred_s[edge]) & (
        ready_s - skipped_s <= np.minimum(own_by_s, onward_by_s[edge])
    )
    return np.asarray(np.bincount(vehicle, fits & (ready_s <= case.leave_by_s[vehicle])) > 0)


@kernel
def _last_open_s(windows: Windows, edge: int, by_s: float) -> float:
    """The last time up to `by_s` at which the edge is not barred."""
    window = np.searchsorted(windows.edge, edge)
    while window < len(windows.edge) and windows.edge[window] == edge:
        if windows.from_s[window] <= by_s < windows.until_s[window]:
            return float(windows.from_s[window]) if windows.from_s[window] else -np.inf
        window += 1
    return by_s


@kernel
def _latest(links: Links, enter_by_s: Floats, windows: Windows, entrances: Ints) -> Floats:
    """For each edge, the last time to enter it and still be in time for all that follow it."""
    latest_s, settled = np.full(len(enter_by_s), -np.inf), np.zeros(len(enter_by_s), np.bool_)
    keys, items, size = np.empty(len(links.edge) + 1), np.empty(len(links.edge) + 1, np.int32), 0
    for edge in entrances:
        latest_s[edge] = np.inf
        size = heap_push(keys, items, size, -_last_open_s(windows, edge, enter_by_s[edge]), edge)
    while size:
        onto, by_s = items[0], -keys[0]
        size = heap_pop(keys, items, size)
        if settled[onto]:
            continue
        settled[onto] = True
        for link in links.into.values[links.into.start[onto] : links.into.start[onto + 1]]:
            edge, time_s = links.edge[link], by_s - links.drive_s[link] - links.cross_s[link]
            if time_s > latest_s[edge]:
                latest_s[edge] = time_s
                open_s = _last_open_s(windows, edge, min(time_s, enter_by_s[edge]))
                size = heap_push(keys, items, size, -open_s, edge)
    return latest_s
