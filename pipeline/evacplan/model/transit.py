"""The buses, and where they start, pick people up and set them down."""

from dataclasses import dataclass

from scipy import sparse

from evacplan.model.graph import RoadGraph
from evacplan.scenario.transit import Bus
from evacplan.support.arrays import Bools, Floats

STOP_M = 15


@dataclass(frozen=True)
class Stop:
    """A place on an edge where buses halt."""

    edge: int
    end_m: float
    xy: Floats


@dataclass(frozen=True)
class Transit:
    """The fleet, its depots, and its stops at the pickups and the shelters."""

    fleet: list[Bus]
    depots: list[Stop]
    """Buses enter the road at the start of its edge."""
    depot_of: list[int]
    """For each bus."""
    stops: list[Stop | None]
    """For each of `Scenario.pickups` that has people. Those on one edge share a stop."""
    doors: list[Stop | None]
    """For each shelter that a bus can reach: on one of the roads into it."""
    serves: Bools
    """Pickup by shelter: whether a bus can get from the one to the other."""

    @property
    def halts(self) -> list[Stop | None]:
        """The depots, then the stops, then the doors."""
        return [*self.depots, *self.stops, *self.doors]

    @property
    def first_door(self) -> int:
        """Its place among the `halts`."""
        return len(self.depots) + len(self.stops)


def bus_adjacency(graph: RoadGraph, is_open: Bools) -> sparse.csr_array:
    """As `RoadGraph.adjacency`, of the turns that a bus may make between open edges."""
    turns = graph.turns
    return graph.adjacency_of(
        graph.is_turn & graph.turn_buses & is_open[turns.edge] & is_open[turns.onto]
    )
