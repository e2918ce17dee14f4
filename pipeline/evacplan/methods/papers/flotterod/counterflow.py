"""The cost of walking against a stream of people, which the queue model does not see."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from evacplan.support.arrays import Floats
from evacplan.traffic.capacities import RoadSupply
from evacplan.traffic.queue_model import Forecast

_AGAINST = 5
"""Against a stream that fills the way, each second of walking costs this many more."""
_JUNCTION_S = 10
"""However short the way, one must get into the stream and out of it."""
_ROWS = 3
"""A stream is shunned for a time step before and after it, as no forecast is sharper."""


def counterflow_cost(roads: RoadSupply, traffic: Forecast) -> Floats:
    """Time by turn: the seconds that are charged for walking against the stream there.

    In SUMO, a handful who go against a full, narrow way can lock it up.
    """
    turns, trace = roads.turns, traffic.trace
    rows, edges = len(traffic.unused_s), len(roads.storage)
    row = np.minimum(trace.exit_s / traffic.step_s + 0.5, rows - 1).astype(np.int64)
    where = row * edges + turns.edge[trace.trips.routes.values]
    busy_s = np.bincount(where, traffic.passages.headway_s, rows * edges).reshape(rows, edges)
    full = maximum_filter1d(np.minimum(busy_s / traffic.step_s, 1).astype(np.float32), _ROWS, 0)
    against_s = (_AGAINST * (turns.drive_s + _JUNCTION_S)).astype(np.float32)
    return np.asarray(np.take(full**2, turns.edge ^ 1, axis=1) * against_s)
