"""How many more may join each queue before someone in it is too late."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from evacplan.model.case import Case
from evacplan.model.trace import Trace
from evacplan.support.arrays import Bools, Floats, Ints
from evacplan.support.compiled import kernel
from evacplan.support.limits import MAX_TIME_S
from evacplan.traffic.queue_model import Forecast


@dataclass(frozen=True)
class QueueSlack:
    """The number of further evacuees that each queue can take, at each time."""

    turn_edge: Ints
    step_s: float
    room: Floats
    """Time by queue: one at the end of each edge, then one to enter each edge."""

    @classmethod
    def of(cls, case: Case, traffic: Forecast, entry_headway_s: Floats, can_wait_s: Floats) -> Self:
        """The slack in a forecast. `can_wait_s` is the further delay that each evacuee can bear."""
        trace, passages, edges = traffic.trace, traffic.passages, case.graph.edges
        trips, routes = trace.trips, trace.trips.routes
        can_wait_s = np.append(can_wait_s, [np.inf] * len(case.background)).clip(max=MAX_TIME_S)
        edge, rows = case.graph.turn_edge[routes.values], len(traffic.unused_s)
        slack = cls(case.graph.turn_edge, traffic.step_s, np.full((rows, 2 * edges), np.inf))
        own = can_wait_s[routes.owner] / passages.headway_s
        behind = _least_behind(traffic.order, passages.ahead, own)
        np.minimum.at(slack.room, (slack._row(trace.entered_s), edge), behind)
        first = edge[routes.start[:-1]]
        waited = trace.enter_s - trips.depart_s > entry_headway_s[first]
        at_entry = np.full(edges, np.inf)
        np.minimum.at(at_entry, first[waited], (can_wait_s / entry_headway_s[first])[waited])
        slack.room[:, edges:] = at_entry
        return slack

    def admits(self, added: Trace, spare_s: Floats) -> Bools:
        """Which of these trips fit in: at each one's tightest queue, those with most to spare."""
        routes, edges = added.trips.routes, self.room.shape[1] // 2
        first, edge = routes.start[:-1], self.turn_edge[routes.values]
        row = self._row(added.entered_s)
        queue = np.concatenate([edge, edges + edge[first]])
        room = self.room[np.concatenate([row, row[first]]), queue]
        trip = np.concatenate([routes.owner, np.arange(routes.size)])
        by_room = np.lexsort((room, trip))
        tightest = by_room[np.searchsorted(trip[by_room], np.arange(routes.size))]
        queue, room = queue[tightest], room[tightest]
        line = np.lexsort((-spare_s, queue))
        rank = np.empty(len(line))
        rank[line] = 1 + np.arange(len(line)) - np.searchsorted(queue[line], queue[line])
        return np.asarray((spare_s >= 0) & (rank <= room))

    def _row(self, time_s: Floats) -> Ints:
        return np.asarray(np.minimum(time_s / self.step_s, len(self.room) - 1), np.int64)


@kernel
def _least_behind(order: Ints, ahead: Ints, values: Floats) -> Floats:
    """For each passage, the least value of those that queued behind it."""
    least = np.full(len(values), np.inf)
    for index in order[::-1]:
        if ahead[index] >= 0:
            least[ahead[index]] = min(least[index], values[index])
    return least
