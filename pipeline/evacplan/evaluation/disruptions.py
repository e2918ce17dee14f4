"""What becomes of a finished plan when things go otherwise than it assumed."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from evacplan.decisions.shelters.allocation import empty_road_cost
from evacplan.decisions.unplanned import as_followed
from evacplan.model.case import Case
from evacplan.model.graph import RoadGraph
from evacplan.model.plan import Plan, Tour, Trips, capacity_left, rides_of
from evacplan.model.transit import bus_adjacency
from evacplan.model.trees import PathTree
from evacplan.routing.time_dependent import quickest_routes
from evacplan.routing.tolls import TOLL_S
from evacplan.support.arrays import Bools, Ints, Ragged, spread
from evacplan.traffic.delays import free_flow


def with_fewer_complying(case: Case, plan: Plan, share: float, rng: Generator) -> tuple[Case, Plan]:
    """Let that share of those who would have followed the plan ignore it."""
    ignores = case.demand.ignores.copy()
    complying = np.flatnonzero(~ignores & ~case.demand.rides)
    ignores[rng.permutation(complying)[: round(share * len(complying))]] = True
    return replace(case, demand=replace(case.demand, ignores=ignores)), plan


def with_other_drivers(case: Case, rng: Generator) -> Case:
    """The same homes and ready times. Who ignores the plan, and each one's habits, are new."""
    demand, order = case.demand, np.arange(len(case.demand))
    order[~demand.rides] = rng.permutation(order[~demand.rides])
    demand = replace(demand, ignores=demand.ignores[order], navigates=demand.navigates[order])
    return replace(case, demand=demand, habit_seed=int(rng.integers(2**31)))


def with_more_demand(case: Case, plan: Plan, factor: float, rng: Generator) -> tuple[Case, Plan]:
    """Multiply the cars or walkers by a factor.

    Each extra car or walker lives beside one that the plan knows, and does as that one does.
    """
    case, plan = _settled(case, plan)
    cars, copies = np.flatnonzero(~case.demand.rides), np.ones(len(plan.trips), int)
    cars = cars[np.argsort(case.demand.zone[cars], kind="stable")]
    np.add.at(copies, cars[spread(np.ones(len(cars)), round((factor - 1) * len(cars)), rng)], 1)
    twin, first = np.repeat(np.arange(len(copies)), copies), np.cumsum(copies) - copies
    trips = replace(plan.trips.take(twin), vehicle=np.arange(len(twin)))
    tours = [
        replace(tour, calls=[replace(call, riders=first[call.riders]) for call in tour.calls])
        for tour in plan.tours
    ]
    case = replace(case, demand=case.demand.take(twin))
    plan = Plan(
        trips, tours=tours, turned_away=np.broadcast_to(plan.turned_away, len(copies))[twin]
    )
    follow = np.flatnonzero(~case.demand.ignores)
    return case, _rehoused(case, plan, np.setdiff1d(follow, first))


def busiest_roads(case: Case, plan: Plan) -> Ints:
    """The busiest edge of each street that the plan uses, from the busiest street on.

    Edges with a bus's halt are passed over, since the halt would simply be moved.
    """
    graph, routes = case.graph, as_followed(case, plan.trips).routes
    edge = graph.turn_edge[routes.values]
    load = np.bincount(edge, case.people[routes.owner], graph.edges)
    if transit := case.transit:
        for halt in filter(None, transit.halts):
            load[_both_ways(graph, halt.edge)] = 0
    starts = np.bincount(edge[routes.start[:-1]], minlength=graph.edges)
    order = np.lexsort((starts, -load))[: np.count_nonzero(load)]
    return order[np.sort(np.unique(graph.labels[order], return_index=True)[1])]


def with_road_lost(case: Case, plan: Plan, edge: int) -> tuple[Case, Plan]:
    """Close a road both ways from the start. Everyone learns of that only on coming to it."""
    case, plan = _settled(case, plan)
    graph, trips = case.graph, plan.trips
    is_lost = _both_ways(graph, edge)
    closures = case.closures.without(is_lost)
    case = _moved_off(replace(case, closures=closures), is_lost)
    meets = np.unique(trips.routes.owner[is_lost[graph.turn_edge[trips.routes.values]]])
    meets, routes, stuck = meets[~case.demand.rides[meets]], trips.routes, []
    adjacency = graph.open_adjacency(closures.for_good_s > 0)
    for shelter in np.unique(trips.shelter[meets]):
        tree = PathTree.to(case.shelters.entrances.row(shelter), adjacency)
        own = meets[trips.shelter[meets] == shelter]
        paths = [_detour(tree, graph.turn_edge[trips.routes.row(row)], is_lost) for row in own]
        found = np.array([path is not None for path in paths])
        fresh = Ragged.of(path for path in paths if path is not None)
        routes = routes.replacing(own[found], graph.routes_along(fresh)) if found.any() else routes
        stuck += own[~found].tolist()
    plan = replace(plan, trips=replace(trips, routes=routes))
    # The replay finds another shelter for a driver who has no way round, but it stops no walker.
    if not case.mode.is_steered:
        plan = _rehoused(case, plan, np.sort(np.array(stuck, int)), reroutes=True)
    return case, _with_buses_diverted(case, plan, is_lost)


def _both_ways(graph: RoadGraph, edge: int) -> Bools:
    starts, ends = graph.from_junction, graph.to_junction
    is_opposite = (starts == ends[edge]) & (ends == starts[edge])
    return np.asarray(is_opposite | (np.arange(graph.edges) == edge))


def _settled(case: Case, plan: Plan) -> tuple[Case, Plan]:
    """With the choices of walkers who ignore the plan written in. Drivers choose on the way."""
    if case.mode.is_steered:
        return case, plan
    nobody = replace(case.demand, ignores=np.zeros(len(case.demand), bool))
    return replace(case, demand=nobody), replace(plan, trips=as_followed(case, plan.trips))


def _rehoused(case: Case, plan: Plan, late: Ints, *, reroutes: bool = False) -> Plan:
    """In turn, each keeps its shelter if it can, or takes the nearest with room, or has none."""
    trips, size = plan.trips, case.demand.size
    room = capacity_left(case, trips, ~np.isin(trips.vehicle, late))
    cost_s, shelter = empty_road_cost(case), trips.shelter.copy()
    can_go = cost_s < TOLL_S / 2
    turned_away = np.broadcast_to(plan.turned_away, len(trips)).copy()
    moves = np.zeros(len(trips), bool)
    for row in late:
        fits, own = room.fits(size[row]), shelter[row]
        if not (fits[own] and (can_go[row, own] or not reroutes)):
            if not (fits & can_go[row]).any():
                turned_away[row] = True
                continue
            shelter[row] = np.where(fits & can_go[row], cost_s[row], np.inf).argmin()
        moves[row] = reroutes or shelter[row] != own
        room.book(shelter[row], size[row])
    if len(moved := np.flatnonzero(moves)):
        depart_s = trips.depart_s[moved]
        routes = quickest_routes(case, moved, shelter[moved], depart_s, free_flow(case.graph))
        trips = trips.with_orders(Trips(moved, shelter[moved], depart_s, routes))
    return replace(plan, trips=trips, turned_away=turned_away)


def _moved_off(case: Case, is_lost: Bools) -> Case:
    """Whoever lives on the lost road starts from either of its ends."""
    graph, demand = case.graph, case.demand
    lives = np.bincount(case.sources.owner, ~is_lost[case.sources.values]) == 0
    moves = lives[demand.source] & ~demand.rides & (demand.start_m > 0)
    ends = np.append(graph.from_junction[is_lost], graph.to_junction[is_lost])
    onward = np.flatnonzero(np.isin(graph.from_junction, ends) & ~is_lost)
    if not moves.any() or not len(onward):
        return case
    source = np.where(moves, case.sources.size, demand.source)
    return replace(
        case,
        sources=Ragged.stack([case.sources, Ragged.of([onward])]),
        demand=replace(demand, source=source, start_m=np.where(moves, 0, demand.start_m)),
    )


def _with_buses_diverted(case: Case, plan: Plan, is_lost: Bools) -> Plan:
    """A bus with no way round to its next halt keeps its route, and is stopped in the replay."""
    graph, tours, rides = case.graph, list[Tour](), dict[int, list[int]]()
    adjacency = (
        bus_adjacency(graph, (graph.bus_lane >= 0) & (case.closures.for_good_s > 0))
        if plan.tours
        else None
    )
    for tour in plan.tours:
        old = graph.turn_edge[tour.route]
        edges, calls = [int(old[0])], []
        for call, (start, end) in zip(
            tour.calls, pairwise([0, *(c.position for c in tour.calls)]), strict=True
        ):
            leg = old[start : end + 1]
            path = (
                _detour(PathTree.to(leg[-1:], adjacency), leg, is_lost)
                if is_lost[leg].any()
                else None
            )
            edges += (path if path and len(path) > 1 else leg.tolist())[1:]
            calls.append(replace(call, position=len(edges) - 1))
        tours.append(Tour(tour.bus, graph.routes_along(Ragged.of([edges])).values, calls))
        for boarding, arrival in rides_of(tours[-1]):
            rides |= dict.fromkeys(boarding.riders, edges[boarding.position : arrival.position + 1])
    if not rides:
        return plan
    routes = plan.trips.routes.replacing(
        np.array(list(rides)), graph.routes_along(Ragged.of(rides.values()))
    )
    return replace(plan, trips=replace(plan.trips, routes=routes), tours=tours)


def _detour(tree: PathTree, edges: Ints, is_lost: Bools) -> list[int] | None:
    """As before up to the last edge with another way, and then by the quickest."""
    before = edges[: is_lost[edges].argmax()]
    if not len(choices := np.flatnonzero(np.isfinite(tree.time_s[before]))):
        return None
    return [*before[: choices[-1]].tolist(), *tree.path(before[choices[-1]])]
