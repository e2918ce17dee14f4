"""The gates, reversed lanes and barred turns that go with zone orders, as one control."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from evacplan.build.transfer import Layout
from evacplan.model.case import Case
from evacplan.model.controls import Control
from evacplan.model.graph import RoadGraph
from evacplan.model.network import Network
from evacplan.support.arrays import Ints


@dataclass(frozen=True)
class Work:
    """A gate to unlock, a stretch of road to reverse, or a turn for an officer to bar."""

    kind: Literal["gate", "reversal", "officer"]
    name: str
    lon: float
    lat: float
    from_s: float
    """When it is ready. Infinite for a gate that stays locked after all."""
    instruction: str
    roads: tuple[str, ...]
    """SUMO's ids of the edges that it opens, widens or bars."""
    saves_s: float = 0
    """For each evacuee on average, together with all the others of its kind."""

    def edges(self, graph: RoadGraph) -> Ints:
        known = graph.edge_number
        return np.array([known[name] for name in self.roads if name in known], np.int64)


@dataclass(frozen=True, eq=False)
class RoadChanges(Control):
    """The works, the network that has them all, and where everyone is on it."""

    works: tuple[Work, ...]
    network: Network
    layout: Layout

    proviso = "The plan's open gates, reversed lanes and barred turns are here too."

    def applied(self, case: Case) -> Case:
        return with_barriers(self.layout.applied(case, self.network), self.works)


def with_barriers(case: Case, works: tuple[Work, ...]) -> Case:
    """The case with each gate shut until it is unlocked, and each turn barred from then on."""
    spans = [
        (edge, *((0.0, work.from_s) if work.kind == "gate" else (work.from_s, np.inf)))
        for work in works
        if work.kind == "officer" or (work.kind == "gate" and work.from_s)
        for edge in work.edges(case.graph).tolist()
    ]
    return replace(case, closures=case.closures.barring(spans)) if spans else case
