"""`zonal`: one order for each of a few zones, with officers and signal plans where they pay."""

from pydantic import Field

from evacplan.decisions.unplanned import as_unmanaged
from evacplan.methods.method import Feature, Method
from evacplan.methods.zonal.planner import Planner
from evacplan.model.case import Case
from evacplan.model.plan import Plan
from evacplan.model.proposal import Diagnostics, Proposal
from evacplan.scenario.schema import Table
from evacplan.support.context import Context


class ZonalOptions(Table):
    """The keys of `[method.zonal]`."""

    iterations: int = Field(default=300, ge=0, le=100_000)
    max_rounds: int = Field(default=3, ge=1, le=100)


def plan_zonal(case: Case, options: ZonalOptions, context: Context, start: Plan | None) -> Proposal:
    """Its baseline is what happens with no plan."""
    planner = Planner(case, options.iterations, context)
    # An estimate has no trials in SUMO to correct the model by.
    plan = planner.plan(1 if case.is_estimated else options.max_rounds)
    return Proposal(plan, Diagnostics(planner.rows()), as_unmanaged(case))


METHOD = Method(
    "zonal",
    ZonalOptions,
    plan_zonal,
    Feature.BASICS | Feature.BACKGROUND_TRAFFIC | Feature.IGNORING_DRIVERS | Feature.SIMPLE_ORDERS,
    estimates=True,
)
