"""New orders for an evacuation that is under way: as few as will do, for those who can be told."""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from evacplan.build.snapping import NOTABLE_M, Snapper
from evacplan.decisions.known_starts import KnownStarts
from evacplan.decisions.zone_orders import ZoneOrders
from evacplan.errors import InputError
from evacplan.methods.replanning.drivers import redirected
from evacplan.methods.replanning.outlook import Outlook
from evacplan.methods.replanning.situation import NOTICE_S, Situation
from evacplan.methods.replanning.zones import reordered
from evacplan.model.case import Case
from evacplan.model.plan import Plan, Trips, opened_by
from evacplan.model.trace import Trace
from evacplan.routing.detours import Detours
from evacplan.routing.road_plan import road_plan
from evacplan.support.arrays import Bools, Ints, Ragged
from evacplan.support.progress import log
from evacplan.support.wording import counted, listed

AT_HOME, ON_THE_ROAD, AT_THE_GATE = "at home", "on the road", "at the gate"


@dataclass(frozen=True)
class Revision:
    """A plan for the whole evacuation, from time 0, and how it differs from the old one."""

    plan: Plan
    kept: Plan
    """The old orders. Those who find their shelter full are still sent on from its gate."""
    told: NDArray[np.object_]
    """For each vehicle, where it gets a new order: `AT_HOME` or the like; empty if it gets none."""
    fork: Ints
    """For each vehicle, the turns that it takes before it could act on one."""
    bound_for: Ints
    """For each vehicle, the shelter that it was making for."""
    is_lost: Bools
    """Who is not yet safe, and by the forecast will not be."""
    routeless: list[str]
    """The zones with people at home whose route is closed, and for which no other was found."""


def revise(given: Case, old: Plan, seen: Trace, at_s: float, rng: Generator) -> Revision:
    """`given` is the case as it has changed, and `seen` the traffic under the `old` plan.

    The last of that plan's controls is a `KnownStarts`.
    """
    case = _off_closed_roads(given.under(old.controls), old.trips, seen, at_s)
    starts = cast(KnownStarts, old.controls[-1])
    controls = (*old.controls[:-1], KnownStarts.of(case, starts.set_out))
    situation = Situation.at(at_s, case, old.trips, seen)
    if not len(vehicle := situation.vehicle):
        raise InputError(f"--at: by {at_s:g} s nobody is left on the way, so no order can change.")
    outlook = Outlook(situation, _open_shelters(situation, opened_by(case, old.trips)), rng)
    turned_away = old.turned_away | _in_unsafe_shelters(case, seen, at_s)
    turned_away[vehicle] = outlook.has_no_place
    kept = Plan(situation.whole(old.trips, outlook.kept), (), controls, turned_away=turned_away)
    if orders := next((each for each in controls if isinstance(each, ZoneOrders)), None):
        trips, fresh = reordered(outlook, case, orders, rng)
        controls = tuple(fresh if each is orders else each for each in controls)
        routeless = _routeless(situation, fresh)
    else:
        trips, routeless = redirected(outlook, rng), []
    told, fork = np.full(len(old.trips), "", object), np.zeros(len(old.trips), int)
    is_sent_on = trips.routes.equals(outlook.kept.routes) & (
        trips.shelter != situation.trips.shelter
    )
    cases = [~situation.differs(trips), is_sent_on, situation.is_home]
    told[vehicle] = np.select(cases, ["", AT_THE_GATE, AT_HOME], ON_THE_ROAD)
    fork[vehicle] = situation.behind.lengths + is_sent_on * (situation.trips.routes.lengths - 1)
    fork[told == ""] = 0
    plan = replace(kept, trips=situation.whole(old.trips, trips), controls=controls)
    bound_for, is_lost = old.trips.shelter.copy(), np.zeros(len(old.trips), bool)
    bound_for[vehicle], is_lost[vehicle] = situation.trips.shelter, outlook.lost(trips)
    is_lost |= _trapped_during_the_notice(case, seen, at_s)
    return Revision(plan, kept, told, fork, bound_for, is_lost, routeless)


def _routeless(situation: Situation, orders: ZoneOrders) -> list[str]:
    waiting = set(orders.zones.of_vehicle[situation.vehicle[situation.is_home]].tolist())
    return [
        orders.zones.names[route.zone]
        for route in orders.main_routes
        if route.zone in waiting and situation.is_shut(route.trunk)
    ]


def _trapped_during_the_notice(case: Case, seen: Trace, at_s: float) -> Bools:
    """Who meets a closed road with no way round. The old traffic has them beyond it."""
    routes, from_s = seen.trips.routes, at_s + NOTICE_S
    edge, detours = case.graph.turn_edge[routes.values], Detours(road_plan(case))
    is_met = (case.closures.for_good_s[edge] <= seen.entered_s) & (seen.entered_s > at_s)
    is_met &= seen.entered_s <= from_s
    is_met[routes.start[:-1]] = False
    met, is_trapped = np.flatnonzero(is_met), np.zeros(len(seen.trips), bool)
    anywhere = dict.fromkeys(np.flatnonzero(~case.shelters.is_unsafe).tolist(), 1.0)
    for index in met[np.unique(routes.owner[met], return_index=True)[1]]:
        is_trapped[routes.owner[index]] = not detours.onward(edge[index - 1], anywhere, from_s)
    return is_trapped


def _off_closed_roads(case: Case, trips: Trips, seen: Trace, at_s: float) -> Case:
    """Those still at home on a road that is closed for good start on the nearest open one."""
    demand, closures, edge = case.demand, case.closures, case.home_edge
    is_shut = closures.for_good_s[edge] <= np.maximum(trips.depart_s, at_s + NOTICE_S)
    rows = np.flatnonzero(is_shut & (demand.start_m > 0) & ~(seen.enter_s <= at_s))
    if not len(rows):
        return case
    snapper = Snapper(case.graph, case.scenario)
    is_usable = np.isfinite(case.edge_time_s).any(axis=0) & np.isinf(closures.barred_s)
    if not len((lasting := snapper.streets.where(is_usable[snapper.streets.edge])).edge):
        return case
    away_m, spot = snapper.way_onto(lasting, edge[rows], demand.start_m[rows])
    rows, spots = rows[away_m <= NOTABLE_M], lasting.where(spot[away_m <= NOTABLE_M])
    if len(rows):
        log.warning(
            f"{counted(len(rows), 'vehicle is', 'vehicles are')} still at home on a closed road, "
            "and taken to start from the nearest open one. Those people need another way to it."
        )
    source, start_m = demand.source.copy(), demand.start_m.copy()
    source[rows] = case.sources.size + np.arange(len(rows))
    start_m[rows] = np.maximum(spots.position_m.round(1), 0.1)
    sources = Ragged.stack([case.sources, Ragged.of(spots.edge[:, None])])
    return replace(case, sources=sources, demand=replace(demand, source=source, start_m=start_m))


def _open_shelters(situation: Situation, is_open: Bools) -> Bools:
    """Those of the old plan or, if they no longer hold everyone, all."""
    case = situation.case
    room = case.shelters.capacity.only(is_open)
    has_room = room.vehicles.sum() >= len(case.demand)
    if is_open.all() or (has_room and room.people[is_open].sum() >= case.demand.size.sum()):
        return is_open
    log.warning("The open shelters no longer hold everyone, so more may open than were allowed.")
    return np.ones_like(is_open)


def _in_unsafe_shelters(case: Case, seen: Trace, at_s: float) -> Bools:
    """Who has arrived in a shelter that the hazard will now reach."""
    is_unsafe = (seen.arrive_s <= at_s) & case.shelters.is_unsafe[seen.trips.shelter]
    if is_unsafe.any():
        names = (case.scenario.shelters[k].name for k in np.unique(seen.trips.shelter[is_unsafe]))
        log.warning(
            f"The hazard will reach {listed(names)}, where the people of "
            f"{counted(int(is_unsafe.sum()), 'vehicle')} are already. They count as not safe: "
            "moving them on needs a plan of its own."
        )
    return np.asarray(is_unsafe)
