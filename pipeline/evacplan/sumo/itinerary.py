"""What lies ahead on one route. It is worked out once, for the many looks at its driver."""

from bisect import bisect_right

import numpy as np

from evacplan.routing.detours import RoadPlan, Stage
from evacplan.support.arrays import Floats


class Itinerary:
    """A `place` is an index in the route."""

    def __init__(self, route: list[int], roads: RoadPlan) -> None:
        self.route, self.edges = route, np.array(route)
        self._length_m = roads.length_m[self.edges]
        self._stage_number = -1
        self._shut: list[int] = []
        self._closes_s = np.empty(0)

    def ahead_m(self, place: int, position_m: float) -> Floats:
        """How far it is to the end of each edge, from that at `place` on."""
        return np.asarray(self._length_m[place:].cumsum() - position_m)

    def next_shut(self, stage: Stage, place: int) -> int | None:
        """The first place after this one that is closed in that stage."""
        self._enter(stage)
        later = bisect_right(self._shut, place)
        return self._shut[later] if later < len(self._shut) else None

    def closes_s(self, stage: Stage, place: int) -> float:
        """The next time that an edge after this place closes."""
        self._enter(stage)
        return float(self._closes_s[place + 1])

    def _enter(self, stage: Stage) -> None:
        if stage.number != self._stage_number:
            self._stage_number = stage.number
            self._shut = (stage.opens_s[self.edges] > -np.inf).nonzero()[0].tolist()
            self._closes_s = np.minimum.accumulate(stage.closes_s[self.edges[::-1]])[::-1]
