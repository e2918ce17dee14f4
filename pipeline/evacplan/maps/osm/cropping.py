"""Leaving out the small streets of a large map that lie far from the evacuation."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse import csgraph

from evacplan.maps.osm.access import Access, kind_of
from evacplan.maps.osm.segments import Segments
from evacplan.maps.osm.serving import Needs
from evacplan.model.areas import outline
from evacplan.model.graph import MAIN_RANK, rank_of
from evacplan.support.arrays import Bools

WORTH_CROPPING_KM = 2000.0
"""With less to leave out, the whole map is kept: it then serves every what-if unchanged."""


def cropped(segments: Segments, needs: Needs) -> Segments:
    """All the main roads, and the other ways within `needs.margin_m` of the scenario's places.

    The margin doubles until all that led to one another among those places still do.
    """
    is_public = segments["access"] == Access.PUBLIC
    if segments.length_m[is_public].sum() < 1000 * WORTH_CROPPING_KM or np.isinf(needs.margin_m):
        return segments
    if (hull := _hull(segments, needs)).is_empty:
        return segments
    ranks = segments.of_ways([rank_of(kind_of(way.tags)) for way in segments.ways])
    stays = ranks <= MAIN_RANK
    is_inner, margin_m = shapely.intersects_xy(hull.buffer(1), *segments.xy.T), needs.margin_m
    parts = _strong_parts(segments, np.ones(len(stays), bool), is_inner)
    while True:
        is_near = shapely.intersects_xy(hull.buffer(margin_m), *segments.xy.T)
        touches = stays | is_near[segments["a"]] | is_near[segments["b"]]
        kept = np.isin(segments["way"], segments["way"][touches])
        if (left_out_km := segments.length_m[is_public & ~kept].sum() / 1000) < WORTH_CROPPING_KM:
            return segments
        if _strong_parts(segments, kept, is_inner) == parts:
            return replace(segments.where(kept), left_out_km=round(left_out_km))
        margin_m *= 2


def _hull(segments: Segments, needs: Needs) -> Any:
    places = [*needs.homes, *needs.origins, *needs.shelters, *needs.stops]
    xy = segments.frame.project(np.array(places, float).reshape(-1, 2))
    areas = [outline(segments.frame, area) for area in needs.areas]
    xy = np.vstack([xy, shapely.get_coordinates(areas)])
    return shapely.multipoints(xy[np.isfinite(xy).all(axis=1)]).convex_hull


def _strong_parts(segments: Segments, kept: Bools, counts: Bools) -> int:
    """Into how many sets that lead to one another the nodes that count fall."""
    forward, backward = kept & segments["forward"], kept & segments["backward"]
    tail = np.append(segments["a"][forward], segments["b"][backward])
    head = np.append(segments["b"][forward], segments["a"][backward])
    arcs = sparse.csr_array((np.ones(len(tail)), (tail, head)), (len(counts),) * 2)
    return len(np.unique(csgraph.connected_components(arcs, connection="strong")[1][counts]))
