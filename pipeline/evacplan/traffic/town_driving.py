"""What micro's drivers lose in a town beyond the formulas of capacities.py, fitted across towns."""

from collections.abc import Mapping

import numpy as np

from evacplan.model.graph import RoadGraph
from evacplan.traffic.capacities import RoadSupply

_STUB_M = 15.0
"""On a shorter road, those who wait stand in the junction before it."""
_HALT_S = 3.8
"""With no cross traffic, micro's cars pass a stop sign 6.3 s apart, and a give-way sign 2.5 s."""
FITTED: Mapping[str, float] = {
    "give way": 0.1,
    "signal": 0.02,
    "stub": 0.09,
    "lane change": 0.02,
    "merge": 0.07,
    "gap": 0.37,
    "entry": 0.03,
    "platoons": 0.18,
}
"""By benchmarks/calibration.py. `platoons` is a share of the driving time on a single lane. The
rest are the logarithms of factors: on the gaps that drivers need, and on the headways of turns."""


def in_town(roads: RoadSupply, graph: RoadGraph, fitted: Mapping[str, float]) -> RoadSupply:
    """The supply with these corrections. A lane that runs straight on keeps its capacity."""
    edge, onto, width = graph.turn_edge, graph.turn_onto, roads.lanes.lengths
    stops = graph.turn_stops & (roads.signal < 0)
    kinds = {
        "give way": roads.majors.lengths > 0,
        "signal": roads.signal >= 0,
        "stub": (graph.length_m[edge] < _STUB_M) & ((roads.signal >= 0) | graph.turn_yields),
        "lane change": width < graph.lanes[edge],
        "merge": width > graph.lanes[onto],
    }
    stretch = sum(fitted[kind] * (is_so & (onto >= 0)) for kind, is_so in kinds.items())
    behind_s = fitted["platoons"] * roads.turns.drive_s * (graph.lanes[edge] == 1)
    return roads._replace(
        headway_s=roads.headway_s * np.exp(stretch) + _HALT_S * stops,
        slowing_s=roads.slowing_s + behind_s + _HALT_S * stops,
        gap_s=roads.gap_s * np.exp(fitted["gap"]),
        merge_s=float(roads.merge_s * np.exp(fitted["entry"])),
    )
