"""`vulnerable`: the method of Dulebenets et al. (2019), with an exact solver."""

import math

import numpy as np

from evacplan.errors import EvacuationError, InputError
from evacplan.methods.method import Feature, Method
from evacplan.methods.papers.dulebenets.diagnostics import SolveLog
from evacplan.methods.papers.dulebenets.mapping import MappedCase
from evacplan.methods.papers.dulebenets.model import Assignment, Instance, remaining, still_fits
from evacplan.methods.papers.dulebenets.options import VulnerableOptions
from evacplan.methods.papers.dulebenets.periods import assign_in_periods
from evacplan.model.case import Case
from evacplan.model.plan import Plan
from evacplan.model.proposal import Proposal
from evacplan.support.context import Context
from evacplan.support.progress import log
from evacplan.support.wording import duration


def plan_vulnerable(
    case: Case, options: VulnerableOptions, context: Context, start: Plan | None
) -> Proposal:
    """Give each household a shelter, a route and a period; and again at each change of capacity."""
    if options.changes and (case.scenario.orders.simple or case.scenario.drivers.ignoring_share):
        raise InputError(
            f"{case.scenario.path}, method.vulnerable.changes: neither simple orders nor drivers "
            "who ignore the plan would keep to them. Use one or the other."
        )
    log.info("Finding distinct routes")
    changes, solves = sorted(options.changes, key=lambda change: change.at_s), SolveLog()
    at_once = [change for change in changes if not change.at_s]
    mapping = MappedCase.of(case, options).with_changes(at_once)
    most_periods = math.ceil(case.scenario.end_s / mapping.period_s)

    def solve(instance: Instance, now_s: float) -> Assignment:
        try:
            staged = assign_in_periods(instance, options, most_periods, context.budget)
        except EvacuationError as error:
            when = f", after the change at {duration(now_s)}" if now_s else ""
            raise EvacuationError(
                f"{case.scenario.path}{when}: {error} A period is {duration(mapping.period_s)}."
            ) from None
        solves.note(now_s, instance, staged, options.gap)
        return staged.assignment

    assignment = solve(mapping.instance, 0.0)
    trips = mapping.trips(np.arange(len(case.demand)), assignment, 0)
    for now_s in sorted({change.at_s for change in changes} - {0}):
        mapping = mapping.with_changes([change for change in changes if change.at_s <= now_s])
        left, waiting = trips.depart_s < now_s, np.flatnonzero(trips.depart_s >= now_s)
        if not len(waiting):
            continue
        rest = remaining(mapping.instance, assignment, left, int(now_s // mapping.period_s))
        if not still_fits(rest, assignment.take(waiting)):
            assignment.route[waiting], assignment.period[waiting] = solve(rest, now_s)
        elif not any(change.at_s == now_s and not change.shelter for change in changes):
            continue
        trips = trips.with_orders(mapping.trips(waiting, assignment.take(waiting), now_s))
    return solves.proposal(mapping, assignment, trips)


METHOD = Method(
    "vulnerable", VulnerableOptions, plan_vulnerable, Feature.BASICS | Feature.BACKGROUND_TRAFFIC
)
