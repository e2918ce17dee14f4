"""`unmanaged`: what happens if people are only told to leave."""

from evacplan.decisions.everyone import for_everyone
from evacplan.decisions.unplanned import NoOrders, as_unmanaged
from evacplan.methods.method import Feature, Method
from evacplan.model.case import Case
from evacplan.model.plan import Plan
from evacplan.model.proposal import Proposal
from evacplan.scenario.tables import Table
from evacplan.support.context import Context


def plan_unmanaged(case: Case, options: Table, context: Context, start: Plan | None) -> Proposal:
    """The drivers do it all. The fleet runs as well as it can among them."""
    proposal = for_everyone(case, context, lambda cars: Proposal(as_unmanaged(cars)))
    return proposal if case.cars else proposal.after((NoOrders(),))


METHOD = Method(
    "unmanaged",
    Table,
    plan_unmanaged,
    Feature.CAPACITIES
    | Feature.OPEN_SHELTERS
    | Feature.SPECIAL_NEEDS
    | Feature.WEATHER
    | Feature.EVERYONE,
    estimates=True,
)
