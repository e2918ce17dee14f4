"""The boundaries of order zones: halfway between the streets of one zone and those of the next."""

from typing import Any

import numpy as np
import shapely

from evacplan.decisions.neighbourhoods import OrderZones
from evacplan.model.areas import outline
from evacplan.model.case import Case

_STEP_M = 25
_AROUND_A_POINT_M = 100


def zone_shapes(case: Case, zones: OrderZones) -> list[Any]:
    """Together they cover the origins. One that is kept whole keeps its own outline."""
    origins, demand = case.scenario.origins, case.demand
    areas = np.array([outline(case.graph, origin) for origin in origins], object)
    is_whole = np.array([each.keep_whole or not each.is_area for each in origins])
    is_cut = ~is_whole & [each.vehicles > 0 for each in origins]
    rest = shapely.union_all(areas[is_cut]) - shapely.union_all(areas[is_whole])
    parts = [[cell & rest] for cell in _cells(case, zones, is_whole, rest)]
    for number, first in zip(*np.unique(demand.origin, return_index=True), strict=True):
        if is_whole[number]:
            point = shapely.Point(case.origins[number].xy).buffer(_AROUND_A_POINT_M, quad_segs=4)
            parts[zones.of_vehicle[first]].append(areas[number] or point)
    return [shapely.union_all(own) for own in parts]


def _cells(case: Case, zones: OrderZones, is_whole: Any, within: Any) -> list[Any]:
    """For each zone, the ground that is nearer to its streets than to those of any other."""
    graph, demand = case.graph, case.demand
    owner = zones.of_edge.copy()
    is_cut = ~is_whole[demand.origin]
    owner[~np.isin(owner, zones.of_vehicle[is_cut])] = -1
    owner[case.home_edge[is_cut]] = zones.of_vehicle[is_cut]
    edges = np.flatnonzero(owner >= 0)
    if not len(edges) or within.is_empty:
        return [shapely.Polygon()] * len(zones)
    xy, line = shapely.get_coordinates(
        shapely.segmentize(graph.lines[edges], _STEP_M), return_index=True
    )
    xy, first = np.unique(xy.round(), axis=0, return_index=True)
    cells = shapely.voronoi_polygons(shapely.multipoints(xy), extend_to=within, ordered=True)
    cells, zone = shapely.make_valid(shapely.get_parts(cells)), owner[edges[line[first]]]
    return [shapely.union_all(cells[zone == number]) for number in range(len(zones))]
