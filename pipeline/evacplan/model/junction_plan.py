"""How an officer or a signal's evacuation plan shares out a junction."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from evacplan.model.graph import RoadGraph
from evacplan.support.arrays import Bools, Floats, Ints

LEAST_GREEN_S = 5


@dataclass(frozen=True)
class Stage:
    """The roads into a junction that may go together, as no two of their turns conflict."""

    approaches: tuple[str, ...]
    """SUMO's ids of those edges. An empty one stands for the pedestrian crossings."""
    green_s: int
    """The longest that it goes on while others wait."""
    on_demand: bool
    """Whether it is skipped or cut short when its roads are empty. If not, its time is fixed."""
    vehicles: int
    """How many are expected."""

    def edges(self, graph: RoadGraph) -> Ints:
        """Those of its approaches that cars may use."""
        known = graph.edge_number
        return np.array([known[name] for name in self.approaches if name in known], np.int64)


@dataclass(frozen=True)
class JunctionPlan:
    """The stages of one junction, which follow in turn. The first is the busiest."""

    site: str
    """The name of its `JunctionSite`."""
    kind: Literal["officer", "signal"]
    from_s: float
    """Until then the junction works as on any day."""
    amber_s: int
    all_red_s: int
    stages: tuple[Stage, ...]

    @property
    def change_s(self) -> int:
        """From the end of one stage to the start of the next."""
        return self.amber_s + self.all_red_s

    @property
    def longest_wait_s(self) -> int:
        """For the first in line on any road."""
        greens_s = [stage.green_s for stage in self.stages]
        return sum(greens_s) - min(greens_s) + self.change_s * len(greens_s)

    def edges(self, graph: RoadGraph) -> Ints:
        """The roads for cars into the junction."""
        return np.concatenate([stage.edges(graph) for stage in self.stages])

    def xy(self, graph: RoadGraph) -> Floats:
        return np.asarray(graph.junction_xy[graph.to_junction[self.edges(graph)[0]]])


def controlled_turns(graph: RoadGraph, plans: tuple[JunctionPlan, ...]) -> Bools:
    """The turns across the junctions of these plans."""
    edges = [edge for plan in plans for edge in plan.edges(graph)]
    return np.asarray(np.isin(graph.turn_edge, edges) & (graph.turn_onto >= 0))
