"""The inner loop: a stochastic user equilibrium for one wave of departures."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np
from numpy.random import Generator

from evacplan.methods.papers.idoudi.options import EquilibriumOptions
from evacplan.methods.papers.idoudi.surrogate import Surrogate
from evacplan.model.case import Case
from evacplan.model.plan import Trips
from evacplan.routing.route_sets import Choice, RouteSets
from evacplan.routing.time_dependent import quickest_routes
from evacplan.sumo.trials import Outcome
from evacplan.support.context import OutOfTime, TimeBudget
from evacplan.traffic.delays import Delays
from evacplan.traffic.scoring import TrialScore, rank

_RECENT = 4
"""The iterations over which the coefficient of variation is taken."""
_PATIENCE = 3
"""The gap has stalled if none of so many iterations has lowered it."""
_FIRST_SHARES = 1 / (2 + np.arange(25) / 2)
"""The shares of the drivers who choose again on the queue model, before a wave's first trial.

They fall harmonically: the method of successive averages.
"""
_LATER_STEPS = 25
"""The runs of the queue model between two trials."""
_LATER_RATE, _DAMPING = 0.18, 0.4
"""In those, the chance of a switch for each share of the trip saved, and how fast it falls."""

Simulate = Callable[[Trips], list[tuple[Outcome, Delays]]]
"""Runs trips in SUMO under two seeds, and gives the delays that each run showed."""


@dataclass(frozen=True)
class Iteration:
    """One trial of a wave's routes in SUMO, and how near they are to equilibrium."""

    trips: Trips
    outcomes: list[Outcome]
    seen: Delays
    """The mean of the delays that the trial's runs showed."""
    scores: list[TrialScore]
    """Of the wave and those still under way before it; their time is the wave's mean."""
    variation: float
    gap: float
    noise: float
    """The gap that the differences between the runs alone would give."""

    @property
    def mean_s(self) -> float:
        return rank(self.scores).time_s

    @property
    def failed(self) -> float:
        return rank(self.scores).failed

    @property
    def unfinished(self) -> float:
        """The share of the wave that had not arrived when the runs ended."""
        arrive_s = [each.trace.arrive_s[: len(self.trips)] for each in self.outcomes]
        return float(np.isnan(arrive_s).mean())


def nearest_to_equilibrium(trials: Sequence[Iteration]) -> int:
    """Which trial has the least gap, among those that fail about the fewest vehicles.

    How many get stuck in a jam is largely luck, so up to twice the fewest count as equal.
    """
    safest = min(trials, key=lambda trial: trial.failed)
    most = safest.failed + fmean(score.stuck * score.jammed for score in safest.scores)
    return int(np.argmin([trial.gap if trial.failed <= most else np.inf for trial in trials]))


class Assignment:
    """The routes of one wave, on their way to equilibrium."""

    def __init__(self, case: Case, trips: Trips, options: EquilibriumOptions, rng: Generator):
        self._case, self._options, self._rng = case, options, rng
        self._sets = RouteSets(case, trips.vehicle, trips.shelter, rng)
        self._is_fresh = True
        self.start_from(trips)

    def start_from(self, trips: Trips) -> None:
        """Put the wave on these routes."""
        self._trips, self._taken = trips, self._sets.add(trips.routes)

    def iterations(
        self, simulate: Simulate, surrogate: Surrogate, max_gap: float, budget: TimeBudget
    ) -> Iterator[Iteration]:
        """Settle the routes on the queue model, try them in SUMO, and correct the model, in turn.

        With `max_iterations = 1`, nobody chooses: all stay on the routes that they started from.
        """
        if self._is_fresh and self._options.max_iterations > 1:
            for share in _FIRST_SHARES:
                self._switch(surrogate, budget, share, by_saving=False)
        self._is_fresh = False
        means, gaps = list[float](), list[float]()
        while True:
            latest = self._judge(simulate(self._trips), means)
            means.append(latest.mean_s)
            gaps.append(latest.gap)
            yield latest
            if has_settled(means, gaps, self._options.max_variation, max_gap):
                return
            surrogate.learn(latest.trips, latest.seen)
            rate = _LATER_RATE / (1 + _DAMPING * (len(gaps) - 1))
            for _ in range(_LATER_STEPS):
                self._switch(surrogate, budget, rate, by_saving=True)

    def _switch(
        self, surrogate: Surrogate, budget: TimeBudget, chance: float, *, by_saving: bool
    ) -> None:
        """Let some drivers take their best route. If all did, they would swap routes for ever.

        `by_saving` scales a driver's chance by the share of the trip that a switch would save.
        SUMO answers sharply to small changes, so those who would gain little are left in peace.
        """
        if budget.is_spent:
            raise OutOfTime
        choice = self._choice(surrogate.delays(self._trips))
        saving_s, time_s = choice.savings(self._taken)
        chances = chance * np.minimum(saving_s / time_s, 1) if by_saving else chance
        self._taken = np.where(self._rng.random(len(time_s)) < chances, choice.best, self._taken)
        self._sets.prune(choice, self._taken)
        self._trips = replace(self._trips, routes=self._sets.routes.take(self._taken))

    def _choice(self, delays: Delays) -> Choice:
        """The options under these delays, with each driver's quickest route among them."""
        trips = self._trips
        self._sets.add(
            quickest_routes(self._case, trips.vehicle, trips.shelter, trips.depart_s, delays)
        )
        return self._sets.choice(delays, self._options.parameters)

    def _judge(self, runs: list[tuple[Outcome, Delays]], means: Sequence[float]) -> Iteration:
        """Measure the gap on SUMO's delays alone."""
        (_, first), (_, second) = runs
        seen, trips, scores = first.blend(second, 0.5), self._trips, []
        for outcome, _ in runs:
            arrive_s = outcome.trace.earliest_arrival_s(self._case.graph)[: len(trips)]
            mean_s = float(np.mean(arrive_s - trips.depart_s))
            scores.append(TrialScore.of(self._case, outcome.trace, mean_s))
        choice = self._choice(seen)
        # One run is as far from the mean of two as that mean is from the truth. So routes that
        # are perfect for one run have the gap that a true equilibrium would be measured with.
        perfect = (self._sets.choice(own, self._options.parameters).best for _, own in runs)
        return Iteration(
            trips,
            [outcome for outcome, _ in runs],
            seen,
            scores,
            variation([*means, rank(scores).time_s]),
            choice.gap(self._taken),
            fmean(map(choice.gap, perfect)),
        )


def has_settled(
    means: Sequence[float], gaps: Sequence[float], max_variation: float, max_gap: float
) -> bool:
    """Whether to stop after trials with these mean times and gaps.

    The mean settles long before the gap closes. So the paper's rule, a steady mean, stops the loop
    only if no gap is sought or the gap has stalled.
    """
    if gaps[-1] <= max_gap:
        return True
    if len(means) < _RECENT or variation(means) > max_variation:
        return False
    return not max_gap or min(gaps[-_PATIENCE:]) >= min(gaps[:-_PATIENCE])


def variation(means: Sequence[float]) -> float:
    """The coefficient of variation of the latest means (equation 16); NaN for only one."""
    recent = means[-_RECENT:]
    if len(recent) < 2:
        return math.nan
    return float(np.std(recent) / max(float(np.mean(recent)), 1.0))
