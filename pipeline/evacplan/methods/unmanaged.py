"""`unmanaged`: what happens if people are only told to leave."""

from evacplan.decisions.unplanned import as_unmanaged
from evacplan.methods.method import Feature, Method
from evacplan.model.case import Case
from evacplan.model.plan import Plan
from evacplan.model.proposal import Proposal
from evacplan.scenario.schema import Table
from evacplan.support.context import Context


def plan_unmanaged(case: Case, options: Table, context: Context, start: Plan | None) -> Proposal:
    """The drivers do it all."""
    return Proposal(as_unmanaged(case))


METHOD = Method(
    "unmanaged",
    Table,
    plan_unmanaged,
    Feature.CAPACITIES | Feature.OPEN_SHELTERS | Feature.SPECIAL_NEEDS | Feature.WEATHER,
    estimates=True,
)
