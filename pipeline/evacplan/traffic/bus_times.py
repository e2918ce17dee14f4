"""How long a bus takes on each turn among the cars, and at each halt."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from evacplan.model.case import Case
from evacplan.model.trace import Trace
from evacplan.scenario.transit import Bus
from evacplan.support.arrays import Floats, Ints
from evacplan.traffic.capacities import slowing_s
from evacplan.traffic.delays import empty_road_delay

HALT_S = 12.0
"""To brake, pull in and pull out again."""
_SLUGGISH = 0.6
"""A bus loses this share more than a car in slowing down and speeding up."""


@dataclass(frozen=True)
class BusTimes:
    """For each turn, from entering its edge to entering the next."""

    free_s: Floats
    queue_s: Floats
    """On top, while the cars are out: what they lose there on average."""
    until_s: float
    """When the last car arrives."""

    @classmethod
    def among(cls, case: Case, cars: Trace | None) -> Self:
        graph, turns = case.graph, case.graph.turns
        car_s = turns.drive_s + turns.cross_s + empty_road_delay(graph) + graph.gate_headway_s / 2
        free_s, queue_s = car_s + _SLUGGISH * slowing_s(graph), np.zeros(len(car_s))
        if cars is None:
            return cls(free_s, queue_s, 0)
        spent_s, turn = cars.exit_s - cars.entered_s, cars.trips.routes.values
        counts = np.isfinite(spent_s)
        counts[cars.trips.routes.start[:-1]] = False
        # A queue holds up all who are on its road, however they will leave it.
        edge, lost_s = turns.edge[turn[counts]], (spent_s - car_s[turn])[counts]
        total_s, vehicles = (np.bincount(edge, own, graph.edges) for own in (lost_s, None))
        queue_s = np.maximum(total_s / np.maximum(vehicles, 1), 0)[turns.edge]
        return cls(free_s, queue_s, float(np.nanmax(cars.evacuees.arrive_s, initial=0)))

    def of(self, turn: int, time_s: float) -> float:
        return float(self.free_s[turn] + self.queue_s[turn] * (time_s < self.until_s))


def boarding_s(case: Case, bus: Bus, riders: Ints) -> Floats:
    """The time that each of these riders needs to get into this vehicle, and again to get out."""
    demand, first = case.demand, len(case.scenario.origins)
    loading_s = np.array([point.each_s for point in case.scenario.pickups])
    return np.asarray(
        np.array(bus.boardings_s)[demand.berth[riders]] + loading_s[demand.origin[riders] - first]
    )


def turns_s(each_s: Floats) -> Floats:
    """How long each waits for those ahead to get out. A rider has arrived when their turn comes."""
    return np.asarray(each_s.cumsum() - each_s)


def boarded_s(arrive_s: float, ready_s: Floats, each_s: Floats) -> float:
    """When the last has boarded, if they do so one by one as they become ready."""
    order = np.argsort(ready_s, kind="stable")
    behind_s = np.cumsum(each_s[order][::-1])[::-1]
    return float((np.maximum(ready_s[order], arrive_s) + behind_s).max())
