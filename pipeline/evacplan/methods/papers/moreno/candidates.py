"""The sources of the model, and the routes out of which its corridors are made."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from evacplan.decisions.shelters.allocation import allocate_at_free_flow
from evacplan.decisions.shelters.p_median import PMedian
from evacplan.errors import EvacuationError
from evacplan.methods.papers.moreno.capacities import Capacities
from evacplan.model.case import Case
from evacplan.model.graph import MAIN_RANK
from evacplan.model.shelter_capacity import ShelterCapacity
from evacplan.model.trees import PathTree
from evacplan.support.arrays import Floats, Ints, Ragged

_ROUNDS = 12
_NEAREST = 2
"""Each source gets routes to this many shelters, and to any that an allocation gives it."""
_REUSE = 0.4
"""A road counts this much longer for each earlier round that has used it."""
_CLOSED, _CLOSING = 1000, 20
"""How many times longer a road counts if it is closed from the start, or closes later."""


@dataclass(frozen=True)
class Sources:
    """The sources of the model: groups of zones whose vehicles count as starting at one place."""

    members: Ragged
    """The vehicles of each, in the order in which they are ready."""
    centre: Ints
    """The vehicle whose start stands for all."""
    reach_m: Floats
    """How far from it they start; 0 if all start at one junction."""

    @classmethod
    def of(cls, case: Case, most: int) -> Self:
        """Group whole zones that reach the same shelters, around centres that are far apart."""
        evacuees, zones = case.demand, case.demand.by_zone
        xy = np.add.reduceat(evacuees.xy[zones.values], zones.start[:-1]) / zones.lengths[:, None]
        reaches = np.isfinite(case.free_time_s[zones.values[zones.start[:-1]]])
        _, first, kind = np.unique(reaches, axis=0, return_index=True, return_inverse=True)
        kind, group = kind.ravel(), kind.flatten()
        away_m = np.hypot(*(xy - xy[first][group]).T)
        for number in range(len(first), min(most, zones.size)):
            zone = (away_m * np.sqrt(zones.lengths)).argmax()
            new_m = np.where(kind == kind[zone], np.hypot(*(xy - xy[zone]).T), np.inf)
            group[new_m < away_m], away_m = number, np.minimum(away_m, new_m)
        group = np.unique(group, return_inverse=True)[1]
        members = Ragged.grouping(group[evacuees.zone], group.max() + 1)
        centre, reach_m = [], []
        for own in map(members.row, range(members.size)):
            middle_m = np.hypot(*(evacuees.xy[own] - evacuees.xy[own].mean(axis=0)).T)
            centre.append(own[middle_m.argmin()])
            is_spread = len(np.unique(evacuees.source[own])) > 1
            reach_m.append(middle_m.max() * is_spread + evacuees.start_m[own].any())
        return cls(members, np.array(centre), np.array(reach_m))


@dataclass(frozen=True)
class CandidateRoute:
    """A route on the map from a source's centre to a shelter."""

    source: int
    shelter: int
    route: Ints
    gathering: int
    """How many turns come before the corridor, on which the vehicles are still spread out."""


def shelter_room(case: Case) -> tuple[Floats, Ints]:
    """The vehicles that each shelter takes in the model, and an allocation that is sure to fit."""
    allocated = allocate_at_free_flow(case)
    by_people = np.floor(case.shelters.capacity.people / case.demand.size.mean())
    sure = np.bincount(allocated, minlength=len(case.shelters))
    return np.maximum(np.minimum(case.shelters.capacity.vehicles, by_people), sure), allocated


def candidates(
    capacities: Capacities, sources: Sources, room: Floats, allocated: Ints
) -> Iterator[tuple[list[CandidateRoute], float]]:
    """Find routes round by round, each around the roads that the earlier rounds fill.

    Yields a round's routes, and a guess at the clearance time. Rounds alternate between the roads
    as they are and as widened, so that both plans get their routes.

    The penalty method of `routing.alternatives` will not do: it knows no loads, and so cannot tell
    which roads are the bottlenecks to go round.
    """
    case, graph = capacities.case, capacities.case.graph
    is_turn, demand = graph.is_turn, sources.members.lengths
    ways = case.sources.take(case.demand.source[sources.centre])
    load, slower = np.zeros(len(capacities.lanes)), np.ones(len(capacities.lanes))
    times_used, closes_s = np.zeros(len(load)), case.closures.closes_s[capacities.ends[:, 0]]
    for number in range(_ROUNDS):
        is_avoided = np.isfinite(closes_s) & (number % 3 == 1)
        shunned = np.where(closes_s <= 0, _CLOSED, 1 + _CLOSING * is_avoided)
        part_s = (capacities.time_s + 1e-3) * slower * shunned * (1 + _REUSE * times_used)
        turn_s = part_s[graph.turn_edge] + part_s[graph.edges :]
        where = graph.turn_edge[is_turn], graph.turn_onto[is_turn]
        adjacency = sparse.csr_array((turn_s[is_turn], where), shape=(graph.edges,) * 2)
        trees = [PathTree.to(case.shelters.entrances.row(k), adjacency) for k in range(len(room))]
        cost_s = np.array([time_s[ways.values] + part_s[ways.values] for time_s, _ in trees])
        best_s = np.minimum.reduceat(cost_s, ways.start[:-1], axis=1).T
        best_s[~case.may_use[sources.centre] | (room == 0)] = np.inf
        flows: Floats = np.zeros(best_s.shape)
        np.add.at(flows, (sources.members.owner, allocated[sources.members.values]), 1)
        flows = _reallocated(best_s, demand, room, flows) if number else flows
        wanted = (flows > 0) | (np.argsort(np.argsort(best_s)) < _NEAREST)
        found = []
        for source, shelter in np.argwhere(wanted & np.isfinite(best_s)).tolist():
            own = slice(*ways.start[source : source + 2])
            first = ways.values[own][[cost_s[shelter, own].argmin()]]
            route = graph.follow(trees[shelter].onward, first).values
            # A loop through a junction would pass for a second way through it.
            passed = graph.to_junction[graph.turn_edge[route]]
            if not number or len(np.unique(passed)) == len(passed):
                gathering = _gathering_turns(case, route, sources.reach_m[source])
                found.append(CandidateRoute(source, shelter, route, gathering))
        if not found:
            return
        load *= number / (number + 1)
        for each in found:
            parts = capacities.parts_of(each.route[each.gathering :])
            load[parts] += flows[each.source, each.shelter] / (number + 1)
        used = np.flatnonzero(load)
        busy_s = load[used] / capacities.flow(used, widened=number % 2 == 1)
        passed = np.concatenate([capacities.parts_of(each.route) for each in found])
        times_used[np.unique(passed)] += 1
        share = busy_s / busy_s.max(initial=1)
        slower[used] = 1 + share**2 + share**4 * busy_s / 10 / (capacities.time_s[used] + 1)
        taken = (each.route for each in found if flows[each.source, each.shelter])
        longest_s = max((capacities.time_s[capacities.parts_of(k)].sum() for k in taken), default=0)
        guess_s = max(busy_s.max(initial=0), case.demand.ready_s[-1]) + longest_s
        is_whole = sum(flows[each.source, each.shelter] for each in found) >= demand.sum()
        yield found, guess_s if is_whole or not number else np.inf


def _reallocated(cost_s: Floats, demand: Ints, room: Floats, before: Floats) -> Floats:
    """Source by shelter, the vehicles at the least cost; as `before` if they do not fit."""
    size, capacity = np.ones_like(demand), ShelterCapacity(room, room + np.inf)
    try:
        return PMedian.of(cost_s, demand, size, capacity).solve().flows.astype(float)
    except EvacuationError:
        return before


def _gathering_turns(case: Case, route: Ints, reach_m: float) -> int:
    """How many turns lead up to the first main road, or as far as the source reaches.

    The street of its centre is left out, so that it does not bar the reversal of that street.
    """
    edges = case.graph.turn_edge[route]
    is_beyond = np.cumsum(case.graph.length_m[edges]) > reach_m
    begins = (case.graph.rank[edges] <= MAIN_RANK) | is_beyond
    begins[0] &= not reach_m
    return int(begins.argmax()) if begins.any() else len(route) - 1
