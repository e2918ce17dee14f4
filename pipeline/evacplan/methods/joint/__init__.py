"""`joint`: shelter, route and departure time chosen together, for the good of all."""

from contextlib import suppress
from dataclasses import replace

from pydantic import Field

from evacplan.decisions.everyone import for_everyone
from evacplan.methods.joint.planner import Planner
from evacplan.methods.method import Feature, Method
from evacplan.model.case import Case
from evacplan.model.plan import Plan
from evacplan.model.proposal import Proposal
from evacplan.scenario.tables import Table
from evacplan.support.context import Context, OutOfTime


class JointOptions(Table):
    """The keys of `[method.joint]`."""

    staged: bool = True
    iterations: int = Field(default=20, ge=2, le=1000)
    max_rounds: int = Field(default=5, ge=0, le=100)
    risk_weight: float = Field(default=0, ge=0, le=1000)


def plan_joint(case: Case, options: JointOptions, context: Context, start: Plan | None) -> Proposal:
    """A `start` is of use only where all go by car."""
    start = None if case.is_mixed else start
    case = replace(case, risk_weight=options.risk_weight) if options.risk_weight else case
    return for_everyone(case, context, lambda cars: _plan_cars(cars, options, context, start))


def _plan_cars(case: Case, options: JointOptions, context: Context, start: Plan | None) -> Proposal:
    """Search on the queue model, try the result in SUMO, correct the model, and search again."""
    planner = Planner(case, options.staged, context, start)
    # An estimate has no trials in SUMO to correct the model by.
    rounds = min(options.max_rounds, 1) if case.is_estimated else options.max_rounds
    with suppress(OutOfTime):
        if start is None:
            planner.choose_shelters(options.iterations // 2)
            planner.search(options.iterations)
        elif rounds:
            planner.learn(planner.try_as_it_is())
        for rounds_left in reversed(range(rounds)):
            traces = planner.try_variations(options.iterations // 2)
            if planner.is_settled or not rounds_left:
                break
            planner.learn(traces)
        planner.rule_out_luck()
    return planner.proposal()


METHOD = Method(
    "joint",
    JointOptions,
    plan_joint,
    Feature.BASICS
    | Feature.BACKGROUND_TRAFFIC
    | Feature.IGNORING_DRIVERS
    | Feature.RISK
    | Feature.EVERYONE,
    estimates=True,
)
