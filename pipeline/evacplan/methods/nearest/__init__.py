"""`nearest`: what happens with no planning."""

import numpy as np
from numpy.random import Generator

from evacplan.assignment.shelters import open_at_free_flow
from evacplan.assignment.unplanned import unplanned_trips
from evacplan.methods import Method
from evacplan.network.case import Case
from evacplan.progress import Deadline
from evacplan.scenario.schema import Table
from evacplan.simulation.plan import Plan


def plan_nearest(case: Case, options: Table, rng: Generator, deadline: Deadline) -> Plan:
    room = np.where(open_at_free_flow(case), case.capacity, 0)
    return Plan(unplanned_trips(case, np.arange(len(case.evacuees)), room))


METHOD = Method(Table, plan_nearest)
