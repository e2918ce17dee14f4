"""Closing candidate sites down to a given number (the outlook of Flötteröd and Lämmel 2010)."""

import math

import numpy as np

from evacplan.decisions.shelters.sizes import is_site
from evacplan.errors import InputError
from evacplan.methods.papers.flotterod.sizing import ShelterNeed
from evacplan.support.arrays import Bools, Floats, Ints

_THINNING = 0.15
"""The share of the sites too many that one step closes."""
_TOO_LATE_S = 3600
"""In choosing a site to close, being made too late counts as this much delay."""


def thinned(need: ShelterNeed, shelter: Ints, is_open: Bools, most: int) -> tuple[Ints, Bools]:
    """Close some sites, one by one: each time, that whose guests would lose the least.

    Returns everyone's shelter, and the shelters that stay open.
    """
    skims, sites = need.skims, is_site(need.skims.case)
    shelter, is_open = shelter.copy(), is_open.copy()
    too_many = (sites & is_open).sum() - most
    for _ in range(math.ceil(_THINNING * too_many)):
        loss_s = _loss_s(need, shelter, is_open)
        if np.isinf(loss_s.min()):
            raise InputError(
                f"{skims.case.scenario.path}: max_sites is {most}, but "
                f"{(sites & is_open).sum()} sites are each the only way out for someone."
            )
        _close(need, int(loss_s.argmin()), shelter, is_open)
    while too_many == 1 and (pair := _exchange(need, shelter, is_open)):
        _close(need, pair[0], shelter, is_open)
        is_open[pair[1]] = True
    return shelter, is_open


def _close(need: ShelterNeed, site: int, shelter: Ints, is_open: Bools) -> None:
    is_open[site], leaving = False, shelter == site
    shelter[leaving] = np.where(is_open, need.skims.cost_s[leaving], np.inf).argmin(axis=1)


def _loss_s(need: ShelterNeed, shelter: Ints, is_open: Bools) -> Floats:
    """What its needy guests would lose without each site. Infinite for what cannot close."""
    skims, sites = need.skims, is_site(need.skims.case)
    guests = np.flatnonzero(sites[shelter])
    now_s = skims.cost_s[guests, skims.trips.shelter[guests]]
    cost_s = np.where(is_open, skims.cost_s[guests], np.inf)
    own_s = cost_s[np.arange(len(guests)), shelter[guests]]
    cost_s[np.arange(len(guests)), shelter[guests]] = np.inf
    other_s, most_s = cost_s.min(axis=1), now_s + need.can_wait_s[guests]
    each_s = other_s - own_s + _TOO_LATE_S * ((own_s <= most_s) & (most_s < other_s))
    each_s = np.where(need.is_needy[guests] | np.isinf(other_s), each_s, 0)
    return np.where(sites & is_open, np.bincount(shelter[guests], each_s, len(sites)), np.inf)


def _exchange(need: ShelterNeed, shelter: Ints, is_open: Bools) -> tuple[int, int] | None:
    """An open site and a closed one, in whose place more of the needy would be within reach.

    Closing one by one can end with sites that are each good but do not fit together.
    """
    case, trace = need.skims.case, need.traffic.trace.evacuees
    most_s = trace.arrive_s - trace.trips.depart_s + need.can_wait_s
    reaches = (case.free_time_s <= most_s[:, None])[need.is_needy] & is_site(case)
    covers = reaches[:, is_open].sum(axis=1)
    best, most = None, 0
    for site in np.flatnonzero(np.isfinite(_loss_s(need, shelter, is_open))).tolist():
        reached = reaches[covers == reaches[:, site]].sum(axis=0)
        if reached.max() - reached[site] > most:
            best, most = (site, int(reached.argmax())), reached.max() - reached[site]
    return best
