"""From the model's flows to a shelter, a departure time and a route for each vehicle."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from evacplan.decisions.shelters.allocation import empty_road_cost
from evacplan.decisions.unplanned import as_wanted
from evacplan.methods.papers.moreno.corridors import Corridors
from evacplan.methods.papers.moreno.instance import Schedule
from evacplan.model.case import Case
from evacplan.model.plan import Trips
from evacplan.model.trees import PathTree
from evacplan.routing.time_dependent import Starts, quickest_routes, route_costs
from evacplan.routing.tolls import pays_toll, tolled
from evacplan.support.arrays import Floats, Ints, Ragged
from evacplan.support.solver import Model
from evacplan.traffic.delays import free_flow

_NO_FLOW = 1e-7
_OFF_PATH = 4
"""On the way to its corridor, a vehicle counts the time on other roads this many times."""


class Packet(NamedTuple):
    """An amount of flow, not always whole, that leaves a source in one period along one path."""

    source: int
    period: int
    shelter: int
    path: tuple[int, ...]
    amount: float


def packets(schedule: Schedule) -> list[Packet]:
    """The flows as paths. Each link lets its vehicles out in the order in which they came."""
    instance, found = schedule.instance, []
    leaving, arriving = schedule.leaving.copy(), schedule.arriving.copy()
    entering, ending = schedule.entering.copy(), schedule.passing[instance.gates[1:] - 1].copy()
    onward = Ragged.grouping(instance.tail, instance.nodes)
    shelter_at = {node: k for k, node in enumerate(instance.shelter.tolist())}
    for start, source in np.argwhere(leaving.T > _NO_FLOW).tolist():
        while leaving[source, start] > _NO_FLOW:
            node, period, path = int(instance.source[source]), start, list[int]()
            steps = [(leaving, (source, start))]
            while node not in shelter_at or arriving[shelter_at[node], period] <= _NO_FLOW:
                links = onward.row(node)
                if not len(links) or entering[links, period].max() <= _NO_FLOW:
                    break
                link = int(links[entering[links, period].argmax()])
                steps.append((entering, (link, period)))
                period += int(instance.cells[link])
                period += int((ending[link, period:] > _NO_FLOW).argmax())
                steps.append((ending, (link, period)))
                node, path = int(instance.head[link]), [*path, link]
            if node in shelter_at:
                steps.append((arriving, (shelter_at[node], period)))
            amount = min(table[place] for table, place in steps if table[place] > _NO_FLOW)
            for table, place in steps:
                table[place] -= amount
            if node in shelter_at:
                found.append(Packet(source, start, shelter_at[node], tuple(path), amount))
    return found


def whole_counts(schedule: Schedule, found: list[Packet]) -> Ints:
    """Round each packet so that sources and shelters keep their limits, and periods their flow."""
    instance, model = schedule.instance, Model()
    source, period, shelter = np.array([packet[:3] for packet in found]).T
    amount = np.array([packet.amount for packet in found])
    counts = model.variables(0.5 - amount % 1, lower=np.floor(amount), upper=np.ceil(amount))
    wave = np.unique([source, period], axis=1, return_inverse=True)[1].ravel()
    for group in (source, shelter, wave):
        total = np.bincount(group, amount)
        lower, upper = np.floor(total + 1e-3), np.ceil(total - 1e-3)
        model.constraints(len(total), (group, counts, 1), lower=lower, upper=upper)
    whole = model.solve().values.round().astype(np.int64)
    assert whole.sum() == round(instance.demand.sum())
    return whole


def trips_of(corridors: Corridors, schedule: Schedule) -> Trips:
    """A schedule as a trip for each vehicle.

    Each source's vehicles take its packets in turn, and are held until those leave.
    """
    case, members, found = corridors.case, corridors.sources.members, packets(schedule)
    everyone, counts = np.arange(len(case.demand)), whole_counts(schedule, found)
    order = np.lexsort(np.array([packet[1::-1] for packet in found]).T)
    packet = np.empty(len(everyone), np.int64)
    packet[members.values] = np.repeat(order, counts[order])
    depart_s = case.demand.ready_s.copy()
    for source, flow in enumerate(schedule.leaving):
        own = members.row(source)
        depart_s[own] = _departures_s(flow, depart_s[own], corridors.step_s)

    wanted = np.array([each.shelter for each in found])[packet]
    all_alike = case.may_use.all() and not case.scenario.households
    shelter = wanted if all_alike else _with_special_needs(case, wanted, schedule)
    by_path: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for vehicle in np.flatnonzero(shelter == wanted).tolist():
        by_path[found[packet[vehicle]].path].append(vehicle)
    groups = [np.array(own) for own in by_path.values()]
    ways = [_routes_along(corridors, path, own) for path, own in zip(by_path, groups, strict=True)]
    routes = Ragged.of([[]] * len(everyone))
    if groups:
        routes = routes.replacing(np.concatenate(groups), Ragged.stack(ways))
    return with_safe_routes(case, Trips(everyone, shelter, depart_s, routes))


def with_safe_routes(case: Case, trips: Trips) -> Trips:
    """The trips, with the quickest route for those who have none or would meet a closure.

    The latter also leave as soon as they are ready.
    """
    delays, depart_s = free_flow(case.graph), trips.depart_s.copy()
    starts = Starts.of(case, trips.vehicle, depart_s)
    cost_s = route_costs(case.graph.turns, *tolled(case, delays, delays), trips.routes, starts)
    is_caught = (pays_toll(cost_s) == 1) | (depart_s >= case.leave_by_s[trips.vehicle])
    depart_s[is_caught] = case.demand.ready_s[is_caught]
    rows, routes = np.flatnonzero(is_caught | np.isinf(cost_s)), trips.routes
    if len(rows):
        fresh = quickest_routes(case, rows, trips.shelter[rows], depart_s[rows], delays)
        routes = routes.replacing(rows, fresh)
    return Trips(trips.vehicle, trips.shelter, depart_s, routes)


def _departures_s(flow: Floats, ready_s: Floats, step_s: float) -> Floats:
    """Departure times that follow a source's flow, evenly through each period.

    Nobody waits who may leave in the period of getting ready. The fixed headway of `vulnerable`
    could bunch them at the start of a period, which the cells do not foresee.
    """
    gone, place = np.cumsum(flow), np.arange(len(ready_s)) + 0.5
    period = np.minimum(np.searchsorted(gone, place), np.flatnonzero(flow)[-1])
    within = np.clip(1 - (gone[period] - place) / flow[period], 0, 1)
    return np.where(period > ready_s // step_s, (step_s * (period + within)).round(1), ready_s)


def _with_special_needs(case: Case, wanted: Ints, schedule: Schedule) -> Ints:
    """Each household's shelter: the model's, as far as it may go there and fits.

    The model counts all vehicles alike.
    """
    room = case.shelters.capacity.only(schedule.design.is_open)
    return as_wanted(wanted, empty_road_cost(case), case.demand.size, room)


def _routes_along(corridors: Corridors, path: tuple[int, ...], vehicles: Ints) -> Ragged:
    """The vehicles' routes by a path of links, which each joins where that suits it.

    A route is empty if the path is out of the vehicle's reach.
    """
    case, graph = corridors.case, corridors.case.graph
    edges = np.array([k for link in path for k in corridors.links[link].parts if k < graph.edges])
    weight = _OFF_PATH * (1 + 100.0 * np.isfinite(case.closures.barred_s))
    weight[edges] = 1
    time_s, onward = PathTree.to(edges[-1:], graph.adjacency.multiply(weight[:, None]).tocsr())
    onward[edges], time_s[edges[0]] = [*edges[1:], -1], -1
    ways = case.sources.take(case.demand.source[vehicles])
    first = ways.values[np.lexsort((time_s[ways.values], ways.owner))[ways.start[:-1]]]
    joining = np.flatnonzero(np.isfinite(time_s[first]))
    return Ragged.of([[]] * len(vehicles)).replacing(joining, graph.follow(onward, first[joining]))
