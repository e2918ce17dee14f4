"""`vulnerable`: the method of Dulebenets et al. (2019), with an exact solver."""

import math

import numpy as np
from numpy.random import Generator

from evacplan.assignment.shelters import open_at_free_flow
from evacplan.errors import EvacuationError
from evacplan.methods import Method
from evacplan.methods.vulnerable.account import Account
from evacplan.methods.vulnerable.mapping import Mapping
from evacplan.methods.vulnerable.model import Assignment, remaining
from evacplan.methods.vulnerable.options import VulnerableOptions
from evacplan.methods.vulnerable.routes import distinct_routes
from evacplan.methods.vulnerable.staging import stage
from evacplan.network.case import Case
from evacplan.progress import Deadline, log
from evacplan.simulation.plan import Plan
from evacplan.wording import duration


def plan_vulnerable(
    case: Case, options: VulnerableOptions, rng: Generator, deadline: Deadline
) -> Plan:
    """Give each household a shelter, a route and a period; and again at each change of capacity."""
    log.info("Finding distinct routes")
    found = distinct_routes(case, options.routes, open_at_free_flow(case))
    mapping = Mapping(case, options, found)
    most = math.ceil(case.scenario.end_s / mapping.period_s)
    changes = sorted(options.changes, key=lambda change: change.at_s)
    count, account = len(case.evacuees), Account(mapping)
    assignment, depart_s = (
        Assignment(np.full(count, -1), np.zeros(count, int)),
        np.full(count, np.inf),
    )
    for now_s in sorted({0.0, *(change.at_s for change in changes)}):
        instance = mapping.instance([change for change in changes if change.at_s <= now_s])
        waiting = np.flatnonzero(depart_s >= now_s)
        if not len(waiting):
            break
        rest = remaining(
            instance, assignment, depart_s < now_s, math.ceil(now_s / mapping.period_s)
        )
        try:
            staged = stage(rest, options, most, deadline)
        except EvacuationError as error:
            when = f", after the change at {duration(now_s)}" if now_s else ""
            raise EvacuationError(
                f"{case.scenario.path}{when}: {error} A period is {duration(mapping.period_s)}."
            ) from None
        assignment.route[waiting], assignment.period[waiting] = staged.assignment
        depart_s[waiting] = mapping.depart_s(waiting, staged.assignment)
        account.note(now_s, rest, staged)
    return account.plan(mapping.instance(changes), assignment, depart_s)


METHOD = Method(VulnerableOptions, plan_vulnerable)
