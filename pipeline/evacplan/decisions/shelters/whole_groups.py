"""Choosing one option for each group of vehicles, so that every group fits its shelter whole."""

import numpy as np

from evacplan.model.shelters import Shelters
from evacplan.support.arrays import Floats, Ints
from evacplan.support.solver import Model, Status

_GAP = 0.005


def choose_whole(
    shelters: Shelters,
    vehicles: Ints,
    people: Floats | Ints,
    group: Ints,
    shelter: Ints,
    cost: Floats,
) -> Ints | None:
    """The cheapest options, one for each group and in their order; None if there is no way.

    `vehicles` and `people` are by group. `group`, `shelter` and `cost` are by option.
    """
    count, each = len(shelters), np.arange(len(shelters))
    model = Model()
    taken = model.variables(cost, upper=1, whole=True)
    is_open = model.variables(np.zeros(count), upper=1, whole=True)
    room = np.minimum(shelters.capacity.vehicles, vehicles.sum())
    model.constraints(len(vehicles), (group, taken, 1), lower=1, upper=1)
    model.constraints(count, (shelter, taken, vehicles[group]), (each, is_open, -room), upper=0)
    model.constraints(count, (shelter, taken, people[group]), upper=shelters.capacity.people)
    model.constraints(1, (0, is_open, 1), upper=shelters.max_open)
    solution = model.solve(gap=_GAP)
    if solution.status is Status.INFEASIBLE:
        return None
    return np.flatnonzero(solution.values[taken] > 0.5)
