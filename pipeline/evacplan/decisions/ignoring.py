"""Those who ignore a plan, as planning sees them: it knows how many, but not who."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.random import Generator

from evacplan.model.case import Case
from evacplan.model.plan import Trips, Unmanaged, opened_by
from evacplan.routing.habits import habitual_trips
from evacplan.routing.queue_drivers import as_steered
from evacplan.traffic.calibration import QueueModel

_MAX_SAMPLES = 4


@dataclass(frozen=True)
class IgnoringDrivers:
    """What each driver would do who ignored the plan."""

    case: Case
    count: int
    trips: Trips | None
    """Everyone's trip if they did. None if nobody does."""

    @classmethod
    def of(cls, case: Case, plan: Trips) -> Self:
        """By habit alone, among the shelters that this plan opens."""
        count = round(case.scenario.drivers.ignoring_share * len(plan))
        everyone = Unmanaged(plan.vehicle, opened_by(case, plan))
        return cls(case, count, habitual_trips(case, everyone) if count else None)

    def facing(self, model: QueueModel, plan: Trips, rng: Generator) -> Self:
        """With the ways that they would find among this plan's traffic.

        One sample of drivers after another ignores it. Any that are left over keep their habit.
        """
        if (habits := self.of(self.case, plan).trips) is None:
            return self
        steered, order = habits, rng.permutation(len(plan))
        for first in range(0, len(plan), self.count)[:_MAX_SAMPLES]:
            sample = np.sort(np.roll(order, -first)[: self.count])
            unmanaged = Unmanaged(sample, opened_by(self.case, plan))
            driven = as_steered(model, plan.with_orders(habits.take(sample)), unmanaged)
            steered = steered.with_orders(driven.take(sample))
        return replace(self, trips=steered)

    def among(self, plan: Trips, rng: Generator) -> Trips:
        """For the queue model: the plan, with that many drawn anew who go their own way."""
        if self.trips is None:
            return plan
        return plan.with_orders(self.trips.take(rng.permutation(len(plan))[: self.count]))

    def setting_out(self, plan: Trips, rng: Generator) -> tuple[Trips, Unmanaged | None]:
        """For a trial in SUMO: the same, as they set out, and who is to steer from there."""
        if not self.count:
            return plan, None
        unmanaged = Unmanaged(
            np.sort(rng.permutation(len(plan))[: self.count]), opened_by(self.case, plan)
        )
        return plan.with_orders(habitual_trips(self.case, unmanaged)), unmanaged
