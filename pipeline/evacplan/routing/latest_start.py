"""The latest time to set out along each edge and still pass every road before it closes.

Unlike `time_dependent` it does not interpolate, so it can prove that someone must be too late.
"""

import numpy as np

from evacplan.model.closures import Windows
from evacplan.model.graph import Turns
from evacplan.support.arrays import Floats, Ints
from evacplan.support.compiled import kernel
from evacplan.support.heap import heap_pop, heap_push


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
def latest_start_s(turns: Turns, enter_by_s: Floats, windows: Windows, entrances: Ints) -> Floats:
    """For each edge, the last time to enter it and still be in time for all that follow it."""
    latest_s, settled = np.full(len(enter_by_s), -np.inf), np.zeros(len(enter_by_s), np.bool_)
    keys, items, size = np.empty(len(turns.edge) + 1), np.empty(len(turns.edge) + 1, np.int32), 0
    for edge in entrances:
        latest_s[edge] = np.inf
        size = heap_push(keys, items, size, -_last_open_s(windows, edge, enter_by_s[edge]), edge)
    while size:
        onto, by_s = items[0], -keys[0]
        size = heap_pop(keys, items, size)
        if settled[onto]:
            continue
        settled[onto] = True
        for turn in turns.into.values[turns.into.start[onto] : turns.into.start[onto + 1]]:
            edge, time_s = turns.edge[turn], by_s - turns.drive_s[turn] - turns.cross_s[turn]
            if time_s > latest_s[edge]:
                latest_s[edge] = time_s
                open_s = _last_open_s(windows, edge, min(time_s, enter_by_s[edge]))
                size = heap_push(keys, items, size, -open_s, edge)
    return latest_s
