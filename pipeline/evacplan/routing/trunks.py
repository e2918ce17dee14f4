"""One route for a whole zone, whose vehicles start on different streets."""

import numpy as np

from evacplan.model.case import Case
from evacplan.model.trees import PathTree
from evacplan.support.arrays import Bools, Ints, Ragged

_DETOUR_S = 1e9


def along_trunk(
    case: Case, vehicles: Ints, shelter: int, trunk: Ints, shunned: Bools | bool = False
) -> Ragged:
    """Each vehicle drives to the head of the trunk, and follows it from wherever it meets it."""
    graph, demand, edges = case.graph, case.demand, case.graph.turn_edge[trunk]
    if not case.scenario.origins[demand.origin[vehicles[0]]].is_area:
        return Ragged.of([trunk]).take(np.zeros(len(vehicles), int))
    ways = case.sources.take(demand.source[vehicles]).values.reshape(len(vehicles), -1)
    # Roads that close or are shunned are kept off where there is a choice.
    adjacency = graph.adjacency.multiply(
        1 + 100 * (np.isfinite(case.closures.barred_s) | shunned)
    ).tocsr()
    time_s, onward = PathTree.to(edges[:1], adjacency)
    if np.isinf(time_s[ways]).all(axis=1).any():
        # Behind a one-way street, some can meet the trunk only further on, or at the shelter.
        ends = np.union1d(edges, case.shelters.entrances.row(shelter))
        further_s, anywhere = PathTree.to(ends, adjacency)
        onward = np.where(np.isinf(time_s), anywhere, onward)
        time_s = np.where(np.isinf(time_s), _DETOUR_S + further_s, time_s)
    # A walker may set out either way.
    time_s[edges] = 0
    best = (time_s[ways] - case.either_skipped_s[vehicles, : ways.shape[1]]).argmin(axis=1)
    first = ways[np.arange(len(ways)), best]
    onward[edges] = graph.turn_onto[trunk]
    return graph.follow(onward, first)
