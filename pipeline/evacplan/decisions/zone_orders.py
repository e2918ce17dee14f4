"""One order for each zone, as a control."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from evacplan.decisions.neighbourhoods import OrderZones
from evacplan.model.case import Case
from evacplan.model.controls import Control
from evacplan.model.graph import RoadGraph
from evacplan.support.arrays import Bools, Floats, Ints


class Need(IntEnum):
    """The kind of place that a household must go to."""

    NONE = 0
    SHELTER = 1
    SPECIAL = 2


def needs_of(case: Case) -> Ints:
    """Each vehicle's `Need`."""
    demand = case.demand
    return np.select([demand.occupants.is_vulnerable, demand.needs_shelter], [2, 1], 0)


@dataclass(frozen=True)
class Route:
    """Where those of one zone go who have the same need, and by which road."""

    zone: int
    need: Need
    is_main: bool
    """Whether it is the zone's order. The others are for the few who need something else."""
    shelter: int
    trunk: Ints
    """The turns that the order names. Each driver joins them by the shortest way."""


@dataclass(frozen=True)
class LatestOrders:
    """When each zone's order must be given."""

    time_s: Floats
    """Negative if it comes too late as it is, and infinite if nothing threatens the zone."""
    is_confirmed: Bools
    """Whether SUMO got the zone out with an order at that time, under two seeds."""


@dataclass(frozen=True, eq=False)
class ZoneOrders(Control):
    """What each zone is told. The plan's trips are what its drivers make of that."""

    zones: OrderZones
    routes: tuple[Route, ...]
    phase_s: Floats
    """For each zone, the time before which nobody is to leave."""
    split_saves_s: float | None = None
    """What each evacuee gains where routes part. None if no routes were found that do not."""
    latest: LatestOrders | None = None
    """None if no road closes, and there is no hazard or deadline."""

    proviso = "Each zone keeps its order."

    def applied(self, case: Case) -> Case:
        return case

    @property
    def main_routes(self) -> list[Route]:
        """In the order of the zones."""
        return [route for route in self.routes if route.is_main]


def splits(graph: RoadGraph, routes: Iterable[Route]) -> dict[int, dict[int, list[int]]]:
    """Where orders that share a road part again: by edge, the zones that take each of its turns."""
    takers: dict[int, list[int]] = defaultdict(list)
    for route in (route for route in routes if route.is_main):
        for turn in route.trunk.tolist():
            takers[turn].append(route.zone)
    turns = np.array(sorted(takers))
    edges = graph.turn_edge[turns]
    return {
        edge: {turn: takers[turn] for turn in turns[edges == edge].tolist()}
        for edge in np.flatnonzero(np.bincount(edges) > 1).tolist()
    }


def crossings(graph: RoadGraph, routes: Iterable[Route]) -> int:
    """The junctions at which one zone's route crosses that of another, and does not join it."""
    told = np.zeros(len(graph.turn_edge), bool)
    for route in routes:
        told[route.trunk] |= route.is_main
    minor, major = graph.gives_way[told[graph.gives_way].all(axis=1)].T
    crosses = graph.turn_onto[minor] != graph.turn_onto[major]
    return len(np.unique(graph.to_junction[graph.turn_edge[minor[crosses]]]))
