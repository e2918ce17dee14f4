"""Turns for spare officers to bar: those by which drivers leave the routes, to their own loss."""

from collections.abc import Iterator

import numpy as np

from evacplan.decisions.road_changes import Work
from evacplan.methods.zonal.proof import Tried
from evacplan.model.case import Case
from evacplan.model.streets import Streets
from evacplan.model.trees import PathTree
from evacplan.routing.ways_in import times_in_s
from evacplan.support.arrays import Bools, Floats, Ints

_FEWEST = 20
_LEAST_LOSS_S = 120
"""So many must take a turn in a trial, and lose this much each against those who keep on."""


def bars_for(tried: Tried, zone: Ints, ordered: Ints, most: int) -> tuple[Work, ...]:
    """At most so many. None is on an `ordered` turn, cuts anyone off or keeps responders out."""
    case, graph = tried.case, tried.case.graph
    is_needed = np.zeros(graph.edges, bool)
    is_needed[graph.turn_edge[np.append(tried.trips.routes.values, ordered)]] = True
    is_needed[case.sources.values] = True
    is_barred, works, streets = np.zeros(graph.edges, bool), list[Work](), Streets.of(graph)
    for edge in _costly(tried):
        if len(works) >= most:
            break
        if not is_needed[edge] and _is_harmless(
            case, zone, more := is_barred | (np.arange(graph.edges) == edge)
        ):
            is_barred, junction = more, int(graph.from_junction[edge])
            lon, lat = np.round(graph.to_lonlat(graph.junction_xy[junction]), 6).tolist()
            street = streets.signs[edge, 0] or "the road with no name"
            instruction = f"Bar the way into {street} to all but responders, and wave drivers on."
            name, from_s = streets.junction_name(junction), case.scenario.control.officer_setup_s
            works.append(
                Work("officer", name, lon, lat, from_s, instruction, (str(graph.edge_id[edge]),))
            )
    return tuple(works)


def _costly(tried: Tried) -> Iterator[int]:
    """The edges onto which those who ignore the orders turned off them, the greatest loss first."""
    graph = tried.case.graph
    loss_s, count = np.zeros((2, graph.edges))
    for trace, follows, arrive_s in zip(tried.traces, tried.follows, tried.arrive_s, strict=True):
        trace = trace.evacuees
        turn, owner = trace.trips.routes.values, trace.trips.routes.owner
        left_s, edge = arrive_s[owner] - trace.exit_s, graph.turn_edge[turn]
        counts = (trace.exit_s >= tried.case.scenario.control.officer_setup_s) & (
            graph.turn_onto[turn] >= 0
        )
        usual_s = _means(edge, left_s, counts & follows[owner], graph.edges)
        strays = counts & ~follows[owner] & np.isfinite(usual_s[edge])
        onto = graph.turn_onto[turn[strays]]
        loss_s = loss_s + np.bincount(onto, (left_s - usual_s[edge])[strays], graph.edges)
        count = count + np.bincount(onto, minlength=graph.edges)
    edges = np.flatnonzero(
        (count >= _FEWEST * len(tried.traces)) & (loss_s > _LEAST_LOSS_S * count)
    )
    yield from edges[np.argsort(-loss_s[edges], kind="stable")].tolist()


def _means(key: Ints, values: Floats, counts: Bools, size: int) -> Floats:
    """NaN for a key that has none."""
    with np.errstate(invalid="ignore"):
        return np.bincount(key[counts], values[counts], size) / np.bincount(
            key[counts], minlength=size
        )


def _is_harmless(case: Case, zone: Ints, is_barred: Bools) -> bool:
    """Whether every other road still leads to a shelter, and responders to every zone."""
    is_open, doors = case.closures.for_good_s > 0, case.shelters.entrances.values
    before, after = (
        np.isfinite(PathTree.to(doors[own[doors]], case.graph.open_adjacency(own)).time_s)
        for own in (is_open, is_open & ~is_barred)
    )
    usual_s, now_s = (times_in_s(case, zone, shut).min(axis=0) for shut in (False, is_barred))
    return bool(
        (after | ~before | is_barred).all() and (np.isfinite(now_s) >= np.isfinite(usual_s)).all()
    )
