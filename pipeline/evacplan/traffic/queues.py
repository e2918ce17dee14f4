"""The queue model's state, and the compiled loop that moves it on.

Each lane is a first-in, first-out queue. A vehicle drives to its end, waits for those ahead, and
leaves one headway after the last of them if the next edge has room. Each edge has one more queue,
of vehicles that want to start on it. Capacities follow the recent flows (see capacities.py).
"""

from typing import Any, NamedTuple, Self

import numpy as np

from evacplan.support.arrays import Bools, Floats, Ints, Ragged
from evacplan.support.compiled import kernel
from evacplan.support.heap import heap_pop, heap_push
from evacplan.traffic.capacities import RoadSupply, serve, service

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
DRIVER = np.dtype(
    [("pace", "f8"), ("seeks", "i4"), ("size", "i4"), ("has_decided", "?")], align=True
)
"""`seeks` is the shelter at which it has yet to get a place, or -1."""
_CLOCK = np.dtype([(key, "i8") for key in ("started", "waiting", "events", "ticks", "row")])


class Supply(NamedTuple):
    """The roads through time: until `early_until_s`, those that are `early` have the signals."""

    roads: RoadSupply
    early: RoadSupply
    early_until_s: float

    @classmethod
    def of(cls, roads: RoadSupply, at_first: tuple[RoadSupply, float] | None) -> Self:
        early, until_s = at_first or (roads, 0)
        return cls(roads, early._replace(headway_s=roads.headway_s), float(until_s))


class Queues(NamedTuple):
    """Where every vehicle is, and what the roads can carry now."""

    route: Ints
    """Everyone's turns."""
    passages: Any
    ended: Ints
    """The passages, in the order in which they ended."""
    fleet: Any
    """A vehicle is `at` a place in `route`: before its first at home, and past its `last` after."""
    order: Ints
    """Of setting out."""
    depart_s: Floats
    skipped_s: Floats
    enter_s: Floats
    head: Ints
    """Queues are linked lists of vehicles. Those past the lanes are the queues to enter an edge."""
    tail: Ints
    length: Ints
    free_s: Floats
    last_passage: Ints
    keys: Floats
    items: Ints
    """With `keys`, a heap of the queues by the time of their next move."""
    on_edge: Floats
    lane_storage: Floats
    width: Ints
    """The lanes that serve each turn."""
    rates: Floats
    """Rows by turn: flow, vehicles since the last tick, headway, wait and load."""
    entry_s: Floats
    clock: Any
    watched: Ints
    """The turns whose rates are kept up to date. On a large map, few are of any use."""
    every_turn: Ints

    @classmethod
    def before(cls, supply: Supply, routes: Ragged, depart_s: Floats, skipped_s: Floats) -> Self:
        """Empty roads, with everyone at home."""
        roads, size, first = supply.roads, len(routes.values), routes.start[:-1]
        fleet, queues = np.zeros(len(first), _VEHICLE), roads.lane_start[-1] + len(roads.storage)
        fleet["due_s"], fleet["at"], fleet["last"] = depart_s, first - 1, routes.start[1:] - 1
        fleet["onward"], rates = routes.values[first], np.zeros((5, len(roads.headway_s)))
        rates[2:] = service(supply.early, rates[0])
        is_watched = roads.extends | supply.early.extends
        is_watched[routes.values] = True
        return cls(
            route=routes.values.astype(np.int32, copy=False),
            passages=np.zeros(size, _PASSAGE),
            ended=np.empty(size, np.int32),
            fleet=fleet,
            order=np.argsort(depart_s, kind="stable"),
            depart_s=depart_s,
            skipped_s=skipped_s,
            enter_s=np.zeros(len(fleet)),
            head=np.full(queues, -1),
            tail=np.full(queues, -1),
            length=np.zeros(queues, np.int64),
            free_s=np.full(queues, -np.inf),
            last_passage=np.full(queues, -1),
            keys=np.empty(queues),
            items=np.empty(queues, np.int32),
            on_edge=np.zeros(len(roads.storage)),
            lane_storage=roads.storage / np.diff(roads.lane_start),
            width=roads.lanes.lengths,
            rates=rates,
            entry_s=roads.entry_s.copy(),
            clock=np.zeros(1, _CLOCK),
            watched=np.flatnonzero(is_watched),
            every_turn=np.arange(len(is_watched)),
        )


class Steering(NamedTuple):
    """What makes a driver stop and decide. With no `drivers`, all keep their routes."""

    drivers: Any = np.zeros(0, DRIVER)
    is_shut: Bools = np.zeros(0, bool)
    """For each turn."""
    is_shut_in: Bools = np.zeros(0, bool)
    """For each edge, whether those who start on it may be."""
    parking: Floats = np.zeros(0)
    beds: Floats = np.zeros(0)
    """What each shelter has left."""


class Tables(NamedTuple):
    """Time by turn, with rows `step_s` apart, to be filled as the traffic goes."""

    step_s: float = 1.0
    unused_s: Floats = np.zeros((0, 0), np.float32)
    headway_s: Floats = np.zeros((0, 0), np.float32)


@kernel
def advance(
    supply: Supply, state: Queues, steering: Steering, tables: Tables, until_s: float
) -> tuple[int, float]:
    """Move on until `until_s`, or until a driver must decide. Returns who, or -1, and the time."""
    # One function on plain arrays: handing a tuple of arrays to a helper costs more than an event.
    roads, clock, drivers = supply.roads, state.clock[0], steering.drivers
    turns, storage, serving, lanes = roads.turns, roads.storage, roads.lanes, roads.lane_start[-1]
    edge_of, width, on_edge, entry_s = turns.edge, state.width, state.on_edge, state.entry_s
    route, out, fleet, order = state.route, state.passages, state.fleet, state.order
    head, tail, length, free_s = state.head, state.tail, state.length, state.free_s
    keys, items, last_passage, rates = state.keys, state.items, state.last_passage, state.rates
    passed, headway_s, wait_s, load = rates[1], rates[2], rates[3], rates[4]
    started, waiting, events = clock["started"], clock["waiting"], clock["events"]
    depart_s, vehicles, is_steered = state.depart_s, len(fleet), len(drivers) > 0
    tick_s, deciding, now_s = (clock["ticks"] + 1) * _TICK_S, -1, until_s

    while started < vehicles or waiting:
        starts = started < vehicles and (not waiting or depart_s[order[started]] <= keys[0])
        now_s = depart_s[order[started]] if starts else keys[0]
        if now_s >= until_s:
            break
        while tick_s <= now_s:
            _tick(supply, state, tables, tick_s)
            tick_s += _TICK_S

        if starts:
            vehicle, started = order[started], started + 1
            own = fleet[vehicle]
            joins = lanes + edge_of[own["onward"]]
        else:
            queue = items[0]
            vehicle = head[queue]
            own = fleet[vehicle]
            turn_s, index, onward = max(own["due_s"], free_s[queue]), own["at"], own["onward"]
            arrives, seeks = onward < 0, drivers[vehicle]["seeks"] if is_steered else -1
            if is_steered and not drivers[vehicle]["has_decided"] and own["due_s"] <= now_s:
                if queue >= lanes:
                    must_decide = steering.is_shut_in[edge_of[onward]]
                elif arrives:
                    size = drivers[vehicle]["size"]
                    must_decide = seeks >= 0 and (
                        steering.parking[seeks] < 1 or steering.beds[seeks] < size
                    )
                else:
                    must_decide = steering.is_shut[route[index]]
                if must_decide:
                    deciding = vehicle
                    break
            waiting = heap_pop(keys, items, waiting)
            if own["due_s"] > now_s:
                waiting = heap_push(keys, items, waiting, own["due_s"], queue)
                continue
            if not arrives and now_s < turn_s + _STUCK_S:
                edge = edge_of[onward]
                if on_edge[edge] >= storage[edge]:
                    waiting = heap_push(keys, items, waiting, now_s + _RETRY_S, queue)
                    continue

            leaves_another_way = queue >= lanes and queue != lanes + edge_of[onward]
            if leaves_another_way:
                cross_s = 0.0
            elif queue >= lanes:
                state.enter_s[vehicle], cross_s = now_s, -state.skipped_s[vehicle]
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
                state.ended[events], events = index, events + 1
            head[queue], length[queue] = own["behind"], length[queue] - 1
            if length[queue]:
                next_s = max(fleet[head[queue]]["due_s"], free_s[queue], now_s)
                waiting = heap_push(keys, items, waiting, next_s, queue)
            if arrives:
                own["at"] = index + 1
                if seeks >= 0:
                    steering.parking[seeks] -= 1
                    steering.beds[seeks] -= drivers[vehicle]["size"]
                continue

            if leaves_another_way:
                own["due_s"], joins = now_s, lanes + edge_of[onward]
            else:
                drive_s = turns.drive_s[onward]
                if is_steered:
                    drive_s /= drivers[vehicle]["pace"]
                    drivers[vehicle]["has_decided"] = False
                way_s = cross_s + drive_s + roads.slowing_s[onward] + wait_s[onward]
                own["due_s"], own["at"] = now_s + max(way_s, 0.0), index + 1
                own["onward"] = route[index + 2] if index + 1 < own["last"] else -1
                joins = serving.values[serving.start[onward]]
                for option in range(serving.start[onward] + 1, serving.start[onward + 1]):
                    if length[serving.values[option]] < length[joins]:
                        joins = serving.values[option]
                # Waits that stand for red lights must not fill a short edge that flows.
                fits = state.lane_storage[edge_of[onward]]
                own["allowance"] = min(1.0, fits / (2 + way_s / headway_s[onward]))
                on_edge[edge_of[onward]] += own["allowance"]

        own["behind"] = -1
        if length[joins]:
            fleet[tail[joins]]["behind"] = vehicle
        else:
            head[joins] = vehicle
            waiting = heap_push(keys, items, waiting, max(own["due_s"], free_s[joins]), joins)
        tail[joins], length[joins] = vehicle, length[joins] + 1

    clock["started"], clock["waiting"], clock["events"] = started, waiting, events
    return deciding, now_s


@kernel
def _tick(supply: Supply, state: Queues, tables: Tables, tick_s: float) -> None:
    """Let the capacities follow the flows, which trail the clock by about a minute."""
    roads, rates, clock = supply.roads, state.rates, state.clock[0]
    is_noted = (
        clock["row"] < len(tables.unused_s) and clock["row"] * tables.step_s <= tick_s - _TICK_S
    )
    turns = state.every_turn if is_noted else state.watched
    if not roads.is_steady:
        flow = rates[0]
        for turn in turns:
            recent = _MEMORY * flow[turn] + (1 - _MEMORY) / _TICK_S * rates[1, turn]
            flow[turn], rates[1, turn] = recent if recent >= 1e-4 else 0.0, 0.0
        now = supply.early if tick_s < supply.early_until_s else roads
        serve(now, flow, turns, rates[2], rates[3], rates[4])
        _set_entry_headways(roads, flow, turns, state.entry_s)
    while clock["row"] < len(tables.unused_s) and clock["row"] * tables.step_s <= tick_s - _TICK_S:
        for turn in turns:
            tables.unused_s[clock["row"], turn] = roads.slowing_s[turn] + rates[3, turn]
            tables.headway_s[clock["row"], turn] = rates[2, turn]
        clock["row"] += 1
    clock["ticks"] += 1


@kernel
def _set_entry_headways(roads: RoadSupply, flow: Floats, turns: Ints, entry_s: Floats) -> None:
    """For one lane of each edge. A vehicle starts only in a gap of the passing traffic."""
    passing = np.zeros(len(entry_s))
    for turn in turns:
        if flow[turn] > 0 and roads.turns.onto[turn] >= 0:
            passing[roads.turns.onto[turn]] += flow[turn]
    for edge in range(len(entry_s)):
        lanes = roads.lane_start[edge + 1] - roads.lane_start[edge]
        entry_s[edge] = roads.entry_s[edge]
        if passing[edge]:
            entry_s[edge] *= np.exp(roads.merge_s * passing[edge] / lanes)
