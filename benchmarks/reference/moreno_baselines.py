"""The static baselines of Moreno et al. (2024), appendix C: without congestion, and with BPR."""

from dataclasses import dataclass, replace

import numpy as np

from evacplan.methods.papers.moreno.instance import TINY, Design, Instance, Schedule
from evacplan.methods.papers.moreno.program import FlowModel, Program
from evacplan.methods.papers.moreno.search import Search
from evacplan.methods.papers.moreno.solvers import NO_NODE_LIMIT, longest_needed
from evacplan.methods.papers.moreno.static import static_program
from evacplan.support.context import TimeBudget
from evacplan.support.solver import Status

_ALPHA, _BETA = 0.15, 4
_PIECES = 20
_HOUR_S = 3600


@dataclass(frozen=True)
class Estimate:
    """A baseline's design, and what the baseline expects of it."""

    design: Design
    total: float
    """The total evacuation time that the baseline expects, in periods."""


def baseline(instance: Instance, *, congested: bool, seconds: float = np.inf) -> Estimate | None:
    """The best design of a static model, or None if it finds none.

    The model is the paper's ENDPP, which ignores congestion or, if `congested`, its ENDPPTC-BPR,
    with the Bureau of Public Roads curve. In both, a link carries at most an hour's flow.
    Where their objective does not care, lanes are reversed: that gives their designs the best
    chance under the cell model.
    """
    links, hourly = np.arange(instance.links), instance.flow * _HOUR_S / instance.step_s
    model, choices, flow = static_program(instance, instance.cells.astype(float))
    model.constraints(len(links), (links, flow, 1), *choices.less_lanes(links, hourly), upper=0)
    if congested:
        # The flow splits between the link as it is and as widened; only one of them exists.
        parts = []
        for is_wide in (False, True):
            width = hourly * (instance.lanes + is_wide * instance.spare) / _PIECES
            steps = np.diff(np.linspace(0, 1, _PIECES + 1) ** (_BETA + 1)) * _PIECES * _ALPHA
            pieces = model.variables(np.outer(instance.cells, steps))
            link, rows = np.repeat(links, _PIECES), np.arange(len(pieces))
            exists = [(rows, choices.reverses[link], width[link] * (-1 if is_wide else 1))]
            exists += [(rows, choices.uses[link], -width[link])] * (not is_wide)
            model.constraints(len(rows), (rows, pieces, 1), *exists, upper=0)
            parts.append((link, pieces, -1))
        model.constraints(len(links), (links, flow, 1), *parts, lower=0, upper=0)
    found = model.solve(gap=1e-4, seconds=seconds)
    if not len(found.values):
        return None
    design, values = choices.design(found.values), found.values
    wanted = np.flatnonzero(design.is_used & ~design.is_reversed & (instance.spare > 0))
    wanted = wanted[np.argsort(-values[flow[wanted]] / hourly[wanted], kind="stable")]
    total = found.objective - instance.reversal_cost * design.is_reversed.sum()
    if instance.one_direction:
        design.is_reversed[wanted[: instance.max_reversed - design.is_reversed.sum()]] = True
    return Estimate(design, total)


def under_cells(instance: Instance, design: Design, horizon: int) -> Schedule | None:
    """The best flows for a design that another model chose. `horizon` is a first guess."""
    instance = replace(instance, periods=max(instance.periods, longest_needed(instance)))
    search = Search(instance, 0, TimeBudget(), NO_NODE_LIMIT, horizon)
    while True:
        # The cells lie between these two, and take far longer to solve.
        found, schedule = search.best_flows(design, FlowModel.FLOWING)
        relaxed = Program(
            instance, search.horizon, FlowModel.RELAXED, design=design, kept=design.is_used
        )
        if found.objective > search.solve(relaxed).objective * (1 + TINY):
            found, schedule = search.best_flows(design, FlowModel.CELLS)
        if schedule or found.status is not Status.OPTIMAL:
            return schedule
        search.extend()
