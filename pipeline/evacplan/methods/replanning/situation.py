"""An evacuation part of the way through, as a case of its own for those who are not yet safe."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from evacplan.model.case import Case
from evacplan.model.plan import Trips
from evacplan.model.shelter_capacity import ShelterCapacity
from evacplan.model.trace import Trace
from evacplan.routing.time_dependent import quickest_routes
from evacplan.support.arrays import Bools, Floats, Ints, Ragged
from evacplan.traffic.delays import free_flow

NOTICE_S = 60.0
"""From the decision until anyone acts on a new order."""


@dataclass(frozen=True)
class Situation:
    """Each array has a row for each vehicle of `case`."""

    case: Case
    """Each starts where it is when new orders take effect. Shelters have what room is left."""
    from_s: float
    """When that is."""
    vehicle: Ints
    """Its number in the whole evacuation."""
    behind: Ragged
    """The turns that it has taken."""
    trips: Trips
    """What is left of the old orders."""
    is_home: Bools
    can_be_told: Bools
    has_lost_start: Bools
    """Whether its old route begins on a street that it can no longer start on."""

    @classmethod
    def at(cls, at_s: float, whole: Case, old: Trips, seen: Trace) -> Self:
        """`seen` is the traffic under the `old` orders, until the notice is over at least."""
        from_s, has_arrived = at_s + NOTICE_S, seen.arrive_s <= at_s
        is_lost = seen.is_stopped & (
            seen.stopped_s <= at_s if seen.stopped_s is not None else False
        )
        vehicle = np.flatnonzero(~has_arrived & ~is_lost)
        room = whole.shelters.capacity.less(
            seen.trips.shelter[has_arrived], whole.demand.size[has_arrived]
        )
        seen, old = seen.take(vehicle), old.take(vehicle)
        routes = seen.trips.routes
        is_home = ~(seen.enter_s <= from_s) | ~_starts_on(whole, vehicle, routes, 0)
        place, meets_barrier = _places(whole, seen, at_s)
        place[is_home] = 0
        case = _from_there(whole, seen, place, is_home, from_s, room)
        behind = routes.parts(0, place)
        keeps_to_it = _keeps_to(case, old.routes, behind)
        shelter = np.where(is_home | keeps_to_it, old.shelter, seen.trips.shelter)
        depart_s = np.where(is_home, np.maximum(old.depart_s, from_s), from_s)
        ahead = old.routes.parts(np.where(keeps_to_it, place, 0), old.routes.lengths)
        if len(rows := np.flatnonzero(~keeps_to_it)):
            tables = free_flow(case.graph)
            found = quickest_routes(case, rows, shelter[rows], depart_s[rows], tables)
            # One who is past the last way to the shelter goes on as before.
            stuck = np.flatnonzero(found.lengths == 0)
            found = found.replacing(stuck, routes.parts(place, routes.lengths).take(rows[stuck]))
            ahead = ahead.replacing(rows, found)
        demand = case.demand
        can_be_told = is_home | (demand.navigates & ~demand.ignores & ~meets_barrier)
        trips = Trips(np.arange(len(vehicle)), shelter, depart_s, ahead)
        has_lost_start = is_home & ~keeps_to_it
        return cls(case, from_s, vehicle, behind, trips, is_home, can_be_told, has_lost_start)

    def differs(self, trips: Trips) -> Bools:
        """Whose trip is not that of the old orders."""
        old = self.trips
        is_same = trips.routes.equals(old.routes) & (trips.depart_s == old.depart_s)
        return np.asarray(~is_same | (trips.shelter != old.shelter) | self.has_lost_start)

    def is_shut(self, turns: Ints) -> bool:
        """Whether any road of this way is closed for good when new orders take effect."""
        shuts_s = self.case.closures.for_good_s[self.case.graph.turn_edge[turns]]
        return bool((shuts_s <= self.from_s).any())

    def whole(self, old: Trips, trips: Trips) -> Trips:
        """The `old` trips of the whole evacuation, going on as these do wherever they differ."""
        rows = np.flatnonzero(self.differs(trips))
        vehicle, own = self.vehicle[rows], trips.take(rows)
        depart_s = np.where(self.is_home[rows], own.depart_s, old.depart_s[vehicle])
        routes = self.behind.take(rows).followed_by(own.routes)
        return old.with_orders(Trips(vehicle, own.shelter, depart_s, routes))


def _places(case: Case, seen: Trace, at_s: float) -> tuple[Ints, Bools]:
    """How many turns each has taken after the notice, and who was on a closed road during it.

    The old traffic does not show where those went, so they count as being just beyond it.
    """
    routes, from_s = seen.trips.routes, at_s + NOTICE_S
    is_shut = ~case.closures.is_open(from_s)[case.graph.turn_edge[routes.values]]
    is_met = is_shut & (seen.entered_s <= from_s) & ~(seen.exit_s <= at_s)
    meets_barrier = np.logical_or.reduceat(is_met, routes.start[:-1])
    place = np.add.reduceat(seen.exit_s <= from_s, routes.start[:-1], dtype=np.int64)
    last = routes.lengths - 1
    place = np.minimum(place, last)
    while (is_on := is_shut[routes.start[:-1] + place] & meets_barrier & (place < last)).any():
        place += is_on
    return place, meets_barrier


def _from_there(
    whole: Case, seen: Trace, place: Ints, is_home: Bools, from_s: float, room: ShelterCapacity
) -> Case:
    graph, demand = whole.graph, whole.demand.take(seen.trips.vehicle)
    at = seen.trips.routes.start[:-1] + place
    edge = graph.turn_edge[seen.trips.routes.values[at]]
    along_m = np.nan_to_num(from_s - seen.entered_s[at]) * graph.speed_mps[edge]
    along_m = np.minimum(along_m + demand.start_m * (place == 0), graph.length_m[edge])
    edges, source = np.unique(edge, return_inverse=True)
    demand = replace(
        demand,
        source=np.where(is_home, demand.source, whole.sources.size + source),
        start_m=np.where(is_home, demand.start_m, np.maximum(along_m, 0.1)),
        xy=np.where(is_home[:, None], demand.xy, np.nan),
        ready_s=np.where(is_home, np.maximum(demand.ready_s, from_s), from_s),
    )
    shelters = [
        own.model_copy(update={"capacity_vehicles": _left(cars), "capacity_people": _left(people)})
        for own, cars, people in zip(whole.scenario.shelters, *vars(room).values(), strict=True)
    ]
    return replace(
        whole,
        scenario=whole.scenario.model_copy(update={"shelters": shelters}),
        demand=demand,
        sources=Ragged.stack([whole.sources, Ragged.of(edges[:, None])]),
    )


def _left(places: Floats) -> int | None:
    return None if np.isinf(places) else max(int(places), 0)


def _keeps_to(case: Case, routes: Ragged, behind: Ragged) -> Bools:
    """Who has kept to the route so far, and is on its next edge."""
    place = np.minimum(behind.lengths, routes.lengths - 1)
    is_there = _starts_on(case, np.arange(routes.size), routes, place)
    return np.asarray(is_there & routes.parts(0, place).equals(behind))


def _starts_on(case: Case, vehicles: Ints, routes: Ragged, place: Ints | int) -> Bools:
    """Whether each may start on the edge at that place of its route."""
    edge = case.graph.turn_edge[routes.values[routes.start[:-1] + place]]
    starts = case.sources.take(case.demand.source[vehicles])
    return np.logical_or.reduceat(starts.values == edge[starts.owner], starts.start[:-1])
