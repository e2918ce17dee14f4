"""Circles and polygons on the map, and the stretches of road inside them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import shapely

from evacplan.model.graph import RoadGraph
from evacplan.scenario.schema import Scenario
from evacplan.scenario.tables import Extent
from evacplan.support.arrays import Floats, Ints

_MOST_CORNERS = 50_000


@dataclass(frozen=True)
class Stretches:
    """One entry for each pair of an area and an edge that touches it."""

    area: Ints
    edge: Ints
    end_m: Floats
    """How far along the edge it leaves the area for the last time."""


class Projection(Protocol):
    """Anything that turns degrees into a network's metres."""

    def project(self, lonlat: Floats) -> Floats: ...


def polygon_xy(graph: Projection, wkt: str) -> Any:
    """A polygon given in degrees, in the network's metres.

    Empty if it lies so far away that the map's projection cannot hold it.
    """
    polygon = shapely.transform(shapely.from_wkt(wkt), graph.project)
    is_held = np.isfinite(shapely.get_coordinates(polygon)).all()
    return shapely.make_valid(polygon) if is_held else shapely.Polygon()


def outline(graph: Projection, extent: Extent) -> Any:
    """The shape of an origin, zone or risk area, in the network's metres. A point's is empty."""
    if extent.polygon:
        return polygon_xy(graph, extent.polygon)
    centre = shapely.Point(graph.project(np.array([[extent.lon, extent.lat]]))[0])
    return centre.buffer(extent.radius_m, quad_segs=24) if extent.radius_m else shapely.Polygon()


def zone_outline(graph: RoadGraph, scenario: Scenario) -> Any:
    """The scenario's zone or, without one, its area origins and its hazard together."""
    if scenario.zone:
        return outline(graph, scenario.zone)
    origins = [outline(graph, origin) for origin in scenario.origins]
    return shapely.union_all([*origins, *(polygon_xy(graph, h.polygon) for h in scenario.hazard)])


def unsafe_area(graph: Projection, scenario: Scenario) -> Any:
    """The scenario's zone and all that the hazard will ever reach."""
    zone = [outline(graph, scenario.zone)] if scenario.zone else []
    return shapely.union_all([*zone, *(polygon_xy(graph, h.polygon) for h in scenario.hazard)])


def sketched(areas: Sequence[Any]) -> list[Any]:
    """For drawing: the areas in as much detail as keeps their files small."""
    shapes, tolerance_m = np.array(areas, object), 1.0
    while shapely.get_num_coordinates(shapes).sum() > _MOST_CORNERS and tolerance_m < 100:
        shapes, tolerance_m = shapely.simplify(shapes, tolerance_m), 2 * tolerance_m
    return list(shapes)


def stretches(graph: RoadGraph, areas: Sequence[Any]) -> Stretches:
    """The stretches of road inside each area, ordered by area and then by edge."""
    shapes = np.array(areas, object)
    shapely.prepare(shapes)
    area, edge = shapely.STRtree(graph.lines).query(shapes, predicate="intersects")
    order = np.lexsort((edge, area))
    area, edge = area[order], edge[order]
    lines, share = graph.lines[edge], np.ones(len(edge))
    leaves = np.flatnonzero(~shapely.intersects(shapes[area], shapely.get_point(lines, -1)))
    inside = shapely.intersection(lines[leaves], shapes[area[leaves]])
    xy, owner = shapely.get_coordinates(inside, return_index=True)
    along = shapely.line_locate_point(lines[leaves[owner]], shapely.points(xy), normalized=True)
    share[leaves] = 0
    np.maximum.at(share, leaves[owner], along)
    return Stretches(area, edge, share * graph.length_m[edge])
