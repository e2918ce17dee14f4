"""Shelters for cars and bus riders together: appendices B and C of Goerigk et al. (2014)."""

from dataclasses import dataclass

import numpy as np

from evacplan.errors import EvacuationError
from evacplan.model.case import Case
from evacplan.support.arrays import Bools, Floats, Ints
from evacplan.support.solver import Model
from evacplan.support.wording import counted, listed

_GAP, _NODES = 0.02, 100


@dataclass(frozen=True)
class CarsAndRiders:
    """An allocation of cars and bus riders to shelters, within both beds and parking.

    A unit, such as a car, goes to one shelter whole. Units that are alike form a group.
    """

    units: Ints
    people: Floats
    cars: Ints
    """In each unit."""
    may_use: Bools
    beds: Floats
    parking: Floats
    max_open: int

    def fewest_shelters(self) -> Ints | None:
        """Appendix B. Group by shelter, the units that go there; None if they do not fit."""
        return self._solve(np.zeros(self.may_use.shape), opening=1)

    def cheapest(self, cost: Floats) -> Ints | None:
        """Appendix C, to within two percent."""
        return self._solve(cost, gap=_GAP, nodes=_NODES)

    def most_people(self) -> Ints:
        """The allocation that places the most people, where not all fit."""
        cost = np.broadcast_to(-self.people[:, None], self.may_use.shape)
        flows = self._solve(cost, everyone=False, gap=1e-5, nodes=_NODES)
        assert flows is not None
        return flows

    def _solve(
        self,
        cost: Floats,
        *,
        opening: float = 0,
        everyone: bool = True,
        gap: float = 0,
        nodes: int = 2**31 - 1,
    ) -> Ints | None:
        model, (groups, shelters) = Model(), self.may_use.shape
        (group, shelter), each = np.nonzero(self.may_use), np.arange(shelters)
        goes = model.variables(cost[group, shelter], upper=self.units[group], whole=True)
        opens = model.variables(np.full(shelters, opening), upper=1, whole=True)
        model.constraints(groups, (group, goes, 1), lower=self.units * everyone, upper=self.units)
        for need, limit in ((self.cars, self.parking), (self.people, self.beds)):
            room = np.minimum(limit, need @ self.units)
            model.constraints(shelters, (shelter, goes, need[group]), (each, opens, -room), upper=0)
        model.constraints(1, (0, opens, 1), upper=self.max_open)
        solution = model.solve(gap=gap, nodes=nodes)
        if not len(solution.values):
            return None
        flows = np.zeros(self.may_use.shape, np.int64)
        flows[group, shelter] = solution.values[goes].round()
        return flows


def within_reach(case: Case) -> Bools:
    """Evacuee by shelter: whether it may go there, and its car or a bus can."""
    may_use, rides = np.isfinite(case.free_time_s), case.demand.rides
    if case.transit:
        may_use[rides] = case.transit.serves[case.demand.origin[rides] - len(case.scenario.origins)]
        may_use &= case.admitted
    return may_use


def require_beds(case: Case) -> None:
    """Raise `EvacuationError` unless there are beds for the bus riders beside those of the cars."""
    demand, may_use = case.demand, within_reach(case)
    keys = np.column_stack([demand.origin, demand.size, may_use])
    _, first, units = np.unique(keys, axis=0, return_index=True, return_counts=True)
    people, cars = case.people[first], (~demand.rides[first]).astype(int)
    problem = CarsAndRiders(
        units,
        people,
        cars,
        may_use[first],
        case.shelters.beds,
        case.shelters.parking,
        case.shelters.max_open,
    )
    if problem.fewest_shelters() is not None:
        return
    flows, scenario = problem.most_people(), case.scenario
    left = np.bincount(demand.origin[first], people * (units - flows.sum(axis=1)))
    places = (
        f'{np.ceil(left[k]):,.0f} from "{scenario.starts[k].name}"' for k in np.flatnonzero(left)
    )
    full = (
        f'"{shelter.name}" has {_limit(beds, "bed")} and {_limit(parking, "parking place")}'
        for shelter, beds, parking in zip(
            scenario.shelters, case.shelters.beds, case.shelters.parking, strict=True
        )
    )
    limit = f" At most {case.shelters.max_open} may open." * (not case.shelters.may_all_open)
    raise EvacuationError(
        f"{scenario.path}: {np.ceil(people @ units):,.0f} people must leave by car and bus, but "
        f"the shelters that they can reach have no bed for {np.ceil(left.sum()):,.0f} of them, "
        f"such as {listed(places)}. {listed(full, 8)}.{limit} Add shelters or capacity_people."
    )


def _limit(room: float, noun: str) -> str:
    return f"{noun}s without limit" if np.isinf(room) else counted(room, noun)
