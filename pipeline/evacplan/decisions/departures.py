"""Staged departures: holding vehicles at home, one by one or zone by zone."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from evacplan.model.case import Case
from evacplan.model.plan import Trips
from evacplan.support.arrays import Floats, Ints
from evacplan.traffic.exposure import margins, safety_margin_s
from evacplan.traffic.queue_model import Forecast

_GAIN = 0.7
_CALM = 0.5
"""A zone that queues for less than this share of the allowance is in nobody's way."""


@dataclass(frozen=True)
class Staging:
    """Metered departures: in the order of being ready, and at least `spacing_s` apart.

    All zones then empty together, which is what clears the last of them soonest. A zone whose
    roads are free keeps only a share of its holds, and nobody is held into a closure or the hazard.
    """

    spacing_s: float
    zone_share: Floats
    idle_spacing_s: float
    """The pace of the busiest minute. Anything quicker holds nobody for long enough to matter."""
    max_hold_s: Floats

    @classmethod
    def starting(cls, case: Case, drain_s: float) -> Self:
        """A pace that lets everyone go within `drain_s`."""
        ready_s, shares = case.demand.ready_s, np.ones(case.demand.zone.max() + 1)
        busiest = (np.searchsorted(ready_s, ready_s + 60) - np.arange(len(ready_s))).max()
        return cls(
            drain_s / len(ready_s), shares, 60 / float(busiest), np.full(len(ready_s), np.inf)
        )

    def depart_s(self, case: Case) -> Floats:
        """When each vehicle may leave."""
        ready_s = case.demand.ready_s
        if self.spacing_s <= self.idle_spacing_s:
            return ready_s
        hold_s = paced_holds_s(ready_s, self.spacing_s * np.arange(len(ready_s)))
        hold_s = np.minimum(hold_s * self.zone_share[case.demand.zone], self.max_hold_s)
        return np.asarray(ready_s + np.floor(hold_s + 1e-6))

    def adjusted(self, case: Case, traffic: Forecast, allowance_s: float, step: float) -> "Staging":
        """Slow down if vehicles queue on the road for longer than allowed, and speed up if not."""
        zone, queued_s = case.demand.zone, 1 + traffic.queued_s
        zone_s = np.bincount(zone, queued_s) / np.bincount(zone)
        mean_s = float(np.average(queued_s, weights=self.zone_share[zone]))

        def factor(ratio: Floats | float) -> Floats:
            return np.asarray(np.exp(_GAIN * min(step, 0.15) * np.clip(np.log(ratio), -1, 1)))

        spacing_s = max(self.spacing_s, self.idle_spacing_s) * factor(mean_s / allowance_s)
        share = np.clip(self.zone_share * factor(zone_s / (_CALM * allowance_s)) ** 3, 0.02, 1)
        paced = replace(self, spacing_s=float(spacing_s), zone_share=share / share.max())
        return replace(paced, max_hold_s=self._safe_hold_s(case, traffic))

    def _safe_hold_s(self, case: Case, traffic: Forecast) -> Floats:
        """Each vehicle's hold may grow by half of what it has to spare, and shrinks if too late."""
        if not case.closures:
            return self.max_hold_s
        trace = traffic.trace.evacuees
        spare_s = margins(case, trace).least_s - safety_margin_s(trace.arrive_s)
        hold_s = trace.trips.depart_s - case.demand.ready_s
        return np.maximum(hold_s + np.minimum(spare_s, spare_s / 2), 0)


def paced_holds_s(ready_s: Floats, slot_s: Floats) -> Floats:
    """The least holds by which those who are ready in this order leave as far apart as `slot_s`."""
    return np.asarray(slot_s + np.maximum.accumulate(ready_s - slot_s) - ready_s)


def zones_in_turn(case: Case, free: Trips, shelter: Ints, pace: float) -> Floats:
    """Departure times by which each shelter's zones go one after another, the nearest first.

    At a pace of 1, a zone goes when the free plan has released as large a share of all vehicles
    as comes before it; at 0 all go when they are ready.
    """
    zone = case.demand.zone
    sizes = np.bincount(zone)
    time_s = np.bincount(zone, case.free_time_s[free.vehicle, shelter[zone]]) / sizes
    before = np.zeros(len(sizes))
    for own in (np.flatnonzero(shelter == number) for number in np.unique(shelter)):
        own = own[np.argsort(time_s[own], kind="stable")]
        before[own] = (np.cumsum(sizes[own]) - sizes[own]) / sizes[own].sum()
    release_s = 60 * np.floor(pace * np.quantile(free.depart_s, before) * (before > 0) / 60)
    return np.asarray(np.maximum(case.demand.ready_s, release_s[zone]))
