"""How long responders take to drive in, from each way out of the area to each zone."""

import numpy as np
from scipy.sparse import csgraph

from evacplan.model.case import Case
from evacplan.support.arrays import Bools, Floats, Ints

_BESIDE_M = 150
"""The inbound side of a divided road may begin this far from where the outbound one ends."""


def gateways(case: Case) -> Ints:
    """The shelters from which responders come: the exits, if there are any."""
    is_exit = case.shelters.is_exit
    return np.flatnonzero(is_exit | ~is_exit.any())


def times_in_s(case: Case, zone: Ints, is_shut: Bools | bool = False) -> Floats:
    """Gateway by zone: the time on empty roads to its first home; infinite if there is no way.

    `zone` is that of each vehicle. Roads that are closed for good from the start are not used.
    """
    graph, homes = case.graph, case.sources.take(case.demand.source)
    is_open = ~((case.closures.for_good_s == 0) | is_shut)
    adjacency, starts_xy = graph.open_adjacency(is_open), graph.junction_xy[graph.from_junction]
    times_s = np.full((len(gateways(case)), zone.max() + 1), np.inf)
    for row, shelter in zip(times_s, gateways(case).tolist(), strict=True):
        entrances = case.shelters.entrances.row(shelter)
        doors_xy = graph.junction_xy[graph.to_junction[entrances]]
        away_m = np.linalg.norm(starts_xy[:, None] - doors_xy, axis=2).min(axis=1)
        if len(first := np.flatnonzero(is_open & (away_m < _BESIDE_M))):
            time_s = csgraph.dijkstra(adjacency, indices=first, min_only=True)
            at_junction_s = np.full(len(graph.junction_xy), np.inf)
            np.minimum.at(
                at_junction_s, graph.to_junction, time_s + graph.length_m / graph.speed_mps
            )
            np.minimum.at(row, zone[homes.owner], at_junction_s[graph.from_junction[homes.values]])
    return times_s
