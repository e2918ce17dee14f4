"""The routes open to each vehicle of a wave, and how long each seems to its driver.

Logit choice is what comes of drivers who each misjudge each route by a Gumbel error, and take the
one that seems quickest. Here those errors are drawn once and kept. So a stochastic user equilibrium
(Daganzo and Sheffi 1977) can be checked driver by driver: nobody believes another route quicker.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from evacplan.model.case import Case
from evacplan.model.graph import Turns
from evacplan.routing.clogit import commonality, overlap, sensitivity
from evacplan.routing.time_dependent import Starts, on_one_route
from evacplan.routing.tolls import tolled
from evacplan.support.arrays import Floats, Ints, Ragged
from evacplan.support.compiled import kernel
from evacplan.traffic.delays import Delays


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
    time_s: Floats
    perceived_s: Floats
    """The time with any tolls, the penalty for overlap, and the driver's own error."""

    @property
    def best(self) -> Ints:
        """The route that seems quickest to each driver."""
        first = self.options.start[:-1]
        least_s = np.minimum.reduceat(self.perceived_s, first)
        tied = np.flatnonzero(self.perceived_s == least_s[self.options.owner])
        return self.options.values[tied[tied.searchsorted(first)]]

    def savings(self, taken: Ints) -> tuple[Floats, Floats]:
        """The time that each driver believes the best route would save, and the time now taken."""
        is_taken = self.options.values == taken[self.options.owner]
        least_s = np.minimum.reduceat(self.perceived_s, self.options.start[:-1])
        return self.perceived_s[is_taken] - least_s, np.maximum(self.time_s[is_taken], 1.0)

    def gap(self, taken: Ints) -> float:
        """All the savings, as a share of all the time taken.

        No saving is below 0, so this is 0 at a stochastic user equilibrium and nowhere else.
        """
        saving_s, time_s = self.savings(taken)
        return float(saving_s.sum() / time_s.sum())


class RouteSets:
    """Distinct routes, in one set for each pair of a source and a shelter."""

    def __init__(self, case: Case, vehicles: Ints, shelter: Ints, rng: Generator) -> None:
        self._case, self._rng = case, rng
        self._starts = Starts.of(case, vehicles, case.demand.ready_s[vehicles])
        pairs = self._starts.source * len(case.shelters) + shelter
        keys, self._pair = np.unique(pairs, return_inverse=True)
        self._members = Ragged.grouping(self._pair, len(keys))
        self._sets: list[dict[int, None]] = [{} for _ in keys]
        self._number: dict[tuple[int, bytes], int] = {}
        self._errors: list[Floats] = []
        """For each route, that of each driver of its pair."""
        self.routes = Ragged.of([])

    def add(self, routes: Ragged) -> Ints:
        """Add one route for each vehicle to its set, and return their rows in `self.routes`."""
        numbers, fresh, drivers = np.empty(routes.size, np.int32), [], self._members.lengths
        for row, pair in enumerate(self._pair.tolist()):
            key = pair, routes.row(row).tobytes()
            if key not in self._number:
                self._number[key] = len(self._number)
                self._errors.append(self._rng.gumbel(size=drivers[pair]))
                fresh.append(row)
            numbers[row] = self._number[key]
            self._sets[pair][self._number[key]] = None
        self.routes = Ragged.stack([self.routes, routes.take(np.array(fresh, np.int64))])
        return numbers

    def choice(self, delays: Delays, logit: Logit) -> Choice:
        """Price each option at the vehicle's own departure time."""
        sets = Ragged.of(list(routes) for routes in self._sets)
        options = sets.take(self._pair)
        errors = np.concatenate([self._errors[route] for route in sets.values.tolist()])
        arguments = (self.routes, sets, errors, self._members, options.start, self._starts)
        delays, prices = tolled(self._case, delays, delays)
        return Choice(options, *_price(self._case.graph.turns, delays, prices, logit, *arguments))

    def prune(self, choice: Choice, taken: Ints) -> None:
        """Forget the routes that nobody takes or would rather take."""
        keep = {*taken.tolist(), *choice.best.tolist()}
        self._sets = [{route: None for route in routes if route in keep} for routes in self._sets]


@kernel
def _price(
    turns: Turns,
    delays: Delays,
    prices: Delays,
    logit: Logit,
    routes: Ragged,
    sets: Ragged,
    errors: Floats,
    members: Ragged,
    first_option: Ints,
    starts: Starts,
) -> tuple[Floats, Floats]:
    """`errors` is laid out by pair, then by route, then by driver."""
    time_s, perceived_s = np.empty(first_option[-1]), np.empty(first_option[-1])
    first_error = 0
    for pair in range(len(sets.start) - 1):
        options = sets.values[sets.start[pair] : sets.start[pair + 1]]
        drivers = members.values[members.start[pair] : members.start[pair + 1]]
        own_errors = errors[first_error : first_error + len(options) * len(drivers)]
        first_error += len(own_errors)
        penalty_s = commonality(overlap(turns, routes, options), logit.beta_s, logit.gamma)
        depart_s, skipped_s = starts.depart_s[drivers], starts.skipped_s[drivers, 0]
        cost_s = np.empty((len(drivers), len(options)))
        for index, option in enumerate(options):
            route = routes.values[routes.start[option] : routes.start[option + 1]]
            own_s, price_s = on_one_route(turns, delays, prices, route, depart_s, skipped_s)
            for driver, trip in enumerate(drivers):
                time_s[first_option[trip] + index] = own_s[driver]
                cost_s[driver, index] = price_s[driver]
        for driver, trip in enumerate(drivers):
            theta_per_s = sensitivity(cost_s[driver], logit.theta_per_s)
            error_s = own_errors[driver :: len(drivers)] / theta_per_s
            for index in range(len(options)):
                felt_s = cost_s[driver, index] + penalty_s[index] - error_s[index]
                perceived_s[first_option[trip] + index] = felt_s
    return time_s, perceived_s
