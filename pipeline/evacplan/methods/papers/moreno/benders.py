"""Benders decomposition with the strengthened master and the reduced subproblem (section 4).

HiGHS has no lazy constraints, so the master is solved in rounds, each from the best design so far.
Where it has misjudged a design, it also gets the cells of that design's links: with cuts alone
it would need a round for nearly every design.
"""

import math
from dataclasses import dataclass

import numpy as np

from evacplan.methods.papers.moreno.choices import Term
from evacplan.methods.papers.moreno.instance import TINY, Design
from evacplan.methods.papers.moreno.program import FlowModel, Program
from evacplan.methods.papers.moreno.search import Search
from evacplan.support.arrays import Bools, Floats
from evacplan.support.solver import Solution, Status

MASTER_GAP = 0.8
"""The master's share of the wanted gap. The rest is left for what the cells add."""


@dataclass(frozen=True)
class Cut:
    """A Benders cut: any design costs at least `constant + slope @ design`.

    For a feasibility cut, that sum must be at most 0.
    """

    constant: float
    slope: Floats
    is_feasibility: bool


def solve_master(
    search: Search, cuts: list[Cut], in_cells: Bools | bool = False
) -> tuple[Program, Solution]:
    """Choose a design under the relaxed flows and the cuts so far."""
    program = Program(search.instance, search.horizon, FlowModel.RELAXED, in_cells=in_cells)
    model, unforeseen = program.model, program.model.variables([1])
    theta: list[Term] = [(0, unforeseen, 1), *((0, own, cost) for own, cost in program.costs)]
    for cut in cuts:
        terms = [] if cut.is_feasibility else theta
        model.constraints(1, (0, program.choices.columns, -cut.slope), *terms, lower=cut.constant)
    return program, search.solve(program, gap=max(MASTER_GAP * search.wanted_gap, TINY / 10))


def benders(search: Search, rounds: int) -> None:
    """Improve the search's best schedule and bound, in at most `rounds` solves of the master."""
    cuts, in_cells = list[Cut](), np.zeros(search.instance.links, bool)
    for _ in range(rounds):
        if search.is_over:
            return
        master, found = solve_master(search, cuts, in_cells)
        if not len(found.values):
            search.note("master", bound=found.bound)
            return
        if master.is_late(found.values):
            search.extend()
            search.note("longer horizon", bound=found.bound)
            continue
        design = master.choices.design(found.values)
        flowing, schedule = search.best_flows(design, FlowModel.FLOWING)
        search.note("master", schedule, found.bound)
        if search.is_over or (schedule and flowing.objective <= found.objective * (1 + TINY)):
            return
        exact, schedule = search.best_flows(design, FlowModel.CELLS)
        search.note("subproblem", schedule)
        if search.is_over or (schedule and exact.objective <= found.objective * (1 + TINY)):
            return
        if cut := cut_at(search, design, is_feasibility=exact.objective == math.inf):
            cuts.append(cut)
            search.note("feasibility cut" if cut.is_feasibility else "optimality cut")
        in_cells = in_cells | design.is_used
        if not schedule and exact.objective < search.cost:
            search.extend()


def cut_at(search: Search, design: Design, *, is_feasibility: bool) -> Cut | None:
    """The cut from a design's subproblem; None if that was not solved.

    A cut must hold when a link opens that this design leaves out, so it needs duals for all.

    HiGHS's presolve takes those links out again, and its postsolve completes the duals. A cut stays
    valid as the horizon grows, since that only makes lateness dearer.
    """
    program = Program(
        search.instance,
        search.horizon,
        FlowModel.CELLS,
        design=design,
        seeks_feasible=is_feasibility,
    )
    found, vector = search.solve(program), design.vector
    if found.status is not Status.OPTIMAL:
        return None
    slope = found.duals[: len(vector)].copy()
    if is_feasibility:
        slope[-search.instance.links :] -= search.instance.reversal_cost
        found_cost = found.objective - search.instance.reversal_cost * design.is_reversed.sum()
        scale = max(found_cost, TINY)
        return Cut(1 - float(np.dot(slope, vector)) / scale, slope / scale, True)
    return Cut(found.objective - float(np.dot(slope, vector)), slope, False)
