"""The inner loop: a stochastic user equilibrium for one wave of departures."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field, model_validator

from evacplan.model.case import Case
from evacplan.model.plan import Trips
from evacplan.routing.clogit import SUMO_THETA
from evacplan.routing.route_sets import Logit, RouteSets
from evacplan.routing.time_dependent import quickest_routes
from evacplan.scenario.schema import Table
from evacplan.sumo.trials import Backend, Outcome
from evacplan.traffic.delays import Delays
from evacplan.traffic.scoring import Rank, TrialScore, rank

_RECENT = 4
"""The iterations over which the coefficient of variation is taken."""
_MIN_BLEND = 0.4
"""The least weight of the latest trial in the delays that drivers expect."""


class EquilibriumOptions(Table):
    """The keys of `[method.fixed]` and `[method.dynamic]`."""

    interval_s: int = Field(default=300, ge=10)
    lookahead_s: int = Field(default=1200, ge=10, le=86_400)
    max_iterations: int = Field(default=20, ge=1, le=1000)
    micro_iterations: int = Field(default=3, ge=0)
    max_variation: float = Field(default=0.02, ge=0)
    max_gap: float = Field(default=0.02, ge=0)
    logit: Literal["stated", "sumo"] = "stated"
    theta_per_s: float = Field(default=0.04, gt=0)
    beta_s: float = Field(default=25.0, ge=0)
    gamma: float = Field(default=1.0, gt=0)
    backend: Backend = "libsumo"

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.lookahead_s < self.interval_s:
            raise ValueError("lookahead_s must be at least interval_s")
        fields = type(self).model_fields
        changed = [key for key in Logit._fields if getattr(self, key) != fields[key].default]
        if self.logit == "sumo" and changed:
            raise ValueError(f'logit = "sumo" brings its own {changed[0]}; remove one of the two')
        return self

    @property
    def parameters(self) -> Logit:
        """The parameters of the C-logit route choice."""
        if self.logit == "sumo":
            return Logit(SUMO_THETA, 0.15, 1.0)
        return Logit(float(self.theta_per_s), float(self.beta_s), float(self.gamma))


@dataclass(frozen=True)
class Iteration:
    """One trial of a wave's routes in SUMO, and how near they are to equilibrium."""

    trips: Trips
    outcome: Outcome
    seen: Delays
    """The delays that the trial showed."""
    score: TrialScore
    """Of the wave and those still under way before it; its time is the wave's mean."""
    variation: float
    gap: float

    @property
    def rank(self) -> Rank:
        return rank([self.score])


def equilibrate(
    case: Case,
    trips: Trips,
    sets: RouteSets,
    simulate: Callable[[Trips], tuple[Outcome, Delays]],
    options: EquilibriumOptions,
    rng: Generator,
    first_share: float,
) -> Iterator[Iteration]:
    """Simulate, add the new shortest paths, and let some choose again, until it settles.

    If all chose again each time, they would swap routes for ever. So the share that does falls
    harmonically from `first_share`: the method of successive averages.
    """
    taken, means = sets.add(trips.routes), list[float]()
    expected: Delays | None = None
    while True:
        outcome, seen = simulate(trips)
        arrive_s = outcome.trace.earliest_arrival_s(case.graph)[: len(trips)]
        means.append(float(np.mean(arrive_s - trips.depart_s)))
        expected = expected.blend(seen, max(1 / len(means), _MIN_BLEND)) if expected else seen
        sets.add(quickest_routes(case, trips.vehicle, trips.shelter, trips.depart_s, expected))

        gap = sets.choice(seen, options.parameters).gap(taken)
        score = TrialScore.of(case, outcome.trace, means[-1])
        yield Iteration(trips, outcome, seen, score, variation(means), gap)
        steady = len(means) >= _RECENT and variation(means) <= options.max_variation
        if steady or gap <= options.max_gap:
            return

        choice = sets.choice(expected, options.parameters)
        share = 1 / (1 / first_share + len(means) - 1)
        moving = np.sort(rng.permutation(len(trips))[: math.ceil(share * len(trips))])
        taken[moving] = choice.draw(moving, rng)
        sets.prune(choice, taken)
        trips = replace(trips, routes=sets.routes.take(taken))


def variation(means: Sequence[float]) -> float:
    """The coefficient of variation of the latest means (equation 16); NaN for only one."""
    recent = means[-_RECENT:]
    if len(recent) < 2:
        return math.nan
    return float(np.std(recent) / max(float(np.mean(recent)), 1.0))
