"""`nearest`: what happens with no planning."""

from numpy.random import Generator

from evacplan.decisions.unplanned import without_a_plan
from evacplan.methods import Method
from evacplan.model.case import Case
from evacplan.model.plan import Plan
from evacplan.scenario.schema import Table
from evacplan.support.progress import TimeBudget


def plan_nearest(case: Case, options: Table, rng: Generator, budget: TimeBudget) -> Plan:
    return Plan(without_a_plan(case))


METHOD = Method(Table, plan_nearest)
