"""The shelters and exits of a case."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from evacplan.model.shelter_capacity import ShelterCapacity
from evacplan.support.arrays import Bools, Floats, Ints, Ragged


@dataclass(frozen=True)
class Shelters:
    """The shelters' limits and entrances, in the scenario's order. An exit has no limits."""

    entrances: Ragged
    """The roads into each."""
    beds: Floats
    parking: Floats
    """Both are 0 for a shelter that is unsafe."""
    is_unsafe: Bools
    """Whether the hazard will reach it, and it is not said to withstand that."""
    takes_special_needs: Bools
    takes_patients: Bools
    is_exit: Bools
    """Whether it is only a point on a road out."""
    max_open: int
    """The walkers' safe area comes on top of the scenario's limit."""
    least_load: Fraction
    """The people in the emptiest vehicle."""
    counts_people: bool
    """Whether vehicles differ in their people, so that beds need a count of their own."""

    def __len__(self) -> int:
        return len(self.beds)

    @property
    def may_all_open(self) -> bool:
        return self.max_open == len(self)

    @cached_property
    def capacity(self) -> ShelterCapacity:
        """The ledger while all shelters are empty."""
        return self.capacity_beside(np.zeros(len(self), int))

    def capacity_beside(self, riders: Ints) -> ShelterCapacity:
        """What is left for the cars, once so many have come to each shelter by bus."""
        beds = self.beds - riders
        fit = [math.inf if np.isinf(left) else int(left) // self.least_load for left in beds]
        vehicles = np.minimum(self.parking, np.array(fit, float))
        return ShelterCapacity(vehicles, beds if self.counts_people else np.full(len(beds), np.inf))
