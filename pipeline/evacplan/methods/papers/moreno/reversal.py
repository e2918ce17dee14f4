"""From the links that the model widens to the lanes that are reversed on the map."""

from dataclasses import replace
from typing import Self

import numpy as np

from evacplan.build.transfer import Transfer
from evacplan.decisions.reversal import Reversal
from evacplan.maps.rebuild import LaneChanges, rebuilt
from evacplan.methods.papers.moreno.dispatch import with_safe_routes
from evacplan.methods.papers.moreno.drafts import Draft
from evacplan.model.case import Case
from evacplan.model.graph import RoadGraph
from evacplan.model.plan import Trips

_NOISE = 1.001


class DesignedReversal(Reversal):
    """A reversal that the model has designed, whose plan is carried over to the new network."""

    @classmethod
    def of(cls, draft: Draft) -> Self:
        """The lanes that a draft's design reverses.

        Each link is widened from the first to the last of its parts that the flow overfills.
        """
        corridors, schedule = draft.corridors, draft.search.best
        assert schedule is not None
        capacities, gained = corridors.capacities, dict[int, int]()
        for link in np.flatnonzero(schedule.design.is_reversed).tolist():
            parts = np.array(corridors.links[link].parts)
            passes = corridors.step_s * capacities.flow(parts, widened=False)
            if len(narrow := np.flatnonzero(schedule.entering[link].max() > _NOISE * passes)):
                edges = corridors.edges_of(parts[narrow[0] : narrow[-1] + 1])
                gained |= zip(edges.tolist(), capacities.spare_lanes(edges).tolist(), strict=True)
        taken: dict[int, int] = {}
        for edge, lanes in gained.items():
            if lanes and taken.keys().isdisjoint(capacities.opposites.of(edge).tolist()):
                taken[edge] = lanes
        return cls(corridors.case, capacities.opposites, taken, draft.trips)

    def applied(self) -> tuple[Case, Trips] | None:
        """The case and the trips on the rebuilt network; None if someone has no way there."""
        transfer, trips = self.transfer(), self.trips
        if transfer is None or (case := transfer.case) is None:
            return None
        if np.isinf(case.free_time_s[trips.vehicle, trips.shelter]).any():
            return None
        return case, carried(transfer, trips)

    def used_by(self, changed: Case, trips: Trips) -> Self:
        """The reversal, less the stretches that these trips on the rebuilt network leave empty."""
        graph, stretches = changed.graph, self.stretches
        names = graph.edge_id[graph.turn_edge[np.unique(trips.routes.values)]]
        driven = np.isin(self.case.graph.edge_id, names)
        used = stretches.take(np.unique(stretches.owner[driven[stretches.values]])).values
        return replace(self, gained={edge: self.gained[edge] for edge in used.tolist()})

    def carrying(self, wider: Case, trips: Trips) -> tuple[Case, Trips]:
        """Carry a plan over from a network with more lanes reversed to this reversal's."""
        network = rebuilt(self.case.network, self._changes())
        transfer = Transfer(wider, network, np.arange(wider.graph.edges))
        assert transfer.case is not None
        return transfer.case, carried(transfer, trips)

    def rebuilt_unchanged(self, changed: Case) -> Transfer | None:
        """The unchanged roads rebuilt too, if rebuilding has changed the right of way elsewhere.

        That happens to a network from another release of netconvert, and is no gain of the lanes.
        """
        old = self.case.graph
        touched = [*self.gained, *self.given]
        away = ~np.isin(old.to_junction, [old.from_junction[touched], old.to_junction[touched]])
        approaches = set(old.edge_id[away].tolist())

        def yielding(graph: RoadGraph) -> set[tuple[str, str]]:
            ends = np.column_stack([graph.turn_edge, graph.turn_onto])[graph.turn_yields]
            return {(a, b) for a, b in graph.edge_id[ends].tolist() if a in approaches}

        if yielding(old) == yielding(changed.graph):
            return None
        network = rebuilt(self.case.network, LaneChanges({}, {}, frozenset()))
        return Transfer(self.case, network, np.arange(old.edges))


def carried(transfer: Transfer, trips: Trips) -> Trips:
    """The trips on the network that `transfer` leads to."""
    assert transfer.case is not None
    return with_safe_routes(transfer.case, replace(trips, routes=transfer.routes(trips.routes)))
