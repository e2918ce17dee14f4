"""What the roads of a map carry in a period, and which of them each route takes capacity from.

A *part* is an edge, a turn or a set of turns that share a junction, numbered in that order. A road
of the model is made of parts.
"""

from collections.abc import Sequence

import numpy as np

from evacplan.build.closures import named_roads
from evacplan.methods.papers.dulebenets.junctions import conflicts
from evacplan.methods.papers.dulebenets.options import Change, VulnerableOptions
from evacplan.model.case import Case
from evacplan.routing.alternatives import RouteSet, time_before
from evacplan.scenario.schema import Closure
from evacplan.support.arrays import Bools, Floats, Ints, Ragged
from evacplan.traffic.capacities import left_beside, planning_flow, service, supply_of


def changed_edges(case: Case, change: Change) -> Bools:
    """The edges whose capacity a change sets; none for the change of a shelter."""
    if change.vehicles_per_hour is None:
        return np.zeros(case.graph.edges, bool)
    where = f"{case.scenario.path}, method.vulnerable.changes"
    return named_roads(Closure(street=change.street, way=change.way), case.graph, where)


def route_roads(
    case: Case,
    options: VulnerableOptions,
    route_set: RouteSet,
    period_s: int,
    changes: Sequence[Change],
) -> tuple[Ragged, Ints, Floats]:
    """The model's roads, as `Routes.roads`, `Routes.lag` and `Instance.capacity`."""
    trunks, whole = route_set.trunks, route_set.whole
    hourly, parts_of = _parts(case, options, np.unique(trunks.values))
    capacity = _capacity(case, hourly, parts_of, route_set.turn_s, period_s, changes)
    passed = parts_of.take(trunks.values)
    if not options.shared_roads:
        own = np.arange(trunks.size)
        least = np.minimum.reduceat(capacity[passed.values], passed.start[trunks.start[:-1]])
        return Ragged.of(own[:, None]), 0 * own, least
    on_trunk = np.arange(len(whole.values)) >= (whole.start[1:] - trunks.lengths)[whole.owner]
    lag = np.round(route_set.reach_s[on_trunk] / period_s).astype(np.int64)
    passings = [trunks.owner[passed.owner], lag[passed.owner], passed.values]
    route, lag, part = np.unique(passings, axis=1)
    # Parts that the same routes pass in the same periods are one road, as narrow as the least.
    passes, roads = Ragged.grouping(part, len(capacity)), dict[bytes, list[int]]()
    passers = np.column_stack([route, lag])
    for used in np.unique(part).tolist():
        roads.setdefault(passers[passes.row(used)].tobytes(), []).append(used)
    entries = passes.take(np.array([parts[0] for parts in roads.values()]))
    by_route = Ragged.grouping(route[entries.values], trunks.size)
    narrowest = np.array([capacity[parts].min(axis=0) for parts in roads.values()])
    own_roads = Ragged(by_route.start, entries.owner[by_route.values].astype(np.int32))
    return own_roads, lag[entries.values][by_route.values], narrowest


def _capacity(
    case: Case,
    usual: Floats,
    parts_of: Ragged,
    turn_s: Floats,
    period_s: int,
    changes: Sequence[Change],
) -> Floats:
    """The vehicles that each part carries in each period. Background traffic is served first."""
    routes = case.background.routes
    passing_s = case.background.depart_s[routes.owner] + time_before(routes, turn_s)
    period = (passing_s // period_s).astype(int)
    width = max([period.max(initial=0), *(change.at_s // period_s for change in changes)]) + 2
    load = np.zeros((len(usual), int(width)))
    passed = parts_of.take(routes.values)
    np.add.at(load, (passed.values, period[passed.owner]), 1)
    hourly = np.tile(usual[:, None], load.shape[1])
    for change in changes:
        edges = np.flatnonzero(changed_edges(case, change))
        lowered = np.minimum(usual[edges, None], change.vehicles_per_hour or 0)
        hourly[edges, int(change.at_s // period_s) :] = lowered
    whole = hourly * period_s / 3600
    left = np.floor(left_beside(whole, load) + 1e-9)
    return np.asarray(np.maximum(left, whole > 0))


def _parts(case: Case, options: VulnerableOptions, used: Ints) -> tuple[Floats, Ragged]:
    """The vehicles that each part carries in an hour, and the parts that each turn takes from.

    A turn has only the lanes that make it, and only while its signal is green.
    """
    graph, a_lane, turns = (
        case.graph,
        options.vehicles_per_hour,
        np.arange(len(case.graph.turn_edge)),
    )
    hourly, shared = np.full(graph.edges + len(turns), float(a_lane)), Ragged.of([])
    if options.shared_roads:
        roads = supply_of(case)
        # A turn that gives way under green cannot count on an actuated signal staying green for it.
        roads = roads._replace(extends=roads.extends & ~graph.turn_yields)
        headway_s, _, _ = service(roads, np.zeros(len(turns)))
        lane = np.minimum(3600 * planning_flow(graph, headway_s), a_lane)
        own = np.asarray(lane * roads.lanes.lengths, float)
        shared, limits = conflicts(graph, roads, used, own)
        hourly = np.concatenate([a_lane * graph.lanes, own, limits])
    part = np.concatenate(
        [graph.turn_edge, graph.edges + turns, graph.edges + len(turns) + shared.owner]
    )
    by_turn = Ragged.grouping(np.concatenate([turns, turns, shared.values]), len(turns))
    return hourly, Ragged(by_turn.start, part[by_turn.values])
