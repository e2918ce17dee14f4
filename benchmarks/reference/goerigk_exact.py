"""The exact Pareto front of a small instance, by the program of Goerigk et al. (2014).

The mixed-integer program (eqs. 1 to 30) is built on a time-expanded network. It differs from the
printed one where that is loose. Waiting is a holdover arc with the risk of its node. Cars and
riders are whole. As the paper's prose has it, all alight when one does. Arcs take whole periods,
and boarding takes no time.
"""

from typing import NamedTuple

import numpy as np

from evacplan.methods.papers.goerigk.instance import BUS_CARS, FULL_CAPACITY, Instance
from evacplan.model.risk import Rates
from evacplan.support.arrays import Bools, Floats, Ints
from evacplan.support.solver import Model, Status

_FIRST_HORIZON = 60


def whole_front(instance: Instance) -> Floats:
    """The exact front, over a horizon that is at least twice as long as its slowest plan."""
    horizon = _FIRST_HORIZON
    while True:
        front = exact_front(instance, horizon)
        if 2 * front[:, 0].max() <= horizon * instance.period_s:
            return front
        horizon *= 2


def exact_front(instance: Instance, horizon: int) -> Floats:
    """Time, risk and shelters of all Pareto-optimal plans that end within `horizon` periods.

    By ε-constraints: the least risk for each limit on shelters (eq. 5) and on time (eqs. 2, 3).
    """
    answers: list[tuple[int, _Optimum | None]] = []

    def safest(periods: int, shelters: int) -> _Optimum | None:
        # The limits only tighten, and the answer to looser ones stands if it keeps to these.
        for asked, known in answers:
            fits = not known or (known.periods <= periods and known.shelters <= shelters)
            if asked >= periods and fits:
                return known
        answers.append((periods, _Program(instance, periods, shelters).solve()))
        return answers[-1][1]

    for shelters in range(instance.max_open, 0, -1):
        periods = horizon
        while found := safest(periods, shelters):
            periods = found.periods - 1
    points = np.reshape([found for _, found in answers if found], (-1, 3))
    values = np.unique(points * [instance.period_s, 1, 1], axis=0)
    return np.asarray(values[(values[:, None] >= values).all(axis=2).sum(axis=1) == 1])


class _Optimum(NamedTuple):
    """A plan of the least risk: the period of its last arrival, its risk, the shelters it uses."""

    periods: int
    risk: float
    shelters: int


class _Program:
    """The program of least risk, for one horizon and one limit on open shelters.

    A *move* is an arc or a holdover in one period. A *state* is a node at one time.
    """

    def __init__(self, instance: Instance, periods: int, max_open: int) -> None:
        self.instance, self.times, self.model = instance, periods + 1, Model()
        self.states, shelters = instance.nodes * self.times, len(instance.sinks)
        self.road_use: list[tuple[Ints, Ints, Floats]] = []
        self.arrivals: list[tuple[Ints, float, bool]] = []
        self.due = np.ceil(instance.demand.ready_s / instance.period_s).astype(int)
        self.opens = self.model.variables(np.zeros(shelters), upper=1, whole=True)
        self.model.constraints(1, (0, self.opens, 1), upper=max_open)

    def solve(self) -> _Optimum | None:
        """None if there is no plan."""
        if self.due.max() >= self.times:
            return None
        self._cars()
        self._buses()
        self._capacities()
        solution = self.model.solve()
        if solution.status is Status.INFEASIBLE:
            return None
        arrived = np.sum([solution.values[own] for own, _, _ in self.arrivals], axis=0)
        shelter, period = np.nonzero(arrived > 0.5)
        return _Optimum(int(period.max()), round(solution.objective, 6), len(set(shelter)))

    def _moves(self, usable: Bools, slowness: float) -> tuple[Ints, Ints, Floats, Ints]:
        """All moves: the states that each leads from and to, its risk, and its arc or -1."""
        instance, arcs, step_s = self.instance, self.instance.arcs, self.instance.period_s
        nodes, own = np.arange(instance.nodes), np.flatnonzero(usable)
        steps = np.maximum(np.ceil(slowness * arcs.time_s[own] / step_s), 1).astype(int)
        arc, steps = np.append(own, -1 + 0 * nodes), np.append(steps, 1 + 0 * nodes)
        rates = Rates(
            np.append(arcs.level[own], instance.waiting.level),
            np.append(arcs.reached_s[own], instance.waiting.reached_s),
        )
        time, open_s = np.arange(self.times), np.where(arc < 0, np.inf, arcs.open_s[arc])
        kind, time = np.nonzero(
            (time + steps[:, None] < self.times) & (time * step_s <= open_s[:, None])
        )
        tail, head = np.append(arcs.tail[own], nodes)[kind], np.append(arcs.head[own], nodes)[kind]
        risk = rates.take(kind).between(1.0 * time * step_s, 1.0 * (time + steps[kind]) * step_s)
        return tail * self.times + time, head * self.times + time + steps[kind], risk, arc[kind]

    def _at(self, nodes: Ints) -> Ints:
        """The states of the nodes, with a row for each node and a column for each time."""
        return np.asarray(nodes[:, None] * self.times + np.arange(self.times))

    def _appearing(self, units: Bools) -> Floats:
        """How many of those cars or riders become ready in each state."""
        state = self.instance.demand.node[units] * self.times + self.due[units]
        return np.bincount(state, minlength=self.states).astype(float)

    def _arriving(self, may_use: Bools, people: float, parks: bool) -> Ints:
        """Add variables for the arrivals at each shelter and time."""
        upper = np.where(may_use, np.inf, 0).repeat(self.times)
        arrive = self.model.variables(0 * self._at(self.instance.sinks), upper=upper, whole=True)
        self.arrivals.append((arrive.reshape(-1, self.times), people, parks))
        return self.arrivals[-1][0]

    def _on_roads(self, flow: Ints, leaves: Ints, arc: Ints, cars: int) -> None:
        """Note the road capacity that a flow takes, if each unit counts as that many cars."""
        arcs = self.instance.arcs
        own = (arc >= 0) & (arcs.road[arc] >= 0)
        cell = arcs.road[arc[own]] * self.times + leaves[own] % self.times
        self.road_use.append((cell, flow[own], cars * arcs.load[arc[own]] / FULL_CAPACITY))

    def _cars(self) -> None:
        """Add the flows of cars, one for each kind of car (eqs. 4 and 8 to 11)."""
        demand, model = self.instance.demand, self.model
        leaves, reaches, risk, arc = self._moves(self.instance.arcs.cars, 1)
        kinds = np.column_stack([demand.people, demand.may_use])
        for kind in np.unique(kinds[~demand.rides], axis=0):
            flow = model.variables(kind[0] * risk, whole=True)
            arrive = self._arriving(kind[1:] > 0, kind[0], parks=True)
            supply = self._appearing(~demand.rides & (kinds == kind).all(axis=1))
            terms = (
                (leaves, flow, 1),
                (reaches, flow, -1),
                (self._at(self.instance.sinks), arrive, 1),
            )
            model.constraints(self.states, *terms, lower=supply, upper=supply)
            self._on_roads(flow, leaves, arc, 1)

    def _buses(self) -> None:
        """Add the tours of buses and the flows of their riders (eqs. 6, 7 and 12 to 15)."""
        instance, demand, model = self.instance, self.instance.demand, self.model
        leaves, reaches, risk, arc = self._moves(instance.arcs.buses, instance.bus_slowness)
        stops, doors, each = self._at(instance.stops), self._at(instance.doors), np.arange(len(arc))
        kinds = np.column_stack([demand.wheelchair, demand.may_use])
        classes = np.unique(kinds[demand.rides], axis=0)
        boardings: list[list[tuple[Ints, Ints, int]]] = [[] for _ in classes]
        for places, ready_s in zip(instance.fleet.places, instance.fleet.ready_s, strict=True):
            # Eqs. 6 and 7: a bus starts at the depot, and may end anywhere.
            drives, start = model.variables(0 * risk, upper=1, whole=True), np.zeros(self.states)
            if (due := int(np.ceil(ready_s / instance.period_s))) < self.times:
                start[instance.depot * self.times + due] = 1
            model.constraints(self.states, (leaves, drives, 1), (reaches, drives, -1), upper=start)
            self._on_roads(drives, leaves, arc, BUS_CARS)
            empties = model.variables(0 * doors, upper=1, whole=True).reshape(doors.shape)
            loads: list[list[tuple[Ints, Ints, int]]] = [[], []]
            for kind, boarded in zip(classes, boardings, strict=True):
                # Eq. 12: the riders' flow.
                room, riders = places[int(kind[0])], model.variables(risk)
                board = model.variables(0 * stops, whole=True).reshape(stops.shape)
                alight = self._arriving(kind[1:], 1, parks=False)
                terms = (leaves, riders, 1), (reaches, riders, -1), (doors, alight, 1)
                model.constraints(self.states, *terms, (stops, board, -1), lower=0, upper=0)
                model.constraints(self.states, (doors, alight, 1), (doors, empties, -room), upper=0)
                terms = (reaches, riders, 1), (doors, alight, -1), (doors, empties, room)
                model.constraints(self.states, *terms, upper=room)
                boarded.append((stops, board, 1))
                loads[int(kind[0])].append((each, riders, 1))
            for load, room in zip(loads, places, strict=True):  # Eq. 13
                model.constraints(len(each), *load, (each, drives, -room), upper=0)
        held = (arc < 0) & np.isin(leaves, stops)
        for kind, boarded in zip(classes, boardings, strict=True):
            # Eqs. 14 and 15: everyone waits at the stop until fetched.
            waits = model.variables(risk[held])
            supply = self._appearing(demand.rides & (kinds == kind).all(axis=1))
            terms = (leaves[held], waits, 1), (reaches[held], waits, -1), *boarded  # type: ignore[assignment]
            model.constraints(self.states, *terms, lower=supply, upper=supply)

    def _capacities(self) -> None:
        """Add the capacities of roads, beds and parking (eqs. 16 to 18)."""
        instance, shelter = self.instance, np.arange(len(self.opens))
        cells = (instance.arcs.road.max() + 1) * self.times
        self.model.constraints(cells, *self.road_use, upper=1)
        beds = [(shelter[:, None], own, people) for own, people, _ in self.arrivals]
        parking = [(shelter[:, None], own, 1.0) for own, _, parks in self.arrivals if parks]
        for use, limit in ((beds, instance.beds), (parking, instance.parking)):
            room = np.minimum(limit, instance.demand.people.sum())
            self.model.constraints(len(shelter), *use, (shelter, self.opens, -room), upper=0)
