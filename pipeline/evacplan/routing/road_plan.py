"""The roads of a case, as drivers who steer for themselves know them."""

import numpy as np
from scipy import sparse

from evacplan.model.case import Case
from evacplan.routing.detours import RoadPlan
from evacplan.traffic.delays import empty_road_delay

_U_TURN_S = 600
"""Navigation has a driver turn round in the road only to save this much."""


def road_plan(case: Case) -> RoadPlan:
    """The roads of a case, with its closures."""
    graph, closures = case.graph, case.closures
    edge, from_s, until_s = closures.windows
    changes_s = np.concatenate([from_s, until_s, closures.engulfed_s])
    turn = np.flatnonzero(graph.turn_onto >= 0)
    turn = turn[np.lexsort((graph.turn_onto[turn], graph.turn_edge[turn]))]
    free_s = (graph.turns.drive_s + graph.turns.cross_s)[turn]
    where = graph.turn_edge[turn], graph.turn_onto[turn]
    return RoadPlan(
        edge_id=graph.edge_id.tolist(),
        length_m=graph.length_m,
        speed_mps=graph.speed_mps,
        entrances=[tuple(shelter.edges.tolist()) for shelter in case.shelter_junctions],
        turns=sparse.coo_array((free_s, where), shape=(graph.edges, graph.edges)),
        usual_s=free_s + empty_road_delay(graph)[turn] + _U_TURN_S * graph.is_avoided_u_turn[turn],
        ends_at_fork=np.bincount(graph.turn_edge[case.network.graph.is_turn], None, graph.edges)
        > 1,
        runs_on=graph.runs_on,
        barred=(edge, from_s, until_s),
        engulfed_s=closures.engulfed_s,
        changes_s=np.unique(changes_s[np.isfinite(changes_s)]),
    )
