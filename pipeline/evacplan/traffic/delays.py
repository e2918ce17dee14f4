"""Time-dependent delays, learnt from the exit times of a trial."""

from typing import NamedTuple

import numpy as np

from evacplan.model.case import Case
from evacplan.model.graph import RoadGraph, Turns
from evacplan.model.trace import Trace
from evacplan.support.arrays import Floats, Ints, Ragged
from evacplan.support.compiled import kernel
from evacplan.traffic.capacities import slowing_s

STEP_S = 60.0
_DOUBT = 0.3
"""How many observations the fallback for a turn and time is worth."""


class Delays(NamedTuple):
    """Seconds lost against free flow, at the times `start_s + k * step_s`; linear in between."""

    start_s: float
    step_s: float
    turn_s: Floats
    """Time by turn, for a vehicle that enters the turn's edge then."""
    entry_s: Floats
    """Time by edge: the wait to enter the road, for a vehicle that wants to start then."""

    def resampled(self, like: "Delays") -> "Delays":
        """These delays at the times of `like`."""
        times = like.start_s + like.step_s * np.arange(len(like.turn_s))
        rows = np.clip((times - self.start_s) / self.step_s, 0, len(self.turn_s) - 1)
        nearest = rows.round().astype(int)
        return like._replace(turn_s=self.turn_s[nearest], entry_s=self.entry_s[nearest])

    def plus(self, other: "Delays") -> "Delays":
        """The sum of two tables that cover the same times."""
        return self._replace(
            turn_s=self.turn_s + other.turn_s, entry_s=self.entry_s + other.entry_s
        )

    def blend(self, other: "Delays", share: float) -> "Delays":
        """Move `share` of the way to `other`, which must cover the same times."""
        turn_s = self.turn_s + np.float32(share) * (other.turn_s - self.turn_s)
        entry_s = self.entry_s + np.float32(share) * (other.entry_s - self.entry_s)
        return self._replace(turn_s=turn_s, entry_s=entry_s)


def free_flow(graph: RoadGraph) -> Delays:
    """No delay anywhere, at any time."""
    turn_s = np.zeros((1, len(graph.turn_edge)), np.float32)
    return Delays(0.0, STEP_S, turn_s, np.zeros((1, graph.edges), np.float32))


def empty_road_delay(graph: RoadGraph) -> Floats:
    """What a car with the road to itself loses on each turn: dawdling, slowing and red lights.

    Without it, every road that no trial has used would look better than it can be.
    """
    green_s, cycle_s = graph.signal_time_s(graph.phase_s[:, 0], amber=False)
    return np.asarray(slowing_s(graph) + (cycle_s - green_s) ** 2 / (2 * np.maximum(cycle_s, 1)))


def least_delay_s(turns: Turns) -> Floats:
    """The floor of each turn's delay, at which it still takes some time."""
    return np.asarray(-0.9 * (turns.drive_s + turns.cross_s), np.float32)


def observe(
    case: Case,
    trace: Trace,
    start_s: float,
    end_s: float,
    step_s: float = STEP_S,
    unused_s: Floats | None = None,
) -> Delays:
    """The delays that a trial shows between two times.

    `unused_s`, time by turn, is the delay to assume where nobody drove.
    """
    graph, trips = case.graph, trace.trips
    times = int(np.ceil((end_s - start_s) / step_s)) + 1
    turn_s = np.zeros((times, len(graph.turn_edge)), np.float32)
    delays = Delays(
        float(start_s), float(step_s), turn_s, np.zeros((times, graph.edges), np.float32)
    )
    counts = delays._replace(turn_s=delays.turn_s.copy(), entry_s=delays.entry_s.copy())
    skipped_s = case.skipped_on(trips.vehicle, trips.routes)
    observed = (trips.depart_s, skipped_s, trace.enter_s, trace.exit_s, float(trace.end_s))
    _add_up(graph.turns, trips.routes, *observed, delays, counts)
    if unused_s is None:
        unused_s = np.tile(empty_road_delay(graph).astype(np.float32), (times, 1))
    _average(graph.turns, graph.turn_lanes, unused_s, delays, counts)
    return delays


@kernel
def locate(delays: Delays, time_s: float) -> tuple[int, int, float]:
    """The rows on either side of a time, and the weight of the later one."""
    last = len(delays.turn_s) - 1
    place = min(max((time_s - delays.start_s) / delays.step_s, 0.0), last)
    before = int(place)
    return before, min(before + 1, last), place - before


@kernel
def look_up(delays: Delays, table: Floats, column: int, time_s: float) -> float:
    """One column of a table of `delays` at a time, interpolated."""
    before, after, weight = locate(delays, time_s)
    return float((1 - weight) * table[before, column] + weight * table[after, column])


@kernel
def _record(
    delays: Delays, sums: Floats, counts: Floats, column: int, time_s: float, delay_s: float
) -> None:
    before, after, weight = locate(delays, time_s)
    sums[before, column] += (1 - weight) * delay_s
    counts[before, column] += 1 - weight
    sums[after, column] += weight * delay_s
    counts[after, column] += weight


@kernel
def _add_up(
    turns: Turns,
    routes: Ragged,
    depart_s: Floats,
    skipped_s: Floats,
    enter_s: Floats,
    exit_s: Floats,
    end_s: float,
    sums: Delays,
    counts: Delays,
) -> None:
    """A vehicle that is still waiting at the end counts with what it has waited so far."""
    for trip in range(len(depart_s)):
        first = routes.start[trip]
        entered_s = end_s if np.isnan(enter_s[trip]) else enter_s[trip]
        if entered_s >= max(sums.start_s, depart_s[trip]):
            wanted_s = max(depart_s[trip], sums.start_s)
            edge = turns.edge[routes.values[first]]
            _record(sums, sums.entry_s, counts.entry_s, edge, wanted_s, entered_s - wanted_s)
        if np.isnan(enter_s[trip]):
            continue
        due_s = entered_s - skipped_s[trip]
        for index in range(first, routes.start[trip + 1]):
            turn = routes.values[index]
            left_s = end_s if np.isnan(exit_s[index]) else exit_s[index]
            delay_s = left_s - due_s - turns.drive_s[turn]
            if left_s >= sums.start_s and (delay_s > 0 or not np.isnan(exit_s[index])):
                _record(sums, sums.turn_s, counts.turn_s, turn, due_s, delay_s)
            if np.isnan(exit_s[index]):
                break
            due_s = left_s + turns.cross_s[turn]


@kernel
def _average(turns: Turns, lanes: Ints, unused_s: Floats, sums: Delays, counts: Delays) -> None:
    """Turn sums into means, in place, and fill in the turns and times that nobody drove.

    Such a turn is as slow as the other turns from its lanes. And nobody overtakes a queue: a
    delay falls no faster than time passes, so a jam that nobody joins any more stays in sight.
    """
    times, edges = sums.entry_s.shape
    for row in range(times):
        sum_s, count = sums.turn_s[row].copy(), counts.turn_s[row]
        for edge in range(edges):
            behind_s = max(sums.entry_s[row - 1, edge] - sums.step_s, 0.0) if row else 0.0
            seen = counts.entry_s[row, edge]
            sums.entry_s[row, edge] = sums.entry_s[row, edge] / seen if seen else behind_s
            for turn in range(turns.start[edge], turns.start[edge + 1]):
                shared_s, shared = 0.0, 0.0
                for other in range(turns.start[edge], turns.start[edge + 1]):
                    if other != turn and lanes[other] & lanes[turn]:
                        shared_s, shared = shared_s + sum_s[other], shared + count[other]
                behind_s = sums.turn_s[row - 1, turn] - sums.step_s if row else 0.0
                guess_s = max(unused_s[row, turn], behind_s, shared_s / (shared + _DOUBT))
                mean_s = (sum_s[turn] + _DOUBT * guess_s) / (count[turn] + _DOUBT)
                # Whole-second exit times can put a short edge's delay below zero.
                floor_s = -0.9 * (turns.drive_s[turn] + turns.cross_s[turn])
                sums.turn_s[row, turn] = max(mean_s, behind_s if behind_s > 0 else floor_s)
