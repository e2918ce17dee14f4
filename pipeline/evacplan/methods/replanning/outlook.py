"""What the old orders would come to, and how any new ones are rated against that."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from evacplan.methods.replanning.situation import Situation
from evacplan.model.plan import Trips, Unmanaged
from evacplan.routing.detours import Detours
from evacplan.routing.habits import habitual_trips
from evacplan.routing.queue_drivers import drive_in_queues
from evacplan.routing.road_plan import road_plan
from evacplan.support.arrays import Bools, Floats, Ragged
from evacplan.traffic.calibration import QueueModel
from evacplan.traffic.exposure import margins
from evacplan.traffic.queue_model import Forecast
from evacplan.traffic.scoring import caught, score


class Outlook:
    """The rest of the evacuation in the queue model."""

    def __init__(self, situation: Situation, is_open: Bools, rng: Generator) -> None:
        self.situation, self.is_open, case = situation, is_open, situation.case
        self.model = QueueModel.of(case).in_town()
        as_ordered = self.model.forecast(situation.trips).trace.evacuees
        self.kept, self.has_no_place = _past_full_shelters(situation, is_open, as_ordered.arrive_s)
        """The old orders, with those sent on who find their shelter full; and who finds none."""
        self.is_caught = margins(case, as_ordered).is_caught
        """Whose old order leads into a closure or the hazard."""
        self.is_broken = self.is_caught | situation.differs(self.kept)
        # Who ignores the orders shows on the road. Of those at home, only the share is known.
        may_ignore = rng.random(len(self.kept)) < case.scenario.drivers.ignoring_share
        self._ignores = np.where(situation.is_home, may_ignore, case.demand.ignores)
        self._expected = self._left_alone()

    def forecast(self, trips: Trips, horizon_s: float = 0) -> Forecast:
        """Under these orders. Whoever has no new one does as with the old."""
        return self.model.forecast(self._as_obeyed(trips), horizon_s)

    def lost(self, trips: Trips) -> Bools:
        """Who does not get to safety under these orders, even by turning away at closed roads."""
        case = self.situation.case
        driven = drive_in_queues(self.model, self._as_obeyed(trips), None, case.scenario.end_s)
        trace = driven.trace.evacuees
        return np.asarray(trace.is_stopped | margins(case, trace).is_caught | self.has_no_place)

    def _as_obeyed(self, trips: Trips) -> Trips:
        is_new = ~trips.routes.equals(self.kept.routes) | (trips.depart_s != self.kept.depart_s)
        return self._expected.with_orders(trips.take(np.flatnonzero(is_new & ~self._ignores)))

    def rank(self, traffic: Forecast, surcharge: float) -> tuple[int, float]:
        """Those who are caught, and the score with a share added for the changes."""
        case = self.situation.case
        return caught(case, traffic.trace), (1 + surcharge) * self._score_from_now(traffic)

    def _score_from_now(self, traffic: Forecast) -> float:
        return score(self.situation.case, traffic.trace) - self.situation.from_s

    def _left_alone(self) -> Trips:
        """The ways that drivers find for themselves. Any who are cut off keep their route."""
        case, trips, unmanaged = self.situation.case, self.kept, None
        if self._ignores.any():
            unmanaged = Unmanaged(np.flatnonzero(self._ignores), self.is_open)
        if len(at_home := np.flatnonzero(self._ignores & self.situation.is_home)):
            trips = trips.with_orders(habitual_trips(case, Unmanaged(at_home, self.is_open)))
        trace = drive_in_queues(self.model, trips, unmanaged, case.scenario.end_s).trace.evacuees
        return trips.with_orders(trace.trips.take(np.flatnonzero(~trace.is_stopped)))


def _past_full_shelters(
    situation: Situation, is_open: Bools, arrive_s: Floats
) -> tuple[Trips, Bools]:
    """Places go to those who come first. At the gate, the rest are told the nearest with room."""
    case, trips = situation.case, situation.trips
    size, room = case.demand.size, case.shelters.capacity.only(is_open)
    has_no_place = np.zeros(len(trips), bool)
    if not room.less(trips.shelter, size).is_overdrawn:
        return trips, has_no_place
    order = np.argsort(arrive_s, kind="stable")
    for row in order.tolist():
        has_no_place[row] = not room.fits(size[row])[trips.shelter[row]]
        room.book(trips.shelter[row], size[row], int(not has_no_place[row]))
    detours, shelter, paths = Detours(road_plan(case)), trips.shelter.copy(), {}
    for row in order[has_no_place[order]].tolist():
        edges = case.graph.turn_edge[trips.routes.row(row)].tolist()
        others = np.flatnonzero(room.fits(size[row]) & case.admitted[row]).tolist()
        if found := detours.onward(edges[-1], dict.fromkeys(others, 1.0), arrive_s[row]):
            shelter[row], paths[row], has_no_place[row] = found[0], edges[:-1] + found[1], False
            room.book(found[0], size[row])
    longer = case.graph.routes_along(Ragged.of(paths.values()))
    routes = trips.routes.replacing(np.array(list(paths), int), longer)
    return replace(trips, shelter=shelter, routes=routes), has_no_place
