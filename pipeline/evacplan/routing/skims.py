"""What each shelter would cost each vehicle at given prices, and the routes that go with that."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from evacplan.model.case import Case
from evacplan.model.plan import Trips
from evacplan.routing.time_dependent import Starts, TimeDependentTree, route_costs, search_tolled
from evacplan.routing.tolls import tolled
from evacplan.support.arrays import Bools, Floats, Ints, Ragged
from evacplan.support.context import thread_pool
from evacplan.traffic.delays import Delays


@dataclass(frozen=True)
class Skims:
    """The cost from every vehicle's start to every shelter, with the trees that give its routes."""

    case: Case
    trips: Trips
    tables: tuple[Delays, Delays]
    """The delays, and the prices with their tolls."""
    tree: dict[int, TimeDependentTree]
    """For each open shelter."""
    cost_s: Floats
    """Vehicle by shelter, by the best route; infinite where it cannot or may not go."""
    present_s: Floats
    """The cost of the route that each vehicle has."""
    pooled: Ints
    """Exits that share one tree, and so each have the cost of the best among them."""

    @classmethod
    def of(
        cls,
        case: Case,
        trips: Trips,
        is_open: Bools,
        delays: Delays,
        prices: Delays,
        *,
        pruned: bool = False,
        pools_exits: bool = False,
    ) -> Self:
        """Search at these prices. If `pruned`, skip edges from which an exit is always cheaper.

        If it `pools_exits`, one search serves all the exits that take anyone who comes.
        """
        tables, starts = (
            tolled(case, delays, prices),
            Starts.of(case, trips.vehicle, trips.depart_s),
        )
        cost_s = np.full(case.may_use.shape[::-1], np.inf).T
        exit_s, pooled = (
            np.full(case.graph.edges, np.inf),
            _alike_exits(case, is_open & pools_exits),
        )
        is_open = is_open & ~np.isin(np.arange(len(is_open)), pooled[1:])

        def skim(shelter: int) -> tuple[int, TimeDependentTree]:
            goals = pooled if shelter in pooled else np.array([shelter])
            entrances = case.shelters.entrances.take(goals).values
            tree = search_tolled(case, entrances, *tables, case.edge_time_s[shelter] > exit_s)
            cost_s[:, goals] = tree.cost(starts)[:, None]
            return shelter, tree

        for_all = case.shelters.capacity.is_unlimited & case.may_use.all(axis=0)
        first = is_open & for_all & pruned
        with thread_pool(2) as pool:
            present = pool.submit(route_costs, case.graph.turns, *tables, trips.routes, starts)
            found = dict(pool.map(skim, np.flatnonzero(first).tolist()))
            for tree in found.values():
                exit_s = np.minimum(exit_s, tree.cost_s.max(axis=0))
            found |= pool.map(skim, np.flatnonzero(is_open & ~first).tolist())
        cost_s[~case.may_use], present_s = np.inf, present.result()
        if pruned:
            own_s = cost_s[trips.vehicle, trips.shelter]
            cost_s[trips.vehicle, trips.shelter] = np.where(np.isinf(own_s), present_s, own_s)
        return cls(
            case,
            trips,
            tables,
            dict(sorted(found.items())),
            np.ascontiguousarray(cost_s),
            present_s,
            pooled,
        )

    def for_some(self, vehicles: Ints, shelter: Ints) -> Trips:
        """These vehicles' best trips to these shelters. A route is empty if there is no way.

        Whoever is bound for a pooled exit gets the best of them.
        """
        depart_s, is_pooled = self.trips.depart_s[vehicles], np.isin(shelter, self.pooled)
        goal = np.where(is_pooled, self.pooled.min(initial=len(self.case.shelters)), shelter)
        groups = [np.flatnonzero(goal == number) for number in self.tree]

        def routes(tree: TimeDependentTree, rows: Ints) -> Ragged:
            return tree.routes(Starts.of(self.case, vehicles[rows], depart_s[rows]))

        with thread_pool(2) as pool:
            found = Ragged.stack(list(pool.map(routes, self.tree.values(), groups)))
        found, shelter = found.take(np.argsort(np.concatenate(groups))), shelter.copy()
        rows = np.flatnonzero(is_pooled & (found.lengths > 0))
        last_edge = self.case.graph.turn_edge[found.values[found.start[rows + 1] - 1]]
        shelter[rows] = self._exit_at(last_edge)
        return Trips(vehicles, shelter, depart_s, found)

    def _exit_at(self, edge: Ints) -> Ints:
        entrances = self.case.shelters.entrances.take(self.pooled)
        by_edge = np.zeros(self.case.graph.edges, np.int64)
        by_edge[entrances.values] = self.pooled[entrances.owner]
        return by_edge[edge]

    def taken(self, vehicles: Ints, shelter: Ints) -> Trips:
        """The trips with everyone's `shelter`, and the best route to it for the given vehicles."""
        fresh, shelter = self.for_some(vehicles, shelter[vehicles]), shelter.copy()
        found, shelter[vehicles] = np.flatnonzero(fresh.routes.lengths), fresh.shelter
        routes = self.trips.routes.replacing(vehicles[found], fresh.routes.take(found))
        return replace(self.trips, shelter=shelter, routes=routes)

    def rerouted_s(self, vehicles: Ints) -> Floats:
        """What the best route to its own shelter would cost each, followed turn by turn.

        A tree's own figure is blurred in time, and so cannot be set against `present_s`.
        """
        trips = self.for_some(vehicles, self.trips.shelter[vehicles])
        starts = Starts.of(self.case, vehicles, trips.depart_s)
        return route_costs(self.case.graph.turns, *self.tables, trips.routes, starts)


def _alike_exits(case: Case, is_open: Bools) -> Ints:
    """The open exits with no limit that the same vehicles may use, if there are several."""
    exits = np.flatnonzero(is_open & case.shelters.is_exit & case.shelters.capacity.is_unlimited)
    exits = exits[(case.may_use[:, exits] == case.may_use[:, exits[:1]]).all(axis=0)]
    return np.asarray(exits if len(exits) > 1 else exits[:0])
