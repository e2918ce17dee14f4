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
    ) -> Self:
        """Search at these prices. If `pruned`, skip edges from which an exit is always cheaper."""
        tables, starts = (
            tolled(case, delays, prices),
            Starts.of(case, trips.vehicle, trips.depart_s),
        )
        cost_s = np.full(case.may_use.shape[::-1], np.inf).T
        exit_s = np.full(case.graph.edges, np.inf)

        def skim(shelter: int) -> tuple[int, TimeDependentTree]:
            tree = search_tolled(case, shelter, *tables, case.edge_time_s[shelter] > exit_s)
            cost_s[:, shelter] = tree.cost(starts)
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
        )

    def for_some(self, vehicles: Ints, shelter: Ints) -> Trips:
        """These vehicles' best trips to these shelters. A route is empty if there is no way."""
        depart_s = self.trips.depart_s[vehicles]
        groups = [np.flatnonzero(shelter == number) for number in self.tree]

        def routes(tree: TimeDependentTree, rows: Ints) -> Ragged:
            return tree.routes(Starts.of(self.case, vehicles[rows], depart_s[rows]))

        with thread_pool(2) as pool:
            found = Ragged.stack(list(pool.map(routes, self.tree.values(), groups)))
        return Trips(vehicles, shelter, depart_s, found.take(np.argsort(np.concatenate(groups))))

    def taken(self, vehicles: Ints, shelter: Ints) -> Trips:
        """The trips with everyone's `shelter`, and the best route to it for the given vehicles."""
        fresh = self.for_some(vehicles, shelter[vehicles]).routes
        found = np.flatnonzero(fresh.lengths)
        routes = self.trips.routes.replacing(vehicles[found], fresh.take(found))
        return replace(self.trips, shelter=shelter, routes=routes)

    def rerouted_s(self, vehicles: Ints) -> Floats:
        """What the best route to its own shelter would cost each, followed turn by turn.

        A tree's own figure is blurred in time, and so cannot be set against `present_s`.
        """
        trips = self.for_some(vehicles, self.trips.shelter[vehicles])
        starts = Starts.of(self.case, vehicles, trips.depart_s)
        return route_costs(self.case.graph.turns, *self.tables, trips.routes, starts)
