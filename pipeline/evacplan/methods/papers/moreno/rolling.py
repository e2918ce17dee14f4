"""The matheuristic of appendix D: the cells are solved for a window of time after another."""

import numpy as np

from evacplan.methods.papers.moreno.benders import Cut, solve_master
from evacplan.methods.papers.moreno.instance import TINY, Design, Schedule
from evacplan.methods.papers.moreno.program import FlowModel, Program
from evacplan.methods.papers.moreno.search import Search
from evacplan.support.arrays import Floats
from evacplan.support.solver import Status

_WINDOW = 15
"""The periods that each step adds."""
_PATIENCE = 3
"""The designs without a better schedule after which the search ends."""


def rolling(search: Search, rounds: int) -> None:
    """Improve the search's best schedule by trying the master's designs, each once (A16, A17).

    That proves nothing, so the bound is the one from before the first design was ruled out.
    """
    cuts: list[Cut] = []
    waited = 0
    for _ in range(rounds):
        if search.is_over or (search.best and waited >= _PATIENCE):
            return
        master, found = solve_master(search, cuts)
        search.note("master", bound=0 if cuts else found.bound)
        if not len(found.values) or found.bound >= search.cost:
            return
        if master.is_late(found.values):
            search.extend()
            continue
        design, before = master.choices.design(found.values), search.cost
        search.note("rolling windows", _in_windows(search, design, *master.totals(found.values)))
        waited = 0 if search.cost < before else waited + 1
        cuts.append(Cut(1 - design.vector.sum(), 2 * design.vector - 1, is_feasibility=True))


def _in_windows(
    search: Search, design: Design, on_links: Floats, at_shelters: Floats
) -> Schedule | None:
    """The flows for a design, found one window of time after another; None if that fails.

    Bring in all who can arrive within a window, keep their flows, and add the next window.

    No link or shelter gets more than the master gave it (A15k), so the rest can always follow.
    """
    instance, horizon, kept = search.instance, 0, list[Floats]()
    distance = instance.distances(design.is_used)[:, instance.shelter[design.is_open]]
    longest = int(distance[np.isfinite(distance)].max())
    while horizon < instance.periods:
        done, horizon = horizon, min(horizon + _WINDOW, instance.periods)
        program = Program(instance, horizon, FlowModel.CELLS, design=design, kept=design.is_used)
        model, blocks = program.model, (program.leaving, program.passing, program.arriving)
        for block, most in ((program.entry, on_links), (program.arriving, at_shelters)):
            model.constraints(len(most), (block.owner, block.columns, 1), upper=most + TINY)
        for block, table in zip(blocks, kept, strict=False):
            old = block.period <= done
            flow = table[block.owner[old], block.period[old]]
            most = np.where(block.period[old] < done - longest, flow, np.inf)
            terms = (np.arange(len(flow)), block.columns[old], 1)
            model.constraints(len(flow), terms, lower=flow, upper=most)
        found = search.solve(program)
        if found.status is not Status.OPTIMAL:
            return None
        if not program.is_late(found.values):
            return program.schedule(found.values)
        kept = program.flows(found.values)
    return None
