"""The queue model's state, and the compiled loop that moves it on.

Each lane is a first-in, first-out queue. A vehicle drives to its end, waits for those ahead, and
leaves one headway after the last of them if the next edge has room. Each edge has one more queue,
of vehicles that want to start on it. Capacities follow the recent flows (see capacities.py).
"""

from typing import Any, NamedTuple, Self

import numpy as np

from evacplan.support.arrays import Bools, Floats, Ints, Ragged
from evacplan.support.compiled import lean_kernel
from evacplan.support.heap import heap_pop, heap_push
from evacplan.traffic.capacities import RoadSupply, Scratch, serve, service

_SORTING_M = 60.0
"""On a shorter edge, drivers must already be in the lane for their next turn."""
_TICK_S, _TURNS_A_TICK = 60.0, 75_000
"""A tick is a minute longer for each so many turns, or it would take most of a large map's time."""
_MEMORY = 0.5
"""The weight that the flows so far keep at each tick."""
_RETRY_S = 2.0
_STUCK_S = 60.0
"""After this long a blocked vehicle squeezes in, so that a ring of full edges keeps moving."""
# An event touches all that is known of one vehicle, passage, turn and queue. Each is kept together,
# because on a large map the time goes into fetching them from memory.
_TURN = np.dtype(
    [(key, "f8") for key in ("drive_s", "cross_s", "slowing_s", "headway_s", "wait_s", "fits")]
    + [(key, "i4") for key in ("edge", "lane", "width", "passed")]
    + [("storage", "f8"), ("load", "f4"), ("is_short", "?")],
    align=True,
)
"""`lane` is the first of the `width` lanes that serve it. Each `fits` so many cars, and its edge
has `storage`. A turn `is_short` if it leads onto an edge too short to change lanes on."""
_QUEUE = np.dtype(
    [("free_s", "f8"), *((key, "i4") for key in ("head", "tail", "length", "last"))], align=True
)
"""A linked list of vehicles, with the passage that ended `last`."""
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
    tick_s: float
    """How often the capacities follow the flows."""

    @classmethod
    def of(cls, roads: RoadSupply, at_first: tuple[RoadSupply, float] | None) -> Self:
        early, until_s = at_first or (roads, 0)
        tick_s = _TICK_S * (1 + len(roads.headway_s) // _TURNS_A_TICK)
        return cls(roads, early._replace(headway_s=roads.headway_s), float(until_s), tick_s)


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
    turns: Any
    queues: Any
    """Those past the lanes are the queues to enter an edge."""
    keys: Floats
    items: Ints
    """With `keys`, a heap of the queues by the time of their next move."""
    on_edge: Floats
    rates: Floats
    """Rows by turn: flow, headway, wait and load."""
    entry_s: Floats
    clock: Any
    watched: Ints
    """The turns whose rates are kept up to date. On a large map, few are of any use."""
    every_turn: Ints
    scratch: Scratch

    @classmethod
    def before(cls, supply: Supply, routes: Ragged, depart_s: Floats, skipped_s: Floats) -> Self:
        """Empty roads, with everyone at home."""
        roads, size, first = supply.roads, len(routes.values), routes.start[:-1]
        fleet = np.zeros(len(first), _VEHICLE)
        queues = np.zeros(roads.lane_start[-1] + len(roads.storage), _QUEUE)
        queues["free_s"], queues["last"] = -np.inf, -1
        fleet["due_s"], fleet["at"], fleet["last"] = depart_s, first - 1, routes.start[1:] - 1
        fleet["onward"], rates = routes.values[first], np.zeros((4, len(roads.headway_s)))
        rates[1:] = service(supply.early, rates[0])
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
            turns=_turns(roads, rates),
            queues=queues,
            keys=np.empty(len(queues)),
            items=np.empty(len(queues), np.int32),
            on_edge=np.zeros(len(roads.storage)),
            rates=rates,
            entry_s=roads.entry_s.copy(),
            clock=np.zeros(1, _CLOCK),
            watched=np.flatnonzero(is_watched),
            every_turn=np.arange(len(is_watched)),
            scratch=Scratch.of(roads, supply.early),
        )


def _turns(roads: RoadSupply, rates: Floats) -> Any:
    edge, lanes = roads.turns.edge, roads.lanes
    columns = {
        "drive_s": roads.turns.drive_s,
        "cross_s": roads.turns.cross_s,
        "slowing_s": roads.slowing_s,
        "fits": (roads.storage / np.diff(roads.lane_start))[edge],
        "edge": edge,
        "lane": lanes.values[lanes.start[:-1]],
        "width": lanes.lengths,
        "storage": roads.storage[edge],
        "is_short": roads.sorting_m < _SORTING_M,
    }
    turns = np.zeros(len(edge), _TURN)
    turns["headway_s"], turns["wait_s"], turns["load"] = rates[1:]
    for key, column in columns.items():
        turns[key] = column
    return turns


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


@lean_kernel
def advance(
    supply: Supply, state: Queues, steering: Steering, tables: Tables, until_s: float
) -> tuple[int, float]:
    """Move on until `until_s`, or until a driver must decide. Returns who, or -1, and the time."""
    # One function on plain arrays: handing a tuple of arrays to a helper costs more than an event.
    roads, clock, drivers = supply.roads, state.clock[0], steering.drivers
    turns, queues, serving, lanes = state.turns, state.queues, roads.lanes, roads.lane_start[-1]
    route, out, fleet, order = state.route, state.passages, state.fleet, state.order
    keys, items, on_edge, entry_s = state.keys, state.items, state.on_edge, state.entry_s
    started, waiting, events = clock["started"], clock["waiting"], clock["events"]
    depart_s, vehicles, is_steered = state.depart_s, len(fleet), len(drivers) > 0
    tick_s, deciding, now_s = (clock["ticks"] + 1) * supply.tick_s, -1, until_s

    while started < vehicles or waiting:
        starts = started < vehicles and (not waiting or depart_s[order[started]] <= keys[0])
        now_s = depart_s[order[started]] if starts else keys[0]
        if now_s >= until_s:
            break
        while tick_s <= now_s:
            _tick(supply, state, tables, tick_s)
            tick_s += supply.tick_s

        if starts:
            vehicle, started = order[started], started + 1
            own = fleet[vehicle]
            joins = lanes + turns[own["onward"]]["edge"]
        else:
            queue = items[0]
            line = queues[queue]
            vehicle = line["head"]
            own = fleet[vehicle]
            turn_s, index, onward = max(own["due_s"], line["free_s"]), own["at"], own["onward"]
            arrives, seeks = onward < 0, drivers[vehicle]["seeks"] if is_steered else -1
            ahead = turns[max(onward, 0)]
            edge = ahead["edge"]
            if is_steered and not drivers[vehicle]["has_decided"] and own["due_s"] <= now_s:
                if queue >= lanes:
                    must_decide = steering.is_shut_in[edge]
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
            if not arrives and now_s < turn_s + _STUCK_S and on_edge[edge] >= ahead["storage"]:
                waiting = heap_push(keys, items, waiting, now_s + _RETRY_S, queue)
                continue

            leaves_another_way = queue >= lanes and queue != lanes + edge
            if leaves_another_way:
                cross_s = 0.0
            elif queue >= lanes:
                state.enter_s[vehicle], cross_s = now_s, -state.skipped_s[vehicle]
                line["free_s"] = now_s + entry_s[queue - lanes] / ahead["width"]
            else:
                turn, passage = turns[route[index]], out[index]
                passage["exit_s"], passage["queued_s"] = now_s, now_s - own["due_s"]
                used_s = turn["headway_s"]
                if not arrives and turn["is_short"]:
                    used_s *= max(1.0, turn["width"] / ahead["width"])
                passage["headway_s"], passage["load"] = used_s, turn["load"]
                passage["ahead"] = line["last"] if now_s == line["free_s"] else -1
                line["last"], cross_s = index, turn["cross_s"]
                line["free_s"] = now_s + used_s
                on_edge[turn["edge"]] -= own["allowance"]
                turn["passed"] += 1
                state.ended[events], events = index, events + 1
            line["head"], line["length"] = own["behind"], line["length"] - 1
            if line["length"]:
                next_s = max(fleet[line["head"]]["due_s"], line["free_s"], now_s)
                waiting = heap_push(keys, items, waiting, next_s, queue)
            if arrives:
                own["at"] = index + 1
                if seeks >= 0:
                    steering.parking[seeks] -= 1
                    steering.beds[seeks] -= drivers[vehicle]["size"]
                continue

            if leaves_another_way:
                own["due_s"], joins = now_s, lanes + edge
            else:
                drive_s = ahead["drive_s"]
                if is_steered:
                    drive_s /= drivers[vehicle]["pace"]
                    drivers[vehicle]["has_decided"] = False
                way_s = cross_s + drive_s + ahead["slowing_s"] + ahead["wait_s"]
                own["due_s"], own["at"] = now_s + max(way_s, 0.0), index + 1
                own["onward"] = route[index + 2] if index + 1 < own["last"] else -1
                joins = ahead["lane"]
                for number in range(1, ahead["width"]):
                    option = serving.values[serving.start[onward] + number]
                    if queues[option]["length"] < queues[joins]["length"]:
                        joins = option
                # Waits that stand for red lights must not fill a short edge that flows.
                own["allowance"] = min(1.0, ahead["fits"] / (2 + way_s / ahead["headway_s"]))
                on_edge[edge] += own["allowance"]

        own["behind"], line = -1, queues[joins]
        if line["length"]:
            fleet[line["tail"]]["behind"] = vehicle
        else:
            line["head"] = vehicle
            waiting = heap_push(keys, items, waiting, max(own["due_s"], line["free_s"]), joins)
        line["tail"], line["length"] = vehicle, line["length"] + 1

    clock["started"], clock["waiting"], clock["events"] = started, waiting, events
    return deciding, now_s


@lean_kernel
def _tick(supply: Supply, state: Queues, tables: Tables, tick_s: float) -> None:
    """Let the capacities follow the flows, which trail the clock by about a tick."""
    roads, rates, clock = supply.roads, state.rates, state.clock[0]
    is_noted = (
        clock["row"] < len(tables.unused_s)
        and clock["row"] * tables.step_s <= tick_s - supply.tick_s
    )
    turns = state.every_turn if is_noted else state.watched
    if not roads.is_steady:
        flow = rates[0]
        for turn in turns:
            recent = (
                _MEMORY * flow[turn] + (1 - _MEMORY) / supply.tick_s * state.turns[turn]["passed"]
            )
            flow[turn], state.turns[turn]["passed"] = recent if recent >= 1e-4 else 0.0, 0
        now = supply.early if tick_s < supply.early_until_s else roads
        serve(now, flow, turns, rates[1], rates[2], rates[3], state.scratch)
        for turn in turns:
            own = state.turns[turn]
            own["headway_s"], own["wait_s"], own["load"] = (
                rates[1, turn],
                rates[2, turn],
                rates[3, turn],
            )
        _set_entry_headways(roads, flow, turns, state.entry_s)
    while (
        clock["row"] < len(tables.unused_s)
        and clock["row"] * tables.step_s <= tick_s - supply.tick_s
    ):
        for turn in turns:
            tables.unused_s[clock["row"], turn] = roads.slowing_s[turn] + rates[2, turn]
            tables.headway_s[clock["row"], turn] = rates[1, turn]
        clock["row"] += 1
    clock["ticks"] += 1


@lean_kernel
def _set_entry_headways(roads: RoadSupply, flow: Floats, turns: Ints, entry_s: Floats) -> None:
    """For one lane of each edge. A vehicle starts only in a gap of the passing traffic."""
    passing = entry_s  # Each edge's flow is added up in the place of its headway.
    for edge in range(len(passing)):
        passing[edge] = 0.0
    for turn in turns:
        if flow[turn] > 0 and roads.turns.onto[turn] >= 0:
            passing[roads.turns.onto[turn]] += flow[turn]
    for edge in range(len(entry_s)):
        lanes = roads.lane_start[edge + 1] - roads.lane_start[edge]
        longer = np.exp(roads.merge_s * passing[edge] / lanes) if passing[edge] else 1.0
        entry_s[edge] = roads.entry_s[edge] * longer
