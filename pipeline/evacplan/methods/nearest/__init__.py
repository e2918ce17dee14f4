"""`nearest`: what happens with no planning."""

import numpy as np
from numpy.random import Generator

from evacplan.arrays import Floats, Ints
from evacplan.assignment.allocation import Problem
from evacplan.assignment.delays import free_flow
from evacplan.assignment.router import quickest_routes
from evacplan.assignment.shelters import open_at_free_flow
from evacplan.methods import Method
from evacplan.network.case import Case
from evacplan.progress import Deadline
from evacplan.scenario.schema import Table
from evacplan.simulation.plan import Plan, Trips


def plan_nearest(case: Case, options: Table, rng: Generator, deadline: Deadline) -> Plan:
    """Each vehicle in turn takes the nearest shelter with room, by the quickest empty road."""
    everyone, ready_s = np.arange(len(case.evacuees)), case.evacuees.ready_s
    shelter = first_come(case.free_time_s, np.where(open_at_free_flow(case), case.capacity, 0))
    routes = quickest_routes(case, everyone, shelter, ready_s, free_flow(case.graph))
    return Plan(Trips(everyone, shelter, ready_s, routes))


def first_come(time_s: Floats, capacity: Floats) -> Ints:
    """Hand out places in order. A place that a later vehicle cannot do without is not free."""
    reach, group, waiting = np.unique(
        np.isfinite(time_s), axis=0, return_inverse=True, return_counts=True
    )
    room, shelters = capacity.copy(), len(capacity)

    def reserve(favoured: tuple[int, int]) -> Floats:
        """Places for all who still wait, with as many as can be on the favoured pair."""
        cost = np.where(reach, 1.0, np.inf)
        cost[favoured] -= 1
        problem = Problem(cost, waiting, room, shelters, np.zeros(shelters, bool))
        return problem.solve().flows.astype(float)

    reserved, chosen = reserve((0, 0)), np.empty(len(time_s), np.int64)
    for vehicle, own in enumerate(group.ravel().tolist()):
        for shelter in np.argsort(time_s[vehicle], kind="stable"):
            if not reach[own, shelter] or not room[shelter]:
                continue
            if not reserved[own, shelter] and reserved[:, shelter].sum() >= room[shelter]:
                reserved = reserve((own, shelter))
                reach[own, shelter] = reserved[own, shelter] > 0
            if reach[own, shelter]:
                break
        chosen[vehicle] = shelter
        reserved[own, shelter if reserved[own, shelter] else reserved[own].argmax()] -= 1
        room[shelter] -= 1
        waiting[own] -= 1
    return chosen


METHOD = Method(Table, plan_nearest)
