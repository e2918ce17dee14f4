"""When each trip passed each turn, in SUMO or in the queue model."""

from dataclasses import dataclass, replace

import numpy as np

from evacplan.model.graph import RoadGraph
from evacplan.model.plan import Trips
from evacplan.support.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Trace:
    """When each trip entered the road and left each turn. NaN where it had not by `end_s`."""

    trips: Trips
    enter_s: Floats
    exit_s: Floats
    """Aligned with `trips.routes.values`."""
    end_s: float
    teleports: int = 0
    stopped_s: Floats | None = None
    """When each trip was cut off by a closure, and NaN if it was not. None if none could be."""

    @property
    def is_stopped(self) -> Bools:
        return np.zeros(len(self.trips), bool) if self.stopped_s is None else self.stopped_s >= 0

    @property
    def arrive_s(self) -> Floats:
        return self.exit_s[self.trips.routes.start[1:] - 1]

    @property
    def evacuees(self) -> "Trace":
        """Without the traffic that is under no plan."""
        own = self.trips.vehicle >= 0
        return self if own.all() else self.take(np.flatnonzero(own))

    @property
    def entered_s(self) -> Floats:
        """When each turn of each route was entered."""
        entered_s = np.roll(self.exit_s, 1)
        entered_s[self.trips.routes.start[:-1]] = self.enter_s
        return entered_s

    def earliest_arrival_s(self, graph: RoadGraph) -> Floats:
        """As `arrive_s`; a trip that is still out has the rest of its way to go at free flow."""
        turns, routes = graph.turns, self.trips.routes
        ahead_s = np.isnan(self.exit_s) * (turns.drive_s + turns.cross_s)[routes.values]
        late_s = self.end_s + np.add.reduceat(ahead_s, routes.start[:-1])
        return np.where(np.isnan(self.arrive_s), late_s, self.arrive_s)

    def take(self, rows: Ints) -> "Trace":
        exit_s = self.exit_s[self.trips.routes.positions(rows)]
        taken = replace(
            self, trips=self.trips.take(rows), enter_s=self.enter_s[rows], exit_s=exit_s
        )
        return taken if self.stopped_s is None else replace(taken, stopped_s=self.stopped_s[rows])
