"""What drivers do who have no plan, or ignore it."""

from dataclasses import dataclass, replace

import numpy as np

from evacplan.decisions.known_starts import KnownStarts
from evacplan.decisions.shelters.allocation import empty_road_cost, open_at_free_flow
from evacplan.decisions.shelters.p_median import PMedian
from evacplan.model.case import Case
from evacplan.model.controls import Control
from evacplan.model.plan import Plan, Trips, Unmanaged, capacity_left, opened_by
from evacplan.model.shelter_capacity import ShelterCapacity
from evacplan.routing.habits import habitual_trips
from evacplan.routing.time_dependent import quickest_routes
from evacplan.support.arrays import Floats, Ints
from evacplan.traffic.delays import free_flow


def unplanned_trips(case: Case, vehicles: Ints, room: ShelterCapacity) -> Trips:
    """Each vehicle in turn takes the nearest shelter with room, by the quickest empty road."""
    ready_s = case.demand.ready_s[vehicles]
    shelter = first_come(empty_road_cost(case)[vehicles], case.demand.size[vehicles], room)
    routes = quickest_routes(case, vehicles, shelter, ready_s, free_flow(case.graph))
    return Trips(vehicles, shelter, ready_s, routes)


def without_a_plan(case: Case) -> Trips:
    """Everyone's `unplanned_trips`, among the shelters that open."""
    room = case.shelters.capacity.only(open_at_free_flow(case))
    return unplanned_trips(case, np.arange(len(case.demand)), room)


@dataclass(frozen=True)
class NoOrders(Control):
    """Nobody is told where to go, so that each driver does as those do who ignore a plan."""

    proviso = "There is no plan: the drivers choose for themselves here too."

    def applied(self, case: Case) -> Case:
        return replace(case, demand=replace(case.demand, ignores=~case.demand.rides))


def as_unmanaged(case: Case) -> Plan:
    """Nobody follows its trips, which only say which shelters open."""
    return Plan(without_a_plan(case), controls=(NoOrders(),))


def unmanaged_among(case: Case, trips: Trips) -> Unmanaged | None:
    """The drivers who ignore the plan of these trips. None if there are none, or all walk."""
    vehicles = np.flatnonzero(case.demand.ignores & case.mode.is_steered)
    return Unmanaged(vehicles, opened_by(case, trips)) if len(vehicles) else None


def as_followed(case: Case, trips: Trips) -> Trips:
    """The plan as people set out on it.

    Drivers who ignore it go by habit. Such walkers share the places that the rest leave free.
    """
    if unmanaged := unmanaged_among(case, trips):
        trips = trips.with_orders(habitual_trips(case, unmanaged))
        for own in (each.set_out for each in case.controls if isinstance(each, KnownStarts)):
            trips = trips.with_orders(replace(own, depart_s=case.demand.ready_s[own.vehicle]))
        return trips
    ignores = case.demand.ignores
    if not ignores.any():
        return trips
    room = capacity_left(case, trips, ~ignores)
    return trips.with_orders(unplanned_trips(case, np.flatnonzero(ignores), room))


def first_come(time_s: Floats, size: Ints, room: ShelterCapacity) -> Ints:
    """Hand out places in order. A place that a later vehicle cannot do without is not free."""
    keys, group, waiting = np.unique(
        np.column_stack([np.isfinite(time_s), size]),
        axis=0,
        return_inverse=True,
        return_counts=True,
    )
    reach, people = keys[:, :-1] > 0, keys[:, -1]
    room = room.copy()
    parking, beds = room.vehicles, room.people

    def reserve(favoured: tuple[int, int]) -> Floats:
        """Places for all who still wait, with as many as can be on the favoured pair."""
        cost = np.where(reach, 0.0, np.inf)
        cost[favoured] -= 1
        return PMedian.of(cost, waiting, people, room).solve().flows.astype(float)

    reserved, chosen = reserve((0, 0)), np.empty(len(time_s), np.int64)
    for vehicle, own in enumerate(group.ravel().tolist()):
        for shelter in np.argsort(time_s[vehicle], kind="stable"):
            if not reach[own, shelter] or not parking[shelter] or beds[shelter] < people[own]:
                continue
            held = reserved[:, shelter]
            is_spoken_for = (
                held.sum() >= parking[shelter] or held @ people + people[own] > beds[shelter]
            )
            if not held[own] and is_spoken_for:
                reserved = reserve((own, shelter))
                reach[own, shelter] = reserved[own, shelter] > 0
            if reach[own, shelter]:
                break
        chosen[vehicle] = shelter
        reserved[own, shelter if reserved[own, shelter] else reserved[own].argmax()] -= 1
        room.book(shelter, people[own])
        waiting[own] -= 1
    return chosen


def as_wanted(wanted: Ints, cost_s: Floats, size: Ints, room: ShelterCapacity) -> Ints:
    """Each vehicle's wanted shelter if it can go there and fits; else the cheapest with room."""
    is_wanted = (np.arange(cost_s.shape[1]) == wanted[:, None]) & np.isfinite(cost_s)
    return first_come(np.where(is_wanted, -1, cost_s), size, room)
