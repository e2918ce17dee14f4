"""MUEF, MUEL, MUEGF and MUEGL (section 5): the most urgent evacuee, or group, first or last."""

from typing import Literal, NamedTuple

import numpy as np

from evacplan.methods.papers.dulebenets.model import Assignment, Instance, road_load
from evacplan.support.arrays import Floats, Ints, Ragged, offsets
from evacplan.support.compiled import kernel

Heuristic = Literal["muef", "muel", "muegf", "muegl"]


class _State(NamedTuple):
    """A partial assignment, and the capacity that it leaves.

    A *guest* is a household in a special-needs shelter that does not need one. Shelters are counted
    in plain arrays, as compiled code cannot take a `ShelterCapacity`.
    """

    periods: int
    by_origin: Ragged
    """For each origin its routes: the nearest shelter's first, and of those the shortest."""
    capacity: Floats
    full_until: Ints
    """For each route, a period before which it is known to be full."""
    beds: Floats
    parking: Floats
    route: Ints
    period: Ints
    guest: Ints
    """For each special-needs shelter, its latest guest; -1 for none."""
    guest_before: Ints
    """For each guest, the one who came to its shelter before it."""


def assign_by_urgency(
    instance: Instance, periods: int, heuristic: Heuristic, group_size: int
) -> Assignment:
    """Place the households one by one, or group by group, by urgency (pseudocodes 1 and 2).

    A household for which nothing is left stays without a route.
    """
    order = np.argsort(urgency(instance) * (1 if heuristic.endswith("l") else -1), kind="stable")
    groups = Ragged(np.arange(len(order) + 1), order)
    if heuristic in ("muegf", "muegl"):
        groups = _grouped(instance, order, group_size)
    state = _empty_state(instance, periods)
    _assign(instance, state, groups)
    return Assignment(state.route, state.period)


def urgency(instance: Instance) -> Floats:
    """Each household's size times its travel time to the nearest shelter that may take it."""
    households, routes = instance.households, instance.routes
    nearest_s = np.full((2, instance.routes_by_origin().size), np.inf)
    np.minimum.at(nearest_s[0], routes.origin, routes.time_s)
    special = instance.is_special[routes.shelter]
    np.minimum.at(nearest_s[1], routes.origin[special], routes.time_s[special])
    own_s = nearest_s[households.is_vulnerable.astype(int), households.origin]
    return np.asarray(households.size * households.slowness * own_s)


def leaving_early(instance: Instance, periods: int, assignment: Assignment) -> Assignment:
    """The same routes, with each household in the earliest period that has room for it.

    The objective is blind to periods, so a solver may leave early ones empty.
    """
    state = _empty_state(instance, periods)._replace(
        capacity=instance.capacity_over(periods) - road_load(instance, assignment, periods),
        route=assignment.route.copy(),
        period=assignment.period.copy(),
    )
    _move_up(instance, state, np.lexsort((-urgency(instance), assignment.period)))
    return Assignment(state.route, state.period)


def _empty_state(instance: Instance, periods: int) -> _State:
    routes, count, shelters = instance.routes, len(instance.households.size), len(instance.beds)
    _, pair = np.unique(routes.origin * shelters + routes.shelter, return_inverse=True)
    nearest_s = np.full(len(pair), np.inf)
    np.minimum.at(nearest_s, pair, routes.time_s)
    order = np.lexsort((routes.time_s, routes.shelter, nearest_s[pair], routes.origin))
    return _State(
        periods=periods,
        by_origin=Ragged(instance.routes_by_origin().start, order),
        capacity=instance.capacity_over(periods),
        full_until=np.zeros(len(order), np.int64),
        beds=instance.beds.copy(),
        parking=instance.parking.copy(),
        route=np.full(count, -1),
        period=np.zeros(count, np.int64),
        guest=np.full(shelters, -1),
        guest_before=np.full(count, -1),
    )


def _grouped(instance: Instance, order: Ints, group_size: int) -> Ragged:
    """Runs of households in the order of urgency, among those that can leave together."""
    own = instance.households.take(order)
    alike = (own.origin, own.first_period, own.last_period, own.grace)
    together = np.lexsort(alike)
    is_new = np.any(
        [np.diff(key[together].astype(np.int64), prepend=-1) != 0 for key in alike], axis=0
    )
    before = np.cumsum(own.size[together]) - own.size[together]
    chunk = (before - np.maximum.accumulate(before * is_new)) // group_size
    first = np.flatnonzero(is_new | (np.diff(chunk, prepend=-1) != 0))
    groups = Ragged(offsets(np.diff(first, append=len(order))), order[together])
    return groups.take(np.argsort(together[first]))


@kernel
def _assign(instance: Instance, state: _State, groups: Ragged) -> None:
    for group in range(len(groups.start) - 1):
        waiting = [(groups.start[group], groups.start[group + 1])]
        while waiting:
            first, end = waiting.pop()
            if _place(instance, state, groups.values[first:end], True):
                continue
            if end - first > 1:
                # A group that fits nowhere whole goes in halves.
                middle = (first + end) // 2
                waiting.append((middle, end))
                waiting.append((first, middle))
            elif instance.households.is_vulnerable[groups.values[first]]:
                _repair(instance, state, groups.values[first:end])


@kernel
def _place(instance: Instance, state: _State, members: Ints, may_be_guests: bool) -> bool:
    """Book a group as one, and return whether it fits anywhere.

    It goes to the nearest shelter with room, by its shortest route, in the first period with room.
    If any member is vulnerable, that must be a special-needs shelter.
    """
    households, is_special = instance.households, instance.is_special
    shelter_of, beds, parking = instance.routes.shelter, state.beds, state.parking
    one, people = members[0], households.size[members].sum()
    origin, needs, by_origin = (
        households.origin[one],
        households.is_vulnerable[members].any(),
        state.by_origin,
    )
    for route in by_origin.values[by_origin.start[origin] : by_origin.start[origin + 1]]:
        shelter = shelter_of[route]
        if beds[shelter] < people or parking[shelter] < len(members):
            continue
        may_go = (needs or may_be_guests) if is_special[shelter] else not needs
        if may_go and state.full_until[route] < state.periods:
            period = _first_period(instance, state, one, route, len(members))
            if period >= 0:
                for household in members:
                    _book(instance, state, household, route, period)
                return True
    return False


@kernel
def _repair(instance: Instance, state: _State, alone: Ints) -> None:
    """Free a special-needs place, by moving guests who do not need theirs to general shelters."""
    households, by_origin, one = instance.households, state.by_origin, alone[0]
    origin = households.origin[one]
    for route in by_origin.values[by_origin.start[origin] : by_origin.start[origin + 1]]:
        shelter = instance.routes.shelter[route]
        beds, parking, guest = state.beds[shelter], state.parking[shelter], state.guest[shelter]
        moved = [guest] * 0
        while guest >= 0 and (beds < households.size[one] or parking < 1 or not moved):
            beds, parking = beds + households.size[guest], parking + 1
            moved.append(guest)
            guest = state.guest_before[guest]
        if not moved or beds < households.size[one] or parking < 1:
            continue
        before = [(state.route[each], state.period[each]) for each in moved]
        for each in moved:
            _cancel(instance, state, each)
        state.guest[shelter] = guest
        if _place(instance, state, alone, True):
            for each in moved:
                if not _place(instance, state, np.array([each]), False):
                    _place(instance, state, np.array([each]), True)
            return
        for index in range(len(moved) - 1, -1, -1):
            _book(instance, state, moved[index], before[index][0], before[index][1])


@kernel
def _move_up(instance: Instance, state: _State, order: Ints) -> None:
    moved = True
    while moved:
        moved = False
        for household in order:
            route, period = state.route[household], state.period[household]
            if period > instance.households.first_period[household]:
                _load_roads(instance, state, route, period, -1)
                state.period[household] = _first_period(instance, state, household, route, 1)
                _load_roads(instance, state, route, state.period[household], 1)
                moved |= state.period[household] < period


@kernel
def _first_period(instance: Instance, state: _State, one: int, route: int, vehicles: int) -> int:
    """The first period in which household `one` may take the route with so many; -1 for none."""
    households, routes, capacity = instance.households, instance.routes, state.capacity
    last = min(state.periods - 1, households.last_period[one])
    if routes.last_period[route] < households.grace[one]:
        last = min(last, routes.last_period[route])
    for period in range(max(households.first_period[one], state.full_until[route]), last + 1):
        room = np.inf
        for index in range(routes.roads.start[route], routes.roads.start[route + 1]):
            room = min(room, capacity[routes.roads.values[index], period + routes.lag[index]])
        if room >= vehicles:
            return period
        if room < 1 and period == state.full_until[route]:
            state.full_until[route] += 1
    return -1


@kernel
def _load_roads(instance: Instance, state: _State, route: int, period: int, vehicles: int) -> None:
    routes = instance.routes
    for index in range(routes.roads.start[route], routes.roads.start[route + 1]):
        state.capacity[routes.roads.values[index], period + routes.lag[index]] -= vehicles
    if vehicles < 0:
        state.full_until[:] = 0


@kernel
def _book(instance: Instance, state: _State, household: int, route: int, period: int) -> None:
    shelter = instance.routes.shelter[route]
    state.route[household], state.period[household] = route, period
    state.beds[shelter] -= instance.households.size[household]
    state.parking[shelter] -= 1
    _load_roads(instance, state, route, period, 1)
    if instance.is_special[shelter] and not instance.households.is_vulnerable[household]:
        state.guest_before[household], state.guest[shelter] = state.guest[shelter], household


@kernel
def _cancel(instance: Instance, state: _State, household: int) -> None:
    route = state.route[household]
    state.beds[instance.routes.shelter[route]] += instance.households.size[household]
    state.parking[instance.routes.shelter[route]] += 1
    _load_roads(instance, state, route, state.period[household], -1)
    state.route[household] = -1
