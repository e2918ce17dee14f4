"""Those who ignore the orders, and the time that they lose in driving from one full shelter on."""

import heapq
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from evacplan.model.case import Case
from evacplan.model.plan import Trips, Unmanaged, capacity_left
from evacplan.model.trace import Trace
from evacplan.routing.habits import aversions
from evacplan.support.arrays import Floats

_IN_TRAFFIC = 1.5
"""The drive from one shelter to the next takes this many times as long as on empty roads."""


@dataclass(frozen=True)
class Overflow:
    """A sample of such drivers. They get only the room that the orders leave."""

    case: Case
    trips: Trips
    """To the shelter that each tries first."""

    def delayed(self, trace: Trace) -> Trace:
        """Everyone's forecast, with the further drives added. Those load no road."""
        case, trips = self.case, self.trips
        room = capacity_left(case, trace.trips, np.ones(len(trace.trips), bool), self._who)
        size, arrive_s = case.demand.size[trips.vehicle], trace.arrive_s[trips.vehicle]
        if not room.less(trips.shelter, size).is_overdrawn:
            return trace
        coming = sorted(
            zip(arrive_s.tolist(), range(len(trips)), trips.shelter.tolist(), strict=True)
        )
        while coming:
            time_s, row, shelter = heapq.heappop(coming)
            has_room, arrive_s[row] = room.fits(size[row]), time_s
            seems_s = np.where(has_room, self._aversion[row] * self._between_s[shelter], np.inf)
            if has_room[shelter]:
                room.book(shelter, size[row])
            elif np.isfinite(seems_s[other := int(seems_s.argmin())]):
                heapq.heappush(coming, (time_s + self._between_s[shelter, other], row, other))
        exit_s = trace.exit_s.copy()
        exit_s[trace.trips.routes.start[trips.vehicle + 1] - 1] = arrive_s
        return replace(trace, exit_s=exit_s, end_s=max(trace.end_s, arrive_s.max()))

    @cached_property
    def _who(self) -> Unmanaged:
        return Unmanaged(self.trips.vehicle, np.ones(len(self.case.shelters), bool))

    @cached_property
    def _aversion(self) -> Floats:
        return aversions(self.case, self._who)

    @cached_property
    def _between_s(self) -> Floats:
        """From each shelter to each other. It is never 0."""
        entrances = self.case.shelters.entrances
        time_s = np.minimum.reduceat(
            self.case.edge_time_s[:, entrances.values], entrances.start[:-1], 1
        )
        return np.asarray(_IN_TRAFFIC * time_s.T + 1)
