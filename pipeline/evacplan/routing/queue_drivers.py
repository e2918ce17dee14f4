"""What drivers do on the way, in the queue model. They do as under `sumo.self_steering`."""

from dataclasses import dataclass, replace

import numpy as np

from evacplan.model.plan import Trips, Unmanaged, capacity_left, with_background
from evacplan.model.trace import Trace
from evacplan.model.trees import PathTree
from evacplan.routing.compiled_trees import Arcs, paths_along
from evacplan.routing.detours import Detours, Stage
from evacplan.routing.habits import aversions
from evacplan.routing.navigation import CONSULT_S, Navigation
from evacplan.routing.road_plan import road_plan
from evacplan.support.arrays import Bools, Floats, Ints, Ragged
from evacplan.support.context import stop_if_cancelled
from evacplan.support.countdown import Countdown
from evacplan.traffic.calibration import QueueModel
from evacplan.traffic.live_queues import LiveQueues
from evacplan.traffic.queues import DRIVER, Steering

_STEP_S = CONSULT_S / 2
"""Half of the drivers consult their phones in each step, or they would all swerve together."""
_NOTICE_S = 4.0
"""A driver needs a turn to be announced this long ahead, to get into lane."""


@dataclass(frozen=True)
class Driven:
    """Each array has the given trips first, and then the background traffic."""

    trace: Trace
    """Along the routes that were really taken."""
    queued_s: Floats
    is_turned_away: Bools


def drive_in_queues(
    model: QueueModel,
    trips: Trips,
    unmanaged: Unmanaged | None,
    until_s: float,
    countdown: Countdown | None = None,
) -> Driven:
    """Run everyone's trips until they are over, or until `until_s`."""
    drivers, now_s = _Drivers(model, trips, unmanaged), 0.0
    while now_s < until_s and (over := drivers.live.is_over[: len(trips)].mean()) < 1:
        stop_if_cancelled()
        if countdown:
            countdown.note(over, f"{now_s:.0f} s")
        now_s = drivers.step(now_s, until_s)
    return drivers.outcome(now_s)


def as_steered(model: QueueModel, trips: Trips, unmanaged: Unmanaged) -> Trips:
    """Everyone's trips, with the shelters and routes that the unmanaged end up taking.

    Any who are cut off keep theirs, so that a forecast finds them caught.
    """
    trace = drive_in_queues(model, trips, unmanaged, model.case.scenario.end_s).trace
    return trips.with_orders(
        trace.trips.take(unmanaged.vehicles[~trace.is_stopped[unmanaged.vehicles]])
    )


class _CompiledNavigation(Navigation):
    """The same advice sooner. Beside SUMO, loading the compiler would cost more than it saves."""

    def __init__(self, detours: Detours) -> None:
        super().__init__(detours)
        turns = detours.roads.turns
        self._arcs = Arcs.of(turns.col, turns.row, turns.shape[0])

    def _tree_through(self, ends: Ints, last_s: Floats) -> PathTree:
        return self._arcs.tree(self._turn_s, ends, last_s)


class _Drivers:
    """What the drivers know, and the room that they have taken."""

    def __init__(self, model: QueueModel, trips: Trips, unmanaged: Unmanaged | None) -> None:
        self._case = case = model.case
        self._room = capacity_left(case, trips, np.ones(len(trips), bool), unmanaged)
        self._trips = everyone = with_background(case, trips)
        self.live = LiveQueues(model, everyone, bool(unmanaged or case.closes_roads))
        self._shelter = everyone.shelter.copy()
        self._drivers = drivers = np.zeros(len(everyone), DRIVER)
        drivers["pace"], drivers["seeks"] = case.pace[everyone.vehicle], -1
        drivers["size"][: len(trips)] = case.demand.size[trips.vehicle]
        self._stopped_s, self._is_turned_away = (
            np.full(len(everyone), np.nan),
            np.zeros(len(everyone), bool),
        )
        self._stays_home = np.zeros(len(everyone), bool)
        self._detours, self._stage_number = Detours(road_plan(case)), -1
        is_shut = np.zeros(len(case.graph.turn_edge), bool), np.zeros(case.graph.edges, bool)
        self._steering = Steering(drivers, *is_shut, self._room.vehicles, self._room.people)
        self._unmanaged = unmanaged.vehicles if unmanaged else np.empty(0, np.int64)
        self._aversion = aversions(case, unmanaged) if unmanaged else np.empty(0)
        """With a row for each of the unmanaged."""
        drivers["seeks"][self._unmanaged] = self._shelter[self._unmanaged]
        self._navigating = np.flatnonzero(case.demand.navigates[self._unmanaged])
        self._navigation = _CompiledNavigation(self._detours)
        self._entries = self._navigation.entries(case.graph.turn_edge, case.graph.turn_onto)

    def step(self, now_s: float, until_s: float) -> float:
        """Drive on to the next step or change of the roads, and return its time."""
        until_s = min(until_s, (now_s // _STEP_S + 1) * _STEP_S)
        if self._case.closes_roads:
            stage = self._detours.stage(now_s)
            until_s = min(until_s, stage.ends_s)
            if stage.number != self._stage_number:
                self._close_roads(stage, now_s)
        if len(self._navigating) and not now_s % _STEP_S:
            self._consult(now_s)
        while halt := self.live.advance(self._steering, until_s):
            row, place = halt.row, int(self.live.place(halt.row))
            self._drivers["has_decided"][row] = True
            if place + 1 == self.live.length(row) and place >= 0:
                self._drive_on(row, place, halt.time_s)
            else:
                self._go_round(row, place, halt.time_s)
        return until_s

    def outcome(self, now_s: float) -> Driven:
        trace, queued_s = self.live.trace(self._shelter, now_s)
        trace.enter_s[self._stays_home] = np.nan
        trace.exit_s[trace.trips.routes.start[:-1][self._stays_home]] = np.nan
        own = self._trips.vehicle >= 0
        if self.live.is_over[own].all():
            now_s = float(np.nanmax(np.fmax(trace.arrive_s, self._stopped_s)[own]))
        stopped_s = self._stopped_s if self._case.closes_roads else None
        return Driven(
            replace(trace, end_s=now_s, stopped_s=stopped_s), queued_s, self._is_turned_away
        )

    def _close_roads(self, stage: Stage, now_s: float) -> None:
        """A driver learns of a closure at the last junction with a choice."""
        graph, forks = self._case.graph, self._detours.roads.ends_at_fork
        edge, onto = graph.turn_edge, graph.turn_onto
        is_shut = (onto >= 0) & (stage.turn_opens_s(edge, onto) > now_s)
        leads_to_it = np.zeros(graph.edges, bool)
        while (more := is_shut & graph.is_turn & ~forks[edge] & ~leads_to_it[edge]).any():
            leads_to_it[edge[more]] = True
            is_shut |= (onto >= 0) & leads_to_it[onto]
        is_shut_in = leads_to_it | (stage.opens_s > now_s)
        self._steering = self._steering._replace(is_shut=is_shut, is_shut_in=is_shut_in)
        self._drivers["has_decided"], self._stage_number = False, stage.number

    def _go_round(self, row: int, place: int, now_s: float) -> None:
        """Take the quickest open way, or wait for one. With none, the driver is cut off."""
        case, stage, vehicle = self._case, self._detours.stage(now_s), self._trips.vehicle[row]
        edge, last = case.graph.turn_edge[
            self.live.turn(row, np.array([max(place, 0), self.live.length(row) - 1]))
        ]
        starts, shelter, others = np.array([edge]), int(self._shelter[row]), []
        if vehicle >= 0:
            has_room = self._room.fits(self._drivers["size"][row]) & case.admitted[vehicle]
            others = [k for k in np.flatnonzero(has_room).tolist() if k != shelter]
            starts = case.sources.row(case.demand.source[vehicle]) if place < 0 else starts
        # The hazard may touch a street behind one who lives along it.
        opens_s = (stage.unbarred_s if case.start_m[vehicle] else stage.opens_s)[starts]
        wait_s = np.maximum(opens_s - now_s, 0) if place < 0 else np.zeros(1)
        for may_wait, goals in self._detours.choices(shelter, int(last), others, stage):
            time_s = np.array([tree.time_s[starts] for _, tree in goals]).reshape(-1, len(starts))
            time_s += wait_s if may_wait else np.where(wait_s > 0, np.inf, 0)
            if np.isfinite(time_s).any():
                goal, first = np.unravel_index(time_s.argmin(), time_s.shape)
                path = goals[goal][1].path(starts[first])
                self._take(row, place, goals[goal][0], path)
                turn = np.array(path[:2])
                is_barred = place >= 0 and (stage.turn_opens_s(turn[:-1], turn[1:]) > now_s).any()
                if is_barred or wait_s[first]:
                    self.live.hold(row, stage.ends_s)
                return
        self._book(row, -1)
        self._drivers["seeks"][row], self._stopped_s[row], self._stays_home[row] = (
            -1,
            now_s,
            place < 0,
        )
        self._set_route(row, place, [int(edge)])

    def _drive_on(self, row: int, place: int, now_s: float) -> None:
        """Go past a full shelter, to one with room."""
        own = self._aversion[self._unmanaged.searchsorted(row)]
        own[~self._room.fits(self._drivers["size"][row])] = np.inf
        others = {k: factor for k, factor in enumerate(own.tolist()) if factor < np.inf}
        edge = int(self._case.graph.turn_edge[self.live.turn(row, place)])
        if found := self._detours.onward(edge, others, now_s):
            self._take(row, place, *found)
            self._drivers["has_decided"][row] = len(found[1]) > 1
        else:
            self._drivers["seeks"][row], self._is_turned_away[row] = -1, True

    def _consult(self, now_s: float) -> None:
        """Tell the phones the traffic, and give half of their drivers any clearly better way."""
        graph, live, navigation = self._case.graph, self.live, self._navigation
        edge, speed_mps = live.speeds(now_s)
        seen = (_STEP_S * np.bincount(edge, weights, graph.edges) for weights in (None, speed_mps))
        navigation.observe(now_s, *seen)
        own = self._navigating[int(now_s // _STEP_S) % 2 :: 2]
        rows = self._unmanaged[own]
        place, due_s = live.place(rows), live.due_s[rows]
        is_due = (place >= 0) | (due_s < now_s + CONSULT_S)
        place = np.where(place < 0, 0, place + (due_s < now_s + _NOTICE_S))
        is_due &= (place < live.length(rows) - 1) & (self._drivers["seeks"][rows] >= 0)
        own, rows, place = own[is_due], rows[is_due], place[is_due]
        if not len(rows):
            return
        first = graph.turn_edge[live.turn(rows, place)]
        left_s = live.sum_ahead(rows, place, navigation.time_s[self._entries])
        better = navigation.better(first, left_s, self._shelter[rows], self._aversion[own])
        for shelter in np.unique(better[better >= 0]).tolist():
            goes = better == shelter
            paths = paths_along(navigation.tree(shelter).onward, first[goes])
            live.reroute(rows[goes], place[goes], graph.routes_along(paths))
            self._shelter[rows[goes]] = self._drivers["seeks"][rows[goes]] = shelter
            self._drivers["has_decided"][rows[goes]] = False

    def _take(self, row: int, place: int, shelter: int, path: list[int]) -> None:
        self._book(row, -1)
        self._shelter[row] = shelter
        self._book(row, 1)
        if self._drivers["seeks"][row] >= 0:
            self._drivers["seeks"][row] = shelter
        self._set_route(row, place, path)

    def _set_route(self, row: int, place: int, path: list[int]) -> None:
        turns = self._case.graph.routes_along(Ragged.of([path]))
        self.live.reroute(np.array([row]), np.array([max(place, 0)]), turns)

    def _book(self, row: int, count: int) -> None:
        """Those under no plan have no place until they get there."""
        if self._shelter[row] >= 0 and self._drivers["seeks"][row] < 0:
            self._room.book(self._shelter[row], self._drivers["size"][row], count)
