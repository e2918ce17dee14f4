"""What all solvers share: the working horizon, the best schedule and bound, and a first design."""

import math
from dataclasses import dataclass, field

import numpy as np

from evacplan.methods.papers.moreno.instance import TINY, Design, Instance, Schedule
from evacplan.methods.papers.moreno.program import FlowModel, Program
from evacplan.methods.papers.moreno.static import least_periods
from evacplan.support.arrays import Bools, Floats
from evacplan.support.context import TimeBudget
from evacplan.support.progress import TICK, log
from evacplan.support.solver import Solution, Status

_LONGER = 1.3
_DIVES = 6


@dataclass
class Search:
    """The state of a solver's work on an instance: its limits, best schedule, bound and log."""

    instance: Instance
    wanted_gap: float
    budget: TimeBudget
    nodes: int
    """The most branch-and-bound nodes of one solve."""
    horizon: int = 0
    """The periods that the programs cover. It grows as needed, up to those of the instance."""
    best: Schedule | None = None
    bound: float = 0
    """A lower bound on the cost. Infinite once it is proven that there is no design."""
    rows: list[dict[str, object]] = field(default_factory=list)

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else math.inf

    @property
    def gap(self) -> float:
        return max(1 - self.bound / self.cost, 0) if self.best else math.inf

    @property
    def is_over(self) -> bool:
        is_proven = self.gap <= self.wanted_gap + TINY or self.bound == math.inf
        return is_proven or self.budget.is_spent

    def solve(self, program: Program, *, gap: float = 0) -> Solution:
        """Solve a program within the search's limits. With a `gap`, start from the best design."""
        start = (program.choices.columns, self.best.design.vector) if self.best and gap else None
        seconds = self.budget.left_s
        return program.model.solve(
            gap=gap, seconds=seconds, nodes=self.nodes, start=start, interior=True
        )

    def note(self, step: str, schedule: Schedule | None = None, bound: float = 0) -> None:
        """Log a step, and keep its schedule and its bound if they are better."""
        if schedule and schedule.cost < self.cost:
            self.best = schedule
        self.bound = max(self.bound, bound)
        hours = self.instance.step_s / 3600
        self.rows.append(
            {
                "step": step,
                "periods": self.horizon,
                "bound_h": min(self.bound, self.cost) * hours,
                "cost_h": self.cost * hours,
                "gap": self.gap,
            }
        )
        log.log(TICK, "Designing: %s, gap %.2f%%", step, 100 * self.gap)

    def extend(self) -> None:
        """Lengthen the working horizon."""
        self.horizon = min(math.ceil(_LONGER * self.horizon), self.instance.periods)

    def best_flows(self, design: Design, traffic: FlowModel) -> tuple[Solution, Schedule | None]:
        """The best flows for a design, on its own links alone (SP*). None if anyone is late."""
        program = Program(self.instance, self.horizon, traffic, design=design, kept=design.is_used)
        found = self.solve(program)
        is_whole = found.status is Status.OPTIMAL and not program.is_late(found.values)
        return found, program.schedule(found.values) if is_whole else None

    def begin(self) -> float:
        """Find a tight horizon and a first design in the master's relaxation; return its bound."""
        instance = self.instance
        distance = instance.distances(np.ones(instance.links, bool))[instance.source]
        distance = distance[:, instance.shelter]
        farthest = distance[np.isfinite(distance)].max(initial=0)
        busy = max(1.2 * least_periods(instance), instance.ready.shape[1])
        self.horizon = min(math.ceil(busy + farthest), instance.periods)
        late = math.inf
        while True:
            program = Program(instance, self.horizon, FlowModel.RELAXED, whole=False)
            found = self.solve(program)
            if found.status is not Status.OPTIMAL:
                return max(found.bound, 0)
            if not program.is_late(found.values):
                break
            # Once more time helps nobody, only the whole horizon can say why.
            before, late = late, found.values[program.late].sum()
            is_stuck = late > before - 1 and self.horizon > instance.share.shape[1] + farthest
            self.horizon = instance.periods if is_stuck else self.horizon
            self.extend()
        self.note("first design", self._dive(program, found.values))
        return found.objective

    def _dive(self, program: Program, values: Floats) -> Schedule | None:
        """Round the design, drop the links that are left out, and solve again."""
        kept = np.ones(self.instance.links, bool)
        for _ in range(_DIVES):
            design = _rounded(program, values)
            if (design.is_used == kept).all():
                design = _without_dead_ends(self.instance, design)
            if (design.is_used == kept).all():
                break
            kept = design.is_used
            program = Program(
                self.instance, self.horizon, FlowModel.FLOWING, kept=kept, whole=False
            )
            if not len(values := self.solve(program).values):
                return None
        found, schedule = self.best_flows(design, FlowModel.FLOWING)
        longest = 3 * program.horizon
        while not schedule and found.status is Status.OPTIMAL and self.horizon < longest:
            self.extend()
            found, schedule = self.best_flows(design, FlowModel.FLOWING)
        return schedule


def _rounded(program: Program, values: Floats) -> Design:
    """A design from a fractional solution.

    It has the busier direction of each road, and the shelters and reversals that are most in use.
    """
    instance, (flow, arrived) = program.instance, program.totals(values)
    entering = program.entry.table(values, program.horizon + 1)
    own = instance.lanes * np.minimum(instance.flow, instance.steady_flow)
    excess = np.maximum(entering - own[:, None], 0).sum(axis=1) * (instance.spare > 0)
    is_used = flow > instance.min_flow / 2 + TINY
    is_reversed = _largest(excess * is_used, instance.max_reversed)
    for pair in instance.facing:
        less, more = pair[np.argsort(flow[pair], kind="stable")]
        if is_used[pair].all():
            is_used[less] = not instance.one_direction
            is_reversed[less] = False
            is_reversed[more] &= instance.one_direction
    wanted = arrived * (arrived > instance.min_use / 2) + instance.must_open * instance.demand.sum()
    return Design(_largest(wanted, instance.max_open), is_used, is_reversed)


def _without_dead_ends(instance: Instance, design: Design) -> Design:
    """A link that leads only to shelters that rounding has shut cannot get its least flow."""
    distance = instance.distances(design.is_used)[instance.head]
    leads_on = np.isfinite(distance[:, instance.shelter[design.is_open]]).any(axis=1)
    is_used = design.is_used & (leads_on | (instance.min_flow == 0))
    return Design(design.is_open, is_used, design.is_reversed & is_used)


def _largest(values: Floats, count: int) -> Bools:
    """Which values are among the `count` largest, and above zero."""
    rank = np.argsort(np.argsort(-values, kind="stable"))
    return np.asarray((rank < count) & (values > TINY))
