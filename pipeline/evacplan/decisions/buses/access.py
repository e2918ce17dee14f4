"""What the buses need of the roads, so that no change made for the cars takes it from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evacplan.build.transfer import with_riders
from evacplan.decisions.buses.ways import BusWays
from evacplan.errors import EvacuationError
from evacplan.model.case import Case
from evacplan.support.arrays import Bools, Ints
from evacplan.traffic.bus_times import BusTimes


@dataclass(frozen=True)
class BusAccess:
    """The ways from each depot to each stop, and between that and each shelter, both ways."""

    case: Case
    """With its riders, on the roads as they are."""

    def roads(self, cars: Case) -> Bools:
        """The edges that those ways take, on the roads of a case of the cars."""
        is_used = np.zeros(cars.graph.edges, bool)
        for edges in self._ways(cars).values():
            is_used[edges] = True
        return is_used

    def is_kept(self, cars: Case) -> bool:
        """Whether its roads have a way wherever there was one."""
        try:
            return self._usual.keys() <= self._ways(cars).keys()
        except EvacuationError:
            return False

    @cached_property
    def _usual(self) -> dict[tuple[int, int], Ints]:
        assert self.case.cars
        return self._ways(self.case.cars)

    def _ways(self, cars: Case) -> dict[tuple[int, int], Ints]:
        """By the two halts."""
        if not (transit := self.case.transit):
            return {}
        case = with_riders(cars, self.case)
        ways, first = BusWays(case, BusTimes.among(case, None)), len(transit.depots)
        stops = range(first, transit.first_door)
        pairs = [
            (other, stop)
            for stop in stops
            for other in range(len(transit.halts))
            if other not in stops
        ]
        pairs += [(stop, door) for door, stop in pairs if door >= first]
        return {pair: leg.way.edges for pair in pairs if (leg := ways.leg(*pair, 0))}
