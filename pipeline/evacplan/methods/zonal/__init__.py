"""`zonal`: one order for each of a few zones, with officers and signal plans where they pay."""

from dataclasses import replace

from pydantic import Field

from evacplan.decisions.buses.access import BusAccess
from evacplan.decisions.everyone import for_everyone
from evacplan.decisions.unplanned import as_unmanaged
from evacplan.errors import InputError
from evacplan.methods.method import Feature, Method
from evacplan.methods.zonal.planner import Planner
from evacplan.model.case import Case
from evacplan.model.plan import Plan
from evacplan.model.proposal import Diagnostics, Proposal
from evacplan.scenario.tables import Table
from evacplan.support.context import Context


class ZonalOptions(Table):
    """The keys of `[method.zonal]`."""

    iterations: int = Field(default=300, ge=0, le=100_000)
    max_rounds: int = Field(default=3, ge=1, le=100)
    risk_weight: float = Field(default=0, ge=0, le=1000)


def plan_zonal(case: Case, options: ZonalOptions, context: Context, start: Plan | None) -> Proposal:
    """Its baseline is what happens with no plan."""
    if case.cars is None:
        raise InputError(
            f"{case.scenario.path}: zonal gives orders to drivers, and nobody here drives. "
            "Choose joint."
        )
    case = replace(case, risk_weight=options.risk_weight) if options.risk_weight else case

    def plan_cars(cars: Case) -> Proposal:
        planner = Planner(cars, options.iterations, context, BusAccess(case))
        # An estimate has no trials in SUMO to correct the model by.
        plan = planner.plan(1 if cars.is_estimated else options.max_rounds)
        return Proposal(plan, Diagnostics(planner.rows()), as_unmanaged(cars))

    return for_everyone(case, context, plan_cars)


METHOD = Method(
    "zonal",
    ZonalOptions,
    plan_zonal,
    Feature.BASICS
    | Feature.BACKGROUND_TRAFFIC
    | Feature.IGNORING_DRIVERS
    | Feature.SIMPLE_ORDERS
    | Feature.RISK
    | Feature.EVERYONE,
    estimates=True,
)
