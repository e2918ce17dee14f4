"""The capacity of junctions under officers and signal plans, in the queue model."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from evacplan.model.case import Case
from evacplan.model.junction_plan import JunctionPlan, controlled_turns
from evacplan.support.arrays import Bools, Floats, Ragged, offsets
from evacplan.traffic.capacities import RoadSupply, supply_of

_BUSY = 12
"""A stage that expects this many vehicles in all is taken to be called in every cycle."""


@dataclass(frozen=True)
class JunctionSupply:
    """A case's roads, ready to have any junctions taken over."""

    case: Case
    usual: RoadSupply
    stretch: Floats | float = 1.0
    """For each turn, a factor on its headway under a plan, as learnt from trials."""

    @classmethod
    def of(cls, case: Case) -> Self:
        return cls(case, supply_of(case))

    @cached_property
    def unhindered(self) -> RoadSupply:
        """The same roads, if no turn had to give way or to stop."""
        graph = self.case.graph
        free = replace(
            graph,
            turn_yields=np.zeros_like(graph.turn_yields),
            turn_signal=np.full_like(graph.turn_signal, -1),
            lit=graph.lit[:0],
        )
        roads = supply_of(replace(self.case, graph=free))
        return roads._replace(headway_s=self.stretch * roads.headway_s)

    def corrected(self, plans: tuple[JunctionPlan, ...], fitted: RoadSupply) -> "JunctionSupply":
        """With the headways that were `fitted` to a trial under these plans."""
        is_controlled = controlled_turns(self.case.graph, plans)
        headway_s = np.where(is_controlled, self.usual.headway_s, fitted.headway_s)
        usual = self.usual._replace(headway_s=headway_s, entry_s=fitted.entry_s)
        stretch = np.where(is_controlled, fitted.headway_s / self.unhindered.headway_s, 1)
        return JunctionSupply(self.case, usual, self.stretch * stretch)

    def under(self, plans: tuple[JunctionPlan, ...]) -> RoadSupply:
        if not plans:
            return self.usual
        graph, usual = self.case.graph, self.usual
        is_controlled = controlled_turns(graph, plans)
        signal, phase = np.zeros((2, graph.edges), np.int32)
        phases: list[tuple[int, float, float]] = []
        for number, plan in enumerate(plans, usual.phase_signal.max(initial=-1) + 1):
            for stage in plan.stages:
                edges = stage.edges(graph)
                signal[edges], phase[edges] = number, len(usual.phase_signal) + len(phases)
                phases.append((number, 0.1 if stage.on_demand else stage.green_s, stage.green_s))
            phases.append((number, _lost_s(plan), _lost_s(plan)))
        owner, least_s, most_s = np.array(phases).T
        turns = np.flatnonzero(is_controlled)
        one_each = Ragged(np.arange(len(turns) + 1), phase[graph.turn_edge[turns]])
        return usual._replace(
            headway_s=np.where(is_controlled, self.unhindered.headway_s, usual.headway_s),
            slowing_s=np.where(is_controlled, self.unhindered.slowing_s, usual.slowing_s),
            majors=_emptied(usual.majors, is_controlled),
            rivals=_emptied(usual.rivals, is_controlled),
            signal=np.where(is_controlled, signal[graph.turn_edge], usual.signal),
            green=usual.green.replacing(turns, one_each),
            extends=usual.extends | is_controlled,
            phase_signal=np.append(usual.phase_signal, owner.astype(np.int32)),
            phase_min_s=np.append(usual.phase_min_s, least_s),
            phase_max_s=np.append(usual.phase_max_s, most_s),
        )


def _lost_s(plan: JunctionPlan) -> float:
    """The time in a cycle that goes on changes of stage."""
    served = [min(s.vehicles / _BUSY, 1) if s.on_demand else 1 for s in plan.stages[1:]]
    return plan.change_s * (sum(served) + max(served)) + 0.1


def _emptied(rows: Ragged, is_emptied: Bools) -> Ragged:
    return Ragged(offsets(rows.lengths * ~is_emptied), rows.values[~is_emptied[rows.owner]])
