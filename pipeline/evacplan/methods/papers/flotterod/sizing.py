"""Shelters sized for those who need them (Flötteröd and Lämmel 2010, Algorithms 5 and 6)."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from evacplan.decisions.shelters.sizes import is_exit, is_site
from evacplan.methods.papers.flotterod.slack import QueueSlack
from evacplan.model.trace import Trace
from evacplan.routing.skims import Skims
from evacplan.routing.time_dependent import exit_times
from evacplan.support.arrays import Bools, Floats, Ints
from evacplan.traffic.delays import Delays
from evacplan.traffic.exposure import margins
from evacplan.traffic.queue_model import Forecast


@dataclass(frozen=True)
class ShelterNeed:
    """Who must have a place in a shelter, in the traffic of one iteration.

    A *site* is a shelter whose size is to be found, and its *guests* are those who go there.
    """

    skims: Skims
    traffic: Forecast
    entry_headway_s: Floats
    delays: Delays
    reserve: float
    """Each journey is judged as if it took this share longer."""

    @cached_property
    def is_guest(self) -> Bools:
        return np.asarray(is_site(self.skims.case)[self.skims.trips.shelter])

    @cached_property
    def spare_s(self) -> Floats:
        """Each one's time to spare on its present journey; below 0 if it is too late."""
        return self._spare_s(self.traffic.trace.evacuees)

    @property
    def can_wait_s(self) -> Floats:
        """The further delay that each one can bear."""
        return self.spare_s / (1 + self.reserve)

    @cached_property
    def is_admissible(self) -> Bools:
        """Who is too late, and would fare better in a site.

        They are late for an exit, and nearer to a site; or late for one site, but not for another.
        """
        skims = self.skims
        site_s = skims.cost_s.min(axis=1, where=is_site(skims.case), initial=np.inf)
        own_s = skims.cost_s[skims.trips.vehicle, skims.trips.shelter]
        short_s = np.where(self.is_guest, self.can_wait_s, 0)
        return np.asarray((self.spare_s < 0) & (site_s < own_s + short_s))

    @cached_property
    def is_needy(self) -> Bools:
        """Who needs a site, being too late on the way to an exit.

        A guest is judged on the way that it would be sent along. It is needy too if it would make
        someone late who queued behind it.
        """
        skims, case, is_needy = self.skims, self.skims.case, self.spare_s < 0
        cost_s = np.where(is_exit(case), skims.cost_s, np.inf)
        can_leave = np.isfinite(cost_s).any(axis=1)
        is_needy[~can_leave] = True
        if len(guests := np.flatnonzero(self.is_guest & can_leave)):
            trips = skims.for_some(guests, cost_s[guests].argmin(axis=1))
            enter_s, exit_s = exit_times(case, self.delays, trips)
            leaving = Trace(trips, enter_s, exit_s, exit_s.max())
            # Those whom no site can help must not hold the others back.
            is_lost = (self.spare_s < 0) & ~self.is_admissible
            can_wait_s = np.where(is_lost, np.inf, self.can_wait_s)
            slack = QueueSlack.of(case, self.traffic, self.entry_headway_s, can_wait_s)
            is_needy[guests] = ~slack.admits(leaving, self._spare_s(leaving))
        return np.asarray(is_needy)

    @cached_property
    def cost_s(self) -> Floats:
        """The skims' costs under strict priority: sites are for the needy, who stay in one."""
        skims, sites = self.skims, is_site(self.skims.case)
        barred = np.where(self.is_needy[:, None], ~sites & self.is_guest[:, None], sites)
        barred[skims.trips.vehicle, skims.trips.shelter] = False
        return np.where(barred, np.inf, skims.cost_s)

    @cached_property
    def right_shelter(self) -> Ints:
        """Each one's own shelter or, if that is the wrong one, the best of the right kind."""
        skims, own = self.skims, self.skims.trips.shelter
        sites = is_site(skims.case)
        best = np.where(sites == self.is_needy[:, None], skims.cost_s, np.inf).argmin(axis=1)
        return np.where(self.is_admissible | (self.is_guest & ~self.is_needy), best, own)

    @cached_property
    def misplaced(self) -> Ints:
        """The evacuees who are not in their `right_shelter`."""
        return np.flatnonzero(self.right_shelter != self.skims.trips.shelter)

    @property
    def misfit(self) -> float:
        """The misplaced, as a share of the guests. One who lacks a place counts double."""
        weight = 1 + self.is_needy[self.misplaced]
        return float(weight.sum() / max(self.is_guest.sum(), 1))

    def partly_corrected(self, shelter: Ints, share: float, rng: Generator) -> Ints:
        """Everyone's shelter, once a share of the misplaced have been let in or sent on."""
        moved = rng.permutation(self.misplaced)[: math.ceil(share * len(self.misplaced))]
        shelter = shelter.copy()
        shelter[moved] = self.right_shelter[moved]
        return shelter

    def _spare_s(self, trace: Trace) -> Floats:
        depart_s, stretch = trace.trips.depart_s, 1 + self.reserve
        enter_s = depart_s + stretch * (trace.enter_s - depart_s)
        exit_s = stretch * trace.exit_s - self.reserve * depart_s[trace.trips.routes.owner]
        return margins(self.skims.case, replace(trace, enter_s=enter_s, exit_s=exit_s)).least_s


def adjusted(capacity: Floats, guests: Ints, share: float) -> Floats:
    """The sites' new capacities: each holds its guests, and sheds a share of its empty places."""
    return np.asarray(guests + np.floor((1 - share) * np.maximum(capacity - guests, 0)))
