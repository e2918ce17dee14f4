"""New orders for whole zones. They reach those who are still at home."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.random import Generator

from evacplan.decisions.road_changes import RoadChanges
from evacplan.decisions.zone_orders import Route, ZoneOrders, splits
from evacplan.methods.replanning.outlook import Outlook
from evacplan.methods.zonal.groups import Group, groups_of
from evacplan.methods.zonal.routes import Router
from evacplan.model.case import Case
from evacplan.model.plan import Trips
from evacplan.model.trace import Trace
from evacplan.routing.tolls import TOLL_S
from evacplan.support.arrays import Floats
from evacplan.support.context import thread_pool
from evacplan.traffic.junction_supply import JunctionSupply

_PROPOSALS = 4
"""For one group at a time."""
_TRIES = 6
"""How often a group is taken up once none has a broken order."""
_CHANGE_COST, _SPLIT_COST = 0.02, 0.01
"""The shares of the score that a new order must save, and a place where routes part."""


@dataclass(frozen=True)
class _Draft:
    routes: tuple[Route, ...]
    trips: Trips
    trace: Trace
    rank: tuple[int, float]


def reordered(
    outlook: Outlook, whole: Case, orders: ZoneOrders, rng: Generator
) -> tuple[Trips, ZoneOrders]:
    """Give a new route to each zone whose own is broken, and to others where that clearly pays.

    A zone that would be caught no longer waits for its phase. The posts stay as they are.
    """
    situation = outlook.situation
    zone = orders.zones.of_vehicle[situation.vehicle]
    hurries = np.isin(np.arange(len(orders.zones)), zone[outlook.is_caught & situation.is_home])
    phase_s = np.where(hurries, np.minimum(orders.phase_s, situation.from_s), orders.phase_s)
    depart_s = np.where(hurries[zone], situation.case.demand.ready_s, outlook.kept.depart_s)
    search = _Search(outlook, whole, orders)
    draft = search.rated(orders.routes, replace(outlook.kept, depart_s=depart_s))
    for number in search.broken():
        draft = search.improved(draft, number, rng, must=True)
    for _ in range(_TRIES * bool(search.groups)):
        draft = search.improved(draft, search.troubled(draft, rng), rng, must=False)
    return draft.trips, replace(orders, routes=draft.routes, phase_s=phase_s, latest=None)


class _Search:
    def __init__(self, outlook: Outlook, whole: Case, orders: ZoneOrders) -> None:
        self._outlook, self._old = outlook, orders.routes
        self._case = case = outlook.situation.case
        self._router = Router(case, JunctionSupply.of(case))
        at_home = outlook.situation.is_home & ~outlook.has_no_place
        number = {(route.zone, route.need): k for k, route in enumerate(orders.routes)}
        self.groups: dict[int, Group] = {}
        """Those of each order who are still at home, if there are any."""
        for group in groups_of(whole, orders.zones):
            rows = np.flatnonzero(at_home & np.isin(outlook.situation.vehicle, group.vehicles))
            if len(rows):
                self.groups[number[group.zone, group.need]] = replace(group, vehicles=rows)
        self._unready_s = _unready_s(case, outlook.situation.from_s)

    def broken(self) -> list[int]:
        """The largest first."""
        counts = {k: self._outlook.is_broken[own.vehicles].sum() for k, own in self.groups.items()}
        return sorted((k for k in counts if counts[k]), key=lambda k: -counts[k])

    def troubled(self, draft: _Draft, rng: Generator) -> int:
        """A group, and the likelier the later its last car is."""
        late_s = draft.trace.arrive_s - self._outlook.situation.from_s
        urge = np.array([late_s[own.vehicles].max() for own in self.groups.values()]) ** 4 + 1
        return int(rng.choice(list(self.groups), p=urge / urge.sum()))

    def improved(self, draft: _Draft, number: int, rng: Generator, *, must: bool) -> _Draft:
        """The best of some proposals. If the group `must` move, one need only catch no more."""
        with thread_pool(2) as pool:
            rivals = pool.map(partial(self._proposal, draft, number), rng.spawn(_PROPOSALS))
            best = min(filter(None, rivals), key=lambda each: each.rank, default=draft)
        is_better = best.rank[0] <= draft.rank[0] if must else best.rank < draft.rank
        return best if is_better else draft

    def rated(self, routes: tuple[Route, ...], trips: Trips) -> _Draft:
        changes = sum(new is not old for new, old in zip(routes, self._old, strict=True))
        surcharge = _CHANGE_COST * changes + _SPLIT_COST * len(splits(self._case.graph, routes))
        traffic = self._outlook.forecast(trips)
        return _Draft(routes, trips, traffic.trace, self._outlook.rank(traffic, surcharge))

    def _proposal(self, draft: _Draft, number: int, rng: Generator) -> _Draft | None:
        case, group, trips = self._case, self.groups[number], draft.trips
        stays = ~np.isin(trips.vehicle, group.vehicles) & ~self._outlook.has_no_place
        others = draft.trace.trips.routes.take(np.flatnonzero(stays)).values
        count = np.bincount(others, minlength=len(case.graph.turn_edge)).astype(float)
        busy = count + np.bincount(trips.routes.values, minlength=len(count)) * (count == 0)
        taste = self._router.taste(busy, draft.trace.end_s, True, rng)
        taste = replace(taste, turn_s=taste.turn_s + self._unready_s)
        told = [draft.routes[k].trunk for k in self.groups if k != number]
        cost_s, paths = self._router.paths(
            group, taste, count, np.concatenate([[], *told]).astype(int)
        )
        size = case.demand.size
        room = case.shelters.capacity.only(self._outlook.is_open)
        room = room.less(trips.shelter[stays], size[stays])
        fits = (room.vehicles >= len(group.vehicles)) & (room.people >= size[group.vehicles].sum())
        cost_s = np.where(fits, cost_s * rng.lognormal(0, 0.2, len(cost_s)), np.inf)
        shelter = int(cost_s.argmin())
        if np.isinf(cost_s[shelter]) or self._router.loops(paths[shelter]):
            return None
        order, rows = self._router.order(group, shelter, paths[shelter]), group.vehicles
        is_shut = self._outlook.situation.is_shut(order.route.trunk)
        if is_shut or order.driven.equals(trips.routes.take(rows)).all():
            return None
        moved = Trips(rows, np.full(len(rows), shelter), trips.depart_s[rows], order.driven)
        routes = (*draft.routes[:number], order.route, *draft.routes[number + 1 :])
        return self.rated(routes, trips.with_orders(moved))


def _unready_s(case: Case, from_s: float) -> Floats:
    """A toll on each turn of lanes that are yet to be reversed, which the network has already."""
    is_unready = np.zeros(case.graph.edges, bool)
    for control in case.controls:
        for work in control.works if isinstance(control, RoadChanges) else ():
            is_unready[work.edges(case.graph)] |= work.kind == "reversal" and work.from_s > from_s
    return np.asarray(TOLL_S * is_unready[case.graph.turn_edge])
