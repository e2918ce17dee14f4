"""What each shelter would cost each vehicle at given prices, and the routes that go with that."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from evacplan.arrays import Bools, Floats, Ints, Ragged
from evacplan.assignment.delays import Delays
from evacplan.assignment.router import Signposts, Starts, route_costs, search
from evacplan.assignment.tolls import tolled
from evacplan.network.case import Case
from evacplan.simulation.plan import Trips


@dataclass(frozen=True)
class Offers:
    case: Case
    trips: Trips
    signposts: dict[int, Signposts]
    """For each open shelter."""
    cost_s: Floats
    """Vehicle by shelter, by the best route; infinite where it cannot or may not go."""
    present_s: Floats
    """The cost of the route that each vehicle has."""

    @classmethod
    def of(cls, case: Case, trips: Trips, is_open: Bools, delays: Delays, prices: Delays) -> Self:
        opened = np.flatnonzero(is_open).tolist()
        with ThreadPoolExecutor(2) as pool:
            found = list(pool.map(lambda shelter: search(case, shelter, delays, prices), opened))
        starts = Starts.of(case, trips.vehicle, trips.depart_s)
        cost_s = np.full(case.may_use.shape, np.inf)
        cost_s[:, opened] = np.column_stack([signposts.cost(starts) for signposts in found])
        cost_s[~case.may_use] = np.inf
        tables = tolled(case, delays, prices)
        present_s = route_costs(case.graph.links, *tables, trips.routes, starts)
        return cls(case, trips, dict(zip(opened, found, strict=True)), cost_s, present_s)

    def taken(self, vehicles: Ints, shelter: Ints) -> Trips:
        """The trips with everyone's `shelter`, and the best route to it for the given vehicles."""
        trips, groups = self.trips, [vehicles[shelter[vehicles] == k] for k in self.signposts]
        fresh = [
            signposts.routes(Starts.of(self.case, group, trips.depart_s[group]))
            for signposts, group in zip(self.signposts.values(), groups, strict=True)
        ]
        routes = trips.routes.replacing(np.concatenate(groups), Ragged.stack(fresh))
        return replace(trips, shelter=shelter, routes=routes)
