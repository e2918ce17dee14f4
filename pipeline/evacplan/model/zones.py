"""Zones, the units that orders are given to: a point origin, or a square of an area."""

from collections import Counter
from typing import Any

import numpy as np
import shapely

from evacplan.model.areas import outline
from evacplan.model.case import Case
from evacplan.support.arrays import Floats, Ints, Ragged, offsets


def first_of_zones(case: Case) -> Ints:
    """One vehicle of each zone."""
    return case.demand.by_zone.values[case.demand.by_zone.start[:-1]]


def zone_numbers(case: Case) -> Ints:
    """Each zone's number within its origin, from 1, as one reads: from the north-west."""
    first = first_of_zones(case)
    origin, (column, row) = case.demand.origin[first], _cell(case, case.demand.xy[first]).T
    is_area = np.array([each.is_area for each in case.scenario.starts])[origin]
    squares, rank = np.unique(
        [origin, -row * is_area, column * is_area], axis=1, return_inverse=True
    )
    return np.asarray(rank.ravel() - np.searchsorted(squares[0], origin) + 1)


def zone_names(case: Case) -> list[str]:
    """Each zone's name.

    Such as "Old town / 3". Where its streets lead to different shelters, there is a "3 (2)".
    """
    first, number = first_of_zones(case), zone_numbers(case)
    origin, names, seen = case.demand.origin[first], [], Counter[str]()
    starts = case.scenario.starts
    has_several = np.bincount(origin, number > 1)[origin] > 0
    for zone, needs in enumerate(case.demand.occupants.is_vulnerable[first]):
        name = starts[origin[zone]].name + f" / {number[zone]}" * bool(has_several[zone])
        name += ", special needs" * bool(needs)
        name += ", for a shelter" * bool(case.demand.needs_shelter[first[zone]])
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return names


def zone_outlines(case: Case) -> list[Any]:
    """Each zone's shape; empty for a point origin."""
    first, size_m = first_of_zones(case), case.scenario.allocation.zone_size_m
    corner = size_m * _cell(case, case.demand.xy[first])
    origins = np.array([outline(case.graph, origin) for origin in case.scenario.starts], object)
    squares = shapely.box(*corner.T, *(corner + size_m).T)
    return list(shapely.intersection(squares, origins[case.demand.origin[first]]))


def beyond_zone(case: Case, vehicles: Ints, routes: Ragged) -> Ragged:
    """Each route from the turn on which it first leaves its zone; at least its last turn."""
    graph, demand, owner = case.graph, case.demand, routes.owner
    end = _cell(case, graph.junction_xy)[graph.to_junction[graph.turn_edge[routes.values]]]
    is_point = np.array([not origin.is_area for origin in case.scenario.starts])
    outside = (end != _cell(case, demand.xy[vehicles])[owner]).any(axis=1)
    outside |= is_point[demand.origin[vehicles]][owner] | (graph.turn_onto[routes.values] < 0)
    position = np.arange(len(owner))
    first = np.minimum.reduceat(np.where(outside, position, len(owner)), routes.start[:-1])
    return Ragged(offsets(routes.start[1:] - first), routes.values[position >= first[owner]])


def _cell(case: Case, xy: Floats) -> Ints:
    return np.asarray(np.floor(xy / case.scenario.allocation.zone_size_m), np.int32)
