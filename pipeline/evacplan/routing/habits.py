"""Where drivers set out for, and by which road, if nobody tells them.

They go by what they know of the town on a usual day: not by the traffic, closures or room.
"""

from dataclasses import replace

import numpy as np

from evacplan.model.case import Case
from evacplan.model.graph import RANKS
from evacplan.model.plan import Trips, Unmanaged
from evacplan.routing.alternatives import detours
from evacplan.routing.navigation import SETTING_OUT_S
from evacplan.routing.route_sets import Logit, RouteSets
from evacplan.routing.time_dependent import Starts, search
from evacplan.support.arrays import Floats, Ints, Ragged
from evacplan.traffic.delays import Delays, empty_road_delay, free_flow

_NEARNESS = 5
"""The chance of a shelter falls with this power of the time to it."""
_LAST_RESORT = 1000
"""The aversion to a shelter or exit of another kind than one needs."""
_SEEMS_LONGER = np.array([*[1.0] * RANKS.index("tertiary"), 1.1, 1.3])
"""By rank: a minute on a small street is disliked more than one on a main road."""
_ALTERNATIVES = 4
_LOGIT = Logit(theta_per_s=0.02, beta_s=50.0, gamma=1.0)


def aversions(case: Case, unmanaged: Unmanaged) -> Floats:
    """Driver by shelter: the factor by which each stretches the time to it; infinite to shun it.

    Its logarithm has a Gumbel error, so that the choice of the least is a logit.
    """
    vehicles, shelters = unmanaged.vehicles, case.shelters
    errors = np.random.default_rng([case.habit_seed, 0]).gumbel(size=case.may_use.shape)[vehicles]
    has_no_needs = ~case.demand.occupants.is_vulnerable[vehicles, None]
    is_for_others = (shelters.takes_special_needs & has_no_needs) | ~case.suits[vehicles]
    factor = np.where(is_for_others, _LAST_RESORT, 1)
    room = shelters.capacity.only(unmanaged.is_open)
    may_go = room.fits(case.demand.size[vehicles]) & case.reachable[vehicles]
    return np.where(may_go, factor * np.exp(-errors / _NEARNESS), np.inf)


def habitual_trips(case: Case, unmanaged: Unmanaged) -> Trips:
    """Each leaves when ready, for a shelter by logit, and on a route to it by C-logit."""
    case, vehicles = replace(case, closures=case.closures.none()), unmanaged.vehicles
    ready_s, seeming = case.demand.ready_s[vehicles], _seeming_delays(case)
    starts = Starts.of(case, vehicles, ready_s)
    cost_s = [search(case, k, seeming).cost(starts) for k in range(len(case.shelters))]
    shelter = ((np.column_stack(cost_s) + SETTING_OUT_S) * aversions(case, unmanaged)).argmin(1)
    return Trips(vehicles, shelter, ready_s, habitual_routes(case, vehicles, shelter))


def habitual_routes(case: Case, vehicles: Ints, shelter: Ints) -> Ragged:
    """The route that each would take to this shelter."""
    case, seeming = replace(case, closures=case.closures.none()), _seeming_delays(case)
    rng = np.random.default_rng([case.habit_seed, 1])
    groups = [np.flatnonzero(shelter == number) for number in np.unique(shelter)]
    routes = [_routes(case, vehicles[rows], shelter[rows], seeming, rng) for rows in groups]
    return Ragged.stack(routes).take(np.argsort(np.concatenate(groups)))


def _seeming_delays(case: Case) -> Delays:
    graph, turns = case.graph, case.graph.turns
    dislike_s = (_SEEMS_LONGER[graph.rank[turns.edge]] - 1) * turns.drive_s
    turn_s = (empty_road_delay(graph) + dislike_s).astype(np.float32)
    return free_flow(graph)._replace(turn_s=turn_s[None])


def _routes(
    case: Case, vehicles: Ints, shelter: Ints, seeming: Delays, rng: np.random.Generator
) -> Ragged:
    """The routes of those who are bound for one shelter."""
    turns, starts = case.graph.turns, Starts.of(case, vehicles, case.demand.ready_s[vehicles])
    free_s = turns.drive_s + turns.cross_s
    time_s = free_s + seeming.turn_s[0]

    def cheapest(factor: Floats) -> Ragged:
        # A road is dearer however one leaves it. Else a loop up a side street would be a new route.
        factor = np.multiply.reduceat(factor, turns.start[:-1])[turns.edge]
        dearer = seeming._replace(turn_s=(factor * time_s - free_s).astype(np.float32)[None])
        return search(case, shelter[0], dearer).routes(starts)

    sets, first = RouteSets(case, vehicles, shelter, rng), cheapest(np.ones(len(time_s)))
    sets.add(first)
    for routes, is_short in detours(cheapest, time_s, first, _ALTERNATIVES):
        rows = np.flatnonzero(is_short)
        sets.add(first.replacing(rows, routes.take(rows)))
    return sets.routes.take(sets.choice(seeming, _LOGIT).best)
