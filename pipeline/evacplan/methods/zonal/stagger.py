"""Phases that send the zones one after another through the roads that they share."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator

from evacplan.methods.zonal.holds import PHASE_S
from evacplan.model.case import Case
from evacplan.support.arrays import Bools, Floats, Ints, Ragged

_SPANS = (0.8, 1.3)
"""The time to which the zones are spread, over that which they now take."""


@dataclass(frozen=True)
class Loads:
    """What the zones ask of the roads."""

    busy_s: Floats
    """Zone by edge: how long its cars take to get onto that edge, if they come in a row."""
    others_s: Floats
    """The same for all who are under no orders."""
    ready_s: Floats
    """For each zone, when its first cars are ready."""
    drive_s: Floats
    """For each zone, the mean drive on empty roads."""

    @classmethod
    def of(cls, case: Case, zone: Ints, routes: Ragged, use_s: Floats, others: Floats) -> Self:
        """`zone` and `routes` are by vehicle; `use_s` and the cars of `others` are by turn."""
        graph, following = case.graph, 1 - case.scenario.drivers.ignoring_share
        goes_on = graph.turn_onto >= 0

        def busy_s(count: Floats) -> Floats:
            work_s = (count * use_s)[goes_on]
            return np.bincount(graph.turn_onto[goes_on], work_s, graph.edges).astype(float)

        by_zone = Ragged.grouping(zone, zone.max() + 1)
        members = [by_zone.row(number) for number in range(by_zone.size)]
        turns = [routes.take(own).values for own in members]
        return cls(
            np.array([busy_s(following * np.bincount(own, minlength=len(use_s))) for own in turns]),
            busy_s(others),
            np.array([np.quantile(case.demand.ready_s[own], 0.1) for own in members]),
            np.array([graph.turns.drive_s[own].sum() for own in turns]) / by_zone.lengths,
        )

    def proposal(self, may_wait: Bools, end_s: float, rng: Generator) -> Floats:
        """Phases that keep the busiest road in use until about `end_s`.

        Zones that may not wait go first. The others follow by chance, the nearer ones sooner.
        """
        busiest_s = (self.busy_s.sum(axis=0) + self.others_s).max(initial=1)
        pace = rng.uniform(*_SPANS) * (end_s - self.ready_s.min()) / busiest_s
        away_s = self.drive_s * rng.lognormal(0, rng.uniform(0, 0.5), len(may_wait))
        order = np.lexsort((away_s, may_wait))
        return self.in_turn(order, may_wait, pace, rng.uniform(0, PHASE_S))

    def in_turn(self, order: Ints, may_wait: Bools, pace: float, lead_s: float) -> Floats:
        """For each zone, the last phase that is `lead_s` before those ahead have left its roads."""
        phase_s, free_s = np.zeros(len(order)), self.ready_s.min() + pace * self.others_s
        for zone in order:
            roads = np.flatnonzero(self.busy_s[zone])
            due_s = PHASE_S * ((free_s[roads].max(initial=0) - lead_s) // PHASE_S)
            if may_wait[zone] and due_s > self.ready_s[zone]:
                phase_s[zone] = due_s
            start_s = max(phase_s[zone], self.ready_s[zone])
            free_s[roads] = np.maximum(free_s[roads], start_s) + pace * self.busy_s[zone, roads]
        return phase_s
