"""A compiled queue model of the traffic. It guides the search; no reported figure comes from it.

Each lane is a first-in, first-out queue. A vehicle drives to its end, waits for those ahead, and
leaves one headway after the last of them if the next edge has room. Each edge has one more queue,
of vehicles that want to start on it. Capacities follow the recent flows (see capacity.py).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evacplan.arrays import Floats, Ints, Ragged
from evacplan.compiled import kernel
from evacplan.heap import heap_pop, heap_push
from evacplan.network.case import Case
from evacplan.simulation.capacity import Roads, service
from evacplan.simulation.outputs import Trace
from evacplan.simulation.plan import Trips, with_others

_SORTING_M = 60.0
"""On a shorter edge, drivers must already be in the lane for their next turn."""
_TICK_S = 60.0
_MEMORY = 0.5
"""The weight that the flows so far keep at each tick."""
_RETRY_S = 2.0
_STUCK_S = 60.0
"""After this long a blocked vehicle squeezes in, so that a ring of full edges keeps moving."""


class Passages(NamedTuple):
    """For each link of each route, aligned with `routes.values`."""

    exit_s: Floats
    queued_s: Floats
    """The time spent behind others, or blocked by a full edge."""
    headway_s: Floats
    """The lane's time that the vehicle used."""
    ahead: Ints
    """The passage that this one had to wait for, or -1."""
    load: Floats


@dataclass(frozen=True)
class Forecast:
    trace: Trace
    """The evacuees come first, then the others. It ends with the last evacuee's arrival."""
    passages: Passages
    step_s: float
    unused_s: Floats
    """Time by link: the delay that one more vehicle would meet, apart from queues."""
    headway_s: Floats
    """Time by link."""

    @property
    def queued_s(self) -> Floats:
        """For each evacuee, the time in queues on the road."""
        trips = self.trace.trips
        queued_s = np.add.reduceat(self.passages.queued_s, trips.routes.start[:-1], dtype=float)
        return np.asarray(queued_s[trips.vehicle >= 0])


def forecast(case: Case, roads: Roads, trips: Trips, step_s: float, times: int) -> Forecast:
    """Run until all have arrived. The tables have `times` rows, `step_s` apart."""
    own, trips = len(trips.routes.values), with_others(case, trips)
    order = np.argsort(trips.depart_s, kind="stable")
    skipped_s = case.skipped_s[trips.vehicle]
    unused_s, headway_s = np.zeros((2, times, len(roads.headway_s)), np.float32)
    enter_s, passages = _run(
        roads, trips.routes, trips.depart_s, skipped_s, order, step_s, unused_s, headway_s
    )
    trace = Trace(trips, enter_s, passages.exit_s, float(passages.exit_s[:own].max()))
    return Forecast(trace, passages, step_s, unused_s, headway_s)


@kernel
def _run(
    roads: Roads,
    routes: Ragged,
    depart_s: Floats,
    skipped_s: Floats,
    order: Ints,
    step_s: float,
    unused_table: Floats,
    headway_table: Floats,
) -> tuple[Floats, Passages]:
    # One function on plain arrays: handing a tuple of arrays to a helper costs more than an event.
    links, first, route = roads.links, routes.start, routes.values
    edge_of, storage, serving = links.edge, roads.storage, roads.lanes
    vehicles, size, edges, lanes = len(depart_s), len(route), len(storage), roads.lane_start[-1]
    width, lane_storage = np.diff(serving.start), storage / np.diff(roads.lane_start)
    out = Passages(
        np.zeros(size), np.zeros(size, np.float32), np.zeros(size, np.float32),
        np.full(size, -1, np.int32), np.zeros(size, np.float32),
    )  # fmt: skip
    # Queues are linked lists of vehicles. Those past `lanes` are the queues to enter an edge.
    head, tail = np.full(lanes + edges, -1), np.full(lanes + edges, -1)
    length, free_s = np.zeros(lanes + edges, np.int64), np.zeros(lanes + edges)
    last_passage = np.full(lanes + edges, -1)
    behind, at = np.full(vehicles, -1), first[:-1] - 1
    due_s, enter_s = depart_s.copy(), np.zeros(vehicles)
    on_edge, allowance = np.zeros(edges), np.zeros(vehicles)
    keys, items, waiting = np.empty(lanes + edges), np.empty(lanes + edges, np.int32), 0
    flow, passed = np.zeros(len(links.edge)), np.zeros(len(links.edge))
    headway_s, wait_s, load = service(roads, flow)
    entry_s = roads.entry_s
    started, tick_s, row = 0, _TICK_S, 0

    while started < vehicles or waiting:
        starts = started < vehicles and (not waiting or depart_s[order[started]] <= keys[0])
        now_s = depart_s[order[started]] if starts else keys[0]
        while tick_s <= now_s:
            flow = _MEMORY * flow + (1 - _MEMORY) / _TICK_S * passed
            flow[flow < 1e-4], passed[:] = 0.0, 0.0
            headway_s, wait_s, load = service(roads, flow)
            entry_s = _entry_headways(roads, flow)
            # The flows trail the clock by about a minute.
            while row < len(unused_table) and row * step_s <= tick_s - _TICK_S:
                unused_table[row], headway_table[row] = roads.slowing_s + wait_s, headway_s
                row += 1
            tick_s += _TICK_S

        if starts:
            vehicle, started = order[started], started + 1
            joins = lanes + edge_of[route[first[vehicle]]]
        else:
            queue = items[0]
            waiting = heap_pop(keys, items, waiting)
            vehicle, turn_s = head[queue], max(due_s[head[queue]], free_s[queue])
            index = at[vehicle]
            arrives = index + 1 == first[vehicle + 1]
            onward = -1 if arrives else route[index + 1]
            if not arrives and now_s < turn_s + _STUCK_S:
                edge = edge_of[onward]
                if on_edge[edge] >= storage[edge]:
                    waiting = heap_push(keys, items, waiting, now_s + _RETRY_S, queue)
                    continue

            if queue >= lanes:
                enter_s[vehicle], cross_s = now_s, -skipped_s[vehicle]
                free_s[queue] = now_s + entry_s[queue - lanes] / width[onward]
            else:
                link = route[index]
                out.exit_s[index], out.queued_s[index] = now_s, now_s - due_s[vehicle]
                used_s = headway_s[link]
                if not arrives and roads.sorting_m[link] < _SORTING_M:
                    used_s *= max(1.0, width[link] / width[onward])
                out.headway_s[index], out.load[index] = used_s, load[link]
                if now_s == free_s[queue]:
                    out.ahead[index] = last_passage[queue]
                last_passage[queue], cross_s = index, links.cross_s[link]
                free_s[queue] = now_s + used_s
                on_edge[edge_of[link]] -= allowance[vehicle]
                passed[link] += 1
            head[queue], length[queue] = behind[vehicle], length[queue] - 1
            if length[queue]:
                next_s = max(due_s[head[queue]], free_s[queue])
                waiting = heap_push(keys, items, waiting, next_s, queue)
            if arrives:
                continue

            way_s = cross_s + links.drive_s[onward] + roads.slowing_s[onward] + wait_s[onward]
            due_s[vehicle], at[vehicle] = now_s + max(way_s, 0.0), index + 1
            joins = serving.values[serving.start[onward]]
            for option in range(serving.start[onward] + 1, serving.start[onward + 1]):
                if length[serving.values[option]] < length[joins]:
                    joins = serving.values[option]
            # Waits that stand for red lights must not fill a short edge while the traffic flows.
            fits = lane_storage[edge_of[onward]]
            allowance[vehicle] = min(1.0, fits / (2 + way_s / headway_s[onward]))
            on_edge[edge_of[onward]] += allowance[vehicle]

        behind[vehicle] = -1
        if length[joins]:
            behind[tail[joins]] = vehicle
        else:
            head[joins] = vehicle
            waiting = heap_push(keys, items, waiting, max(due_s[vehicle], free_s[joins]), joins)
        tail[joins], length[joins] = vehicle, length[joins] + 1

    headway_s, wait_s, _ = service(roads, np.zeros_like(flow))
    for rest in range(row, len(unused_table)):
        unused_table[rest], headway_table[rest] = roads.slowing_s + wait_s, headway_s
    return enter_s, out


@kernel
def _entry_headways(roads: Roads, flow: Floats) -> Floats:
    """For one lane of each edge. A vehicle starts only in a gap of the passing traffic."""
    passing = np.zeros(len(roads.entry_s))
    for link in np.flatnonzero((flow > 0) & (roads.links.onto >= 0)):
        passing[roads.links.onto[link]] += flow[link]
    headway_s: Floats = roads.entry_s * np.exp(3 * passing / np.diff(roads.lane_start))
    return headway_s
