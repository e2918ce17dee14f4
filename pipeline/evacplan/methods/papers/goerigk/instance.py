"""The comprehensive evacuation problem (section 2.3), apart from any map."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evacplan.model.mode import BUS
from evacplan.model.risk import Rates
from evacplan.support.arrays import Bools, Floats, Ints

FULL_CAPACITY = 720_720
"""A road's capacity in one period. Every count up to 16 divides it."""
BUS_CARS = BUS.size_in_cars
"""A bus takes the road space of this many cars."""


class Arcs(NamedTuple):
    """The directed arcs of the network, one entry each."""

    tail: Ints
    head: Ints
    time_s: Floats
    road: Ints
    """The road whose capacity a vehicle takes, in the period in which it sets out; -1 for none."""
    load: Ints
    """How much of `FULL_CAPACITY` one car takes."""
    level: Floats
    reached_s: Floats
    """The risk on the arc, as in `Rates`."""
    open_s: Floats
    """The last time to set out on it."""
    cars: Bools
    buses: Bools
    """Whether cars, and whether buses, may use the arc."""

    def take(self, rows: Ints | Bools) -> "Arcs":
        return Arcs._make(column[rows] for column in self)


@dataclass(frozen=True)
class Demand:
    """Those who must leave, one entry a car or a bus rider."""

    node: Ints
    ready_s: Floats
    people: Floats
    rides: Bools
    wheelchair: Bools
    may_use: Bools
    """Entry by shelter: whether it may go there."""


class Fleet(NamedTuple):
    """The buses, one row each. Of two columns, the first is for seats, the next for wheelchairs."""

    places: Ints
    boarding_s: Floats
    """The time that a person takes to board, and as long again to alight."""
    ready_s: Floats


@dataclass(frozen=True)
class Instance:
    """A network with its risks, the demand, the shelters and the buses."""

    arcs: Arcs
    waiting: Rates
    """The risk at each node."""
    period_s: int
    demand: Demand
    sinks: Ints
    doors: Ints
    """The nodes at which cars (`sinks`) and buses (`doors`) arrive at each shelter."""
    beds: Floats
    parking: Floats
    max_open: int
    fleet: Fleet
    depot: int
    bus_slowness: float
    """A bus's time on an arc over a car's."""

    @property
    def nodes(self) -> int:
        return len(self.waiting.level)

    @property
    def sources(self) -> Ints:
        """The nodes at which cars start."""
        return np.unique(self.demand.node[~self.demand.rides])

    @property
    def stops(self) -> Ints:
        """The nodes at which riders wait."""
        return np.unique(self.demand.node[self.demand.rides])

    @property
    def ends(self) -> Ints:
        """The nodes at which paths begin or end: the depot, stops, doors, sources and sinks."""
        return np.concatenate([[self.depot], self.stops, self.doors, self.sources, self.sinks])
