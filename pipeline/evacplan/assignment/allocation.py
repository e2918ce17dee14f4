"""The capacitated p-median of Idoudi et al. (2022), equations 1 to 7."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from evacplan.arrays import Bools, Floats, Ints
from evacplan.errors import EvacuationError, InputError
from evacplan.solver import Model, Solution, Status


@dataclass(frozen=True)
class Allocation:
    flows: Ints | Floats
    """Origins by shelters. Whole numbers if every demand is one."""
    objective: float
    """The total travel time."""
    gap: float
    """The relative distance from the bound that HiGHS proved."""


@dataclass(frozen=True)
class Problem:
    times: Floats
    demand: Ints | Floats
    capacity: Floats
    max_open: int
    opened: Bools
    """Shelters that are open already, and count toward `max_open` even if nobody more comes."""

    def solve(self) -> Allocation:
        """Raises `EvacuationError` if some demand cannot be placed."""
        solution, flows, is_open = self._optimise(self.times, self.demand)
        if solution.status is Status.INFEASIBLE:
            raise EvacuationError(self.explain_shortfall())
        if not is_open.all():
            # With the shelters chosen this is a transport problem, whose vertices are whole.
            chosen = Problem(
                self.times, self.demand, np.where(is_open, self.capacity, 0), len(is_open), is_open
            )
            _, flows, _ = chosen._optimise(self.times, self.demand)
        if (self.demand % 1 == 0).all():
            flows = flows.round().astype(np.int64)
        used = flows > 0
        return Allocation(flows, float(flows[used] @ self.times[used]), solution.gap)

    def is_feasible(self) -> bool:
        free = np.where(np.isfinite(self.times), 0.0, np.inf)
        return self._optimise(free, self.demand)[0].status is Status.OPTIMAL

    def explain_shortfall(self) -> str:
        """Say which limit leaves how many vehicles without a place."""
        need, room = self.demand.sum(), self.capacity.sum()
        best = np.sort(self.capacity)[::-1][: self.max_open].sum()
        _, flows, _ = self._optimise(np.where(np.isfinite(self.times), -1.0, np.inf), 0)
        placed = flows.sum().round(6)
        if placed >= room:
            cause = f"the shelters hold {room:,.10g}"
        elif placed >= best:
            cause = (
                f"at most {self.max_open} shelter(s) may open, and the largest hold {best:,.10g}"
            )
        else:
            limit = f", {self.max_open} at most," if self.max_open < len(self.capacity) else ""
            cause = f"the shelters that they can reach{limit} hold {placed:,.10g}"
        return f"{need:,.10g} vehicles must leave, but {cause}: {need - placed:,.10g} too few."

    def _optimise(self, cost: Floats, at_least: ArrayLike) -> tuple[Solution, Floats, Bools]:
        origins, shelters = cost.shape
        origin, shelter = np.nonzero(np.isfinite(cost))
        pairs, each = np.arange(len(origin)), np.arange(shelters)
        limited = self.max_open < shelters
        room = np.minimum(self.capacity, self.demand.sum())

        model = Model()
        flow = model.variables(cost[origin, shelter])  # (1), (6)
        is_open = model.variables(
            np.zeros(shelters), lower=self.opened | (not limited), upper=1, whole=limited
        )  # (7)
        model.constraints(origins, (origin, flow, 1), lower=at_least, upper=self.demand)  # (2)
        model.constraints(shelters, (shelter, flow, 1), (each, is_open, -room), upper=0)  # (3)
        if limited:
            model.constraints(1, (0, is_open, 1), upper=self.max_open)  # (4)
            gate = (pairs, is_open[shelter], -self.demand[origin])
            model.constraints(len(pairs), (pairs, flow, 1), gate, upper=0)  # (5)
        solution = model.solve()

        flows = np.zeros(cost.shape)
        if solution.status is Status.INFEASIBLE:
            return solution, flows, self.opened
        flows[origin, shelter] = np.maximum(solution.values[flow], 0)
        return solution, flows, solution.values[is_open] > 0.5


def allocate(
    times: ArrayLike,
    demand: ArrayLike,
    capacity: ArrayLike | None = None,
    max_open: int | None = None,
) -> Allocation:
    """Send each origin's demand to shelters at the least total travel time.

    `times` is origins by shelters, infinite where no road leads. `capacity` is infinite or
    `None` for no limit. At most `max_open` shelters receive anyone. An origin's demand may be
    split between shelters.

    Raises `InputError` for arrays that do not fit, and `EvacuationError`, with the shortfall,
    if not everyone has a place.
    """
    times = _numbers("times", times)
    if times.ndim != 2 or not times.size:
        raise InputError(f"times must be origins by shelters, but has the shape {times.shape}.")
    origins, shelters = times.shape
    demand = _numbers("demand", demand)
    if capacity is None:
        capacity = np.full(shelters, np.inf)
    elif isinstance(capacity, list | tuple):
        capacity = [np.inf if room is None else room for room in capacity]
    capacity = _numbers("capacity", capacity)
    for name, values, size in (("demand", demand, origins), ("capacity", capacity, shelters)):
        if values.shape != (size,):
            raise InputError(
                f"{name} must have the shape ({size},) to fit times, not {values.shape}."
            )
    if np.isinf(demand).any():
        raise InputError("demand must be finite.")
    if max_open is not None and (not isinstance(max_open, Integral) or max_open < 1):
        raise InputError(f"max_open must be a whole number of at least 1, but is {max_open!r}.")
    if (cut_off := np.flatnonzero(np.isinf(times).all(axis=1) & (demand > 0))).size:
        raise EvacuationError(f"Origin {cut_off[0]} has no road to any shelter.")
    if (demand % 1 == 0).all():
        capacity = np.floor(capacity)
    return Problem(times, demand, capacity, max_open or shelters, np.zeros(shelters, bool)).solve()


def _numbers(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from error
    if not (array >= 0).all():
        where = np.argwhere(~(np.atleast_1d(array) >= 0))[0].tolist()
        raise InputError(f"{name}{where} is negative or not a number.")
    return array
