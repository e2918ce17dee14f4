"""The marshal: it steps a running SUMO, and turns away each driver who meets a closed road.

A driver learns of a closure within sight of the last junction with a choice, and takes the
quickest open way to the same shelter, else to the nearest with room. One who is shut in waits
for a road to open. One who has nothing to wait for drives up to the closure, and is cut off.
"""

import heapq
import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from evacplan.routing.detours import Detours, Stage
from evacplan.sumo.briefing import KERB_M, Briefing, Course, Diversion, Journey, Wait
from evacplan.sumo.itinerary import Itinerary
from evacplan.support.arrays import Floats

SIGHT_M = 150.0
_SEGMENT_M = 150.0
"""Meso tells only which segment of a road a vehicle is on, and none is longer than this."""
_BRAKING_MPS2 = 4.5
_AMBER_S = 7
"""No driver needs longer to stop at a barrier that is just going up."""
_TOP_PACE = 2.0
_UNCHANGED_S = 15
FAR_S = 1e12
"""Never, for one at home: it is looked at again when it sets out."""
_PARKING = 1
"""TraCI's flag for a stop beside the road. On it, SUMO would teleport those behind."""
_KERBSIDE = -1
"""The lane index of a car at such a stop in meso, where TraCI gives no state of stops."""


class Choice(NamedTuple):
    """From the edge at `place` of the route, or from home at -1, go along `path`."""

    place: int
    path: list[int]
    shelter: int


class Spot(NamedTuple):
    """Where a vehicle is: on the edge at index `on` of its route, or in the junction after it."""

    on: int
    place: int
    """The index of the edge that it is bound to."""
    position_m: float
    """How far along that edge it may be."""


class Marshal:
    """Diverts drivers at closed roads through TraCI, and notes each change in their journeys."""

    def __init__(self, sumo: Any, briefing: Briefing, departure: dict[str, str]) -> None:
        self._sumo, self._briefing, self._departure = sumo, briefing, departure
        self._roads, self._detours = briefing.roads, Detours(briefing.roads)
        self._watched = {car.name: car for car in briefing.cars}
        self._buses = {bus.name: bus for bus in briefing.buses if briefing.may_restart}
        self._bus_places = dict.fromkeys(self._buses, 0)
        self._due_s = {car.name: car.depart_s for car in briefing.cars}
        self._agenda = sorted((due_s, name) for name, due_s in self._due_s.items())
        self._unwanted: list[str] = []
        self._last_look: dict[str, tuple[tuple[str, int], float, float]] = {}
        self._itineraries: dict[str, Itinerary] = {}
        self._is_recorded = bool(sumo.simulation.getOption("vehroute-output"))
        self._now_s: float = sumo.simulation.getTime()
        self.paces: dict[str, float] = {}
        """What SUMO drew for each vehicle that it has read from a file."""
        self._note_paces()
        self.last_opening_s = 0.0
        """The latest time that anyone waits for."""

    @property
    def is_done(self) -> bool:
        return not self._watched and not self._buses

    def step(self) -> None:
        """Look at the drivers who may be near a closure, and let one second pass."""
        while self._agenda and self._agenda[0][0] <= self._now_s:
            due_s, name = heapq.heappop(self._agenda)
            if name in self._watched and self._due_s[name] == due_s:
                self._look_again(name, self._look_at(self._watched[name]))
        self._sumo.simulationStep()
        self._now_s = self._sumo.simulation.getTime()
        self._note_paces()
        while self._unwanted:
            self._sumo.vehicle.remove(self._unwanted.pop())
        for name in self._sumo.simulation.getArrivedIDList():
            if car := self._watched.pop(name, None):
                self._arrive(car)
            self._itineraries.pop(name, None)
            self._buses.pop(name, None)
        for name in self._sumo.simulation.getDepartedIDList():
            if name in self._watched:
                self._look_again(name, self._now_s)
        for bus in list(self._buses.values()):
            self._follow(bus)

    def _arrive(self, car: Journey) -> None:
        """Called when a car that is watched has ended its trip."""

    def _note_paces(self) -> None:
        for name in self._sumo.simulation.getLoadedIDList():
            with suppress(self._errors):
                self.paces.setdefault(name, self._sumo.vehicle.getSpeedFactor(name))

    def _look_again(self, name: str, due_s: float) -> None:
        if math.isinf(due_s):
            del self._watched[name]
        else:
            self._due_s[name] = due_s
            heapq.heappush(self._agenda, (due_s, name))

    def _place_of(self, name: str) -> int | None:
        """The index in its route: below 0 at home, and None if SUMO has not read it yet."""
        try:
            return int(self._sumo.vehicle.getRouteIndex(name))
        except self._errors:
            return None

    @property
    def _errors(self) -> type[Exception]:
        """libsumo has a class of its own, and a socket connection names none."""
        if hasattr(self._sumo, "TraCIException"):
            return self._sumo.TraCIException  # type: ignore[no-any-return]
        from traci.exceptions import TraCIException

        return TraCIException  # type: ignore[no-any-return]

    def _look_at(self, car: Journey) -> float:
        """Returns when to look at it again."""
        place = self._place_of(car.name)
        if place is None or place < 0:
            return self._at_home(car, is_loaded=place is not None)
        if self._briefing.is_meso:
            return self._in_meso(car, place)
        return max(self._under_way(car, self._spot(car, place)), self._now_s + 1)

    def _in_meso(self, car: Journey, place: int) -> float:
        """Thousands may queue before a closure. Who has not moved needs no thought for a while."""
        now_s, changes = self._now_s, len(car.diversions)
        if car.waits and self._sumo.vehicle.getLaneIndex(car.name) == _KERBSIDE:
            # A new route would end its stop while it is still beside the road. If that road then
            # stays jammed, SUMO crashes in teleporting it. So it first gets back into the traffic.
            self._last_look.pop(car.name, None)
            ends_s = min((w.until_s for w in car.waits if w.until_s > now_s), default=now_s)
            return min(max(ends_s, now_s + 1), now_s + _UNCHANGED_S)
        where = self._sumo.vehicle.getSegmentID(car.name), changes
        was, until_s, every_s = self._last_look.get(car.name, (None, 0, 0))
        if self._is_recorded and was and was[0] == where[0] and was[1] != changes:
            # SUMO's record of routes goes wrong, or crashes, if two changes come on one segment.
            return now_s + 1
        if where != was or now_s >= until_s:
            # Meso forgets the roads behind a car whose route is changed, and counts from there.
            place += car.diversions[-1].before.place if changes else 0
            every_s = max(self._under_way(car, self._spot(car, place, where[0])) - now_s, 1)
            until_s = min(now_s + _UNCHANGED_S, self._detours.stage(now_s).ends_s - _AMBER_S)
            self._last_look[car.name] = where, until_s, every_s
        return now_s + every_s

    def _at_home(self, car: Journey, *, is_loaded: bool) -> float:
        stage = self._detours.stage(self._now_s)
        # The hazard may touch a street behind one who lives along it.
        opens_s = stage.unbarred_s if car.start_m else stage.opens_s
        is_shut_in = opens_s[car.route[0]] > self._now_s
        closed = 0 if is_shut_in else self._first_closed(car, stage, 0, 0.0)
        if closed is None or not self._briefing.may_restart:
            return min(stage.ends_s, FAR_S)
        choice = self._choose(car, stage, 0, closed, opens_s)
        if closed and (choice is None or choice.place >= 0):
            return min(stage.ends_s, FAR_S)
        car.starts_anew = True
        if choice:
            self._rebook(car, choice.shelter)
            car.route = choice.path
            car.depart_s = math.ceil(max(opens_s[car.route[0]], self._now_s))
            if car.depart_s > self._now_s:
                self.last_opening_s = max(self.last_opening_s, car.depart_s)
        else:
            self._cut_off(car)
            car.route, car.stays_home = car.route[:1], True
        if not is_loaded:
            self._unwanted.append(car.name)
            return math.inf
        self._start_anew(car)
        return math.inf if car.stays_home else max(car.depart_s, self._now_s + 1)

    def _start_anew(self, car: Journey) -> None:
        vehicle = self._sumo.vehicle
        if not car.stays_home and car.depart_s <= self._now_s:
            vehicle.setRoute(car.name, self._names(car.route))
            return
        kind = vehicle.getTypeID(car.name)
        vehicle.remove(car.name)
        if not car.stays_home:
            route, position = f"{car.name}@{self._now_s:.0f}", car.start_m or "base"
            self._sumo.route.add(route, self._names(car.route))
            start = {"depart": str(car.depart_s), "departPos": str(position), **self._departure}
            vehicle.add(car.name, route, kind, **start)

    def _itinerary(self, car: Journey) -> Itinerary:
        known = self._itineraries.get(car.name)
        if known is None or known.route is not car.route:
            known = self._itineraries[car.name] = Itinerary(car.route, self._roads)
        return known

    def _under_way(self, car: Journey, spot: Spot) -> float:
        (on, place, position_m), now_s = spot, self._now_s
        if place >= len(car.route) - 1:
            return math.inf
        itinerary, stage = self._itinerary(car), self._stage_for(car, spot)
        next_s = itinerary.closes_s(stage, place) - _AMBER_S
        if (closed := self._first_closed(car, stage, place, position_m)) is None:
            # What lies beyond a wait is looked at when the wait is over, which may take hours.
            wait, shut = self._next_wait(car, place), itinerary.next_shut(stage, place)
            is_shut = shut is not None and (wait is None or shut <= wait.place)
            return min(next_s, now_s + 2 if is_shut else wait.until_s if wait else math.inf)
        choice = self._choose(car, stage, place, closed)
        last = choice.place if choice else closed - 1
        if (unseen_m := itinerary.ahead_m(place, position_m)[last - place] - SIGHT_M) > 0:
            top_mps = _TOP_PACE * self._roads.speed_mps[itinerary.edges[place : last + 1]].max()
            return float(min(now_s + unseen_m / top_mps, stage.ends_s - _AMBER_S))
        self._divert(car, on, last, choice, stage)
        return now_s if choice else math.inf

    def _next_wait(self, car: Journey, place: int) -> Wait | None:
        ahead = (wait for wait in car.waits if wait.place >= place and wait.until_s > self._now_s)
        return next(ahead, None)

    def _spot(self, car: Journey, on: int, segment: str | None = None) -> Spot:
        """`segment` is given in meso."""
        vehicle = self._sumo.vehicle
        # Inside a junction, the next road is chosen already.
        in_junction = (vehicle.getRoadID(car.name) if segment is None else segment).startswith(":")
        place = min(on + in_junction, len(car.route) - 1)
        position_m = 0.0 if in_junction else vehicle.getLanePosition(car.name)
        length_m = self._roads.length_m.item(car.route[place])
        # One that is being teleported has no position.
        position_m = length_m if position_m < 0 else position_m
        return Spot(on, place, min(position_m + _SEGMENT_M * self._briefing.is_meso, length_m))

    def _stage_for(self, car: Journey, spot: Spot) -> Stage:
        """The roads now or, for one who must brake now for a barrier that is going up, then."""
        stage, itinerary = self._detours.stage(self._now_s), self._itinerary(car)
        if self._briefing.is_meso or itinerary.closes_s(stage, spot.place) - self._now_s > _AMBER_S:
            return stage
        left_s = stage.closes_s[itinerary.edges[spot.place + 1 :]] - self._now_s
        ahead_m = itinerary.ahead_m(spot.place, spot.position_m)
        speed_mps = max(self._sumo.vehicle.getSpeed(car.name), 0)
        braking_m = speed_mps**2 / (2 * _BRAKING_MPS2) + 2 * speed_mps
        is_late = (ahead_m[:-1] <= braking_m) & (
            ahead_m[:-1] > speed_mps * np.minimum(left_s, _AMBER_S)
        )
        return self._detours.stage(self._now_s + left_s[is_late].min()) if is_late.any() else stage

    def _first_closed(
        self, car: Journey, stage: Stage, place: int, position_m: float
    ) -> int | None:
        """The index of the first edge ahead that is closed, and will be when the car is there."""
        itinerary, roads = self._itinerary(car), self._roads
        if itinerary.next_shut(stage, place) is None:
            return None
        route = itinerary.edges[place:]
        opens_s = stage.turn_opens_s(route[:-1], route[1:])
        drive_s = roads.length_m[route[:-1]] / roads.speed_mps[route[:-1]]
        free_s = drive_s.cumsum() - position_m / roads.speed_mps[route[0]]
        there_s = self._now_s + np.maximum(free_s / _TOP_PACE, free_s - 2 * _AMBER_S)
        for wait in car.waits:
            if wait.place >= place:
                behind = slice(wait.place - place, None)
                there_s[behind] = np.maximum(there_s[behind], wait.until_s)
        closed = (opens_s > there_s).nonzero()[0]
        return place + 1 + int(closed[0]) if len(closed) else None

    def _choose(
        self, car: Journey, stage: Stage, place: int, closed: int, opens_s: Floats | None = None
    ) -> Choice | None:
        """The best way on from before index `closed`. `opens_s` is given for one at home."""
        before = self._itinerary(car).edges[place:closed]
        has_room = self._briefing.room.fits(car.size)
        others = [k for k in car.may_use if has_room[k] and k != car.shelter]
        for may_wait, goals in self._detours.choices(car.shelter, car.route[-1], others, stage):
            if not goals:
                continue
            time_s = np.array([tree.time_s[before] for _, tree in goals])
            if len(forks := np.flatnonzero(np.isfinite(time_s).any(axis=0))):
                # Only one who is past the last junction turns round in the road.
                if not may_wait and (is_junction := self._roads.ends_at_fork[before[forks]]).any():
                    forks = forks[is_junction]
                shelter, tree = goals[time_s[:, forks[-1]].argmin()]
                return Choice(place + int(forks[-1]), tree.path(before[forks[-1]]), shelter)
            if opens_s is None:
                continue
            firsts = np.array(car.firsts, int)
            wait_s = np.maximum(opens_s[firsts] - self._now_s, 0)
            wait_s = wait_s if may_wait else np.where(wait_s > 0, np.inf, 0)
            time_s = np.array([tree.time_s[firsts] for _, tree in goals]) + wait_s
            if np.isfinite(time_s).any():
                goal, first = np.unravel_index(time_s.argmin(), time_s.shape)
                return Choice(-1, goals[goal][1].path(firsts[first]), goals[goal][0])
        return None

    def _divert(
        self, car: Journey, on: int, last: int, choice: Choice | None, stage: Stage
    ) -> None:
        """Keep to the route as far as index `last`, and go on as chosen, if at all."""
        before = Course(car.route, car.shelter, on)
        if choice:
            self._rebook(car, choice.shelter)
        else:
            self._cut_off(car)
        car.route = car.route[: last + 1] + (choice.path[1:] if choice else [])
        car.waits = [wait for wait in car.waits if wait.place <= last]
        self._sumo.vehicle.setRoute(car.name, self._names(car.route[on:]))
        turn = self._itinerary(car).edges[last : last + 2]
        opens_s = stage.turn_opens_s(turn[:-1], turn[1:]).max(initial=-np.inf)
        wait = self._pull_over(car, on, last, opens_s) if opens_s > self._now_s else None
        car.diversions.append(Diversion(self._now_s, before, car.route, wait))

    def _pull_over(self, car: Journey, on: int, place: int, until_s: float) -> Wait | None:
        """None if it is too late to brake."""
        wait, vehicle = self._wait(car, place, until_s), self._sumo.vehicle
        lane, end_m = wait.lane, wait.position_m
        # Meso reads stops only on entering a segment. The next pass has this one in its place.
        is_near = on == place and vehicle.getLanePosition(car.name) + _SEGMENT_M > end_m
        if self._briefing.is_meso and is_near:
            lane, end_m = self._lane(car, place + 1), 0.1
        edge, _, number = lane.rpartition("_")
        stop = {"duration": 0, "flags": _PARKING, "until": wait.until_s}
        try:
            start_m = round(max(end_m - KERB_M, 0), 2)
            vehicle.setStop(car.name, edge, end_m, int(number), startPos=start_m, **stop)
        except self._errors:
            if not self._briefing.is_meso:
                return None
        car.waits.append(wait)
        self.last_opening_s = max(self.last_opening_s, wait.until_s)
        return wait

    def _wait(self, car: Journey, place: int, until_s: float) -> Wait:
        length_m = float(self._roads.length_m[car.route[place]])
        # SUMO takes a second stop on the same spot for a change of the first.
        again = sum(wait.place == place for wait in car.waits)
        home_m = 0 if place else car.start_m + 0.1
        position_m = min(max(length_m - KERB_M, length_m / 2, home_m) + 0.25 * again, length_m)
        return Wait(place, self._lane(car, place), round(position_m, 2), math.ceil(until_s))

    def _lane(self, car: Journey, place: int) -> str:
        """The lane nearest the kerb that the vehicle may use, and that leads on along its route."""
        sumo, (edge, *onto) = self._sumo, self._names(car.route[place : place + 2])
        kind = sumo.vehicle.getVehicleClass(car.name)
        lanes = [f"{edge}_{number}" for number in range(sumo.edge.getLaneNumber(edge))]
        lanes = [lane for lane in lanes if kind not in sumo.lane.getDisallowed(lane)]
        for lane in lanes:
            if any([link[0].rpartition("_")[0]] == onto for link in sumo.lane.getLinks(lane)):
                return lane
        return lanes[0]

    def _follow(self, bus: Journey) -> None:
        """A bus keeps its route. Note where it should first have waited, for the next pass."""
        last, place = self._bus_places[bus.name], self._place_of(bus.name) or 0
        if place <= last:
            return
        self._bus_places[bus.name], route = place, np.array(bus.route[last : place + 1])
        # It counts as on the next road once it has crossed the junction, a few seconds later.
        opens_s = self._detours.stage(self._now_s - 1).turn_opens_s(route[:-1], route[1:])
        earlier = self._detours.stage(self._now_s - _AMBER_S).turn_opens_s(route[:-1], route[1:])
        for k, until_s in enumerate(np.maximum(opens_s, earlier).tolist(), last):
            waited = any(wait.place == k and wait.until_s >= until_s for wait in bus.waits)
            if math.isfinite(until_s) and not waited:
                bus.waits.append(self._wait(bus, k, until_s))
                bus.starts_anew = True
                del self._buses[bus.name]
                return

    def _rebook(self, car: Journey, shelter: int) -> None:
        self._book(car, -1)
        car.shelter, car.has_place = shelter, not car.aversion
        self._book(car, 1)

    def _cut_off(self, car: Journey) -> None:
        self._book(car, -1)
        car.stopped_s = self._now_s

    def _book(self, car: Journey, count: int) -> None:
        if car.shelter >= 0 and car.has_place:
            self._briefing.room.book(car.shelter, car.size, count)

    def _names(self, edges: list[int]) -> list[str]:
        return [self._roads.edge_id[edge] for edge in edges]
