"""The turns that take their capacity from one another, because only one can go at a time."""

import numpy as np

from evacplan.model.graph import RoadGraph
from evacplan.support.arrays import Floats, Ints, Ragged
from evacplan.traffic.capacities import RoadSupply, planning_flow

_GREEN_SHARE = 0.85
"""The share of a signal's cycle in which some phase has green."""


def conflicts(
    graph: RoadGraph, roads: RoadSupply, used: Ints, hourly: Floats
) -> tuple[Ragged, Floats]:
    """Sets of `used` turns that share a junction, and the vehicles an hour of each set.

    `hourly` is each turn's own capacity. No set holds a turn below that while it is alone.
    """
    # Those who leave at an even pace leave no gaps, so a turn that gives way waits for them all.
    pairs = graph.gives_way[np.isin(graph.gives_way, used).all(axis=1)]
    sets = {tuple(sorted(pair)): 0.0 for pair in pairs.tolist()}
    saturated = 3600 * _GREEN_SHARE * planning_flow(graph, roads.headway_s) * roads.lanes.lengths
    for signal in np.unique(roads.signal[used][roads.signal[used] >= 0]):
        for turns in _never_green_together(roads.green, used[roads.signal[used] == signal]):
            sets[turns] = saturated[list(turns)].max()
    limits = [max(limit, *hourly[list(turns)]) for turns, limit in sets.items()]
    return Ragged.of(sets), np.array(limits)


def _never_green_together(green: Ragged, turns: Ints) -> list[tuple[int, ...]]:
    """For each turn of one signal, a set of turns around it of which no two share a phase."""
    found = []
    for first in turns.tolist():
        members, phases = [first], set(green.row(first))
        for other in turns.tolist():
            if other != first and phases.isdisjoint(green.row(other)):
                members.append(other)
                phases.update(green.row(other))
        found += [tuple(sorted(members))] * (len(members) > 1)
    return found
