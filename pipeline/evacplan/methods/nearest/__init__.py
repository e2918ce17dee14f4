"""`nearest`: what happens with no planning."""

from numpy.random import Generator

from evacplan.assignment.unplanned import without_a_plan
from evacplan.methods import Method
from evacplan.network.case import Case
from evacplan.progress import Deadline
from evacplan.scenario.schema import Table
from evacplan.simulation.plan import Plan


def plan_nearest(case: Case, options: Table, rng: Generator, deadline: Deadline) -> Plan:
    return Plan(without_a_plan(case))


METHOD = Method(Table, plan_nearest)
