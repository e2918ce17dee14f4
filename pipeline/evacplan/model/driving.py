"""How closely drivers follow one another, which decides what a lane carries.

The figures are fitted on the roads of the validation page, in each engine.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from evacplan.scenario.schema import Drivers
from evacplan.support.arrays import Floats, Ints

STANDING_GAP_M = 2.5
_USUAL_MPS = 19.0
"""Between a street's speed and a freeway's. A loss of capacity is exact at this speed."""
_TAU_S = (1.0, 1.3, 1.4, 1.7, 2.0, 2.5, 3.3, 4.2, 5.2)
_GAP_IN_MICRO_S = (1.82, 2.18, 2.31, 2.49, 2.65, 3.01, 3.74, 4.64, 5.64)
"""The time gap that micro's drivers keep in a full lane for each `tau`, with their dawdling."""


class MesoGaps(NamedTuple):
    """Meso's time gaps, in seconds: in free flow, out of a jam, and within one."""

    free: float
    leaving_jam: float
    in_jam: float


@dataclass(frozen=True)
class Driving:
    """A driver profile, in the terms of each engine."""

    length_m: float
    tau_s: float
    """The time gap that a driver wants, in micro."""
    meso: MesoGaps
    follow_s: float
    """In the queue model, a lane's headway less the time that a car's own space takes to pass."""
    entry_s: float
    """There, the headway of those who start in one lane."""
    blocking: float
    """There, how long a passing car closes a junction to others, beside SUMO's default car."""
    at_signal: float
    """There, a factor on the headway at a signal, for those who still pass on amber."""
    reversed_share: float
    """What a reversed lane carries, beside any other."""

    @classmethod
    def of(cls, drivers: Drivers) -> "Driving":
        """The scenario's profile, in its weather."""
        return PROFILES[drivers.profile].carrying(drivers.capacity_share)

    @property
    def space_m(self) -> float:
        """The road that a standing car takes."""
        return self.length_m + STANDING_GAP_M

    def on_reversed(self, reversed_lanes: Ints, lanes: Ints) -> Floats:
        """What the lanes of each road carry on average, as a share, if so many are reversed."""
        return np.asarray(1 - (1 - self.reversed_share) * reversed_lanes / lanes)

    def carrying(self, share: float) -> Self:
        """These drivers with longer gaps, so that a lane carries this share as many."""
        if share == 1:
            return self
        passing_s = self.space_m / _USUAL_MPS

        def longer(gap_s: float) -> float:
            return (gap_s + passing_s) / share - passing_s

        gap_s = longer(float(np.interp(self.tau_s, _TAU_S, _GAP_IN_MICRO_S)))
        return replace(
            self,
            tau_s=round(float(np.interp(gap_s, _GAP_IN_MICRO_S, _TAU_S)), 2),
            meso=MesoGaps(*map(longer, self.meso)),
            follow_s=longer(self.follow_s),
            entry_s=self.entry_s / share,
        )


EVERYDAY = Driving(5.0, 1.0, MesoGaps(1.13, 1.73, 1.4), 1.45, 2.3, 1.0, 1.0, 1.0)
"""SUMO's default car and driver."""
EVACUATION = Driving(6.72, 1.4, MesoGaps(2.05, 2.42, 1.96), 2.16, 2.8, 1.35, 0.9, 0.78)
"""The mean length and the freeway flow are those of the Kincade Fire (Rohaert et al. 2023).

In hurricane evacuations, reversed lanes carried 30% less than is normal, and the others 10% less.
"""
PROFILES = {"everyday": EVERYDAY, "evacuation": EVACUATION}
