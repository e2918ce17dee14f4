"""What the roads of a map carry, as they are and with the lanes that they could gain."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evacplan.maps.opposite import Opposites
from evacplan.methods.papers.moreno.options import ContraflowOptions
from evacplan.model.case import Case
from evacplan.support.arrays import Floats, Ints
from evacplan.traffic.capacities import RoadSupply, left_beside, planning_flow, service, supply_of


@dataclass(frozen=True)
class Capacities:
    """The travel time, lanes and capacity of each part of the map.

    A *part* is an edge, or a turn numbered after all the edges.
    """

    case: Case
    options: ContraflowOptions
    opposites: Opposites
    turn_flow: Floats
    """The vehicles a second on each turn, which those who cross it must let pass."""

    def parts_of(self, route: Ints) -> Ints:
        """A route's edges, with the turns between them."""
        graph = self.case.graph
        return np.column_stack([graph.turn_edge[route], graph.edges + route]).ravel()[:-1]

    @cached_property
    def ends(self) -> Ints:
        """For each part, the edge that it comes from and the one that it leads onto."""
        graph, own = self.case.graph, np.arange(self.case.graph.edges)
        onto = np.where(graph.turn_onto < 0, graph.turn_edge, graph.turn_onto)
        return np.column_stack([np.append(own, graph.turn_edge), np.append(own, onto)])

    @cached_property
    def time_s(self) -> Floats:
        """The time on each part when the roads are empty. Queues are the model's to find."""
        graph, roads = self.case.graph, self._roads
        turn_s = graph.turn_cross_s + roads.slowing_s + service(roads, 0 * self.turn_flow)[1]
        return np.append(graph.length_m / graph.speed_mps, turn_s)

    @cached_property
    def lanes(self) -> Ints:
        return np.append(self.case.graph.lanes, self._roads.lanes.lengths)

    def spare_lanes(self, edges: Ints) -> Ints:
        """The lanes that each edge may take from the other direction."""
        kept = self.options.inbound_lanes
        found = [self.opposites.spare_lanes(edge, kept) for edge in edges.ravel().tolist()]
        return np.array(found, np.int64).reshape(edges.shape)

    def flow(self, parts: Ints, *, widened: bool) -> Floats:
        """The capacity of these parts in vehicles a second, beside the background traffic.

        A turn is no wider than the roads on either side of it.
        """
        lanes, gained = self.lanes[parts], np.zeros(len(parts))
        if widened:
            spare = self.spare_lanes(self.ends[parts])
            widest = (self.case.graph.lanes[self.ends[parts]] + spare).min(axis=1)
            gained = np.maximum(np.minimum(spare.max(axis=1), widest - lanes), 0)
        counted = lanes + self.case.driving.reversed_share * gained
        return left_beside(counted * self._lane_flow[parts], self._background_flow[parts])

    @cached_property
    def _roads(self) -> RoadSupply:
        return supply_of(self.case)

    @cached_property
    def _lane_flow(self) -> Floats:
        graph, headway_s = self.case.graph, service(self._roads, self.turn_flow)[0]
        flow = planning_flow(graph, headway_s, self.options.lane_use)
        return np.append(flow[graph.turns.start[:-1]], flow)

    @cached_property
    def _background_flow(self) -> Floats:
        graph = self.case.graph
        flow = self.case.background.flow(len(graph.turn_edge))
        return np.append(np.bincount(graph.turn_edge, flow), flow)
