"""A run of the queue model that can be halted, looked at, and given other routes."""

from typing import NamedTuple

import numpy as np

from evacplan.model.plan import Trips
from evacplan.model.trace import Trace
from evacplan.support.arrays import Bools, Floats, Ints, Ragged, offsets
from evacplan.support.compiled import kernel
from evacplan.traffic.calibration import QueueModel
from evacplan.traffic.queues import Queues, Steering, Supply, Tables, advance


class Halt(NamedTuple):
    """The row of a driver who must decide how to go on, and the time."""

    row: int
    time_s: float


class LiveQueues:
    """Some trips on their way. A *place* is an index in a trip's own route."""

    def __init__(self, model: QueueModel, trips: Trips, may_reroute: bool) -> None:
        self._case, self._trips = model.case, trips
        self._supply = Supply.of(model.roads, model.at_first)
        skipped_s = model.case.skipped_on(trips.vehicle, trips.routes)
        state = Queues.before(self._supply, trips.routes, trips.depart_s, skipped_s)
        self._state = state._replace(watched=state.every_turn) if may_reroute else state
        self._first, self._used = trips.routes.start[:-1].copy(), len(trips.routes.values)

    def advance(self, steering: Steering, until_s: float) -> Halt | None:
        """None once it has got to `until_s`."""
        halt = Halt(*advance(self._supply, self._state, steering, Tables(), float(until_s)))
        return halt if halt.row >= 0 else None

    def place(self, rows: Ints | int) -> Ints:
        """Where each is: -1 at home, and the length of the route after it."""
        return np.asarray(self._state.fleet["at"][rows] - self._first[rows])

    def length(self, rows: Ints | int) -> Ints:
        return np.asarray(self._state.fleet["last"][rows] + 1 - self._first[rows])

    def turn(self, rows: Ints | int, place: Ints | int) -> Ints:
        return np.asarray(self._state.route[self._first[rows] + place])

    @property
    def is_over(self) -> Bools:
        """For each trip."""
        return np.asarray(self._state.fleet["at"] > self._state.fleet["last"])

    @property
    def due_s(self) -> Floats:
        """When each gets to the back of the queue on its edge."""
        return np.asarray(self._state.fleet["due_s"])

    def sum_ahead(self, rows: Ints, place: Ints, by_turn: Floats) -> Floats:
        """For each, the total of a figure over its turns from `place` on."""
        ends = self._state.fleet["last"][rows] + 1
        return _sums(self._state.route, self._first[rows] + place, ends, by_turn)

    def speeds(self, now_s: float) -> tuple[Ints, Floats]:
        """The edge and the speed of each vehicle on the road. One in a queue stands still."""
        state, graph = self._state, self._case.graph
        rows = np.flatnonzero((state.fleet["at"] >= self._first) & ~self.is_over)
        at, due_s = state.fleet["at"][rows], self.due_s[rows]
        edge, is_first = graph.turn_edge[state.route[at]], at == self._first[rows]
        from_home_s = state.enter_s[rows] - state.skipped_s[rows]
        since_s = np.where(is_first, from_home_s, state.passages["exit_s"][at - 1])
        return edge, (due_s > now_s) * graph.length_m[edge] / np.maximum(due_s - since_s, 0.1)

    def hold(self, row: int, until_s: float) -> None:
        """Keep the first of a queue waiting, and those behind it."""
        self._state.fleet["due_s"][row] = until_s

    def reroute(self, rows: Ints, place: Ints, tails: Ragged) -> None:
        """From `place` on, which none has left yet, each takes its row of turns instead."""
        needed = int(place.sum()) + len(tails.values)
        if self._used + needed > len(self._state.route):
            self._make_room(needed)
        _splice(self._state, self._first, rows, place, tails, self._used)
        self._used += needed

    def trace(self, shelter: Ints, end_s: float) -> tuple[Trace, Floats]:
        """All that has happened, and how long each has stood in queues on the road."""
        state, (start, live) = self._state, self._live()
        routes = Ragged(start, state.route[live])
        is_past = live < np.repeat(state.fleet["at"], routes.lengths)
        exit_s = np.where(is_past, state.passages["exit_s"][live], np.nan)
        queued_s = np.add.reduceat(is_past * state.passages["queued_s"][live], start[:-1], 0, float)
        enter_s = np.where(state.fleet["at"] >= self._first, state.enter_s, np.nan)
        trips = Trips(self._trips.vehicle, shelter, self._trips.depart_s, routes)
        return Trace(trips, enter_s, exit_s, end_s), queued_s

    def _live(self) -> Ragged:
        """Where each trip's turns are kept. Routes that were given up lie between them."""
        lengths = self._state.fleet["last"] + 1 - self._first
        start = offsets(lengths)
        return Ragged(start, np.repeat(self._first - start[:-1], lengths) + np.arange(start[-1]))

    def _make_room(self, needed: int) -> None:
        state, (start, live) = self._state, self._live()
        # Making room is slow, so a town gets plenty. A metropolis cannot spare the memory.
        spare = max(min(2 * len(live), 2_000_000), len(live) // 4)
        size = len(live) + spare + needed + 10_000
        route, passages = np.empty(size, np.int32), np.zeros(size, state.passages.dtype)
        route[: len(live)], passages[: len(live)] = state.route[live], state.passages[live]
        for key in ("at", "last"):
            state.fleet[key] += start[:-1] - self._first
        self._first, self._used = start[:-1].copy(), len(live)
        self._state = state._replace(route=route, passages=passages, ended=np.empty_like(route))


@kernel
def _sums(route: Ints, begins: Ints, ends: Ints, by_turn: Floats) -> Floats:
    total = np.zeros(len(begins))
    for row in range(len(begins)):
        for index in range(begins[row], ends[row]):
            total[row] += by_turn[route[index]]
    return total


@kernel
def _splice(state: Queues, first: Ints, rows: Ints, place: Ints, tails: Ragged, used: int) -> None:
    """Write each one's new route, and the passages so far, behind the `used` part of the state."""
    route, passages = state.route, state.passages
    for number in range(len(rows)):
        row = rows[number]
        own, old, first[row] = state.fleet[row], first[row], used
        for index in range(old, old + place[number]):
            route[used] = route[index]
            passages[used]["exit_s"] = passages[index]["exit_s"]
            passages[used]["queued_s"] = passages[index]["queued_s"]
            used += 1
        for index in range(tails.start[number], tails.start[number + 1]):
            route[used] = tails.values[index]
            used += 1
        own["at"], own["last"] = own["at"] + first[row] - old, used - 1
        own["onward"] = route[own["at"] + 1] if own["at"] < own["last"] else -1
