"""Drivers who are under no plan, in a running SUMO: they follow their phones, and find room.

One who navigates is given any clearly better way once a minute. Nobody has a place until within
sight of the shelter. One who finds it full learns which still have room, and drives on.
"""

import math
from typing import Any

import numpy as np

from evacplan.routing.navigation import CONSULT_S, Navigation
from evacplan.sumo.briefing import Briefing, Journey
from evacplan.sumo.marshal import FAR_S, SIGHT_M, Choice, Marshal, Spot
from evacplan.support.arrays import Floats, Ints

_SAMPLE_S = 15.0
"""How often all vehicles tell the phones their speed."""
_QUICK_PACE, _MOMENT_S = 1.3, 2.0
_NOTICE_S, _NOTICE_M = 4.0, 20.0
"""A driver needs a turn to be announced this long ahead, and this far, to get into lane."""


class SelfSteering(Marshal):
    """The marshal, if some of the drivers are under no plan."""

    def __init__(self, sumo: Any, briefing: Briefing, departure: dict[str, str]) -> None:
        super().__init__(sumo, briefing, departure)
        self._navigation = Navigation(self._detours)
        self._number = {name: edge for edge, name in enumerate(self._roads.edge_id)}
        self._may_fill = ~briefing.room.is_unlimited
        self._consult_s = {car.name: 0.0 for car in briefing.cars if car.navigates}
        self._odometer_m: dict[str, float] = {}

    def step(self) -> None:
        if self._consult_s and not self._now_s % _SAMPLE_S:
            self._sample()
        super().step()

    def _sample(self) -> None:
        vehicle, edges = self._sumo.vehicle, len(self._number)
        names = vehicle.getIDList()
        # Those inside a junction count on one more edge, which is dropped.
        on = [self._number.get(vehicle.getRoadID(name), edges) for name in names]
        speed_mps = np.maximum([self._speed_mps(name) for name in names], 0)
        spent_s, driven_m = (
            _SAMPLE_S * np.bincount(np.array(on, int), weights, edges + 1)[:edges]
            for weights in (None, speed_mps)
        )
        self._navigation.observe(self._now_s, spent_s, driven_m)

    def _speed_mps(self, name: str) -> float:
        """Meso gives one in a queue the speed that it had hoped for. So its progress is taken."""
        vehicle = self._sumo.vehicle
        if self._briefing.is_meso:
            before_m, self._odometer_m[name] = self._odometer_m.get(name), vehicle.getDistance(name)
            if before_m is not None and min(before_m, self._odometer_m[name]) >= 0:
                return (self._odometer_m[name] - before_m) / _SAMPLE_S
        return float(vehicle.getSpeed(name))

    def _arrive(self, car: Journey) -> None:
        """One who was teleported up to the shelter has not asked for a place yet."""
        self._consult_s.pop(car.name, None)
        if self._needs_place(car) and not self._take_place(car):
            car.is_turned_away = True

    def _under_way(self, car: Journey, spot: Spot) -> float:
        (on, place, position_m), diverted = spot, len(car.diversions)
        due_s = super()._under_way(car, spot) if len(self._roads.changes_s) else math.inf
        if not self._needs_place(car):
            return due_s
        if len(car.diversions) > diverted:
            return min(due_s, self._now_s + 1)
        if wait := self._next_wait(car, on):
            return min(due_s, wait.until_s)
        itinerary = self._itinerary(car)
        ahead_m = itinerary.ahead_m(place, position_m)
        if ahead_m[-1] <= SIGHT_M:
            return due_s if self._take_place(car) or not self._drive_on(car, on) else self._now_s
        if car.navigates and self._consult_s[car.name] <= self._now_s:
            self._consult_s[car.name] = self._now_s + CONSULT_S
            if self._consult(car, on, place, ahead_m):
                return self._now_s
        if self._may_fill[car.shelter]:
            due_s = min(due_s, self._now_s + self._unseen_s(itinerary.edges[place:], ahead_m))
        return min(due_s, self._consult_s.get(car.name, FAR_S))

    def _unseen_s(self, edges: Ints, ahead_m: Floats) -> float:
        """How soon a quick driver could be in sight of the shelter, or else a moment."""
        before_m = np.minimum(ahead_m, ahead_m[-1] - SIGHT_M)
        before_m[1:] -= before_m[:-1].copy()
        return max(float(before_m @ (1 / self._roads.speed_mps[edges])) / _QUICK_PACE, _MOMENT_S)

    @staticmethod
    def _needs_place(car: Journey) -> bool:
        return not (car.has_place or car.is_turned_away) and math.isnan(car.stopped_s)

    def _take_place(self, car: Journey) -> bool:
        if self._briefing.room.fits(car.size)[car.shelter]:
            car.has_place = True
            self._book(car, 1)
        return car.has_place

    def _drive_on(self, car: Journey, on: int) -> bool:
        """Go past the full shelter, to one with room. False if there is no way to any."""
        has_room = self._briefing.room.fits(car.size)
        others = {k: factor for k, factor in car.aversion.items() if has_room[k]}
        found = self._detours.onward(car.route[-1], others, self._now_s)
        if found is None:
            car.is_turned_away = True
            return False
        car.aversion = others
        self._follow_advice(car, on, len(car.route) - 1, *found)
        return True

    def _consult(self, car: Journey, on: int, place: int, ahead_m: Floats) -> bool:
        """Whether the phone has changed the route."""
        vehicle = self._sumo.vehicle
        notice_m = _NOTICE_M + _NOTICE_S * max(vehicle.getSpeed(car.name), 0)
        last = place + int(ahead_m.searchsorted(notice_m))
        # One that is being teleported is on no road.
        if last >= len(car.route) - 1 or not vehicle.getRoadID(car.name):
            return False
        ahead = self._itinerary(car).edges[last:]
        if advice := self._navigation.advice(ahead, car.shelter, car.aversion):
            self._follow_advice(car, on, last, *advice)
        return advice is not None

    def _follow_advice(
        self, car: Journey, on: int, last: int, shelter: int, path: list[int]
    ) -> None:
        choice = Choice(last, path, shelter)
        self._divert(car, on, last, choice, self._detours.stage(self._now_s))
