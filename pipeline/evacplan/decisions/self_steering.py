"""Drivers who are under no plan, in the queue model.

They do as in `sumo.self_steering`. The model has only fixed routes, so it is run again after each
minute's changes. Those lie ahead of each driver, and leave the traffic so far as it was.
"""

from dataclasses import replace

import numpy as np

from evacplan.model.plan import Trips, Unmanaged, capacity_left
from evacplan.model.trace import Trace
from evacplan.routing.detours import Detours
from evacplan.routing.habits import aversions
from evacplan.routing.navigation import CONSULT_S, Navigation
from evacplan.routing.road_plan import road_plan
from evacplan.support.arrays import Floats, Ragged
from evacplan.support.context import stop_if_cancelled
from evacplan.traffic.calibration import QueueModel

_STEP_S = CONSULT_S / 2
"""Half of the drivers consult their phones in each step, or they would all swerve together."""


def as_steered(model: QueueModel, trips: Trips, unmanaged: Unmanaged) -> Trips:
    """Everyone's trips, with the shelters and routes that the unmanaged end up taking."""
    drivers, trace = _Drivers(model, trips, unmanaged), model.forecast(trips).trace
    number, end_s = int(trips.depart_s.min() // _STEP_S), model.case.scenario.end_s
    while number * _STEP_S < min(trace.end_s, end_s):
        stop_if_cancelled()
        if changed := drivers.step(trace, number):
            trips = changed
            trace = model.forecast(trips).trace
        number += 1
    return trips


class _Drivers:
    """What the unmanaged know, and the room that they have taken."""

    def __init__(self, model: QueueModel, trips: Trips, unmanaged: Unmanaged) -> None:
        self._case = case = model.case
        self._detours = Detours(road_plan(case))
        self._navigation = Navigation(self._detours)
        self._room = capacity_left(case, trips, np.ones(len(trips), bool), unmanaged)
        self._aversion = {
            vehicle: {k: factor for k, factor in enumerate(own) if factor < np.inf}
            for vehicle, own in zip(
                unmanaged.vehicles.tolist(), aversions(case, unmanaged).tolist(), strict=True
            )
        }
        self._is_looking = np.isin(trips.vehicle, unmanaged.vehicles)
        """Who has no place yet, and has not given up."""
        self._changes: dict[int, tuple[int, list[int]]] = {}

    def step(self, trace: Trace, number: int) -> Trips | None:
        """The trips as the drivers change them in this step; None if nobody does."""
        now_s, self._changes = number * _STEP_S, {}
        self._navigation.observe(now_s, *self._traffic(trace, now_s))
        trace = trace.evacuees
        if self._case.closes_roads:
            self._meet_closures(trace, now_s + _STEP_S)
        self._ask_for_places(trace, now_s + _STEP_S)
        self._consult(trace, now_s, number)
        if not self._changes:
            return None
        rows, shelter = np.array(list(self._changes)), trace.trips.shelter.copy()
        shelter[rows] = [own for own, _ in self._changes.values()]
        routes = self._case.graph.routes_along(Ragged.of(own for _, own in self._changes.values()))
        return replace(
            trace.trips, shelter=shelter, routes=trace.trips.routes.replacing(rows, routes)
        )

    def _traffic(self, trace: Trace, now_s: float) -> tuple[Floats, Floats]:
        """The time spent and the distance driven on each edge in the step before."""
        graph, entered_s = self._case.graph, trace.entered_s
        on = np.flatnonzero((entered_s < now_s) & (trace.exit_s > now_s - _STEP_S))
        edge, entered_s = graph.turn_edge[trace.trips.routes.values[on]], entered_s[on]
        since_s = np.clip([[now_s - _STEP_S], [now_s]], entered_s, trace.exit_s[on]) - entered_s
        along_m = np.minimum(since_s * graph.speed_mps[edge], graph.length_m[edge])
        spent_s, driven_m = (np.bincount(edge, b - a, graph.edges) for a, b in (since_s, along_m))
        return np.asarray(spent_s, float), np.asarray(driven_m, float)

    def _meet_closures(self, trace: Trace, until_s: float) -> None:
        """Who has no way round keeps the route, and is caught."""
        graph, routes = self._case.graph, trace.trips.routes
        leaves = (trace.exit_s >= until_s - _STEP_S) & (trace.exit_s < until_s)
        leaves &= self._is_looking[routes.owner] & (graph.turn_onto[routes.values] >= 0)
        passage = np.flatnonzero(leaves)
        turn, stage = routes.values[passage], self._detours.stage(until_s)
        is_shut = stage.turn_opens_s(graph.turn_edge[turn], graph.turn_onto[turn]) > until_s
        for index in passage[is_shut][::-1].tolist():
            row = int(routes.owner[index])
            own = {int(trace.trips.shelter[row]): 1.0}
            for last in range(index - routes.start[row], -1, -1):
                if any(
                    self._go_on(trace, row, last, k, until_s) for k in (own, self._aversion[row])
                ):
                    break

    def _ask_for_places(self, trace: Trace, until_s: float) -> None:
        rows = np.flatnonzero(self._is_looking & (trace.arrive_s < until_s))
        for row in rows[np.argsort(trace.arrive_s[rows], kind="stable")].tolist():
            if row in self._changes:
                continue
            shelter, size = trace.trips.shelter[row], int(self._case.demand.size[row])
            if (has_room := self._room.fits(size))[shelter]:
                self._room.book(shelter, size)
            else:
                self._aversion[row] = {k: x for k, x in self._aversion[row].items() if has_room[k]}
                if self._go_on(trace, row, -1, self._aversion[row], until_s):
                    continue
            self._is_looking[row] = False

    def _consult(self, trace: Trace, now_s: float, number: int) -> None:
        trips = trace.trips
        is_due = self._is_looking & self._case.demand.navigates & (trips.vehicle % 2 == number % 2)
        # The edge after the next: a driver is in lane for the one between.
        lasts = np.add.reduceat(trace.exit_s <= now_s, trips.routes.start[:-1], dtype=int) + 1
        is_due &= (trace.enter_s < now_s + CONSULT_S) & (lasts < trips.routes.lengths - 1)
        for row in np.flatnonzero(is_due).tolist():
            if row not in self._changes:
                edges, shelter = self._edges(trace, row), int(trips.shelter[row])
                last = lasts[row] if trace.enter_s[row] < now_s else 0
                if advice := self._navigation.advice(edges[last:], shelter, self._aversion[row]):
                    self._changes[row] = advice.shelter, edges[:last] + advice.path

    def _go_on(
        self, trace: Trace, row: int, last: int, aversion: dict[int, float], time_s: float
    ) -> bool:
        """From the edge at index `last` of the route, head for one of these shelters, if any."""
        edges = self._edges(trace, row)
        if found := self._detours.onward(edges[last], aversion, time_s):
            self._changes[row] = found[0], edges[:last] + found[1]
        return found is not None

    def _edges(self, trace: Trace, row: int) -> list[int]:
        edges: list[int] = self._case.graph.turn_edge[trace.trips.routes.row(row)].tolist()
        return edges
