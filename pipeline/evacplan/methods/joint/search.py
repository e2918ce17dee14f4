"""The cheap iterations of `joint`, on the queue model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from evacplan.decisions.departures import Staging
from evacplan.decisions.ignoring import IgnoringDrivers
from evacplan.decisions.shelters.allocation import allocate_at_free_flow
from evacplan.methods.joint.choice import choose_again
from evacplan.model.plan import Trips
from evacplan.routing.time_dependent import quickest_routes
from evacplan.support.arrays import Bools
from evacplan.traffic.calibration import QueueModel
from evacplan.traffic.delays import Delays, free_flow
from evacplan.traffic.queue_model import Forecast

_BLEND = 0.3
"""The weight of the latest iteration in the prices."""


@dataclass(frozen=True)
class Draft:
    """A whole plan, and where its search stands."""

    trips: Trips
    is_open: Bools
    staging: Staging | None
    """None if nobody may be held at home."""
    horizon_s: float
    """About when it clears."""
    allowance_s: float = 60.0
    """The mean time in queues above which vehicles are better off at home."""


@dataclass(frozen=True)
class Prices:
    """The delays and the prices, each averaged over recent iterations."""

    tables: tuple[Delays, ...] = ()

    def after(self, model: QueueModel, traffic: Forecast) -> "Prices":
        latest = model.costs(traffic)
        pairs = zip(self.tables, latest, strict=False)
        return Prices(tuple(old.resampled(new).blend(new, _BLEND) for old, new in pairs) or latest)


def first_draft(model: QueueModel, is_open: Bools, staged: bool) -> Draft:
    """The best plan for empty roads, with the given shelters."""
    case = model.case
    everyone, ready_s = np.arange(len(case.demand)), case.demand.ready_s
    shelter = allocate_at_free_flow(case, is_open)
    routes = quickest_routes(case, everyone, shelter, ready_s, free_flow(case.graph))
    trips = Trips(everyone, shelter, ready_s, routes)
    traffic = model.without_spillback().forecast(trips)
    end_s = traffic.trace.end_s
    # Shortest paths alone take several times as long as a good plan, so start well below that;
    # and where they meet no queues, with no holds.
    drain_s = min(end_s / 5, float(traffic.queued_s.max()))
    return Draft(trips, is_open, Staging.starting(case, drain_s) if staged else None, end_s)


def descend(
    model: QueueModel,
    ignoring: IgnoringDrivers,
    draft: Draft,
    shares: Sequence[float],
    rng: Generator,
) -> Iterator[Draft]:
    """Let each share of the vehicles in turn choose again, at prices averaged over recent turns."""
    case, averaged = model.case, Prices()
    for share in shares:
        traffic = model.forecast(ignoring.among(draft.trips, rng), draft.horizon_s)
        delays, prices = (averaged := averaged.after(model, traffic)).tables
        trips, staging = draft.trips, draft.staging
        if staging:
            staging = staging.adjusted(case, traffic, draft.allowance_s, share)
            trips = replace(trips, depart_s=staging.depart_s(case))
        trips = choose_again(case, trips, share, delays, prices, draft.is_open, rng)
        draft = replace(draft, trips=trips, staging=staging, horizon_s=traffic.trace.end_s)
        yield draft
