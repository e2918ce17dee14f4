"""The routes open to each vehicle of a wave, and its chances of taking them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from evacplan.model.case import Case
from evacplan.model.graph import Turns
from evacplan.routing.clogit import commonality, overlap, probabilities
from evacplan.routing.time_dependent import Starts, route_cost
from evacplan.routing.tolls import tolled
from evacplan.support.arrays import Floats, Ints, Ragged
from evacplan.support.compiled import kernel
from evacplan.traffic.delays import Delays

_WORTH_KEEPING = 0.01
_GOLDEN = (np.sqrt(5) - 1) / 2


class Logit(NamedTuple):
    """The parameters of C-logit: the sensitivity to cost, and the weight and power of overlap."""

    theta_per_s: float
    beta_s: float
    gamma: float


@dataclass(frozen=True)
class Choice:
    """Each vehicle's options, one vehicle after another."""

    options: Ragged
    """Rows of `RouteSets.routes`."""
    cost_s: Floats
    chance: Floats

    def draw(self, rows: Ints, rng: Generator) -> Ints:
        """An option for each of `rows`. Neighbours draw far apart, so shares come out closely."""
        start = self.options.start
        luck = (rng.random() + _GOLDEN * np.arange(len(rows))) % 1
        picked = np.searchsorted(np.cumsum(self.chance), rows + luck, side="right")
        return np.asarray(self.options.values[np.clip(picked, start[rows], start[rows + 1] - 1)])

    def gap(self, taken: Ints) -> float:
        """How far the time of the routes taken lies from what logit choice would give.

        It is relative to that time, and 0 at a stochastic user equilibrium.
        """
        actual_s = self.cost_s[self.options.values == taken[self.options.owner]].sum()
        return float(abs(actual_s - self.cost_s @ self.chance) / max(actual_s, 1.0))


class RouteSets:
    """Distinct routes, in one set for each pair of a source and a shelter."""

    def __init__(self, case: Case, vehicles: Ints, shelter: Ints) -> None:
        self._case = case
        self._starts = Starts.of(case, vehicles, case.demand.ready_s[vehicles])
        pairs = self._starts.source * len(case.shelters) + shelter
        keys, self._pair = np.unique(pairs, return_inverse=True)
        self._members = Ragged.grouping(self._pair, len(keys))
        self._sets: list[dict[int, None]] = [{} for _ in keys]
        self._number: dict[bytes, int] = {}
        self.routes = Ragged.of([])

    @property
    def size(self) -> int:
        return sum(map(len, self._sets))

    def add(self, routes: Ragged) -> Ints:
        """Add one route for each vehicle to its set, and return their rows in `self.routes`."""
        numbers, fresh = np.empty(routes.size, np.int32), []
        for row, pair in enumerate(self._pair.tolist()):
            key = routes.row(row).tobytes()
            if key not in self._number:
                self._number[key] = len(self._number)
                fresh.append(row)
            numbers[row] = self._number[key]
            self._sets[pair][self._number[key]] = None
        self.routes = Ragged.stack([self.routes, routes.take(np.array(fresh, np.int64))])
        return numbers

    def choice(self, delays: Delays, logit: Logit) -> Choice:
        """Price each option at the vehicle's own departure time."""
        sets = Ragged.of(list(routes) for routes in self._sets)
        options = sets.take(self._pair)
        arguments = (self.routes, sets, self._members, options.start, self._starts)
        delays, prices = tolled(self._case, delays, delays)
        return Choice(options, *_price(self._case.graph.turns, delays, prices, logit, *arguments))

    def prune(self, choice: Choice, taken: Ints) -> None:
        """Forget the routes that nobody takes or is likely to."""
        keep = {*taken.tolist(), *choice.options.values[choice.chance > _WORTH_KEEPING].tolist()}
        self._sets = [{route: None for route in routes if route in keep} for routes in self._sets]


@kernel
def _price(
    turns: Turns,
    delays: Delays,
    prices: Delays,
    logit: Logit,
    routes: Ragged,
    sets: Ragged,
    members: Ragged,
    first_option: Ints,
    starts: Starts,
) -> tuple[Floats, Floats]:
    cost_s, chance = np.empty(first_option[-1]), np.empty(first_option[-1])
    for pair in range(len(sets.start) - 1):
        options = sets.values[sets.start[pair] : sets.start[pair + 1]]
        penalty_s = commonality(overlap(turns, routes, options), logit.beta_s, logit.gamma)
        for trip in members.values[members.start[pair] : members.start[pair + 1]]:
            first, end = first_option[trip], first_option[trip + 1]
            depart_s, skipped_s = starts.depart_s[trip], starts.skipped_s[trip, 0]
            for index, option in enumerate(options):
                route = routes.values[routes.start[option] : routes.start[option + 1]]
                cost_s[first + index] = route_cost(
                    turns, delays, prices, route, depart_s, skipped_s
                )
            chance[first:end] = probabilities(cost_s[first:end], penalty_s, logit.theta_per_s)
    return cost_s, chance
