"""The exact solver: equal households as one group, and only the variables that can matter.

A variable, or column, counts the households of a group that take a route in a period. The linear
program gets columns as their reduced costs call for them, which proves a bound over all of them.
Whole numbers are then found among those columns. If that leaves too wide a gap, every column that
could still be in a better solution is added.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from evacplan.methods.papers.dulebenets.model import (
    Assignment,
    Instance,
    road_cells,
    total_travel_time_s,
)
from evacplan.support.arrays import Floats, Ints, Ragged
from evacplan.support.context import TimeBudget
from evacplan.support.progress import TICK, log
from evacplan.support.solver import Model, Solution, Status

_TOLERANCE = 1e-6
_MAX_COLUMNS = 300_000
"""The last step is left out if it would take more, and the gap stays as it is."""
_MAX_NODES = 5000
"""Work is counted in nodes and not in seconds, so that a seed fixes the plan."""
_MANY_ROAD_LIMITS = 5000
"""With more rows of road capacity, a node takes up to a second and gains next to nothing.

The search then ends with the first root node that gives a solution.
"""
_MANY_COLUMNS, _NEAR_ENOUGH = 5000, 5
"""With more columns a wider search takes many minutes, and this many times the gap will do."""


@dataclass(frozen=True)
class _Prices:
    """The duals of one linear program."""

    group: Floats
    beds: Floats
    parking: Floats
    setting_out: Floats
    """Route by period: the sum of the duals of the roads that it uses."""


class ExactSolver:
    """Column generation in a given number of periods, begun from a heuristic's assignment."""

    def __init__(
        self, instance: Instance, periods: int, start: Assignment, budget: TimeBudget
    ) -> None:
        self._instance, self._periods, self._budget = instance, periods, budget
        self._capacity = instance.capacity_over(periods)
        keys = np.array(instance.households)
        _, first, self._group_of, self._count = np.unique(
            keys, axis=1, return_index=True, return_inverse=True, return_counts=True
        )
        self._groups = instance.households.take(first)
        own = instance.routes_by_origin().take(self._groups.origin)
        group, route = own.owner, own.values.astype(np.int64)
        last = np.minimum(self._groups.last_period[group], periods - 1)
        closes = instance.routes.last_period[route]
        last = np.where(closes < self._groups.grace[group], np.minimum(last, closes), last)
        is_special = instance.is_special[instance.routes.shelter[route]]
        eligible = is_special | ~self._groups.is_vulnerable[group]  # (4)
        kept = eligible & (last >= self._groups.first_period[group])
        # A pair is a group and a route that it may take. A column is a pair and a period.
        self._group, self._route, self._last = group[kept], route[kept], last[kept]
        weight = self._groups.size * self._groups.slowness
        self._cost = weight[self._group] * instance.routes.time_s[self._route]
        self._start, self._columns = start, self._columns_of(start)
        self._has_many_rows = False

    def shortfall(self) -> int:
        """A lower bound on the people whom any assignment leaves without a place."""
        if self._start.is_whole:
            return 0
        _, bound, _ = self._generate_columns(np.zeros(len(self._cost)), 0, may_stay=True)
        return max(math.ceil(bound - 1e-4), 0)

    def solve(self, gap: float) -> tuple[Assignment | None, float]:
        """The best assignment found, if any, and a lower bound on the total travel time."""
        best = self._start if self._start.is_whole else None
        if self.shortfall():
            return None, math.inf
        relaxed, bound_s, prices = self._generate_columns(self._cost, gap / 10, may_stay=False)
        if prices is None:
            return best, bound_s
        enough = gap * (_NEAR_ENOUGH if len(self._columns) > _MANY_COLUMNS else 1)
        # Most of the linear solution is whole already; only a little of it needs to move.
        for slack in (0, 2, math.inf):
            if self._is_within(best, bound_s, enough if slack else gap):
                return best, bound_s
            floor = np.maximum(np.floor(relaxed + _TOLERANCE) - slack, 0)
            best = self._better(best, self._solve_program(self._cost, floor=floor, gap=gap / 2)[0])
            if self._has_many_rows and best and best is not self._start:
                return best, bound_s
        gap_s = self._total_s(best) - bound_s
        if not self._is_within(best, bound_s, enough) and self._add_promising(prices, gap_s):
            solution, _ = self._solve_program(self._cost, floor=0, gap=gap)
            best, bound_s = self._better(best, solution), max(bound_s, solution.bound)
        return best, min(bound_s, self._total_s(best))

    def _generate_columns(
        self, cost: Floats, gap: float, *, may_stay: bool
    ) -> tuple[Floats, float, _Prices | None]:
        """Solve the linear program over all columns: its values, a bound, and the last prices."""
        bound = 0.0
        while True:
            solution, prices = self._solve_program(cost, may_stay=may_stay)
            if prices is None:
                return solution.values, bound, None
            reduced, period = self._cheapest(cost, prices)
            best = _argmin_by(self._group, reduced)
            # Each group could at most gain its best reduced cost on all its households.
            gain = float(self._count[self._group[best]] @ np.minimum(reduced[best], 0))
            latest = solution.objective + gain
            bound = max(bound, latest)
            news = len(self._columns), bound, solution.objective
            log.log(TICK, "Exact solver: %d columns, %.6g to %.6g", *news)
            wanted = np.union1d(best, _argmin_by(self._route, reduced))
            wanted = wanted[reduced[wanted] < -_TOLERANCE]
            fresh = np.setdiff1d(wanted * self._periods + period[wanted], self._columns)
            is_settled = solution.objective - latest <= gap * solution.objective + _TOLERANCE
            if may_stay:
                is_settled = (
                    solution.objective < _TOLERANCE
                    or math.ceil(bound - 1e-4) >= solution.objective - 1e-4
                )
            if is_settled or not len(fresh):
                return solution.values[: len(self._columns)], bound if may_stay else latest, prices
            self._columns = np.union1d(self._columns, fresh)

    def _solve_program(
        self,
        cost: Floats,
        *,
        may_stay: bool = False,
        floor: Floats | int | None = None,
        gap: float = 0,
    ) -> tuple[Solution, _Prices | None]:
        """Solve over the present columns; in whole numbers if each is given a `floor`.

        If households `may_stay` at home, each person who does costs 1.
        """
        instance, groups, shelters = self._instance, len(self._count), len(self._instance.beds)
        pair, period = np.divmod(self._columns, self._periods)
        group, route = self._group[pair], self._route[pair]
        shelter = instance.routes.shelter[route]  # (3), (5): the route decides the shelter
        cells = road_cells(instance.routes, route, period, self._capacity.shape[1])
        most = np.bincount(cells.values, self._count[group][cells.owner], self._capacity.size)
        tight = np.flatnonzero(most > self._capacity.ravel())
        binds, self._has_many_rows = np.isin(cells.values, tight), len(tight) > _MANY_ROAD_LIMITS

        model, is_whole = Model(), floor is not None
        least, size = 0 if floor is None else floor, self._groups.size[group]
        taken = model.variables(cost[pair], lower=least, whole=is_whole)  # (12)
        staying = model.variables(self._groups.size, upper=np.inf if may_stay else 0)
        everyone = (group, taken, 1), (np.arange(groups), staying, 1)
        model.constraints(groups, *everyone, lower=self._count, upper=self._count)  # (2)
        model.constraints(shelters, (shelter, taken, size), upper=instance.beds)  # (7)
        model.constraints(shelters, (shelter, taken, 1), upper=instance.parking)
        on_roads = (np.searchsorted(tight, cells.values[binds]), taken[cells.owner[binds]], 1)
        model.constraints(len(tight), on_roads, upper=self._capacity.ravel()[tight])  # (6)
        nodes = 1 if self._has_many_rows else _MAX_NODES
        solution = model.solve(gap=gap, seconds=self._budget.left_s, nodes=nodes)
        if is_whole or solution.status is not Status.OPTIMAL:
            return solution, None
        of_groups, beds, parking, of_roads = np.split(
            solution.duals, np.cumsum([groups, shelters, shelters])
        )
        return solution, _Prices(of_groups, -beds, -parking, self._route_prices(tight, -of_roads))

    def _route_prices(self, cells: Ints, price: Floats) -> Floats:
        routes, table = self._instance.routes, np.zeros(self._capacity.shape)
        table.flat[cells] = price
        total = np.zeros((routes.roads.size, self._periods))
        for lag in np.unique(routes.lag):
            entries = ((routes.lag == lag).astype(float), routes.roads.values, routes.roads.start)
            uses = sparse.csr_array(entries, shape=(routes.roads.size, len(table)))
            total += uses @ table[:, lag : lag + self._periods]
        return total

    def _without_roads(self, cost: Floats, prices: _Prices) -> Floats:
        """Each pair's reduced cost, but for what the roads charge."""
        shelter, size = self._instance.routes.shelter[self._route], self._groups.size[self._group]
        return np.asarray(
            cost - prices.group[self._group] + size * prices.beds[shelter] + prices.parking[shelter]
        )

    def _cheapest(self, cost: Floats, prices: _Prices) -> tuple[Floats, Ints]:
        """For each pair its least reduced cost, and the first period that has it."""
        first = self._groups.first_period[self._group]
        least, best = np.full(len(first), np.inf), np.zeros(len(first), np.int64)
        for period, charge in enumerate(prices.setting_out.T):
            own = charge[self._route]
            better = (own < least - _TOLERANCE / 10) & (first <= period) & (period <= self._last)
            least[better], best[better] = own[better], period
        return self._without_roads(cost, prices) + least, best

    def _add_promising(self, prices: _Prices, gap_s: float) -> bool:
        """Add all columns that a solution within `gap_s` of the bound could use, unless many."""
        least, _ = self._cheapest(self._cost, prices)
        floor = np.zeros(len(self._count))
        np.minimum.at(floor, self._group, least)
        pairs = np.flatnonzero(least - floor[self._group] <= gap_s + _TOLERANCE)
        if len(pairs) > _MAX_COLUMNS:
            return False
        period, group = np.arange(self._periods), self._group[pairs]
        base = self._without_roads(self._cost, prices)[pairs] - floor[group]
        close = base[:, None] + prices.setting_out[self._route[pairs]] <= gap_s + _TOLERANCE
        close &= self._groups.first_period[group, None] <= period
        close &= period <= self._last[pairs, None]
        if close.sum() > _MAX_COLUMNS:
            return False
        self._columns = np.union1d(self._columns, (pairs[:, None] * self._periods + period)[close])
        return True

    def _columns_of(self, assignment: Assignment) -> Ints:
        placed, routes = assignment.route >= 0, len(self._instance.routes.time_s)
        wanted = (self._group_of * routes + assignment.route)[placed]
        pair = np.searchsorted(self._group * routes + self._route, wanted)
        return np.unique(pair * self._periods + assignment.period[placed])

    def _better(self, best: Assignment | None, solution: Solution) -> Assignment | None:
        """The solution as an assignment if it beats `best`, and otherwise `best`."""
        if solution.objective >= self._total_s(best):
            return best
        # Columns are in the order of the groups, and so are these households.
        column = np.repeat(self._columns, solution.values[: len(self._columns)].round().astype(int))
        place = np.argsort(Ragged.grouping(self._group_of, len(self._count)).values)
        pair, period = np.divmod(column[place], self._periods)
        return Assignment(self._route[pair], period)

    def _total_s(self, assignment: Assignment | None) -> float:
        return total_travel_time_s(self._instance, assignment) if assignment else math.inf

    def _is_within(self, best: Assignment | None, bound_s: float, gap: float) -> bool:
        return (1 - gap) * self._total_s(best) <= bound_s + _TOLERANCE


def _argmin_by(keys: Ints, values: Floats) -> Ints:
    """For each key that occurs, a position at which its values are least."""
    least = np.full(keys.max(initial=0) + 1, np.inf)
    np.minimum.at(least, keys, values)
    positions = np.flatnonzero(values == least[keys])
    return np.asarray(positions[np.unique(keys[positions], return_index=True)[1]])
