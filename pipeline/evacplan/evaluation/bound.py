"""A lower bound on the clearance time, from flows over time.

Each test below is one that every evacuation passes if it is over by a given time, so the bound is
the first second that passes both. docs/methods/lower-bound.md states the assumptions.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from evacplan.decisions.shelters.p_median import PMedian
from evacplan.model.case import Case
from evacplan.model.junction_plan import controlled_turns
from evacplan.model.mode import DAWDLING, WALK
from evacplan.model.trees import PathTree
from evacplan.support.arrays import Bools, Floats, Ints

TOP_PACE = 1.5
"""SUMO draws each driver's pace around the speed limit; this is five standard deviations above."""
_SLACK_S = 3.0
"""For SUMO's steps of a second, and the length of a car that starts at the head of a road."""
_BUS_SLACK_S = 30.0
"""A bus sets people down a little before the junction."""
_SCALE = 16
"""The flow solver takes whole numbers, so a vehicle is this many units."""
_STARTS = 16


@dataclass(frozen=True)
class Bound:
    """A time before which no plan can clear, and the roads that set it."""

    clearance_s: float
    bottlenecks: list[int]
    """The edges that cannot carry everyone sooner, widest first. Empty if distance decides."""

    def excess(self, clearance_s: float | None) -> float | None:
        """How far a clearance time lies above the bound, as a share of the bound."""
        return None if clearance_s is None else round(clearance_s / self.clearance_s - 1, 4)


def lower_bound(case: Case) -> Bound:
    """The bound of a case. Where there are cars, it leaves out the bus riders."""
    if case.cars is None:
        trip_s = case.free_time_s.min(axis=1) / TOP_PACE - _SLACK_S - _BUS_SLACK_S
        return Bound(max(float((case.demand.ready_s + trip_s).max()) // 1, 1), [])
    case = case.cars
    if case.mode is WALK:
        # SUMO's walkers may squeeze past one another, so no footway has a capacity that holds.
        trip_s = case.free_time_s * DAWDLING / TOP_PACE - _SLACK_S
        return Bound(float(_soonest_end_s(case, trip_s)), [])
    flows, ready_s = _Flows(case, case.closures.for_good_s == 0), case.demand.ready_s
    if not _room_in_reach(case, flows.trip_s, 10**9):
        # No plan clears at all, so any bound holds. This one shows what the closures cost.
        flows = _Flows(case, np.zeros(case.graph.edges, bool))
        if not _room_in_reach(case, flows.trip_s, 10**9):
            return Bound(max(float(ready_s.max()) // 1, 1), [])
    bound_s = _soonest_end_s(case, flows.trip_s)
    cut: list[int] = []
    # Those who are ready after some time must all pass between then and the end.
    for start_s in np.unique(np.quantile(ready_s, np.arange(_STARTS) / _STARTS, method="lower")):
        later_s = _first_passing(partial(flows.carries_all, start_s), bound_s)
        if later_s > bound_s:
            bound_s, cut = later_s, flows.bottlenecks(start_s, later_s - 1)
    return Bound(float(bound_s), cut)


def _soonest_end_s(case: Case, trip_s: Floats) -> int:
    soonest_s = case.demand.ready_s[:, None] + trip_s
    bound_s = max(int(soonest_s.min(axis=1).max()), 1)
    return _first_passing(partial(_room_in_reach, case, soonest_s), bound_s)


def _first_passing(passes: Callable[[int], bool], from_s: int) -> int:
    if passes(from_s):
        return from_s
    low, step = from_s, 64
    while not passes(low + step):
        low, step = low + step, 2 * step
    while (step := step // 2) > 0:
        low += 0 if passes(low + step) else step
    return low + 1


def _room_in_reach(case: Case, soonest_s: Floats, end_s: int) -> bool:
    """Can everyone have a place in a shelter that they could reach by then on empty roads?"""
    in_time = soonest_s <= end_s
    size = case.demand.size
    packed = np.column_stack([np.packbits(in_time, axis=1), size.astype(np.uint8)])
    keys = np.ascontiguousarray(packed).view(f"V{packed.shape[1]}").ravel()
    _, first, demand = np.unique(keys, return_index=True, return_counts=True)
    times = np.where(in_time[first], 0, np.inf)
    return PMedian.of(
        times, demand, size[first], case.shelters.capacity, case.shelters.max_open
    ).is_feasible()


class _Flows:
    """A static network in which each road carries what it could in all the time that it has.

    Its nodes are each edge's start, each edge's end, the sources, the shelters, a root and a sink.
    """

    def __init__(self, case: Case, closed: Bools) -> None:
        self._case = case
        graph, turns, sources = case.graph, case.graph.turns, case.sources
        is_micro = case.engine == "micro"
        self._turn = turn = np.flatnonzero(
            (turns.onto >= 0) & ~closed[turns.onto] & ~closed[turns.edge]
        )
        drive_s = graph.length_m / graph.speed_mps / TOP_PACE
        # From the end of one edge to the end of the next. Meso has no lanes inside junctions.
        hop_s = drive_s[turns.onto[turn]] + is_micro * turns.cross_s[turn] / TOP_PACE
        hops = sparse.csr_array(
            (hop_s, (turns.edge[turn], turns.onto[turn])), shape=graph.adjacency.shape
        )
        onward_s = np.array([PathTree.to(s.edges, hops).time_s for s in case.shelter_junctions])
        first_s = np.minimum.reduceat(
            (onward_s + drive_s)[:, sources.values], sources.start[:-1], 1
        )
        self.trip_s = (
            first_s.T[case.demand.source]
            - case.skipped_s[: len(case.demand), None] / TOP_PACE
            - _SLACK_S
        )
        self.trip_s[~case.admitted] = np.inf
        # The end of an edge is of use only after someone can reach it, and while there is time
        # left to get from it to a shelter.
        reach_s = csgraph.dijkstra(hops, indices=np.unique(sources.values), min_only=True)
        self._idle_s = reach_s - _SLACK_S, onward_s.min(axis=0)

        self._lanes, speed_mps = graph.lanes, graph.speed_mps
        if not is_micro:
            # Meso lets cars out of a road at the headway of the road that they turn onto, and
            # takes that from its speed limit, whatever the weather.
            onto = np.where(turns.onto >= 0, turns.onto, turns.edge)
            self._lanes = np.maximum.reduceat(graph.all_lanes[onto], turns.start[:-1])
            speed_mps = np.maximum.reduceat(case.network.graph.speed_mps[onto], turns.start[:-1])
        driving = case.driving
        gap_s = driving.tau_s if is_micro else min(driving.tau_s, *driving.meso)
        self._lane_rate = 1 / (gap_s + driving.space_m / (TOP_PACE * speed_mps))
        usable = np.bitwise_count(graph.turn_lanes) if is_micro else self._lanes[turns.edge]
        self._turn_lanes = usable[turn]
        shortest, longest = graph.phase_s[:, 1], graph.phase_s[:, 2]
        least_s, cycle_s = graph.signal_time_s(shortest, amber=True)
        # A second a cycle more, for the step in which a light changes.
        self._open_s = graph.signal_time_s(longest, amber=True)[0][turn] + 1
        # Under an officer or a signal plan, any one road may have all the green.
        is_controlled = controlled_turns(graph, case.junction_plans)[turn]
        self._red_s = np.maximum((cycle_s - least_s)[turn] - 1, 0) * ~is_controlled

    def carries_all(self, start_s: float, end_s: int) -> bool:
        capacity = self._network(start_s, end_s)
        root, sink = capacity.shape[0] - 2, capacity.shape[0] - 1
        return bool(csgraph.maximum_flow(capacity, root, sink).flow_value == capacity[[root]].sum())

    def bottlenecks(self, start_s: float, end_s: int) -> list[int]:
        """The roads of a minimum cut."""
        capacity, edges = self._network(start_s, end_s), self._case.graph.edges
        root, sink = capacity.shape[0] - 2, capacity.shape[0] - 1
        flow = csgraph.maximum_flow(capacity, root, sink).flow
        near = csgraph.breadth_first_order(capacity - flow > 0, root, return_predecessors=False)
        tail, head, amount = sparse.find(flow.maximum(0))
        crosses = np.isin(tail, near) & ~np.isin(head, near) & (tail < 2 * edges)
        carried = np.bincount(tail[crosses] % edges, amount[crosses], edges)
        return [int(edge) for edge in np.argsort(-carried, kind="stable") if carried[edge]]

    def _network(self, start_s: float, end_s: int) -> sparse.csr_array:
        case, turn = self._case, self._turn
        turns, edges, sources, entrances = (
            case.graph.turns,
            case.graph.edges,
            case.sources,
            case.shelters.entrances,
        )
        source, shelter = 2 * edges, 2 * edges + sources.size
        root = shelter + entrances.size
        supply = np.bincount(
            case.demand.source[case.demand.ready_s >= start_s], minlength=sources.size
        )

        before_s, after_s = self._idle_s
        window_s = end_s - start_s - before_s - after_s
        along = np.where(window_s >= 0, self._lanes * (self._lane_rate * window_s + 1), 0)
        turn_s = np.maximum(window_s[turns.edge[turn]], -1)
        cycles = (turn_s + self._red_s) / (self._open_s + self._red_s)
        green_s = np.minimum(turn_s, cycles * self._open_s)
        across = self._turn_lanes * (
            self._lane_rate[turns.edge[turn]] * green_s + 1 + (self._red_s > 0) * cycles
        )

        every = np.arange(edges)
        arcs: list[tuple[Ints | int, Ints | int, Floats | Ints | float]] = [
            (root, source + np.arange(sources.size), supply),
            (source + sources.owner, sources.values, np.inf),
            (every, edges + every, along),
            (edges + turns.edge[turn], turns.onto[turn], np.where(turn_s >= 0, across, 0)),
            (edges + entrances.values, shelter + entrances.owner, np.inf),
            (shelter + np.arange(entrances.size), root + 1, case.shelters.capacity.vehicles),
        ]
        tail, head, amount = np.hstack([np.broadcast_arrays(*arc) for arc in arcs])
        units = np.ceil(_SCALE * np.minimum(amount, supply.sum() + 1)).astype(np.int32)
        return sparse.csr_array(
            (units, (tail.astype(np.int32), head.astype(np.int32))), shape=(root + 2,) * 2
        )
