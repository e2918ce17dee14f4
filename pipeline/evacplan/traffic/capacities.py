"""How fast each turn lets vehicles through, given the traffic around it.

Signals and right of way become capacities, by the usual formulas of traffic engineering: Webster's
wait at a signal, and Siegloch's capacity of a minor stream.
"""

from typing import NamedTuple, Self

import numpy as np

from evacplan.model.case import Case
from evacplan.model.driving import Driving
from evacplan.model.graph import RoadGraph, Turns
from evacplan.model.mode import CAR, FILE_M, WALK
from evacplan.scenario.schema import Engine
from evacplan.support.arrays import Bools, Floats, Ints, Ragged
from evacplan.support.compiled import lean_kernel

LANE_USE = 0.85
"""The share of a lane's greatest flow that a plan counts on, unless its options say otherwise."""
_CONTESTED = 0.8
"""The further share that is left at a signal, or where a turn gives way."""
_LEAST_LEFT = 0.2
_MAX_HEADWAY_S = 120.0
_MAX_LOAD = 0.9
_CRUSH_PER_M2 = 3.8
"""The density at which a crowd stands still (Gwynne and Rosenbaum 2016)."""
_RETRY_M = 3.0
"""A shorter footway would throttle the flow, as the model looks for room only now and then."""


class RoadSupply(NamedTuple):
    """The supply of a network in the queue model: its lanes, storage, headways and signals."""

    turns: Turns
    is_steady: bool
    """Whether the capacities are the same in any traffic."""
    lanes: Ragged
    """For each turn, the lanes that serve it, numbered through the whole network."""
    lane_start: Ints
    storage: Floats
    """The vehicles that fit on each edge, and in the junction before it."""
    headway_s: Floats
    """Between two vehicles that leave one lane by the turn, with no signal or priority."""
    entry_s: Floats
    """Between two vehicles that start in one lane of the edge."""
    merge_s: float
    """The gap in the passing traffic that one needs in order to start."""
    slowing_s: Floats
    majors: Ragged
    """For each turn, those that it gives way to."""
    gap_s: Floats
    """The time for which a vehicle on the turn closes the junction to those that give way."""
    sorting_m: Floats
    """The length of the edge that the turn leads onto, along which drivers can change lanes."""
    signal: Ints
    green: Ragged
    """For each turn, its green phases."""
    extends: Bools
    """Whether the turn's traffic keeps an actuated phase green."""
    rivals: Ragged
    """For each turn, those that share a lane with it but never have green with it."""
    phase_signal: Ints
    phase_min_s: Floats
    phase_max_s: Floats


def planning_flow(graph: RoadGraph, headway_s: Floats, lane_use: float = LANE_USE) -> Floats:
    """For each turn, the vehicles a second that a plan may send through one of its lanes."""
    is_contested = graph.turn_yields | (graph.turn_signal >= 0)
    return np.asarray(lane_use * (np.where(is_contested, _CONTESTED, 1) / headway_s))


def left_beside(capacity: Floats, other: Floats) -> Floats:
    """The capacity that background traffic leaves to a plan.

    What other traffic leaves. A plan keeps some of each road, however much of that there is.
    """
    return np.asarray(np.maximum(capacity - other, _LEAST_LEFT * capacity))


def slowing_s(graph: RoadGraph) -> Floats:
    """What a driver loses on each turn by dawdling, and by slowing down for the junction."""
    if graph.mode is WALK:
        return np.zeros(len(graph.turn_edge))
    limit_mps = graph.speed_mps[graph.turn_edge]
    passing_mps = _passing_mps(graph)
    # Braking at 4.5 m/s² and speeding up at 2.6 m/s², as SUMO's default car does.
    junction_s = (limit_mps - passing_mps) ** 2 / (2 * limit_mps) * (1 / 4.5 + 1 / 2.6)
    return np.asarray(0.06 * graph.turns.drive_s + junction_s)


def _passing_mps(graph: RoadGraph) -> Floats:
    passing_mps = np.minimum(graph.turn_cross_mps, graph.speed_mps[graph.turn_edge])
    return np.where(graph.turn_yields, np.minimum(passing_mps, 6), passing_mps)


def supply_of(case: Case, engine: Engine | None = None) -> RoadSupply:
    """The capacity of a case's roads, as an engine of SUMO would drive them: by default its own."""
    supply = {CAR: _for_cars, WALK: _for_walkers}[case.mode]
    return supply(case.graph, engine or case.engine, case.driving)


def _for_cars(graph: RoadGraph, engine: Engine, driving: Driving) -> RoadSupply:
    lane_start = np.concatenate([[0], np.cumsum(graph.lanes)])
    turn, bit = np.nonzero(graph.turn_lanes[:, None] >> np.arange(graph.lanes.max()) & 1)
    count = len(graph.turn_edge)
    lanes = Ragged(
        Ragged.grouping(turn, count).start,
        (lane_start[graph.turn_edge[turn]] + bit).astype(np.int32),
    )
    minor, major = graph.gives_way.T
    green = graph.phases(amber=False)
    extends, rivals = _lane_sharing(graph, green)
    limit_mps = graph.speed_mps[graph.turn_edge]
    onto_m, car_m = graph.length_m[graph.turn_onto], driving.space_m
    if engine == "micro":
        headway_s = driving.follow_s + car_m / np.minimum(_passing_mps(graph), 14)
        headway_s *= np.where(graph.turn_signal >= 0, driving.at_signal, 1)
        lost_s, gap_s, sorting_m = slowing_s(graph), 2.5 + limit_mps / 4, onto_m
    else:
        # Meso's cars neither brake nor change lanes. Out of a jam they keep a time gap, shared
        # by the lanes, plus a car's length. The factors keep plans off the places where it jams.
        headway_s = driving.meso.leaving_jam + lanes.lengths * car_m / limit_mps
        headway_s *= np.where(onto_m < 2 * car_m, 1.5, 1) * np.where(graph.turn_yields, 1.3, 1)
        headway_s *= np.where(graph.turn_signal >= 0, 1.2, 1)
        lost_s, gap_s, sorting_m = 0.1 * graph.turns.drive_s, np.full(count, 5.0), onto_m + np.inf
    headway_s /= driving.on_reversed(graph.reversed_lanes, graph.lanes)[graph.turn_edge]
    # A gate's light passes one car a cycle, and a car that comes alone waits for half of one.
    gate_s = graph.gate_headway_s
    headway_s, lost_s = np.where(gate_s > 0, gate_s, headway_s), lost_s + gate_s / 2
    return RoadSupply(
        turns=graph.turns,
        is_steady=False,
        lanes=lanes,
        lane_start=lane_start,
        storage=(graph.length_m / car_m + 1.5) * graph.lanes,
        headway_s=headway_s,
        entry_s=np.full(graph.edges, driving.entry_s),
        merge_s=3.0,
        slowing_s=lost_s,
        gap_s=driving.blocking * gap_s,
        sorting_m=sorting_m,
        majors=Ragged(Ragged.grouping(minor, count).start, major.copy()),
        signal=np.where(gate_s > 0, -1, graph.turn_signal).astype(graph.turn_signal.dtype),
        green=green,
        extends=extends,
        rivals=rivals,
        phase_signal=graph.phase_signal,
        phase_min_s=graph.phase_s[:, 1].copy(),
        phase_max_s=graph.phase_s[:, 2].copy(),
    )


def _for_walkers(graph: RoadGraph, engine: Engine, driving: Driving) -> RoadSupply:
    """A footway is one queue, fed by as many files of walkers as fit side by side.

    The headway in a file is fitted to SUMO's walkers at 0.6 to 1.6 m/s. At the usual speed it
    makes 1.28 people a metre and second; Gwynne and Rosenbaum (2016) give 1.3.
    """
    files = np.floor(graph.width_m / FILE_M)
    headway_s = (0.6 + 0.78 / graph.speed_mps) / files
    return _for_cars(graph, engine, driving)._replace(
        is_steady=True,
        storage=np.maximum(graph.length_m, _RETRY_M) * files * FILE_M * _CRUSH_PER_M2,
        headway_s=headway_s[graph.turn_edge],
        entry_s=headway_s,
        merge_s=0.0,
        slowing_s=slowing_s(graph),
        sorting_m=np.full(len(graph.turn_edge), np.inf),
    )


def for_sample(roads: RoadSupply, share: float) -> RoadSupply:
    """The roads for a share of the traffic, in which each one stands for several."""
    return roads._replace(
        storage=np.maximum(share * roads.storage, 2),
        headway_s=roads.headway_s / share,
        entry_s=roads.entry_s / share,
        merge_s=roads.merge_s / share,
        gap_s=roads.gap_s / share,
    )


def _lane_sharing(graph: RoadGraph, green: Ragged) -> tuple[Bools, Ragged]:
    """SUMO heeds a lane's detector only in a phase in which all the lane's turns have green."""
    turns, masks = graph.turns, graph.turn_lanes
    extends, rivals = np.zeros(green.size, bool), [list[int]() for _ in range(green.size)]
    for turn in np.flatnonzero(graph.turn_signal >= 0).tolist():
        edge, own = turns.edge[turn], set(green.row(turn))
        others = range(turns.start[edge] + 1, turns.start[edge + 1])
        sharing = [other for other in others if masks[other] & masks[turn]]
        rivals[turn] = [other for other in sharing if own.isdisjoint(green.row(other))]
        mixed = np.bitwise_or.reduce(masks[rivals[turn]], initial=0)
        extends[turn] = masks[turn] & ~mixed and not graph.turn_yields[sharing].all()
    return extends, Ragged.of(rivals)


class Scratch(NamedTuple):
    """Room for `serve` to work in, so that it makes no arrays."""

    by_lane: Floats
    by_phase: Floats
    """Three rows."""

    @classmethod
    def of(cls, *roads: RoadSupply) -> Self:
        phases = max(len(each.phase_signal) for each in roads)
        return cls(np.zeros(roads[0].lane_start[-1]), np.zeros((3, phases)))


def service(roads: RoadSupply, flow: Floats) -> tuple[Floats, Floats, Floats]:
    """For flows in vehicles a second: each turn's headway, its wait without a queue, its load."""
    headway_s, wait_s, load = np.empty((3, len(flow)))
    serve(roads, flow, np.arange(len(flow)), headway_s, wait_s, load, Scratch.of(roads))
    return headway_s, wait_s, load


@lean_kernel
def serve(
    roads: RoadSupply,
    flow: Floats,
    among: Ints,
    headway_s: Floats,
    wait_s: Floats,
    load: Floats,
    scratch: Scratch,
) -> None:
    """As `service`, in place, for some turns. They include all that have flow or extend a phase."""
    for turn in among:
        headway_s[turn], wait_s[turn] = roads.headway_s[turn], 0.0
    _load(roads.lanes, flow, among, headway_s, load, scratch.by_lane)
    need, phase_s, cycle_s = scratch.by_phase[0], scratch.by_phase[1], scratch.by_phase[2]
    _actuate(roads, among, load, need, phase_s, cycle_s)
    for turn in among:
        share = 1.0
        if roads.signal[turn] >= 0:
            green_s, longest_s = 0.0, 0.0
            for index in range(roads.green.start[turn], roads.green.start[turn + 1]):
                green_s += phase_s[roads.green.values[index]]
                longest_s += roads.phase_max_s[roads.green.values[index]]
            longest_s = longest_s if roads.extends[turn] else green_s
            red_s = cycle_s[roads.signal[turn]] - green_s
            share = max(longest_s / (longest_s + red_s), 0.01)
            wait_s[turn] = red_s**2 / (2 * (red_s + green_s) * (1 - min(load[turn], share, 0.7)))
            # Behind a vehicle that waits for another phase, a green light is of no use.
            for index in range(roads.rivals.start[turn], roads.rivals.start[turn + 1]):
                rival = roads.rivals.values[index]
                if flow[rival] > 0:
                    width = roads.lanes.start[turn + 1] - roads.lanes.start[turn]
                    others = flow[rival] / (roads.lanes.start[rival + 1] - roads.lanes.start[rival])
                    blocked = others / (others + flow[turn] / width)
                    headway_s[turn] += share * blocked * red_s / (2 * width**2)
        closed = 0.0
        for index in range(roads.majors.start[turn], roads.majors.start[turn + 1]):
            closed += flow[roads.majors.values[index]] * roads.gap_s[roads.majors.values[index]]
        open_s = headway_s[turn] / share
        if closed > 0:
            headway_s[turn] = min(open_s * np.exp(closed / share), max(_MAX_HEADWAY_S, open_s))
            wait_s[turn] += headway_s[turn] - open_s
        else:
            headway_s[turn] = open_s
    _load(roads.lanes, flow, among, headway_s, load, scratch.by_lane)
    for turn in among:
        load[turn] = min(load[turn], _MAX_LOAD)
        if headway_s[turn] > 1.02 * roads.headway_s[turn]:
            # The queue that chance alone builds below capacity, as in an M/D/1 queue.
            wait_s[turn] += min(headway_s[turn], 6.0) * load[turn] / (2 * (1 - load[turn]))


@lean_kernel
def _load(
    lanes: Ragged, flow: Floats, among: Ints, headway_s: Floats, load: Floats, busy: Floats
) -> None:
    """Set the share of the time for which the lanes of each of these turns are busy."""
    for lane in range(len(busy)):
        busy[lane] = 0.0
    for turn in among:
        for index in range(lanes.start[turn], lanes.start[turn + 1]):
            busy[lanes.values[index]] += (
                flow[turn] * headway_s[turn] / (lanes.start[turn + 1] - lanes.start[turn])
            )
    for turn in among:
        load[turn] = 0.0
        for index in range(lanes.start[turn], lanes.start[turn + 1]):
            load[turn] += busy[lanes.values[index]] / (lanes.start[turn + 1] - lanes.start[turn])


@lean_kernel
def _actuate(
    roads: RoadSupply, among: Ints, demand: Floats, need: Floats, phase_s: Floats, cycle_s: Floats
) -> None:
    """Each phase lasts as long as its busiest lane needs, within its limits."""
    phases = range(len(roads.phase_signal))
    for phase in phases:
        need[phase] = 0.0
    green, signal, least_s, most_s = (
        roads.green,
        roads.phase_signal,
        roads.phase_min_s,
        roads.phase_max_s,
    )
    for turn in among:
        if not (roads.extends[turn] and demand[turn] > 0):
            continue
        longest_s = 0.0
        for index in range(green.start[turn], green.start[turn + 1]):
            longest_s += most_s[green.values[index]]
        for index in range(green.start[turn], green.start[turn + 1]):
            phase = green.values[index]
            need[phase] = max(need[phase], demand[turn] * most_s[phase] / longest_s)
    for number in range(7):
        for phase in phases:
            wanted_s = 1.3 * need[phase] * cycle_s[signal[phase]] + 3 if number else 0.0
            phase_s[phase] = min(max(wanted_s, least_s[phase]), most_s[phase])
        for phase in phases:
            cycle_s[signal[phase]] = 0.0
        for phase in phases:
            cycle_s[signal[phase]] += phase_s[phase]
