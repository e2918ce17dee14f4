"""Proposing a route for one group, beside the routes of all the others.

A whole zone moves at once, so the price of a turn is not that of one more car. It rises steeply
with the time for which the turn would be busy, with the zone's cars and those in their way.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy import sparse

from evacplan.decisions.zone_orders import Route
from evacplan.methods.zonal.groups import Group
from evacplan.model.case import Case
from evacplan.model.graph import MAIN_RANK
from evacplan.routing.compiled_trees import Arcs, paths_along
from evacplan.support.arrays import Floats, Ints, Ragged
from evacplan.traffic.capacities import service
from evacplan.traffic.delays import empty_road_delay
from evacplan.traffic.junction_supply import JunctionSupply

_STEEPNESS = 6
_NEW_STREET_S = 8
"""Each change of street is one more line on the card."""
_SIDE_STREET, _PRIVATE_ROAD = 1.3, 2.0
_CLOSED_S = 1e5
_NO_SPLIT_S = 1000
_USUAL_DELAY_S = 120
_ON_THE_ROUTE = 0.15
"""How a second on the route counts beside one on the way to it, so that drivers join it soon."""


@dataclass(frozen=True)
class Order:
    """A route, and what the drivers of its group make of it."""

    route: Route
    driven: Ragged
    """For each vehicle, its way to the trunk and along it."""


@dataclass(frozen=True)
class Taste:
    """The weights of one proposal. They are drawn anew each time, so that proposals differ."""

    turn_s: Floats
    """The price of each turn on an empty road."""
    use_s: Floats
    """The time that each car takes from its turn."""
    busy_s: float
    """A turn that is busy for this long costs `jam_s` more."""
    jam_s: float
    split_s: float
    """The price of leaving a road that another zone goes on along."""


@dataclass(frozen=True)
class Router:
    """Finds routes on a case's roads."""

    case: Case
    supply: JunctionSupply

    def plain(self) -> Taste:
        """Weights that give the shortest routes which stay together."""
        return Taste(
            self._turn_s[0] + self._closing_s(_USUAL_DELAY_S), self._use_s[0], 1, 0, _NO_SPLIT_S
        )

    def taste(self, count: Floats, end_s: float, may_split: bool, rng: Generator) -> Taste:
        """Weights for a plan that has `count` cars on each turn, and clears after `end_s`."""
        graph, control = self.case.graph, self.case.scenario.control
        is_hopeful = rng.random() < 0.7 * bool(control.signal_plans + control.officers)
        use_s, turn_s = self._use_s[int(is_hopeful)], self._turn_s[int(is_hopeful)]
        streets = rng.lognormal(0, rng.uniform(0, 0.4), graph.edges)[self._label]
        busiest_s = float((self._sharing @ (count * use_s))[count > 0].max())
        window_s = float(np.diff(np.quantile(self.case.demand.ready_s, [0.1, 0.9]))[0])
        return Taste(
            turn_s * streets[graph.turn_edge] + self._closing_s(rng.uniform(0, end_s / 3)),
            use_s,
            max(busiest_s * rng.uniform(0.6, 1), window_s / 2, 1),
            jam_s=np.exp(rng.uniform(np.log(2), np.log(60))),
            split_s=rng.uniform(0, 120) if may_split else _NO_SPLIT_S,
        )

    def paths(
        self, group: Group, taste: Taste, count: Floats, told: Ints
    ) -> tuple[Floats, list[Ints]]:
        """For each shelter, the price and the edges of the cheapest way; infinite if there is none.

        The others have `count` cars on each turn, and `told` are the turns of their orders.
        """
        graph, entrances = self.case.graph, self.case.shelters.entrances
        busy_s = self._sharing @ (count * taste.use_s) + len(group.vehicles) * taste.use_s
        price_s = taste.turn_s + taste.jam_s * np.minimum(busy_s / taste.busy_s, 3) ** _STEEPNESS
        if group.is_main:
            is_told = np.zeros(graph.edges, bool)
            is_told[graph.turn_edge[told]] = True
            parts = is_told[graph.turn_edge]
            parts[told] = False
            price_s += taste.split_s * parts
        tree = self._forward.tree(price_s[self._turns], group.heads)
        whole_s = tree.time_s[entrances.values] + price_s[graph.turns.start[entrances.values]]
        best = np.lexsort((whole_s, entrances.owner))[entrances.start[:-1]]
        paths = paths_along(tree.onward, entrances.values[best])
        cost_s = np.where(group.may_use, whole_s[best], np.inf)
        return cost_s, [paths.row(shelter)[::-1] for shelter in range(entrances.size)]

    def loops(self, path: Ints) -> bool:
        """Whether it comes to a junction twice."""
        graph = self.case.graph
        junctions = np.append(graph.from_junction[path[0]], graph.to_junction[path])
        return len(np.unique(junctions)) < len(junctions)

    def order(self, group: Group, shelter: int, path: Ints) -> Order:
        """Each driver joins the path. The order names it from where half of them are on it."""
        case, graph = self.case, self.case.graph
        trunk = graph.routes_along(Ragged.of([path])).values
        driven = Ragged.of([])
        if len(group.vehicles):
            sources, own = np.unique(case.demand.source[group.vehicles], return_inverse=True)
            driven = self._joining(case.sources.take(sources), shelter, trunk).take(own)
            riders = np.bincount(driven.values, minlength=len(graph.turn_edge))[trunk]
            trunk = trunk[np.argmax(2 * riders >= riders.max()) :]
        return Order(Route(group.zone, group.need, group.is_main, shelter, trunk), driven)

    def _joining(self, starts: Ragged, shelter: int, trunk: Ints) -> Ragged:
        """Behind a one-way street, some may be able to reach the shelter but not the trunk."""
        graph, edges = self.case.graph, self.case.graph.turn_edge[trunk]
        doors = self.case.shelters.entrances.row(shelter)
        doors = doors[(doors[:, None] != edges).all(axis=1)]
        ahead_s = _ON_THE_ROUTE * np.cumsum(self._turn_s[0][trunk][::-1])[::-1]
        last_s = np.append(ahead_s, np.full(len(doors), _CLOSED_S / 2))
        time_s, onward = self._backward.tree(self._joining_s, np.append(edges, doors), last_s)
        time_s[edges], onward[edges] = 0, graph.turn_onto[trunk]
        best = np.lexsort((time_s[starts.values], starts.owner))[starts.start[:-1]]
        return graph.routes_along(paths_along(onward, starts.values[best]))

    def _closing_s(self, after_s: float) -> Floats:
        """A price for the share of the cars that would find a turn shut, if so much delayed."""
        edge, from_s, until_s = self.case.closures.impassable
        there_s = np.sort(self.case.demand.ready_s) + after_s
        away_s = self._from_home_s[edge]
        late = np.searchsorted(there_s, until_s - away_s) - np.searchsorted(
            there_s, from_s - away_s
        )
        share = np.bincount(edge, late / len(there_s), self.case.graph.edges)
        share = np.where(self.case.closures.for_good_s > 0, share / 30, 1)
        return np.asarray(_CLOSED_S * share[self.case.graph.turn_edge])

    @cached_property
    def _turns(self) -> Ints:
        """The turns that a route may take."""
        return np.flatnonzero(self.case.graph.is_turn)

    @cached_property
    def _forward(self) -> Arcs:
        graph = self.case.graph
        return Arcs.of(graph.turn_edge[self._turns], graph.turn_onto[self._turns], graph.edges)

    @cached_property
    def _backward(self) -> Arcs:
        graph = self.case.graph
        return Arcs.of(graph.turn_onto[self._turns], graph.turn_edge[self._turns], graph.edges)

    @cached_property
    def _joining_s(self) -> Floats:
        return np.asarray(self._turn_s[0] + self._closing_s(60))[self._turns]

    @cached_property
    def _from_home_s(self) -> Floats:
        """To each edge from the nearest home, on empty roads; 0 if there is no way."""
        return np.nan_to_num(self.case.graph.time_from(self.case.sources.values), posinf=0)

    @cached_property
    def _label(self) -> Ints:
        return np.unique(self.case.graph.labels, return_inverse=True)[1]

    @cached_property
    def _turn_s(self) -> tuple[Floats, Floats]:
        """With the signals as they are, and if they stayed green."""
        graph, turns = self.case.graph, self.case.graph.turns
        dislike = np.select(
            [graph.is_local, graph.rank > MAIN_RANK], [_PRIVATE_ROAD, _SIDE_STREET], 1
        )
        is_new = (turns.onto >= 0) & (self._label[turns.edge] != self._label[turns.onto])
        turn_s = dislike[turns.edge] * turns.drive_s + turns.cross_s + _NEW_STREET_S * is_new
        if self.case.risk_weight:
            usual_s = float(np.median(self.case.demand.ready_s)) + _USUAL_DELAY_S
            turn_s += self.case.risk.road_price_s(turns.drive_s + turns.cross_s, usual_s)
        return turn_s + empty_road_delay(graph), turn_s + self.supply.usual.slowing_s

    @cached_property
    def _use_s(self) -> tuple[Floats, Floats]:
        """With the signals as they are, and if they stayed green."""
        roads = self.supply.usual
        headway_s = service(roads, np.zeros(len(roads.headway_s)))[0]
        return headway_s / roads.lanes.lengths, roads.headway_s / roads.lanes.lengths

    @cached_property
    def _sharing(self) -> sparse.csr_array:
        """Turn by turn, 1 if they cannot go at once: from one lane, or by a signal or a rule."""
        graph, lanes = self.case.graph, self.supply.usual.lanes
        count, at_signal = len(graph.turn_edge), np.flatnonzero(graph.turn_signal >= 0)

        def matrix(turn: Ints, other: Ints) -> sparse.csr_array:
            shape = count, max(count, int(other.max(initial=0)) + 1)
            return sparse.csr_array((np.ones(len(turn)), (turn, other)), shape)

        lane, ruled = matrix(lanes.owner, lanes.values), matrix(*graph.gives_way.T)
        junction = matrix(at_signal, graph.to_junction[graph.turn_edge[at_signal]])
        sharing = lane @ lane.T + junction @ junction.T + ruled + ruled.T
        return sparse.csr_array(sharing > 0).astype(float)
