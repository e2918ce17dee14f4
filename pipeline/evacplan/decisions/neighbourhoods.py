"""Order zones: the planner's own, or whole streets joined into neighbourhoods that share a way out.

They are joined by Ward's method, on their positions and their times to each shelter.
"""

import heapq
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.spatial import KDTree

from evacplan.model.case import Case
from evacplan.model.graph import MAIN_RANK
from evacplan.model.streets import Streets, commonest_streets
from evacplan.model.trees import PathTree
from evacplan.support.arrays import Floats, Ints, Ragged

_MPS = 10
"""Turns a difference in driving time into one in metres."""
_NO_ROAD_S = 1e5
_SAME_OUTLET, _APART = 0.02, 30
"""Factors on the cost of joining: parts that reach a main road at one junction, and parts that
no street connects."""
_SLIVER = 1 / 3
"""Of the mean size that the most zones would have."""
_FEWEST_VEHICLES = 20
_NEAREST = 5


@dataclass(frozen=True)
class OrderZones:
    """The zones that each get one order."""

    names: list[str]
    of_vehicle: Ints
    of_edge: Ints
    """The zone of each street that lies in an origin; -1 for all other roads."""
    origin: Ints
    """For a zone that is just one origin, its number; else -1."""

    def __len__(self) -> int:
        return len(self.names)


def order_zones(case: Case) -> OrderZones:
    """At most `orders.max_zones` of them, unless the planner's own leave no room for the rest."""
    origins, demand, streets = case.scenario.origins, case.demand, Streets.of(case.graph)
    is_one_part = np.array([each.keep_whole or not each.is_area for each in origins])
    # A part is an origin, or one street of the origins that may be cut.
    of_edge = np.full(case.graph.edges, -1)
    for number in np.argsort(-is_one_part.astype(int), kind="stable").tolist():
        if origins[number].is_area and origins[number].vehicles:
            edges = case.origins[number].edges
            of_edge[edges] = (
                number if is_one_part[number] else len(origins) + streets.of_edge[edges]
            )
    first = case.home_edge
    street = len(origins) + streets.of_edge[first]
    of_vehicle = np.where(is_one_part[demand.origin], demand.origin, street)
    keys = np.union1d(of_vehicle, of_edge[of_edge >= len(origins)])
    of_vehicle = np.searchsorted(keys, of_vehicle)
    of_edge = np.where(np.isin(of_edge, keys), np.searchsorted(keys, of_edge), -1)
    is_own = np.array([key < len(origins) and origins[key].keep_whole for key in keys])
    zone = _Parts(case, streets, of_vehicle, of_edge).joined(np.flatnonzero(~is_own))
    zone = _in_reading_order(case, zone, of_vehicle)
    of_vehicle, of_edge = zone[of_vehicle], np.where(of_edge < 0, -1, zone[of_edge])
    names, origin = _named(case, streets, of_vehicle, first)
    return OrderZones(names, of_vehicle, of_edge, origin)


class _Parts:
    """The parts of zones, as they are joined. A joined pair goes on as a new part."""

    def __init__(self, case: Case, streets: Streets, of_vehicle: Ints, of_edge: Ints) -> None:
        graph, count = case.graph, int(max(of_vehicle.max(), of_edge.max())) + 1
        self._case, self._count = case, count
        first = case.sources.take(case.demand.source)
        lived_on = np.flatnonzero(of_edge >= 0)
        part = np.append(of_vehicle[first.owner], of_edge[lived_on])
        edge = np.append(first.values, lived_on)
        edges = Ragged.grouping(part, count)
        edges = Ragged(edges.start, edge[edges.values])
        time_s = np.minimum.reduceat(case.edge_time_s[:, edges.values], edges.start[:-1], 1).T
        xy = np.add.reduceat(graph.junction_xy[graph.to_junction[edges.values]], edges.start[:-1])
        xy /= edges.lengths[:, None]
        far_m = _MPS * np.minimum(time_s, _NO_ROAD_S) / np.sqrt(len(case.shelters))
        self._place = list(np.hstack([xy, far_m]))
        self._vehicles = np.bincount(of_vehicle, minlength=count).tolist()
        self._has_streets = np.isin(np.arange(count), of_edge).tolist()
        self._outlet = _outlets(case, edges)
        self._touches: list[set[int]] = [set() for _ in range(count)]
        for junction in np.unique([graph.from_junction[lived_on], graph.to_junction[lived_on]]):
            meeting = set(of_edge[streets.at_junction.row(junction)].tolist()) - {-1}
            for one in meeting:
                self._touches[one] |= meeting - {one}
        self._near = [set(own) for own in self._touches]
        for one, others in enumerate(_nearest(xy)):
            for other in set(others) - {one}:
                self._near[one].add(other)
                self._near[other].add(one)

    def joined(self, free: Ints) -> Ints:
        """For each first part, the last that it is in. Only the `free` ones are joined."""
        most = self._case.scenario.orders.max_zones
        wanted = max(most - (self._count - len(free)), 1)
        least = max(_SLIVER * len(self._case.demand) / most, _FEWEST_VEHICLES)
        left, parent = set(free.tolist()), list(range(self._count))
        pairs = [(a, b) for a in sorted(left) for b in self._near[a] & left if a < b]
        heap = sorted((self._cost(a, b), a, b) for a, b in pairs)
        while len(left) > 1 and (heap or len(left) > wanted):
            heap = heap or sorted((self._cost(a, b), a, b) for a, b in combinations(left, 2))
            _, one, other = heapq.heappop(heap)
            if {one, other} <= left and (len(left) > wanted or self._mends(one, other, least)):
                parent[one] = parent[other] = new = self._join(one, other)
                parent.append(new)
                left -= {one, other}
                for each in self._near[new] & left:
                    heapq.heappush(heap, (self._cost(each, new), each, new))
                left.add(new)
        for part in reversed(range(len(parent))):
            parent[part] = parent[parent[part]]
        return np.array(parent[: self._count])

    def _mends(self, one: int, other: int, least: float) -> bool:
        """Whether joining does away with a sliver, and leaves a zone that fits any shelter."""
        fewer, more = sorted([self._vehicles[one], self._vehicles[other]])
        room = self._case.shelters.capacity.vehicles
        fits = fewer + more <= room[room > 0].min(initial=np.inf) / 2
        are_streets = self._has_streets[one] and self._has_streets[other]
        return not fewer or (fewer < least and are_streets and fits)

    def _cost(self, one: int, other: int) -> float:
        a, b = self._vehicles[one] + 0.1, self._vehicles[other] + 0.1
        cost = float(a * b / (a + b) * np.sum((self._place[one] - self._place[other]) ** 2))
        if other not in self._touches[one]:
            return _APART * cost
        return cost * (_SAME_OUTLET if self._outlet[one] == self._outlet[other] else 1)

    def _join(self, one: int, other: int) -> int:
        new, weights = len(self._place), [self._vehicles[k] + 0.1 for k in (one, other)]
        self._place.append(np.average([self._place[one], self._place[other]], 0, weights))
        self._vehicles.append(self._vehicles[one] + self._vehicles[other])
        self._has_streets.append(self._has_streets[one] or self._has_streets[other])
        self._outlet.append(self._outlet[one if weights[0] > weights[1] else other])
        for links in (self._touches, self._near):
            links.append((links[one] | links[other]) - {one, other})
            for each in links[new]:
                links[each] = links[each] - {one, other} | {new}
        return new


def _nearest(xy: Floats) -> list[list[int]]:
    found = KDTree(xy).query(xy, np.arange(1, min(_NEAREST, len(xy)) + 1))[1]
    return list(found.tolist())


def _outlets(case: Case, edges: Ragged) -> list[int]:
    """For each row of edges, the junction at which its quickest way out meets a main road."""
    graph = case.graph
    time_s, onward = PathTree.to(case.shelters.entrances.values, graph.adjacency)
    outlets = []
    for own in map(edges.row, range(edges.size)):
        edge = own[time_s[own].argmin()]
        while graph.rank[edge] > MAIN_RANK and onward[edge] >= 0:
            edge = onward[edge]
        outlets.append(int(graph.from_junction[edge]))
    return outlets


def _in_reading_order(case: Case, zone: Ints, of_vehicle: Ints) -> Ints:
    """Zones numbered from 0: by their first origin, then from north to south. -1 if empty."""
    keys, own = np.unique(zone[of_vehicle], return_inverse=True)
    origin = np.full(len(keys), len(case.scenario.origins))
    np.minimum.at(origin, own, case.demand.origin)
    north_m = np.bincount(own, case.demand.xy[:, 1]) / np.bincount(own)
    number = np.full(zone.max() + 1, -1)
    number[keys[np.lexsort((-north_m, origin))]] = np.arange(len(keys))
    return np.asarray(number[zone])


def _named(
    case: Case, streets: Streets, of_vehicle: Ints, first_edge: Ints
) -> tuple[list[str], Ints]:
    """A zone that is one origin has its name. Any other goes by its most lived-on streets."""
    origins, demand = case.scenario.origins, case.demand
    members = Ragged.grouping(of_vehicle, of_vehicle.max() + 1)
    whole, names = np.full(members.size, -1), [""] * members.size
    for zone, own in enumerate(map(members.row, range(members.size))):
        if np.array_equal(own, np.flatnonzero(demand.origin == demand.origin[own[0]])):
            whole[zone] = demand.origin[own[0]]
            names[zone] = origins[whole[zone]].name
    for zone in np.flatnonzero(whole < 0).tolist():
        own = members.row(zone)
        known = list(filter(None, commonest_streets(case.graph, first_edge[own])[:3]))
        centre = demand.xy[own].mean(axis=0)
        choices = [f"{' and '.join(known[:k])} area" for k in (1, 2) if known]
        if near := streets.nearest_name(centre, known[:1]):
            side = streets.side_of(near, centre)
            choices += [f"{known[0]} near {near}" if known else f"Near {near}"]
            choices += [f"{side.capitalize()} of {near}"]
        origin = origins[np.bincount(demand.origin[own]).argmax()].name
        choices += [f"{origin}, part {k}" for k in range(1, members.size + 2)]
        names[zone] = next(name for name in choices if name not in names)
    return names, whole
