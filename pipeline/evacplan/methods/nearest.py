"""`nearest`: what happens with no planning."""

from evacplan.decisions.unplanned import without_a_plan
from evacplan.methods.method import Feature, Method
from evacplan.model.case import Case
from evacplan.model.plan import Plan
from evacplan.model.proposal import Proposal
from evacplan.scenario.tables import Table
from evacplan.support.context import Context


def plan_nearest(case: Case, options: Table, context: Context, start: Plan | None) -> Proposal:
    """Each takes the nearest shelter with room, by the quickest way on empty roads."""
    return Proposal(Plan(without_a_plan(case)))


METHOD = Method("nearest", Table, plan_nearest, Feature.BASICS | Feature.WALKERS, estimates=True)
