"""A compiled queue model of the traffic. It guides the search, and judges only huge crowds.

Each lane is a first-in, first-out queue. A vehicle drives to its end, waits for those ahead, and
leaves one headway after the last of them if the next edge has room. Each edge has one more queue,
of vehicles that want to start on it. Capacities follow the recent flows (see capacities.py).
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from evacplan.model.case import Case
from evacplan.model.plan import Trips, with_background
from evacplan.model.trace import Trace
from evacplan.support.arrays import Floats, Ints, Ragged
from evacplan.support.compiled import kernel
from evacplan.support.heap import heap_pop, heap_push
from evacplan.traffic.capacities import RoadSupply, service

_SORTING_M = 60.0
"""On a shorter edge, drivers must already be in the lane for their next turn."""
_TICK_S = 60.0
_MEMORY = 0.5
"""The weight that the flows so far keep at each tick."""
_RETRY_S = 2.0
_STUCK_S = 60.0
"""After this long a blocked vehicle squeezes in, so that a ring of full edges keeps moving."""
# An event touches all that is known of one vehicle and one passage, so each is kept together.
_PASSAGE = np.dtype(
    [("exit_s", "f8"), ("queued_s", "f4"), ("headway_s", "f4"), ("ahead", "i4"), ("load", "f4")]
)
_VEHICLE = np.dtype(
    [
        ("due_s", "f8"),
        ("allowance", "f8"),
        ("behind", "i4"),
        ("at", "i4"),
        ("last", "i4"),
        ("onward", "i4"),
    ]
)


class Passages(NamedTuple):
    """What each vehicle met at each turn of its route, aligned with `routes.values`."""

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
    """One run of the queue model."""

    trace: Trace
    """The evacuees come first, then the rest. It ends with the last evacuee's arrival."""
    passages: Passages
    order: Ints
    """The passages, in the order in which they ended."""
    step_s: float
    unused_s: Floats
    """Time by turn: the delay that one more vehicle would meet, apart from queues."""
    headway_s: Floats
    """Time by turn."""

    @property
    def queued_s(self) -> Floats:
        """For each evacuee, the time in queues on the road."""
        trips = self.trace.trips
        queued_s = np.add.reduceat(self.passages.queued_s, trips.routes.start[:-1], dtype=float)
        return np.asarray(queued_s[trips.vehicle >= 0])


def forecast(
    case: Case,
    roads: RoadSupply,
    trips: Trips,
    step_s: float,
    times: int,
    at_first: tuple[RoadSupply, float] | None = None,
) -> Forecast:
    """Run the queue model until all have arrived. Its tables have `times` rows, `step_s` apart.

    `at_first` has other signals and right of way, and the time until which those hold.
    """
    early, until_s = at_first or (roads, 0)
    early = early._replace(headway_s=roads.headway_s)
    own, trips = len(trips.routes.values), with_background(case, trips)
    skipped_s = case.skipped_on(trips.vehicle, trips.routes)
    # A walker who starts part of the way along is ahead of those behind, whoever set out first.
    # So it takes the place in the queue of one who had come all the way.
    early_s = skipped_s * case.mode.goes_either_way
    depart_s, skipped_s = trips.depart_s - early_s, skipped_s - early_s
    order = np.argsort(depart_s, kind="stable")
    unused_s, headway_s = tables = np.zeros((2, times, len(roads.headway_s)), np.float32)
    enter_s, out, ended = _run(
        roads, early, float(until_s), trips.routes, depart_s, skipped_s, order, step_s, *tables
    )
    enter_s = trips.depart_s + (enter_s - depart_s) if case.mode.goes_either_way else enter_s
    passages = Passages(out["exit_s"].copy(), *(out[key] for key in Passages._fields[1:]))
    trace = Trace(trips, enter_s, passages.exit_s, float(passages.exit_s[:own].max()))
    return Forecast(trace, passages, ended, step_s, unused_s, headway_s)


@kernel
def _run(
    roads: RoadSupply,
    early: RoadSupply,
    early_until_s: float,
    routes: Ragged,
    depart_s: Floats,
    skipped_s: Floats,
    order: Ints,
    step_s: float,
    unused_table: Floats,
    headway_table: Floats,
) -> tuple[Floats, Any, Ints]:
    # One function on plain arrays: handing a tuple of arrays to a helper costs more than an event.
    turns, first, route = roads.turns, routes.start, routes.values
    edge_of, storage, serving = turns.edge, roads.storage, roads.lanes
    vehicles, size, edges, lanes = len(depart_s), len(route), len(storage), roads.lane_start[-1]
    width, lane_storage = np.diff(serving.start), storage / np.diff(roads.lane_start)
    out, fleet = np.zeros(size, _PASSAGE), np.zeros(vehicles, _VEHICLE)
    ended, events = np.empty(size, np.int32), 0
    # Queues are linked lists of vehicles. Those past `lanes` are the queues to enter an edge.
    head, tail = np.full(lanes + edges, -1), np.full(lanes + edges, -1)
    length, free_s = np.zeros(lanes + edges, np.int64), np.full(lanes + edges, -np.inf)
    last_passage = np.full(lanes + edges, -1)
    enter_s, on_edge = np.zeros(vehicles), np.zeros(edges)
    keys, items, waiting = np.empty(lanes + edges), np.empty(lanes + edges, np.int32), 0
    flow, passed = np.zeros(len(turns.edge)), np.zeros(len(turns.edge))
    headway_s, wait_s, load = service(early, flow)
    entry_s = roads.entry_s
    started, tick_s, row = 0, _TICK_S, 0

    while started < vehicles or waiting:
        starts = started < vehicles and (not waiting or depart_s[order[started]] <= keys[0])
        now_s = depart_s[order[started]] if starts else keys[0]
        while tick_s <= now_s:
            if not roads.is_steady:
                flow = _MEMORY * flow + (1 - _MEMORY) / _TICK_S * passed
                flow[flow < 1e-4], passed[:] = 0.0, 0.0
                headway_s, wait_s, load = service(early if tick_s < early_until_s else roads, flow)
                entry_s = _entry_headways(roads, flow)
            # The flows trail the clock by about a minute.
            while row < len(unused_table) and row * step_s <= tick_s - _TICK_S:
                unused_table[row], headway_table[row] = roads.slowing_s + wait_s, headway_s
                row += 1
            tick_s += _TICK_S

        if starts:
            vehicle, started = order[started], started + 1
            own = fleet[vehicle]
            own["due_s"], own["at"] = depart_s[vehicle], first[vehicle] - 1
            own["last"], own["onward"] = first[vehicle + 1] - 1, route[first[vehicle]]
            joins = lanes + edge_of[own["onward"]]
        else:
            queue = items[0]
            waiting = heap_pop(keys, items, waiting)
            vehicle = head[queue]
            own = fleet[vehicle]
            turn_s, index, onward = max(own["due_s"], free_s[queue]), own["at"], own["onward"]
            arrives = onward < 0
            if not arrives and now_s < turn_s + _STUCK_S:
                edge = edge_of[onward]
                if on_edge[edge] >= storage[edge]:
                    waiting = heap_push(keys, items, waiting, now_s + _RETRY_S, queue)
                    continue

            if queue >= lanes:
                enter_s[vehicle], cross_s = now_s, -skipped_s[vehicle]
                free_s[queue] = now_s + entry_s[queue - lanes] / width[onward]
            else:
                turn, passage = route[index], out[index]
                passage["exit_s"], passage["queued_s"] = now_s, now_s - own["due_s"]
                used_s = headway_s[turn]
                if not arrives and roads.sorting_m[turn] < _SORTING_M:
                    used_s *= max(1.0, width[turn] / width[onward])
                passage["headway_s"], passage["load"] = used_s, load[turn]
                passage["ahead"] = last_passage[queue] if now_s == free_s[queue] else -1
                last_passage[queue], cross_s = index, turns.cross_s[turn]
                free_s[queue] = now_s + used_s
                on_edge[edge_of[turn]] -= own["allowance"]
                passed[turn] += 1
                ended[events], events = index, events + 1
            head[queue], length[queue] = own["behind"], length[queue] - 1
            if length[queue]:
                next_s = max(fleet[head[queue]]["due_s"], free_s[queue])
                waiting = heap_push(keys, items, waiting, next_s, queue)
            if arrives:
                continue

            way_s = cross_s + turns.drive_s[onward] + roads.slowing_s[onward] + wait_s[onward]
            own["due_s"], own["at"] = now_s + max(way_s, 0.0), index + 1
            own["onward"] = route[index + 2] if index + 1 < own["last"] else -1
            joins = serving.values[serving.start[onward]]
            for option in range(serving.start[onward] + 1, serving.start[onward + 1]):
                if length[serving.values[option]] < length[joins]:
                    joins = serving.values[option]
            # Waits that stand for red lights must not fill a short edge while the traffic flows.
            fits = lane_storage[edge_of[onward]]
            own["allowance"] = min(1.0, fits / (2 + way_s / headway_s[onward]))
            on_edge[edge_of[onward]] += own["allowance"]

        own["behind"] = -1
        if length[joins]:
            fleet[tail[joins]]["behind"] = vehicle
        else:
            head[joins] = vehicle
            waiting = heap_push(keys, items, waiting, max(own["due_s"], free_s[joins]), joins)
        tail[joins], length[joins] = vehicle, length[joins] + 1

    headway_s, wait_s, _ = service(roads, np.zeros_like(flow))
    for rest in range(row, len(unused_table)):
        unused_table[rest], headway_table[rest] = roads.slowing_s + wait_s, headway_s
    return enter_s, out, ended


@kernel
def _entry_headways(roads: RoadSupply, flow: Floats) -> Floats:
    """For one lane of each edge. A vehicle starts only in a gap of the passing traffic."""
    passing = np.zeros(len(roads.entry_s))
    for turn in np.flatnonzero((flow > 0) & (roads.turns.onto >= 0)):
        passing[roads.turns.onto[turn]] += flow[turn]
    headway_s: Floats = roads.entry_s * np.exp(roads.merge_s * passing / np.diff(roads.lane_start))
    return headway_s
