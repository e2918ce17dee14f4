"""What the shelters can still take."""

from dataclasses import dataclass

import numpy as np

from evacplan.support.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class ShelterCapacity:
    vehicles: Floats
    people: Floats
    """Infinite where all cars carry alike, because `vehicles` then covers both limits."""

    def less(self, shelter: Ints, size: Ints) -> "ShelterCapacity":
        """After households of these sizes have gone to these shelters."""
        count = len(self.vehicles)
        taken = np.bincount(shelter, minlength=count), np.bincount(shelter, size, count)
        return ShelterCapacity(self.vehicles - taken[0], self.people - taken[1])

    def only(self, is_open: Bools) -> "ShelterCapacity":
        return ShelterCapacity(np.where(is_open, self.vehicles, 0), self.people)
