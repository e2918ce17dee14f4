"""C-logit route choice (Cascetta et al. 1996; Idoudi et al. 2022, equations 11 and 12)."""

import numpy as np

from evacplan.model.graph import Turns
from evacplan.support.arrays import Floats, Ints, Ragged
from evacplan.support.compiled import kernel

SUMO_THETA = -1.0
"""Stands for the θ that duarouter derives from the spread of each set's costs."""


@kernel
def overlap(turns: Turns, routes: Ragged, members: Ints) -> Floats:
    """The free-flow time on the edges that two routes share; a route's own on the diagonal."""
    shared_s = np.zeros((len(members), len(members)))
    marked = np.full(len(turns.start) - 1, -1, np.int32)
    for first, route in enumerate(members):
        for turn in routes.values[routes.start[route] : routes.start[route + 1]]:
            marked[turns.edge[turn]] = first
        for second in range(first + 1):
            other = members[second]
            for turn in routes.values[routes.start[other] : routes.start[other + 1]]:
                if marked[turns.edge[turn]] == first:
                    shared_s[first, second] += turns.drive_s[turn]
            shared_s[second, first] = shared_s[first, second]
    return shared_s


@kernel
def commonality(shared_s: Floats, beta_s: float, gamma: float) -> Floats:
    """Equation 12: a penalty in seconds, 0 for a route that shares nothing."""
    penalty_s = np.zeros(len(shared_s))
    for route in range(len(shared_s)):
        likeness = 0.0
        for other in range(len(shared_s)):
            scale_s = np.sqrt(shared_s[route, route] * shared_s[other, other])
            likeness += (shared_s[route, other] / scale_s) ** gamma
        penalty_s[route] = beta_s * np.log(likeness)
    return penalty_s


@kernel
def sensitivity(cost_s: Floats, theta_per_s: float) -> float:
    """The θ of equation 11 for routes of these costs: the one given, unless it is `SUMO_THETA`."""
    if theta_per_s != SUMO_THETA:
        return theta_per_s
    spread = max(cost_s.std() / cost_s.mean(), 1e-9)
    return float(np.pi / (np.sqrt(6) * spread * (cost_s.min() + 1.1 * 3600)))
