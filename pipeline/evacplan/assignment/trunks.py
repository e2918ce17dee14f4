"""One route for a whole zone, whose vehicles start on different streets."""

import numpy as np

from evacplan.arrays import Bools, Ints, Ragged
from evacplan.network.case import Case


def along_trunk(
    case: Case, vehicles: Ints, shelter: int, trunk: Ints, shunned: Bools | bool = False
) -> Ragged:
    """Each vehicle drives to the head of the trunk, and follows it from wherever it meets it."""
    graph, evacuees, edges = case.graph, case.evacuees, case.graph.link_edge[trunk]
    if not case.scenario.origins[evacuees.origin[vehicles[0]]].is_area:
        return Ragged.of([trunk]).take(np.zeros(len(vehicles), int))
    first = case.sources.values[case.sources.start[evacuees.source[vehicles]]]
    # Roads that close or are shunned are kept off where there is a choice.
    turns = graph.turns.multiply(1 + 100 * (np.isfinite(case.closures.barred_s) | shunned)).tocsr()
    time_s, onward = graph.signposts(edges[:1], turns)
    if np.isinf(time_s[first]).any():
        # Behind a one-way street, some can meet the trunk only further on, or at the shelter.
        _, anywhere = graph.signposts(np.union1d(edges, case.entrances.row(shelter)), turns)
        onward = np.where(np.isinf(time_s), anywhere, onward)
    onward[edges] = graph.link_onto[trunk]
    return graph.follow(onward, first)
