"""Shelter and route chosen together, against prices that rise with load."""

import math

import numpy as np
from numpy.random import Generator

from evacplan.decisions.shelters.p_median import PMedian
from evacplan.model.case import Case
from evacplan.model.plan import Trips
from evacplan.model.shelter_capacity import ShelterCapacity
from evacplan.routing.skims import Skims
from evacplan.support.arrays import Bools, Floats, Ints
from evacplan.traffic.delays import Delays

_BATCH = 1500
"""The most vehicles in one linear program, so that time grows in step with the vehicles."""
_RESTLESSNESS = 0.2
"""Vehicles with nothing to gain move too, or nobody would trade places in a full shelter."""


def choose_again(
    case: Case,
    trips: Trips,
    share: float,
    delays: Delays,
    prices: Delays,
    is_open: Bools,
    rng: Generator,
) -> Trips:
    """Give a share of the vehicles the cheapest shelters and routes that the capacities allow."""
    skims = Skims.of(case, trips, is_open, delays, prices, pools_exits=True)
    movers = _draw_movers(case, trips.shelter, skims.present_s, skims.cost_s, share, rng)
    return with_cheapest(skims, movers, np.ones(len(trips), bool))


def with_cheapest(skims: Skims, movers: Ints, has_place: Bools) -> Trips:
    """The `movers` share the room that is left by all others who have a place."""
    case, shelter, size = skims.case, skims.trips.shelter.copy(), skims.case.demand.size
    for batch in np.array_split(movers, math.ceil(len(movers) / _BATCH)):
        stays = has_place.copy()
        stays[batch] = False
        room = case.shelters.capacity.less(shelter[stays], size[stays])
        shelter[batch] = _cheapest(skims.cost_s[batch], size[batch], room)
    return skims.taken(movers, shelter)


def _draw_movers(
    case: Case, shelter: Ints, present_s: Floats, cost_s: Floats, share: float, rng: Generator
) -> Ints:
    """The more a vehicle could gain, the likelier it is drawn, so overloaded roads empty first."""
    left = case.shelters.capacity.less(shelter, case.demand.size)
    elsewhere_s = cost_s.min(axis=1, where=left.fits(case.demand.size), initial=np.inf)
    best_s = np.minimum(cost_s[np.arange(len(shelter)), shelter], elsewhere_s)
    urge = np.clip(1 - best_s / np.maximum(present_s, 1), 0, 1) + _RESTLESSNESS
    return np.argsort(rng.exponential(size=len(urge)) / urge)[: math.ceil(share * len(urge))]


def _cheapest(cost_s: Floats, size: Ints, room: ShelterCapacity) -> Ints:
    if not room.less(wanted := cost_s.argmin(axis=1), size).is_overdrawn:
        return np.asarray(wanted)
    problem = PMedian.of(cost_s, np.ones(len(cost_s), int), size, room)
    return np.asarray(problem.solve().flows.argmax(axis=1))
