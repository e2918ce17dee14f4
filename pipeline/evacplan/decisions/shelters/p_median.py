"""The capacitated p-median of Idoudi et al. (2022), equations 1 to 7."""

from dataclasses import dataclass, replace
from numbers import Integral
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from evacplan.errors import EvacuationError, InputError
from evacplan.model.shelter_capacity import ShelterCapacity
from evacplan.support.arrays import Bools, Floats, Ints
from evacplan.support.solver import Model, Solution, Status

_LOOSENED = 100
_UNCOUNTED = "The shelters lack room, and the time limit left no time to work out how much."
_HOUSEHOLD_GAP = 0.002


@dataclass(frozen=True)
class Allocation:
    """Who goes to which shelter, and how near the least total travel time that is proven to be."""

    flows: Ints | Floats
    """Origins by shelters. Whole numbers if every demand is one."""
    objective: float
    """The total travel time."""
    gap: float
    """The relative distance from the bound that HiGHS proved."""


@dataclass(frozen=True)
class PMedian:
    """A capacitated p-median problem: the origins' demand, and their times to the shelters."""

    times: Floats
    demand: Ints | Floats
    capacity: Floats
    max_open: int
    opened: Bools
    """Shelters that are open already, and count toward `max_open` even if nobody more comes."""
    size: Ints | int = 1
    """The people in each vehicle of each origin."""
    beds: Floats | float = np.inf
    """A second limit of each shelter, in people."""

    @classmethod
    def of(
        cls,
        times: Floats,
        demand: Ints,
        size: Ints,
        room: ShelterCapacity,
        max_open: int | None = None,
    ) -> Self:
        """The problem for the room that is left, with no shelter open yet."""
        shelters = len(room.vehicles)
        closed = np.zeros(shelters, bool)
        return cls(times, demand, room.vehicles, max_open or shelters, closed, size, room.people)

    def solve(self) -> Allocation:
        """The best allocation. Raises `EvacuationError` if some demand cannot be placed."""
        solution, flows, is_open = self._optimise(self.times, self.demand)
        if solution.status is Status.INFEASIBLE:
            raise EvacuationError(self.explain_shortfall())
        if not is_open.all():
            # With the shelters chosen this is a transport problem, whose vertices are whole.
            room = np.where(is_open, self.capacity, 0)
            chosen = replace(self, capacity=room, max_open=len(is_open), opened=is_open)
            _, flows, _ = chosen._optimise(self.times, self.demand)
        if np.isfinite(self.beds).any() and not np.allclose(flows, flows.round(), 0, 1e-6):
            flows = self._in_whole_households(flows)
        if (self.demand % 1 == 0).all():
            flows = flows.round().astype(np.int64)
        used = flows > 0
        return Allocation(flows, float(flows[used] @ self.times[used]), solution.gap)

    def _in_whole_households(self, flows: Floats) -> Floats:
        """Households of several sizes can split at a vertex. Move as few as will mend that."""
        whole = np.floor(flows + 1e-6)
        some = np.arange(len(flows))[:, None] % max(len(flows) // _LOOSENED, 1) == 0
        for floor in (whole, np.maximum(whole - 4 * some, 0), 0 * whole):
            solution, flows, _ = self._optimise(self.times, self.demand, floor)
            if solution.status is not Status.INFEASIBLE:
                return flows
        raise EvacuationError("The shelters hold enough people, but not as whole households.")

    def is_feasible(self) -> bool:
        """Whether all the demand fits, if households may be split."""
        free = np.where(np.isfinite(self.times), 0.0, np.inf)
        return self._optimise(free, self.demand)[0].status is not Status.INFEASIBLE

    def explain_shortfall(self) -> str:
        """Say which limit leaves how many vehicles without a place."""
        if np.isfinite(self.beds).any():
            each = np.broadcast_to(self.size, len(self.demand))
            most, flows, _ = self._optimise(
                np.where(np.isfinite(self.times), -each[:, None], np.inf), 0
            )
            if most.status is Status.STOPPED:
                return _UNCOUNTED
            people, placed = each @ self.demand, np.floor(each @ flows.sum(axis=1) + 1e-6)
            return (
                f"{people:,.0f} people must leave, but the shelters open to them hold "
                f"{placed:,.0f}: {people - placed:,.0f} too few."
            )
        need, room = self.demand.sum(), self.capacity.sum()
        best = np.sort(self.capacity)[::-1][: self.max_open].sum()
        most, flows, _ = self._optimise(np.where(np.isfinite(self.times), -1.0, np.inf), 0)
        if most.status is Status.STOPPED:
            return _UNCOUNTED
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

    def _optimise(
        self, cost: Floats, at_least: ArrayLike, floor: Floats | None = None
    ) -> tuple[Solution, Floats, Bools]:
        """With a `floor` for the flows, they are whole numbers."""
        origins, shelters = cost.shape
        origin, shelter = np.nonzero(np.isfinite(cost))
        pairs, each = np.arange(len(origin)), np.arange(shelters)
        limited = self.max_open < shelters
        room = np.minimum(self.capacity, self.demand.sum())

        model = Model()
        least = 0 if floor is None else floor[origin, shelter]
        flow = model.variables(
            cost[origin, shelter], lower=least, whole=floor is not None
        )  # (1), (6)
        is_open = model.variables(
            np.zeros(shelters), lower=self.opened | (not limited), upper=1, whole=limited
        )  # (7)
        model.constraints(origins, (origin, flow, 1), lower=at_least, upper=self.demand)  # (2)
        model.constraints(shelters, (shelter, flow, 1), (each, is_open, -room), upper=0)  # (3)
        if np.isfinite(self.beds).any():
            people = np.broadcast_to(self.size, origins)[origin]
            model.constraints(shelters, (shelter, flow, people), upper=self.beds)
        if limited:
            model.constraints(1, (0, is_open, 1), upper=self.max_open)  # (4)
            gate = (pairs, is_open[shelter], -self.demand[origin])
            model.constraints(len(pairs), (pairs, flow, 1), gate, upper=0)  # (5)
        solution = model.solve(gap=0 if floor is None else _HOUSEHOLD_GAP)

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
    return PMedian(times, demand, capacity, max_open or shelters, np.zeros(shelters, bool)).solve()


def _numbers(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from error
    if not (array >= 0).all():
        where = np.argwhere(~(np.atleast_1d(array) >= 0))[0].tolist()
        raise InputError(f"{name}{where} is negative or not a number.")
    return array
