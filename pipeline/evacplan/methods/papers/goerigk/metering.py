"""Holding cars at home where the roads would jam.

The paper's queues take no room, and its streams do not cross. So in heavy traffic a plan that is
sound in its model locks the town. The queue model knows both, and sets the pace of departures.
"""

from dataclasses import replace

import numpy as np

from evacplan.decisions.departures import paced_holds_s
from evacplan.methods.papers.goerigk.decoder import Problem
from evacplan.methods.papers.goerigk.dispatch import dispatch
from evacplan.methods.papers.goerigk.genetic import Solution, evaluate, schedule_of
from evacplan.methods.papers.goerigk.mapping import MappedCase
from evacplan.model.plan import Plan
from evacplan.support.arrays import Floats
from evacplan.traffic.calibration import QueueModel

_ALLOWANCE_S = 60
"""The mean time in queues on the road that is not yet taken for a jam."""
_HALVINGS = 6
_SLOWEST = 2
"""The longest that departures are spread over, as a multiple of the jammed plan's clearance."""


def metered(
    mapped: MappedCase, model: QueueModel, problem: Problem, solution: Solution
) -> tuple[Solution, Plan]:
    """The solution and its plan, with the cars let go at the quickest pace that does not jam.

    The holds count in its time and risk. Nobody is held if that would make anyone too late.
    """
    plan = _plan_of(mapped, problem, solution)
    cars = plan.trips.take(np.flatnonzero(~mapped.case.demand.rides))
    if not len(cars) or (traffic := model.forecast(cars)).queued_s.mean() <= _ALLOWANCE_S:
        return solution, plan
    packets = problem.packets
    packet = np.empty(len(plan.trips), np.int64)
    packet[packets.members.values] = packets.members.owner
    jams, flows = 0.0, _SLOWEST * traffic.trace.end_s / len(cars)
    for _ in range(_HALVINGS):
        spacing_s = (jams + flows) / 2
        held_s = _holds_s(problem, spacing_s)[packet[cars.vehicle]]
        queued_s = model.forecast(replace(cars, depart_s=cars.depart_s + held_s)).queued_s
        jams, flows = (spacing_s, flows) if queued_s.mean() > _ALLOWANCE_S else (jams, spacing_s)
    held_s = _holds_s(problem, flows)
    waiting = mapped.instance.waiting.take(packets.node)
    risk = packets.people * waiting.between(packets.ready_s, packets.ready_s + held_s)
    later = packets._replace(
        ready_s=packets.ready_s + held_s, gathering_risk=packets.gathering_risk + risk
    )
    problem = problem._replace(packets=later)
    (paced,) = evaluate(problem, [solution.genes])
    if paced.fault > solution.fault:
        return solution, plan
    plan = _plan_of(mapped, problem, paced)
    trips = replace(plan.trips, depart_s=plan.trips.depart_s + held_s[packet])
    return paced, replace(plan, trips=trips)


def _plan_of(mapped: MappedCase, problem: Problem, solution: Solution) -> Plan:
    return dispatch(mapped, problem, solution.genes, schedule_of(problem, solution.genes)[0])


def _holds_s(problem: Problem, spacing_s: float) -> Floats:
    """Each packet's hold, if cars leave in the order of being ready and so far apart."""
    packets, held_s = problem.packets, np.zeros(len(problem.packets.units))
    order = packets.riders + np.argsort(packets.ready_s[packets.riders :], kind="stable")
    ready_s, cars = packets.ready_s[order], packets.units[order]
    slot_s = spacing_s * (np.cumsum(cars) - cars)
    held_s[order] = np.floor(paced_holds_s(ready_s, slot_s) + 1e-6)
    return held_s
