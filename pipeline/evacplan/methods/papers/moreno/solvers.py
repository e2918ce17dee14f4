"""Solving an instance in one of three ways, over a horizon that is long enough."""

import math
from dataclasses import replace
from typing import Literal

from evacplan.errors import EvacuationError
from evacplan.methods.papers.moreno.benders import benders
from evacplan.methods.papers.moreno.instance import TINY, Instance
from evacplan.methods.papers.moreno.program import FlowModel, Program
from evacplan.methods.papers.moreno.rolling import rolling
from evacplan.methods.papers.moreno.search import Search
from evacplan.methods.papers.moreno.static import least_periods, obstacles
from evacplan.support.context import TimeBudget

Solver = Literal["benders", "direct", "rolling"]
NO_NODE_LIMIT = 2**31 - 1


class NoDesignError(EvacuationError):
    """No design brings everyone to a shelter within the instance's limits."""

    def __init__(self, limits: list[str]) -> None:
        """Each of `limits` is enough to lift. They are fields of the instance, or "roads"."""
        super().__init__(f"No design keeps the limit {' and '.join(limits)}.")
        self.limits = limits


def solve(
    instance: Instance,
    solver: Solver = "benders",
    gap: float = 0.01,
    budget: TimeBudget = TimeBudget(),  # noqa: B008
    rounds: int = 1000,
    nodes: int = NO_NODE_LIMIT,
) -> Search:
    """Search for the best design, and double the horizon for as long as that is too short.

    Returns the search as it ended. It has no best schedule only if a limit stopped it too soon.
    """
    if limits := obstacles(instance):
        raise NoDesignError(limits)
    longest = longest_needed(instance)
    if not instance.share[:, -1].all():
        # Long after roads have closed for good, it is they that keep people in.
        longest = min(longest, 3 * instance.share.shape[1] + 3 * math.ceil(least_periods(instance)))
    while True:
        search = Search(instance, gap, budget, nodes)
        # Every solver starts from the same horizon, first design and bound.
        search.note("relaxation", bound=search.begin())
        {"benders": benders, "direct": _direct, "rolling": rolling}[solver](search, rounds)
        if search.best or search.bound < math.inf:
            return search
        if instance.periods > longest:
            raise NoDesignError(["share"])
        instance = replace(instance, periods=2 * instance.periods)


def _direct(search: Search, rounds: int) -> None:
    """Solve the whole model at once."""
    for _ in range(rounds):
        if search.is_over:
            return
        program = Program(search.instance, search.horizon, FlowModel.CELLS)
        found = search.solve(program, gap=max(search.wanted_gap, TINY / 10))
        is_late = len(found.values) and program.is_late(found.values)
        schedule = program.schedule(found.values) if len(found.values) and not is_late else None
        search.note("direct", schedule, found.bound)
        if not is_late:
            return
        search.extend()


def longest_needed(instance: Instance) -> int:
    """Time for all to pass the narrowest link one after another, once nothing changes any more."""
    last = instance.share[:, -1] * instance.lanes * instance.flow.clip(max=instance.steady_flow)
    queue = instance.demand.sum() / last[last > 0].min(initial=math.inf)
    changes = max(instance.share.shape[1], instance.ready.shape[1])
    return math.ceil(float(changes + queue + instance.cells.sum()))
