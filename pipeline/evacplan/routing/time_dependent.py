"""Time-dependent shortest paths, searched backward from a shelter.

One search serves every origin and departure time. It goes through the time steps from the last
to the first, with a Dijkstra search in each, and interpolates between steps; so a path is the
shortest up to how far delays change within a step.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evacplan.model.case import Case
from evacplan.model.graph import Turns
from evacplan.model.plan import Trips
from evacplan.routing.tolls import tolled
from evacplan.support.arrays import Bools, Floats, Ints, Ragged
from evacplan.support.compiled import kernel
from evacplan.support.heap import heap_pop, heap_push
from evacplan.traffic.delays import Delays, locate, look_up

_FAR = 1e30
"""Stands for no road, because infinity cannot be interpolated."""


class Starts(NamedTuple):
    """Where and when some vehicles set out."""

    sources: Ragged
    source: Ints
    skipped_s: Floats
    """On the first edge of the source, and on any other."""
    depart_s: Floats

    @classmethod
    def of(cls, case: Case, vehicles: Ints, depart_s: Floats) -> "Starts":
        source, skipped_s = case.demand.source[vehicles], case.either_skipped_s[vehicles]
        return cls(case.sources, source, skipped_s, depart_s)


@dataclass(frozen=True)
class TimeDependentTree:
    """The cheapest ways to one shelter: for each time and edge, the cost and the next turn."""

    turns: Turns
    delays: Delays
    prices: Delays
    cost_s: Floats
    next_turn: Ints

    def cost(self, starts: Starts) -> Floats:
        """The cost from wanting to leave until arriving; infinite where no road leads there."""
        cost_s, _ = _first_edges(self.delays, self.prices, self.cost_s, starts)
        return np.where(cost_s < _FAR / 2, cost_s, np.inf)

    def routes(self, starts: Starts) -> Ragged:
        """The cheapest route from each start; empty where no road leads to the shelter."""
        _, first = _first_edges(self.delays, self.prices, self.cost_s, starts)
        return Ragged(*_follow(self.turns, self.delays, self.next_turn, starts, first))


def search(
    case: Case, shelter: int, delays: Delays, prices: Delays | None = None
) -> TimeDependentTree:
    """Find the cheapest ways to a shelter. `prices` stand in for the delays in the cost alone.

    The cost includes the tolls of closed roads.
    """
    tables, entrances = tolled(case, delays, prices or delays), case.shelters.entrances.row(shelter)
    return search_tolled(case, entrances, *tables, np.zeros(case.graph.edges, bool))


def search_tolled(
    case: Case, entrances: Ints, delays: Delays, prices: Delays, shunned: Bools
) -> TimeDependentTree:
    """As `search`, to any of these edges, on tables that have their tolls, and not `shunned`."""
    turns = case.graph.turns
    return TimeDependentTree(
        turns, delays, prices, *_search(turns, delays, prices, entrances, shunned)
    )


def costs_to_shelters(case: Case, vehicles: Ints, depart_s: Floats, delays: Delays) -> Floats:
    """Vehicle by shelter: the cost of the best route; infinite where it cannot or may not go."""
    starts = Starts.of(case, vehicles, depart_s)
    cost_s = [search(case, shelter, delays).cost(starts) for shelter in range(len(case.shelters))]
    return np.where(case.may_use[vehicles], np.column_stack(cost_s), np.inf)


def quickest_routes(
    case: Case, vehicles: Ints, shelter: Ints, depart_s: Floats, delays: Delays
) -> Ragged:
    """Each vehicle's quickest route to its shelter."""
    groups = [np.flatnonzero(shelter == number) for number in np.unique(shelter)]
    found = [
        search(case, shelter[rows[0]], delays).routes(
            Starts.of(case, vehicles[rows], depart_s[rows])
        )
        for rows in groups
    ]
    return Ragged.stack(found).take(np.argsort(np.concatenate(groups)))


def exit_times(case: Case, delays: Delays, trips: Trips) -> tuple[Floats, Floats]:
    """When each trip would enter the road, and leave each of its turns."""
    skipped_s = case.skipped_on(trips.vehicle, trips.routes)
    return _exit_times(case.graph.turns, delays, trips.routes, trips.depart_s, skipped_s)


@kernel
def _exit_times(
    turns: Turns, delays: Delays, routes: Ragged, depart_s: Floats, skipped_s: Floats
) -> tuple[Floats, Floats]:
    enter_s, exit_s = depart_s.copy(), np.empty(len(routes.values))
    for trip in range(len(depart_s)):
        edge = turns.edge[routes.values[routes.start[trip]]]
        enter_s[trip] += look_up(delays, delays.entry_s, edge, depart_s[trip])
        time_s = enter_s[trip] - skipped_s[trip]
        for index in range(routes.start[trip], routes.start[trip + 1]):
            turn = routes.values[index]
            exit_s[index] = (
                time_s + turns.drive_s[turn] + look_up(delays, delays.turn_s, turn, time_s)
            )
            time_s = exit_s[index] + turns.cross_s[turn]
    return enter_s, exit_s


@kernel
def route_cost(
    turns: Turns, delays: Delays, prices: Delays, route: Ints, depart_s: float, skipped_s: float
) -> float:
    """The cost of one route; with the delays as prices, its time from wanting to leave."""
    edge = turns.edge[route[0]]
    time_s = depart_s + look_up(delays, delays.entry_s, edge, depart_s) - skipped_s
    cost_s = look_up(prices, prices.entry_s, edge, depart_s) - skipped_s
    for turn in route:
        free_s = turns.drive_s[turn] + turns.cross_s[turn]
        cost_s += free_s + look_up(prices, prices.turn_s, turn, time_s)
        time_s += free_s + look_up(delays, delays.turn_s, turn, time_s)
    return cost_s


@kernel
def on_one_route(
    turns: Turns, delays: Delays, prices: Delays, route: Ints, depart_s: Floats, skipped_s: Floats
) -> tuple[Floats, Floats]:
    """The time and the `route_cost` of each of many drivers. Both tables cover the same times.

    Taking them through each turn together is several times quicker than one by one.
    """
    edge, last = turns.edge[route[0]], len(delays.turn_s) - 1
    time_s = np.array([look_up(delays, delays.entry_s, edge, own) for own in depart_s]) - skipped_s
    cost_s = np.array([look_up(prices, prices.entry_s, edge, own) for own in depart_s]) - skipped_s
    since_s = depart_s - delays.start_s
    for turn in route:
        free_s = turns.drive_s[turn] + turns.cross_s[turn]
        delay_s, price_s = delays.turn_s[:, turn], prices.turn_s[:, turn]
        for driver in range(len(depart_s)):
            place = min(max((since_s[driver] + time_s[driver]) / delays.step_s, 0.0), last)
            before = int(place)
            after, weight = min(before + 1, last), place - before
            time_s[driver] += free_s + (1 - weight) * delay_s[before] + weight * delay_s[after]
            cost_s[driver] += free_s + (1 - weight) * price_s[before] + weight * price_s[after]
    return time_s, cost_s


@kernel
def route_costs(
    turns: Turns, delays: Delays, prices: Delays, routes: Ragged, starts: Starts
) -> Floats:
    """The `route_cost` of each route; infinite for an empty one."""
    cost_s = np.full(len(starts.source), np.inf)
    for trip in range(len(cost_s)):
        route = routes.values[routes.start[trip] : routes.start[trip + 1]]
        if not len(route):
            continue
        usual = starts.sources.values[starts.sources.start[starts.source[trip]]]
        skipped_s = starts.skipped_s[trip, int(turns.edge[route[0]] != usual)]
        cost_s[trip] = route_cost(turns, delays, prices, route, starts.depart_s[trip], skipped_s)
    return cost_s


@kernel
def _search(
    turns: Turns, delays: Delays, prices: Delays, entrances: Ints, shunned: Bools
) -> tuple[Floats, Ints]:
    times, edges = delays.entry_s.shape
    cost = np.full((times, edges), _FAR, np.float32)
    next_turn = np.full((times, edges), -1, np.int32)
    keys, items = np.empty(len(turns.edge) + 1, np.float32), np.empty(len(turns.edge) + 1, np.int32)
    for row in range(times - 1, -1, -1):
        settled = shunned.copy()
        size = 0
        for edge in entrances:
            turn = turns.start[edge]
            cost[row, edge] = turns.drive_s[turn] + prices.turn_s[row, turn]
            next_turn[row, edge] = turn
            size = heap_push(keys, items, size, cost[row, edge], edge)
        while size:
            onto = items[0]
            size = heap_pop(keys, items, size)
            if settled[onto]:
                continue
            settled[onto] = True
            for index in range(turns.into.start[onto], turns.into.start[onto + 1]):
                turn = turns.into.values[index]
                edge = turns.edge[turn]
                if settled[edge] or next_turn[row, edge] == turns.start[edge]:
                    continue
                free_s = turns.drive_s[turn] + turns.cross_s[turn]
                place = min(row + (free_s + delays.turn_s[row, turn]) / delays.step_s, times - 1)
                before = int(place)
                ahead_s = cost[before, onto]
                if place > before:
                    ahead_s += (place - before) * (cost[before + 1, onto] - ahead_s)
                total_s = free_s + prices.turn_s[row, turn] + ahead_s
                if total_s < cost[row, edge]:
                    cost[row, edge], next_turn[row, edge] = total_s, turn
                    size = heap_push(keys, items, size, total_s, edge)
    return cost, next_turn


@kernel
def _first_edges(
    delays: Delays, prices: Delays, cost: Floats, starts: Starts
) -> tuple[Floats, Ints]:
    best_s = np.full(len(starts.source), _FAR / 2)
    best_edge = np.full(len(starts.source), -1, np.int32)
    for trip, source in enumerate(starts.source):
        depart_s, first = starts.depart_s[trip], starts.sources.start[source]
        for index in range(first, starts.sources.start[source + 1]):
            edge, skipped_s = (
                starts.sources.values[index],
                starts.skipped_s[trip, int(index > first)],
            )
            time_s = depart_s + look_up(delays, delays.entry_s, edge, depart_s) - skipped_s
            cost_s = look_up(prices, prices.entry_s, edge, depart_s) - skipped_s
            cost_s += look_up(delays, cost, edge, time_s)
            if cost_s < best_s[trip]:
                best_s[trip], best_edge[trip] = cost_s, edge
    return best_s, best_edge


@kernel
def _follow(
    turns: Turns, delays: Delays, next_turn: Ints, starts: Starts, first: Ints
) -> tuple[Ints, Ints]:
    edges = next_turn.shape[1]
    start = np.zeros(len(first) + 1, np.int64)
    values = np.empty(2 * edges, np.int32)
    position = np.zeros(edges, np.int64)
    for trip, edge in enumerate(first):
        size, depart_s = start[trip], starts.depart_s[trip]
        if len(values) < size + edges:
            values = np.concatenate((values, np.empty_like(values)))
        usual = starts.sources.values[starts.sources.start[starts.source[trip]]]
        time_s = depart_s + look_up(delays, delays.entry_s, edge, depart_s)
        time_s -= starts.skipped_s[trip, int(edge != usual)]
        while edge >= 0:
            # Paths change with time and can lead in a circle: cut the circle out.
            if start[trip] <= position[edge] < size and turns.edge[values[position[edge]]] == edge:
                size = position[edge]
            before, after, weight = locate(delays, time_s)
            turn = next_turn[after if weight > 0.5 else before, edge]
            position[edge], values[size], size = size, turn, size + 1
            time_s += turns.drive_s[turn] + turns.cross_s[turn]
            time_s += look_up(delays, delays.turn_s, turn, time_s)
            edge = turns.onto[turn]
        start[trip + 1] = size
    return start, values[: start[-1]].copy()
