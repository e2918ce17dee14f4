"""New orders for single drivers, in a plan that gives each an order of its own."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from evacplan.methods.joint.choice import with_cheapest
from evacplan.methods.joint.search import Prices
from evacplan.methods.replanning.outlook import Outlook
from evacplan.model.plan import Trips
from evacplan.routing.skims import Skims
from evacplan.support.arrays import Bools, Ints

_BATCHES = 4
"""Broken orders are replaced in so many steps, or all would be sent down the same road."""
_SHARES = (0.3, 0.25, 0.2, 0.15, 0.1, 0.1)
"""Of those who may choose again, in each further step."""
_WORTH_S, _WORTH_SHARE = 120, 0.25
"""What an order that still works must gain, to be changed."""
_CHANGING_ALL = 0.2
"""The share of the score that changing every order would have to save."""


def redirected(outlook: Outlook, rng: Generator) -> Trips:
    """Replace each broken order that can be, and others where that clearly pays."""
    situation, case = outlook.situation, outlook.situation.case
    may_move = situation.can_be_told & ~outlook.has_no_place
    hurries = may_move & situation.is_home & outlook.is_caught
    ready_s = np.where(hurries, case.demand.ready_s, outlook.kept.depart_s)
    trips, averaged = replace(outlook.kept, depart_s=ready_s), Prices()
    broken = np.array_split(rng.permutation(np.flatnonzero(may_move & outlook.is_broken)), _BATCHES)
    traffic, rivals = outlook.forecast(trips), []
    traffic = outlook.forecast(trips, traffic.trace.end_s)
    for number in range(_BATCHES + len(_SHARES)):
        delays, prices = (averaged := averaged.after(outlook.model, traffic)).tables
        skims = Skims.of(case, trips, outlook.is_open, delays, prices, pools_exits=True)
        if number < _BATCHES:
            movers = broken[number]
        else:
            willing = _willing(skims, may_move, situation.differs(trips))
            movers = willing[rng.random(len(willing)) < _SHARES[number - _BATCHES]]
        movers = movers[np.isfinite(skims.cost_s[movers, trips.shelter[movers]])]
        trips = with_cheapest(skims, movers, ~outlook.has_no_place) if len(movers) else trips
        traffic = outlook.forecast(trips, traffic.trace.end_s)
        if number >= _BATCHES - 1:
            surcharge = _CHANGING_ALL * situation.differs(trips).mean()
            rivals.append((outlook.rank(traffic, surcharge), trips))
    return min(rivals, key=lambda rival: rival[0])[1]


def _willing(skims: Skims, may_move: Bools, has_moved: Bools) -> Ints:
    """Those whose order has changed anyway, and those who have much to gain."""
    gain_s = skims.present_s - skims.cost_s.min(axis=1)
    is_worth_it = gain_s > np.maximum(_WORTH_S, _WORTH_SHARE * skims.present_s)
    return np.flatnonzero(may_move & (has_moved | is_worth_it))
