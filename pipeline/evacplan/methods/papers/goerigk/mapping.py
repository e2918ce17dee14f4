"""A case as an instance. A node is the end of an edge and an arc a turn, so turn bans hold."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from evacplan.decisions.shelters.cars_and_riders import within_reach
from evacplan.methods.papers.goerigk.instance import (
    BUS_CARS,
    FULL_CAPACITY,
    Arcs,
    Demand,
    Fleet,
    Instance,
)
from evacplan.model.case import Case
from evacplan.model.risk import Rates
from evacplan.support.arrays import Floats, Ints, Ragged
from evacplan.traffic.capacities import left_beside, planning_flow, service, supply_of

_BUS_SLOWNESS = 1.15
_LEAST_PERIOD_S, _PERIOD_S_A_CAR = 20, 10
"""A period must be long enough for a minor road to pass a whole packet."""


@dataclass(frozen=True)
class MappedCase:
    """A case, the instance that was made of it, and the way back from arcs to edges.

    The first nodes are the edges' ends. Sources, stops, doors, sinks and the depot follow.
    """

    case: Case
    instance: Instance
    enters: Ints
    """The edge along which each arc leads; -1 for one that only stops or starts."""

    def edges_of(self, paths: Ragged) -> Ragged:
        """Paths of arcs as paths of the graph's edges."""
        edge = self.enters[paths.values]
        return Ragged(Ragged.grouping(paths.owner[edge >= 0], paths.size).start, edge[edge >= 0])


def map_case(case: Case, packet_cars: int, lane_use: float) -> MappedCase:
    """Build the instance, with a period that suits packets of `packet_cars` cars."""
    period_s = max(_LEAST_PERIOD_S, _PERIOD_S_A_CAR * packet_cars)
    builder = _Builder(case, period_s, max(packet_cars, BUS_CARS), lane_use)
    demand, transit, may_use = case.demand, case.transit, within_reach(case)
    node, fleet = np.empty(len(demand), np.int64), transit.fleet if transit else []
    node[~demand.rides] = builder.add_sources(np.flatnonzero(~demand.rides))
    node[demand.rides] = builder.add_stops(np.flatnonzero(demand.rides))
    sinks, doors, depot = builder.add_sinks(), builder.add_doors(), builder.add_depot()
    *columns, enters = (np.concatenate(part) for part in zip(*builder.arcs, strict=True))
    places = [(bus.seats, bus.wheelchair_places) for bus in fleet]
    boarding_s = [(bus.boarding_s, bus.wheelchair_boarding_s) for bus in fleet]
    instance = Instance(
        arcs=Arcs(*columns),
        waiting=Rates(*(np.concatenate(part) for part in zip(*builder.nodes, strict=True))),
        period_s=period_s,
        demand=Demand(node, demand.ready_s, case.people, demand.rides, demand.wheelchair, may_use),
        sinks=sinks,
        doors=doors,
        beds=case.shelters.beds,
        parking=case.shelters.parking,
        max_open=case.shelters.max_open,
        fleet=Fleet(
            np.array(places, np.int64).reshape(-1, 2),
            np.array(boarding_s, float).reshape(-1, 2),
            np.array([bus.ready_s for bus in fleet], float),
        ),
        depot=depot,
        bus_slowness=_BUS_SLOWNESS,
    )
    return MappedCase(case, instance, enters)


class _Builder:
    """Collects the nodes and arcs of an instance.

    Road `e` is the way out of edge `e`. Road `edges + e` is the way onto it from a kerb.
    """

    def __init__(self, case: Case, period_s: int, largest: int, lane_use: float) -> None:
        self.case, self.graph, self.risk = case, case.graph, case.risk
        graph, closures, turns = case.graph, case.closures, case.graph.turns
        self.nodes = [(self.risk.roads.level, self.risk.roads.reached_s)]
        self.arcs: list[tuple[np.ndarray, ...]] = []
        self.open_s = np.minimum(closures.barred_s, closures.escape_by_s)
        roads = supply_of(case)
        background = case.background.flow(len(turns.edge))
        headway_s, wait_s, _ = service(roads, background)
        flow = planning_flow(graph, headway_s, lane_use) * roads.lanes.lengths
        self.load, self.entry_load = (
            np.minimum(FULL_CAPACITY / (own * period_s), FULL_CAPACITY // largest).astype(np.int64)
            for own in (left_beside(flow, background), lane_use * graph.lanes / roads.entry_s)
        )
        self.drive_s = graph.length_m / graph.speed_mps
        self.turn_s = turns.cross_s + roads.slowing_s + wait_s + self.drive_s[turns.onto]
        self.open_turns = np.flatnonzero(graph.is_turn & (closures.for_good_s[turns.onto] > 0))
        self._add_turns(turns.edge[self.open_turns], self.open_turns, cars=True)

    def add_sources(self, cars: Ints) -> Ints:
        """Add a node for each source of these cars, and return each car's node."""
        case, graph = self.case, self.graph
        source, own = np.unique(case.demand.source[cars], return_inverse=True)
        node, firsts = self._add_places(cars, own), case.sources.take(source)
        edge, count = firsts.values, np.bincount(own)
        skipped_s = (np.bincount(own, case.skipped_s[cars]) / count)[firsts.owner]
        leave_by_s = _least_by(own, case.leave_by_s[cars])[firsts.owner]
        closures = case.closures
        open_s = np.minimum(closures.barred_s[edge], closures.escape_by_s[edge] + skipped_s)
        time_s, load = np.maximum(self.drive_s[edge] - skipped_s, 0), self.entry_load[edge]
        self._add(
            node[firsts.owner], edge, time_s, graph.edges + edge, load, edge,
            open_s=np.minimum(open_s, leave_by_s), cars=closures.for_good_s[edge] > 0,
        )  # fmt: skip
        return np.asarray(node[own])

    def add_stops(self, riders: Ints) -> Ints:
        """Add a node for each stop of these riders, and return each rider's node.

        A stop counts as lying at the end of its edge.
        """
        sources = self.case.sources
        stop_edge = sources.values[sources.start[self.case.demand.source[riders]]]
        edge, own = np.unique(stop_edge, return_inverse=True)
        node, leave_by_s = (
            self._add_places(riders, own),
            _least_by(own, self.case.leave_by_s[riders]),
        )
        self._add(edge, node, buses=True)
        self._add(node, edge, open_s=leave_by_s, buses=True)
        return np.asarray(node[own])

    def add_sinks(self) -> Ints:
        """Add the node at which cars arrive at each shelter."""
        entrances = self.case.shelters.entrances
        node, edge = self._add_nodes(entrances.size), entrances.values
        load = self.load[self.graph.turns.start[edge]]
        self._add(edge, node[entrances.owner], 0, edge, load, cars=True)
        return node

    def add_doors(self) -> Ints:
        """Add the node at which buses arrive at each shelter.

        A bus leaves a door by a turn, since any stop on the same edge lies behind it.
        """
        node, transit = self._add_nodes(len(self.case.shelters)), self.case.transit
        for own, door in zip(node, transit.doors if transit else [], strict=False):
            if door:
                self._add([door.edge], own, buses=True)
                is_onward = self.graph.turn_edge[self.open_turns] == door.edge
                self._add_turns(own, self.open_turns[is_onward], cars=False)
        return node

    def add_depot(self) -> int:
        node = self._add_nodes(1)
        if self.case.transit:
            edge = self.case.transit.depots[0].edge
            self._add(
                node, edge, self.drive_s[edge], self.graph.edges + edge, self.entry_load[edge],
                edge, open_s=self.open_s[edge], buses=True,
            )  # fmt: skip
        return int(node[0])

    def _add_turns(self, tail: ArrayLike, turns: Ints, *, cars: bool) -> None:
        graph, onto = self.graph, self.graph.turn_onto[turns]
        self._add(
            tail, onto, self.turn_s[turns], graph.turn_edge[turns], self.load[turns], onto,
            open_s=self.open_s[onto], cars=cars, buses=graph.turn_buses[turns],
        )  # fmt: skip

    def _add_places(self, units: Ints, place: Ints) -> Ints:
        """Nodes with the mean risk of those who wait there."""
        homes = self.risk.homes.take(units)
        level = np.bincount(place, homes.level) / np.bincount(place)
        return self._add_nodes(len(level), level, _least_by(place, homes.reached_s))

    def _add_nodes(self, count: int, level: ArrayLike = 0.0, reached_s: ArrayLike = np.inf) -> Ints:
        first = sum(len(own) for own, _ in self.nodes)
        self.nodes.append((np.full(count, level, float), np.full(count, reached_s, float)))
        return first + np.arange(count)

    def _add(
        self,
        tail: ArrayLike,
        head: ArrayLike,
        time_s: ArrayLike = 0,
        road: ArrayLike = -1,
        load: ArrayLike = 0,
        enters: ArrayLike = -1,
        *,
        open_s: ArrayLike = np.inf,
        cars: ArrayLike = False,
        buses: ArrayLike = False,
    ) -> None:
        rates = self.risk.roads.take(enters)
        columns = tail, head, time_s, road, load, rates.level, rates.reached_s, open_s, cars, buses
        kinds = int, int, float, int, int, float, float, float, bool, bool, int
        own = zip(np.broadcast_arrays(*columns, enters), kinds, strict=True)
        self.arcs.append(tuple(column.astype(kind) for column, kind in own))


def _least_by(group: Ints, values: Floats) -> Floats:
    least = np.full(group.max(initial=-1) + 1, np.inf)
    np.minimum.at(least, group, values)
    return least
