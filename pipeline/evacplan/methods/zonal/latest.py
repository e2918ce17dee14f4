"""The latest order for each zone: worked out on open roads, and then confirmed in SUMO."""

from dataclasses import replace

import numpy as np

from evacplan.decisions.road_changes import Work, with_barriers
from evacplan.decisions.zone_orders import LatestOrders
from evacplan.methods.zonal.proof import Proof, Tried
from evacplan.model.case import Case
from evacplan.support.arrays import Floats, Ints
from evacplan.support.progress import log
from evacplan.traffic.exposure import margins, safety_margin_s

_PASSES = 2
_MINUTE_S = 60


def latest_orders(
    case: Case, works: tuple[Work, ...], zone: Ints, best: Tried, proof: Proof
) -> LatestOrders:
    """Only those who keep to the order count. `case` has its gates open from the start."""
    log.info("Working out when each order must be given")
    if any(each.caught for each in best.scores):
        open_roads = with_barriers(replace(case, closures=case.closures.none()), works)
        best = proof.run(open_roads, best.trips, best.plans, best.until_s)
    spare_s, lasts_s = _spare_s(case, zone, best), np.zeros(zone.max() + 1)
    np.maximum.at(lasts_s, zone, np.where(best.follows, best.arrive_s, 0).max(axis=0))
    latest_s = spare_s - safety_margin_s(lasts_s)
    is_confirmed = np.zeros(len(latest_s), bool)
    for number in range(_PASSES if np.isfinite(latest_s).any() else 0):
        latest_s = _MINUTE_S * np.floor(latest_s / _MINUTE_S)
        # The clock of the trial starts with the first order. Zones in no danger get theirs then.
        first_s = latest_s.min()
        later_s = np.where(np.isfinite(latest_s), latest_s - first_s, 0)[zone]
        shifted = replace(
            case,
            closures=case.closures.later(-first_s),
            demand=replace(case.demand, ready_s=case.demand.ready_s + later_s),
        )
        trips = replace(best.trips, depart_s=best.trips.depart_s + later_s)
        until_s = best.until_s + later_s.max()
        tried = proof.run(with_barriers(shifted, works), trips, best.plans, until_s)
        spare_s = _spare_s(shifted, zone, tried)
        is_confirmed = np.isfinite(latest_s) & (spare_s >= 0)
        if (spare_s >= 0).all() or number + 1 == _PASSES:
            break
        latest_s = latest_s + np.where(spare_s < 0, spare_s - safety_margin_s(lasts_s), 0)
    return LatestOrders(latest_s, is_confirmed)


def _spare_s(case: Case, zone: Ints, tried: Tried) -> Floats:
    """For each zone, the least time that anyone who followed had to spare, under either seed."""
    spare_s = np.full(zone.max() + 1, np.inf)
    for trace, follows in zip(tried.traces, tried.follows, strict=True):
        np.minimum.at(spare_s, zone[follows], margins(case, trace.evacuees).least_s[follows])
    return spare_s
