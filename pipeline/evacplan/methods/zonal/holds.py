"""Holding zones until the gate or the reversed lanes on their route are ready."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evacplan.decisions.road_changes import Work
from evacplan.methods.zonal.groups import Group
from evacplan.methods.zonal.routes import Order
from evacplan.model.case import Case
from evacplan.support.arrays import Bools, Floats, Ints

PHASE_S = 300
"""Zones are held until a multiple of this."""
_LIGHT_FLOW = 600 / 3600
"""For each usual lane, in vehicles a second. A further lane does nothing for so little traffic.

SUMO has the reversed lanes from the start, so no more than this may come before they are ready.
"""


@dataclass(frozen=True)
class Holds:
    """What some works ask of the zones' phases."""

    case: Case
    groups: list[Group]
    works: tuple[Work, ...]
    may_wait: Bools

    def needed_s(self, orders: Sequence[Order], phase_s: Floats) -> tuple[Floats, int]:
        """The phases with all that must wait, and how many of those are in the hazard's path."""
        if not self.works:
            return phase_s, 0
        phase_s, users = phase_s.copy(), self.users(orders)
        urgent_first = np.argsort(
            [self.may_wait[group.zone] for group in self.groups], kind="stable"
        )
        for work, uses in zip(self.works, users.T, strict=True):
            starts_s = np.arange(0, work.from_s, PHASE_S)
            room = np.full(len(starts_s), self._room(work))
            for group in (self.groups[k] for k in urgent_first[uses[urgent_first]]):
                leave_s = np.maximum(self.case.demand.ready_s[group.vehicles], phase_s[group.zone])
                early = np.bincount(
                    (leave_s[leave_s < work.from_s] // PHASE_S).astype(int), minlength=len(room)
                )
                if (early <= room).all():
                    room -= early
                else:
                    phase_s[group.zone] = PHASE_S * math.ceil(work.from_s / PHASE_S)
        return phase_s, int(np.count_nonzero(phase_s[~self.may_wait]))

    def users(self, orders: Sequence[Order]) -> Bools:
        """Order by work: whether its drivers, or its route, pass there."""
        users, edge = np.zeros((len(orders), len(self.works) + 1), bool), self.case.graph.turn_edge
        for uses, order in zip(users, orders, strict=True):
            uses[self._work_of[edge[np.append(order.driven.values, order.route.trunk)]]] = True
        return users[:, :-1]

    def _room(self, work: Work) -> float:
        graph, edges = self.case.graph, work.edges(self.case.graph)
        usual = (graph.lanes - graph.reversed_lanes)[edges].min() if work.kind == "reversal" else 0
        return float(usual * _LIGHT_FLOW * PHASE_S)

    @cached_property
    def _work_of(self) -> Ints:
        work_of = np.full(self.case.graph.edges, -1)
        for number, work in enumerate(self.works):
            work_of[work.edges(self.case.graph)] = number
        return work_of
