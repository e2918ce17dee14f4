"""Simple orders: each zone gets one shelter, one route and one time to leave."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from evacplan.decisions.departures import zones_in_turn
from evacplan.decisions.shelters.whole_groups import choose_whole
from evacplan.errors import EvacuationError
from evacplan.model.case import Case
from evacplan.model.plan import Trips
from evacplan.model.zones import beyond_zone, zone_names
from evacplan.routing.time_dependent import Starts, quickest_routes, route_costs
from evacplan.routing.tolls import tolled
from evacplan.routing.trunks import along_trunk
from evacplan.support.arrays import Bools, Floats, Ints, Ragged
from evacplan.support.context import TimeBudget
from evacplan.support.progress import TICK, log
from evacplan.traffic.calibration import QueueModel
from evacplan.traffic.delays import free_flow
from evacplan.traffic.queue_model import Forecast
from evacplan.traffic.scoring import score

_ROUTES_KEPT = 6
"""Of a zone's routes in the free plan, the most used; and then the most used to each shelter."""
_ITERATIONS = 60
_MOVING = 0.15
_NOISE = 0.1
"""The spread of the prices, so that a move that did not help is not all that is tried again."""
_SAMPLE = 20


@dataclass(frozen=True)
class _Order:
    zone: int
    shelter: int
    trunk: Ints
    """The turns that the order names."""
    routes: Ragged
    """For each vehicle of the zone: its way to the trunk, and along it."""


def require_simple_room(case: Case) -> None:
    """Raise `EvacuationError` unless the shelters can take every zone whole."""
    members = case.demand.by_zone
    zone, shelter = np.nonzero(np.isfinite(case.free_time_s[members.values[members.start[:-1]]]))
    if _choose(case, members.lengths, zone, shelter, np.zeros(len(zone))) is None:
        largest = int(members.lengths.argmax())
        raise EvacuationError(
            f"{case.scenario.path}: simple orders send each zone to one shelter, and the shelters "
            f'cannot take them all whole. The largest, "{zone_names(case)[largest]}", has '
            f"{members.lengths[largest]:,} vehicles. Split the origins, lower "
            "allocation.zone_size_m, or add room."
        )


def simplify(case: Case, free: Trips, rng: Generator, budget: TimeBudget) -> tuple[Trips, Ragged]:
    """Turn a plan into simple orders.

    It starts from the orders that most of each zone has, and improves them on the queue model.

    Returns the trips, and the part of each that its whole zone is told to take.
    """
    members, model = case.demand.by_zone, QueueModel.of(case)
    orders, followers = _candidates(case, members, free)
    zone, shelter = np.array([(order.zone, order.shelter) for order in orders]).T

    def trips_of(chosen: Ints, pace: float) -> Trips:
        routes = Ragged.stack([orders[k].routes for k in chosen]).take(np.argsort(members.values))
        own = shelter[chosen][case.demand.zone]
        depart_s = zones_in_turn(case, free, shelter[chosen], pace)
        return Trips(free.vehicle, own, depart_s, routes)

    def choose(cost: Floats, allowed: Bools) -> Ints:
        rows = np.flatnonzero(allowed)
        found = _choose(case, members.lengths, zone[rows], shelter[rows], cost[rows])
        assert found is not None, "every zone has an order for each shelter that it can reach"
        return np.asarray(rows[found])

    def rate(chosen: Ints, pace: float) -> tuple[float, Forecast]:
        traffic = model.forecast(trips_of(chosen, pace), horizon_s)
        return score(case, traffic.trace), traffic

    horizon_s = 1.5 * model.forecast(free).trace.end_s
    usual = _costs(case, members, orders, free, model, model.forecast(free, horizon_s))
    chosen = choose(usual * (1 - followers / members.lengths[zone] / 2), np.ones(len(zone), bool))
    paces = (0, 0.5, 0.8, 1) if (free.depart_s > case.demand.ready_s).any() else (0,)
    pace = min(paces, key=lambda pace: rate(chosen, pace)[0])
    best, traffic = rate(chosen, pace)
    cost = _costs(case, members, orders, traffic.trace.trips, model, traffic)
    for iteration in range(_ITERATIONS):
        if budget.is_spent:
            break
        log.log(TICK, "Simple orders, step %d: about %.0f s", iteration + 1, traffic.trace.end_s)
        moving = rng.permutation(members.size)[
            : max(2, round(_MOVING * rng.random() * members.size))
        ]
        allowed = np.isin(zone, moving) | np.isin(np.arange(len(zone)), chosen)
        rival = choose(cost * rng.lognormal(0, _NOISE, len(cost)), allowed)
        if (rival != chosen).any() and (rated := rate(rival, pace))[0] < best:
            chosen, (best, traffic) = rival, rated
            cost = _costs(case, members, orders, traffic.trace.trips, model, traffic)
    pace = min(paces, key=lambda pace: rate(chosen, pace)[0])
    trunks = Ragged.of(orders[k].trunk for k in chosen).take(case.demand.zone)
    return trips_of(chosen, pace), trunks


def _candidates(case: Case, members: Ragged, free: Trips) -> tuple[list[_Order], Floats]:
    """Orders for each zone, in the order of the zones, and how many the free plan gives each."""
    one = members.values[members.start[:-1] + members.lengths // 2]
    row, shelter = np.nonzero(np.isfinite(case.free_time_s[one]))
    quickest = quickest_routes(
        case, one[row], shelter, case.demand.ready_s[one[row]], free_flow(case.graph)
    )
    quickest, planned = (
        beyond_zone(case, one[row], quickest),
        beyond_zone(case, free.vehicle, free.routes),
    )
    orders, followers = [], []
    for zone in range(members.size):
        vehicles = members.row(zone)
        used = Counter((int(free.shelter[k]), planned.row(k).tobytes()) for k in vehicles)
        ranked = [key for key, _ in used.most_common()]
        keys = ranked[:_ROUTES_KEPT] + list({key[0]: key for key in reversed(ranked)}.values())
        keys += [
            (int(shelter[k]), quickest.row(k).tobytes())
            for k in np.flatnonzero(row == zone).tolist()
        ]
        own = [_order(case, zone, vehicles, *key) for key in dict.fromkeys(keys)]
        orders += own
        followers += [used[order.shelter, order.trunk.tobytes()] for order in own]
    return orders, np.array(followers, float)


def _order(case: Case, zone: int, vehicles: Ints, shelter: int, turns: bytes) -> _Order:
    trunk = np.frombuffer(turns, np.int32)
    return _Order(zone, shelter, trunk, along_trunk(case, vehicles, shelter, trunk))


def _costs(
    case: Case,
    members: Ragged,
    orders: list[_Order],
    trips: Trips,
    model: QueueModel,
    traffic: Forecast,
) -> Floats:
    """What each order would cost its zone at the prices of that traffic, from a sample."""
    samples = [
        np.unique(np.linspace(0, order.routes.size - 1, _SAMPLE).astype(int)) for order in orders
    ]
    pairs = list(zip(orders, samples, strict=True))
    vehicles = np.concatenate([members.row(order.zone)[rows] for order, rows in pairs])
    routes = Ragged.stack([order.routes.take(rows) for order, rows in pairs])
    starts = Starts.of(case, vehicles, trips.depart_s[vehicles])
    cost_s = route_costs(case.graph.turns, *tolled(case, *model.costs(traffic)), routes, starts)
    owner = Ragged.of(samples).owner
    sizes = np.array([order.routes.size for order in orders])
    return np.asarray(sizes * np.bincount(owner, cost_s) / np.bincount(owner))


def _choose(case: Case, sizes: Ints, zone: Ints, shelter: Ints, cost: Floats) -> Ints | None:
    """One of the options for each zone, within the shelters' limits; None if there is no way."""
    people = np.bincount(case.demand.zone, case.demand.size)
    return choose_whole(case.shelters, sizes, people, zone, shelter, cost)
